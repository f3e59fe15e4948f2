"""Sentences that read otherwise where the lowest bid wins. Checks are written for its mirror, a sale."""

from typing import Self

from solvers.market import Market


class Mirrored(str):
    """The text for a sale, which carries its counterpart. That may have fields of `Words` in braces."""

    buying: str

    def __new__(cls, selling: str, buying: str = "") -> Self:
        text = super().__new__(cls, selling)
        text.buying = buying
        return text


def in_users_words(text: str, market: Market) -> str:
    if isinstance(text, Mirrored) and market.stated.lowest_wins:
        return text.buying.format_map(market.words._asdict())
    return str(text)
