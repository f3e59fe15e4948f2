"""The table of bidders."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import Signal

from solvers.errors import InputError
from solvers.market import Bidder, Market, edits
from solvers.market.languages import LANGUAGES, Valuation
from solvers.market.problem import Path
from solvers.market.tuples import drop
from solvers.money import parse_quantity
from solvers.outcome import Cell
from workbench.editors.conversion import CONVERSIONS
from workbench.editors.rows import KeyedModel, at_cell, step_name
from workbench.state.sales import SALES
from workbench.widgets.sheet import Changes, Column
from workbench.widgets.text import capitalised
from workbench.widgets.theme import colours


def usual_language(market: Market) -> type[Valuation]:
    """That of the latest bidder, since a market seldom mixes them."""
    return type(market.bidders[-1].valuation) if market.bidders else SALES[market.sale].language


class BidderList(KeyedModel):
    conversion_wanted = Signal(int, str)
    """A bidder who has bids was given another language."""

    def offered(self) -> Mapping[str, Column]:
        market, titles = self.bench.market, tuple(kind.title for kind in LANGUAGES.values())
        self.new_row = f"New {market.words.bidder}"
        return {
            "name": Column(capitalised(market.words.bidder), editable=True),
            "language": Column(
                "Bid language", editable=True, tip="The form in which it bids", choices=titles
            ),
            "eligibility": Column(
                "Eligibility",
                True,
                True,
                "The most points that it may bid for; blank for any",
                show=_any_if_blank,
            ),
            **(
                {} if {"language", "eligibility"} & self.bench.parts.shown else {"bids": Column("Bids", True)}
            ),
        }

    def count(self) -> int:
        return len(self.bench.market.bidders)

    def cell(self, row: int, column: int) -> Cell:
        bidder = self.bench.market.bidders[row]
        match self.keys[column]:
            case "language":
                return bidder.valuation.title
            case "eligibility":
                return bidder.eligibility
            case "bids":
                return bidder.valuation.count
        return bidder.name

    def text(self, shown: int, column: int) -> str:
        text = super().text(shown, column)
        marked = text and not column and self.bench.market.bidders[self.source_row(shown)].seller
        if marked and "seller" not in text.casefold():
            return f"{text} (seller)"
        return text

    def faint(self, row: int, column: int) -> bool:
        return self.keys[column] == "bids" or self.cell(row, column) is None

    def path(self, row: int, column: int) -> Path:
        key = self.keys[column]
        return ("bidders", row) if key in ("language", "bids") else ("bidders", row, key)

    def colour(self, row: int) -> str:
        return colours().among(self.bench.market.bidders).nth(row)

    def hint(self, row: int, column: int) -> str:
        bidder = self.bench.market.bidders[row]
        if bidder.seller and not column:
            return "The seller's bids are her values for keeping goods"
        return bidder.valuation.summary if self.keys[column] == "language" else ""

    def write(self, changes: Changes) -> None:
        market, noun = self.bench.market, self.bench.market.words.bidder
        bidders, before = list(market.bidders), len(market.bidders)
        names = Counter(bidder.name for bidder in bidders)
        for (row, column), text in sorted(changes.items()):
            while row >= len(bidders):
                name = edits.unused(edits.numbered(capitalised(noun), len(bidders) + 1), names)
                bidders.append(Bidder(name, usual_language(market)().on_goods(market.names)))
                names[name] += 1
            bidder = bidders[row]
            with at_cell(self, changes, row, column):
                if column == 0 and (text or row < before):
                    name = edits.new_name(text, "bidder", ())
                    names.subtract([bidder.name])
                    names[name] += 1
                    bidders[row] = replace(bidder, name=name)
                elif self.keys[column] == "eligibility":
                    bidders[row] = replace(
                        bidder, eligibility=None if text.casefold() in ("", "any") else parse_quantity(text)
                    )
                elif text and (kind := _language(text)).language != bidder.valuation.language:
                    if bidder.valuation == type(bidder.valuation)().on_goods(market.names):
                        bidders[row] = replace(bidder, valuation=kind().on_goods(market.names))
                    elif len(changes) == 1 and kind.language in CONVERSIONS:
                        self.conversion_wanted.emit(row, kind.language)
                    else:
                        raise InputError(
                            f"{bidder.name}'s bids would be lost; "
                            "clear them first (Market menu), or add another bidder"
                        )
        # Checked last, so that a pasted list may hand names from one row to another.
        for row, column in changes:
            if column == 0 and names[name := bidders[row].name] > 1:
                with at_cell(self, changes, row, 0):
                    raise InputError(f"there is already a bidder named '{name}'")
        touched = {row for row, _ in changes}
        verb = "add" if min(touched) >= before else "edit" if any(at for _, at in changes) else "rename"
        caps = edits.rename_bidders(market, [bidder.name for bidder in bidders[:before]]).caps
        self.bench.document.edit(
            step_name(verb, noun, len(touched)), replace(market, bidders=tuple(bidders), caps=caps)
        )
        if len(bidders) == before + 1:
            self.bench.selection.pick(bidder=before)

    def remove(self, rows: Sequence[int]) -> None:
        market = self.bench.market
        what = market.bidders[rows[0]].name if len(rows) == 1 else f"{len(rows):,} {market.words.bidder}s"
        self.bench.document.edit(f"remove {what}", edits.with_bidders(market, drop(market.bidders, rows)))


def _any_if_blank(points: Cell) -> str | None:
    return "any" if points is None else None


def _language(text: str) -> type[Valuation]:
    for kind in LANGUAGES.values():
        if text.casefold() in (kind.language, kind.title.casefold()):
            return kind
    raise InputError(f"'{text}' is not a bid language; they are {', '.join(LANGUAGES)}")
