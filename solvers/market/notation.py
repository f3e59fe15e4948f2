"""How a market's numbers are written for its readers, and what they call its parts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from solvers.market.fields import Field
from solvers.market.keyed import Keyed, stored
from solvers.money import LARGE, MAX_DIGITS, Money, Quantity, decimal_places, show_money

_CURRENCIES = ("£", "$", "€", "¥", "₹")
_FRACTION = re.compile(r"(−?[\d,]+)/([\d,]+)")


@dataclass(frozen=True)
class Notation(Keyed):
    """A market's units, for display only. A total is shown as price × quantity ÷ `per`, in `money`.

    >>> repo = Notation(price="bp", quantity="£m", money="£m a year", per=10000, decimals=1)
    >>> repo.show_price(Fraction(12)), repo.show_quantity(1500), repo.show_total(Fraction(18000))
    ('12.0 bp', '£1,500m', '£1.8m a year')
    """

    price: str = field(default="", metadata=stored(Field.text))
    quantity: str = field(default="", metadata=stored(Field.text))
    money: str = field(default="", metadata=stored(Field.text))
    per: Fraction = field(default=Fraction(1), metadata=stored(Field.money))
    decimals: int | None = field(default=None, metadata=stored(Field.whole))
    """The fewest decimals that a price is shown with. None for as many as the bids have."""
    discreet: bool = field(default=False, repr=False)
    """Whether no individual bid may be shown, as in an `anonymous` copy. It is never saved."""

    def show_price(self, price: Fraction, *, unit: bool = True) -> str:
        """The price of one unit. Leave the `unit` out under a `heading` that has it."""
        text, places = show_money(price), min(self.decimals or 0, MAX_DIGITS)
        if places > 0 and decimal_places(price) is None:
            places = places + 2 if abs(price) < 10_000 else max(places, 2)
            text = "≈" + _padded(show_money(round(Fraction(price), places)), places)
        elif places > 0:
            text = _padded(text, places)
        return labelled(text, self.price if unit else "")

    def show_quantity(self, quantity: Quantity, *, unit: bool = True) -> str:
        return labelled(show_money(quantity), self.quantity if unit else "")

    def in_money(self, total: Fraction) -> Fraction:
        """A result's value, payment or cost as the number that is shown."""
        return total / self.per if self.per > 0 else total

    @property
    def in_coin(self) -> bool:
        """Whether totals are in pounds or the like, and not in their thousands or millions."""
        return self.money.partition(" ")[0] in _CURRENCIES

    def readable(self, total: Fraction) -> Fraction:
        """`in_money`, to be rounded when it is shown. The small numbers of a market with no units are not."""
        amount = self.in_money(Fraction(total))
        return Money(amount) if self.money or self.price or abs(amount) >= LARGE else amount

    def show_total(self, total: Fraction, *, unit: bool = True, exact: bool = False) -> str:
        """A package's price, or a limit on a bid, is `exact`."""
        text = show_money(self.in_money(Fraction(total)) if exact else self.readable(total))
        return labelled(_padded(text, 2) if self.in_coin and "." in text else text, self.money * unit)


def heading(title: str, unit: str) -> str:
    """A column's or an axis's title: "Price (bp)"."""
    return f"{title} ({unit})" if unit else title


def _padded(number: str, places: int) -> str:
    whole, _, part = number.partition(".")
    return f"{whole}.{part.ljust(places, '0')}"


def labelled(number: str, unit: str) -> str:
    """A currency's sign goes before the digits, and what touches it straight after them: "−£1.5m a year".

    Nobody writes a fraction with a unit, so one is rounded and marked.

    >>> labelled("195/11", "£m"), labelled("−1/3", "%"), labelled("1/3", "")
    ('≈£17.7273m', '≈−0.3333%', '1/3')
    """
    if unit and (fraction := _FRACTION.fullmatch(number)):
        top, bottom = (int(part.replace(",", "").replace("−", "-")) for part in fraction.groups())
        number = "≈" + show_money(round(Fraction(top, bottom), 4))
    if unit.startswith(_CURRENCIES):
        digits = number.lstrip("≈−")
        return f"{number.removesuffix(digits)}{unit[0]}{digits}{unit[1:]}"
    return number + unit if not unit or unit.startswith("%") else f"{number} {unit}"


class Words(NamedTuple):
    """In lower case. The nouns for people and things take an "s" in the plural."""

    bidder: str = "bidder"
    seller: str = "seller"
    good: str = "good"
    price: str = "price"
    reserve: str = "reserve"
    supply: str = "supply"
    quantity: str = "quantity"
    pays: str = "pays"
    revenue: str = "revenue"
    value: str = "value"


SALES: Mapping[str, Mapping[str, str]] = {
    "tender": {"seller": "issuer", "good": "issue", "supply": "amount on offer", "quantity": "amount"},
    "liquidity": {
        "bidder": "bank",
        "seller": "central bank",
        "good": "collateral set",
        "price": "spread",
        "reserve": "minimum spread",
        "quantity": "amount",
    },
    "spectrum": {
        "bidder": "operator",
        "seller": "regulator",
        "good": "band",
        "supply": "lots",
        "quantity": "lots",
    },
    "procurement": {},
    "packages": {},
}
"""The kinds of sale, each with the words in which it differs."""


def words_of(sale: str, *, lowest: bool) -> Words:
    words = Words(**SALES.get(sale, {}))
    if not lowest:
        return words
    words = words._replace(reserve="ceiling", pays="is paid", revenue="amount spent")
    if sale == "tender":
        return words._replace(price="yield", revenue="interest cost")
    words = words._replace(value="cost")
    buying = words._replace(bidder="supplier", seller="buyer", supply="quantity wanted")
    return words if SALES.get(sale) else buying
