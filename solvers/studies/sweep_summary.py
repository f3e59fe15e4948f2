"""A sweep's points as its readers meet them: series, stretches, a table and a verdict."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from solvers.market import Bundle, Market
from solvers.market.notation import Notation, heading
from solvers.mechanisms.wording import listed
from solvers.money import Quantity
from solvers.outcome import Cell, Table
from solvers.studies.measures import (
    UNSOLVED,
    divisor,
    for_readers,
    price_unit,
    price_word,
    show_measure,
    sold_word,
    title_of,
)
from solvers.studies.sweep import Point, Reading, Sweep
from solvers.summary.cells import titled
from solvers.summary.statistics import average_cell

_MOST_COLUMNS = 6
_TOTALS = "welfare", "revenue"


class UnsolvedRun(NamedTuple):
    """Neighbouring points, by index, that are unsolved for the same kind of reason."""

    status: str
    first: int
    last: int


def stretches(points: Sequence[Point], contender: int) -> list[UnsolvedRun]:
    found = []
    for status, group in itertools.groupby(
        range(len(points)), lambda at: points[at].readings[contender].status
    ):
        if status in UNSOLVED:
            indices = list(group)
            found.append(UnsolvedRun(status, indices[0], indices[-1]))
    return found


def price_series(readings: Sequence[Reading]) -> dict[Bundle, list[Fraction | None]]:
    """Each good, package or lot that is ever priced, with its price in each reading."""
    series: dict[Bundle, list[Fraction | None]] = {}
    for index, reading in enumerate(readings):
        for bundle, price in reading.prices:
            if bundle not in series:
                series[bundle] = [None] * len(readings)
            series[bundle][index] = price
    return series


def shown_prices(
    market: Market, readings: Sequence[Reading]
) -> tuple[dict[Bundle, list[Fraction | None]], str]:
    """The `price_series` in the market's units, and their unit."""
    series = price_series(readings)
    unit, per = price_unit(market, series)
    return {bundle: [price and price / per for price in prices] for bundle, prices in series.items()}, unit


def prices_that_matter(readings: Sequence[Reading], most: int) -> list[Bundle]:
    """Those of what is ever sold, or any if nothing is. Of too many, those that are sold most often."""
    priced = dict.fromkeys(bundle for reading in readings for bundle, _ in reading.prices)
    sales = Counter(bundle for reading in readings for bundle in set(reading.traded))
    chosen = set(sorted(filter(sales.get, priced) if sales else priced, key=lambda one: -sales[one])[:most])
    return [bundle for bundle in priced if bundle in chosen]


def amount_series(market: Market, readings: Sequence[Reading], most: int) -> dict[str, list[Quantity | None]]:
    """What is sold of each good in each reading. Of too many goods, first those whose amounts move."""
    series = {good: [reading.amount(good) for reading in readings] for good in market.names}
    moving = sorted(series, key=lambda good: (len(set(series[good]) - {None}) < 2, not any(series[good])))
    return {good: amounts for good, amounts in series.items() if good in moving[:most]}


def total_series(market: Market, readings: Sequence[Reading], name: str) -> list[Fraction | None]:
    """One of the measures `for_readers`, in the market's units."""
    figures = (getattr(one.measures, name) for one in readings)
    return [figure and figure / divisor(market, name) for figure in figures]


def prices_word(market: Market, readings: Sequence[Reading]) -> str:
    return price_word(market, ((one.measures, one.prices, one.sold) for one in readings)).capitalize()


def show_value(sweep: Sweep, value: Fraction) -> str:
    return Notation(quantity=sweep.number.unit).show_quantity(value)


def sweep_table(
    sweep: Sweep, points: Sequence[Point], *, full: bool = True, priced: Sequence[Bundle] = ()
) -> Table:
    """A row for each point and contender. `full` is for programs: every award, and totals undivided.

    Otherwise it has the prices of what is `priced`, or else those that matter.
    """
    market, several = sweep.market, len(sweep.contenders) > 1
    rows = [(point, *pair) for point in points for pair in zip(sweep.contenders, point.readings, strict=True)]
    readings = [reading for _, _, reading in rows]
    units = Notation() if full else market.notation

    def totals(amounts: Iterable[Fraction | None]) -> list[Cell]:
        return [amount and units.readable(amount) for amount in amounts]

    varied = sweep.number.title if full else titled(sweep.number.phrase)
    columns: list[tuple[str, Sequence[Cell]]] = [(varied, [point.value for point, _, _ in rows])]
    if several or full:
        columns.append(("Mechanism", [str(contender) for _, contender, _ in rows]))
    columns.append(("Status", [reading.status for reading in readings]))
    if sweep.shading:
        columns.append((heading("True gain", units.money), totals(one.gain for one in readings)))
    for name in _TOTALS if full else for_readers(market, *_TOTALS):
        title, figures = (
            name.title() if full else title_of(market, name),
            [getattr(one.measures, name) for one in readings],
        )
        columns.append(
            (title, [average_cell(one, market) for one in figures] if name == "average" else totals(figures))
        )
    sold = "Sold" if full else sold_word(market).capitalize()
    columns.append((heading(sold, units.quantity), [one.measures.sold for one in readings]))
    prices, unit = (price_series(readings), "") if full else shown_prices(market, readings)
    word = "Price" if full else prices_word(market, readings)
    for bundle in (
        prices if full else filter(prices.get, priced or prices_that_matter(readings, _MOST_COLUMNS))
    ):
        columns.append(
            (
                heading(word + f" of {market.spell(bundle)}" * (full or not market.unnamed), unit),
                prices[bundle],
            )
        )
    for index, bidder in enumerate(market.bidders if full else ()):
        columns.append((f"{bidder.name} wins", [one.units[index] if one.units else None for one in readings]))
        columns.append(
            (f"{bidder.name} pays", [one.payments[index] if one.units else None for one in readings])
        )
    if full:
        columns.append(("Note", [reading.note for reading in readings]))
    if full or 1 < len(market.goods) <= _MOST_COLUMNS:
        amounts = amount_series(market, readings, len(market.goods))
        columns += [
            (heading(f"{good} {'sold' if full else sold_word(market)}", units.quantity), series)
            for good, series in amounts.items()
        ]
    return Table(
        "", tuple(title for title, _ in columns), tuple(zip(*(cells for _, cells in columns), strict=True))
    )


