"""Every number of several results, a line each: prices and amounts by good, totals, statistics and awards."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from solvers.market import Bundle, Market
from solvers.market.anonymity import by_alias
from solvers.market.notation import Notation, heading
from solvers.outcome import Cell, Outcome
from solvers.studies.contender import Failure, status_of
from solvers.studies.measures import (
    TOTALS,
    UNSOLVED,
    for_readers,
    measures,
    price_unit,
    price_word,
    sold_packages,
    sold_word,
    title_of,
)
from solvers.summary import MOST_GOODS, published, winnings
from solvers.summary.cells import Fixed, price_cell, titled
from solvers.summary.statistics import average_cell, has_payments, statistics_of

_MEASURES = ("sold", "revenue", "welfare", "profit", "surplus", "efficiency", "concentration", "rounds")
_PARTS = ("goods", "totals", "statistics", "bidders", "")
_PLACES = {"efficiency": 2, "concentration": 2}
_STATISTICS = ("stop_out", "average", "tail", "scaled", "bid", "cover")


class Side(NamedTuple):
    """One scenario, with its result and its greatest welfare if that is known."""

    market: Market
    outcome: Outcome | Failure
    best: Fraction | None


class Line(NamedTuple):
    """One number, or one fact, in each scenario."""

    part: str
    """ "goods", "totals", "statistics", "bidders" or "inputs"; empty for a line that only programs get."""
    key: str
    what: str
    cells: tuple[Cell, ...] = ()
    """None where a scenario has no such thing."""
    per: Fraction = Fraction(1)
    """By which its numbers are divided to be shown."""
    money: Notation | None = None
    """For a payment or a total, in place of `per`."""

    @property
    def shown(self) -> tuple[Cell, ...]:
        if units := self.money:
            return tuple(units.readable(cell) if isinstance(cell, Fraction) else cell for cell in self.cells)
        if self.per == 1:
            return self.cells
        return tuple(cell / self.per if isinstance(cell, int | Fraction) else cell for cell in self.cells)

    @property
    def numeric(self) -> bool:
        return any(isinstance(cell, int | Fraction) for cell in self.cells)

    @property
    def rise(self) -> Cell:
        """As shown, from the first scenario to the last; None if there is none."""
        old, new = self.shown[0], self.shown[-1]
        if not (isinstance(old, int | Fraction) and isinstance(new, int | Fraction)) or old == new:
            return None
        places = [cell.places for cell in (old, new) if isinstance(cell, Fixed)]
        return Fixed.of(new - old, max(places)) if len(places) == 2 else new - old


_Found = Iterator[tuple[Line, Cell]]


def result_lines(sides: Sequence[Side]) -> list[Line]:
    """Goods and bidders are matched by name. A line that is blank for all is left out."""
    if not sides:
        return []
    goods = {good.name: good for side in sides for good in side.market.goods}
    terms = replace(sides[0].market, goods=tuple(goods.values()))
    solved = {
        at: side.outcome
        for at, side in enumerate(sides)
        if isinstance(side.outcome, Outcome) and side.outcome.status == "solved"
    }
    packages = dict.fromkeys(package for outcome in solved.values() for package in sold_packages(outcome))
    won = {
        (award.name, good) for outcome in solved.values() for award in outcome.bidders for good in award.goods
    }
    word = price_word(terms, ((measures(one), one.prices, one.sold) for one in solved.values()))
    unit, per = price_unit(terms, (bundle for one in solved.values() for bundle, _ in one.prices))
    lines: dict[Line, list[Cell]] = {}
    if len(solved) < len(sides):
        states = [UNSOLVED.get(status_of(side.outcome), "solved").lower() for side in sides]
        lines[Line("goods", "status", "Status")] = [*states]
    for at, outcome in solved.items():
        found = (
            *_goods(terms, sides[at].market, outcome, packages, word, unit, per),
            *_totals(terms, outcome, sides[at].best),
            *_statistics(terms, outcome),
            *_awards(terms, outcome, won),
        )
        for line, cell in found:
            lines.setdefault(line, [None] * len(sides))[at] = cell
    # A good or a bidder that the first scenario lacks still belongs among its kind.
    ranked = sorted(lines, key=lambda line: (_PARTS.index(line.part), line.key.startswith("sold[")))
    filled = (line._replace(cells=tuple(lines[line])) for line in ranked)
    return [line for line in filled if any(cell is not None for cell in line.cells)]


def _goods(
    terms: Market,
    market: Market,
    outcome: Outcome,
    packages: dict[Bundle, None],
    word: str,
    unit: str,
    per: Fraction,
) -> _Found:
    """Of the packages that have prices, only those that are sold somewhere."""
    units, prices, sold = terms.units, dict(outcome.prices), outcome.sold
    goods = map(Bundle.of, terms.names) if all(bundle.size == 1 for bundle in prices) else ()
    for bundle in dict.fromkeys((*goods, *packages)):
        name = terms.spell(bundle)
        what = heading(titled(word) + f" of {name}" * (not terms.unnamed), unit)
        yield Line("goods", f"price[{name}]", what, per=per), price_cell(prices.get(bundle), market)
    for good in terms.names:
        what = heading(f"{good} {sold_word(terms)}", units.quantity)
        yield Line("goods", f"sold[{good}]", what), sold[good] if good in market.order else None


def _totals(terms: Market, outcome: Outcome, best: Fraction | None) -> _Found:
    found, shown = measures(outcome, best), for_readers(terms, *_MEASURES)
    titles = {"efficiency": "Efficiency within its limits (%)"}
    if terms.units.quantity:
        titles["sold"] = heading(f"{sold_word(terms).capitalize()} in all", terms.units.quantity)
    for name in _MEASURES:
        what = titles.get(name) or title_of(terms, name)
        figure = getattr(found, name)
        cell = Fixed.of(figure, _PLACES[name]) if name in _PLACES else figure
        yield (
            Line("totals" * (name in shown), name, what, money=terms.units if name in TOTALS else None),
            cell,
        )
        if name == "revenue" and "average" in shown:
            yield Line("totals", "average", title_of(terms, "average")), average_cell(found.average, terms)
    yield Line("totals", "winners", "Winners"), len(outcome.winners)


def _statistics(terms: Market, outcome: Outcome) -> _Found:
    if not (ledger := published(terms, outcome)):
        return
    found = {entry["good"]: statistics_of(terms, outcome, entry) for entry in ledger.statistics}
    for key in _STATISTICS:
        for good in terms.names:
            if one := found.get(good, {}).get(key):
                what = heading(f"{one.title}, {good}" if terms.goods[1:] else one.title, one.unit)
                cell = one.cell / one.times if one.times > 1 and isinstance(one.cell, Fraction) else one.cell
                yield Line("statistics", f"{key}[{good}]", what, per=Fraction(1, one.times)), cell


def _awards(terms: Market, outcome: Outcome, won: set[tuple[str, str]]) -> _Found:
    units, by_good = terms.units, len(terms.goods) <= MOST_GOODS
    money = "bidders" * has_payments(terms)
    for award in by_alias(outcome.bidders, lambda award: award.name):
        name = award.name
        yield Line("bidders" * (not by_good), f"wins[{name}]", f"{name} wins"), winnings(terms, award)
        what = heading(f"{name} {'keeps' if award.seller else 'wins'} in all", units.quantity)
        yield Line("bidders", f"units[{name}]", what), award.goods.size
        for good in terms.names if terms.goods[1:] else ():
            if (name, good) in won:
                what = heading(f"{name}: {good}", units.quantity)
                yield Line("bidders" * by_good, f"units[{name}][{good}]", what), award.goods[good]
        if not award.seller:
            what = heading(f"{name} {terms.words.pays}", units.money)
            yield Line(money, f"payment[{name}]", what, money=units), award.payment
        if outcome.valued and not (award.seller or terms.discreet):
            yield (
                Line(money, f"gain[{name}]", heading(f"{name} gains", units.money), money=units),
                award.surplus,
            )