def sweep_verdict(sweep: Sweep, points: Sequence[Point], contender: int) -> str:
    """What the points so far show for one of the contenders."""
    sentences = [(_shading_sentence if sweep.shading else _revenue_sentence)(sweep, points, contender)]
    if sweep.market.in_yields and not sweep.shading:
        sentences.append(_yields_sentence(sweep.market, [point.readings[contender] for point in points]))
    gaps = stretches(points, contender)
    for status, title in UNSOLVED.items():
        if own := [gap for gap in gaps if gap.status == status]:
            where = listed([_show_stretch(sweep, points, gap) for gap in own], 3)
            note = points[own[0].first].readings[contender].note.rstrip(".")
            reason = "" if status in ("no-equilibrium", "stopped", "awaiting") else f" ({note})"
            sentences.append(f"{title} {where}{reason}.")
    readings = (point.readings[contender] for point in points)
    failed = (one for one in readings if one.status == "solved" or (one.faulty and one.status != "error"))
    for note, count in Counter(one.note for one in failed if one.note).most_common(1):
        sentences.append(f"At {count:,} of {len(points):,} points: {note}")
    return " ".join(filter(None, sentences))


def _show_stretch(sweep: Sweep, points: Sequence[Point], gap: UnsolvedRun) -> str:
    first, last = (show_value(sweep, points[index].value) for index in (gap.first, gap.last))
    return f"at {first}" if first == last else f"from {first} to {last}"


def _revenue_sentence(sweep: Sweep, points: Sequence[Point], contender: int) -> str:
    (name,) = for_readers(sweep.market, "revenue")
    pairs = ((point.value, getattr(point.readings[contender].measures, name)) for point in points)
    revenues = {value: revenue for value, revenue in pairs if revenue is not None}
    title, total = title_of(sweep.market, name, unit=False), partial(show_measure, sweep.market, name)
    if len(set(revenues.values())) < 2:
        return next((f"{title} stays at {total(revenue)}." for revenue in revenues.values()), "")
    if sweep.market.lowest_wins:
        # The least is often spent where less is bought, so each end says how much that is.
        bought = {point.value: point.readings[contender].measures.sold or 0 for point in points}
        ends = [pick(revenues, key=revenues.__getitem__) for pick in (min, max)]
        spent = [total(revenues[end]) for end in ends]
        if len({bought[end] for end in ends}) > 1 and not sweep.market.in_yields:
            show = sweep.market.notation.show_quantity
            spent = [f"{one} ({show(bought[end])} bought)" for one, end in zip(spent, ends, strict=True)]
        return f"{title} ranges from {spent[0]} to {spent[1]}."
    best = max(revenues, key=revenues.__getitem__)
    first = "first " * (sum(revenue == revenues[best] for revenue in revenues.values()) > 1)
    where = f"{first}when {sweep.number.phrase} is {show_value(sweep, best)}"
    if not first and best == sweep.values[-1]:
        return f"{title} is still rising at the end of the range: {total(revenues[best])}, {where}."
    return f"{title} peaks at {total(revenues[best])}, {where}."


def _yields_sentence(market: Market, readings: Sequence[Reading]) -> str:
    """Those that move, among the points at which some of their issue is allotted."""
    show, moves = market.notation.show_price, []
    for bundle in price_series(readings):
        prices = {dict(one.prices)[bundle] for one in readings if bundle in one.traded}
        if len(prices) > 1:
            which = f" for {market.spell(bundle)}" * (len(market.goods) > 1)
            moves.append(f"from {show(min(prices))} to {show(max(prices))}{which}")
    return f"The clearing yield ranges {listed(moves, 3)}." * bool(moves)


def _shading_sentence(sweep: Sweep, points: Sequence[Point], contender: int) -> str:
    pairs = ((point.value, point.readings[contender].gain) for point in points)
    gains = {value: gain for value, gain in pairs if gain is not None}
    truth, name, total = sweep.number.honest, sweep.number.owner, sweep.market.notation.show_total
    if truth not in gains:
        unsolved = any(point.value == truth for point in points)
        return "Honest bids have no result to compare with." if unsolved else ""
    best = max(gains, key=lambda value: (gains[value], -abs(value - truth)))
    honest = total(gains[truth])
    if best == truth:
        return f"No misreport tried pays: {name} gains at most {honest}, as by bidding honestly."
    report = f"bidding {show_value(sweep, best)} " + (
        "of its values" if sweep.number.scales_bids else f"for {show_value(sweep, truth)}"
    )
    if "strategy" in sweep.number.path[2:3]:
        report = f"a {sweep.number.name} of {show_value(sweep, best)}"
    most = total(gains[best])
    return f"Misreporting pays: {name} gains {most} by {report}, and {honest} honestly."
