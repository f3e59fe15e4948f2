"""The welfare problem as a mixed-integer program, in the LP and free MPS formats that solvers read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.export.losses import Holds, Written, comment, left_out, unheld
from solvers.market import Bidder, Market
from solvers.market.offer import MAX_BUNDLES, bundle_count, package_table
from solvers.market.plain import plain
from solvers.market.validation import require_valid
from solvers.mechanisms.features import FEATURES
from solvers.mechanisms.wording import listed
from solvers.money import common_scale, decimal_places, format_money
from solvers.optimise.program import Program

_TERMS_PER_LINE = 6
_HOLDS: Holds = {
    "settings": ["capacity", "wins", "lot"],
    "goods": ["supply", "cost", "reserve", "points"],
    "packaging": ["cost", "links"],
    "groups": ["goods", "cost", "reserve"],
    "caps": ["weights", "limit", "share", "bidders", "held"],
    "bidders": ["seller", "strategy", "eligibility"],
}
"""What `plain` and the welfare program put into its rows."""


@dataclass(frozen=True)
class _Model:
    program: Program
    names: list[str]
    objective: list[str]
    rows: list[tuple[Mapping[int, int], str, int]]
    """Terms, "L", "G" or "E", and the right-hand side."""
    comments: list[str]
    losses: list[str]


def write_lp(market: Market, control: Control) -> Written:
    model = _model(market, control, "LP")
    program, names = model.program, model.names

    def added(terms: Mapping[int, object]) -> str:
        words = [f"+ {entry} {names[column]}".replace("+ -", "- ") for column, entry in terms.items()]
        starts = range(0, len(words), _TERMS_PER_LINE)
        return "\n   ".join(" ".join(words[start : start + _TERMS_PER_LINE]) for start in starts)

    senses = {"L": "<=", "G": ">=", "E": "="}
    lines = [
        *(f"\\ {line}" for line in model.comments),
        "Maximize",
        f" welfare: {added(dict(enumerate(model.objective)))}",
        "Subject To",
        *(
            f" r{at}: {added(terms)} {senses[sense]} {side}"
            for at, (terms, sense, side) in enumerate(model.rows, 1)
        ),
        "Bounds",
        *(
            f" {low} <= {name} <= {high}"
            for low, name, high in zip(program.lower, names, program.upper, strict=True)
        ),
        "Generals",
        *(f" {name}" for name, whole in zip(names, program.integer, strict=True) if whole),
        "End\n",
    ]
    return Written("\n".join(lines).encode(), model.losses)


def write_mps(market: Market, control: Control) -> Written:
    model = _model(market, control, "MPS")
    bounds = zip(model.names, model.program.lower, model.program.upper, strict=True)
    lines = [
        *(f"* {line}" for line in model.comments),
        "NAME welfare\nOBJSENSE\n    MAX\nROWS\n N welfare",
        *(f" {sense} r{at}" for at, (_, sense, _) in enumerate(model.rows, 1)),
        "COLUMNS",
        *_mps_columns(model),
        "RHS",
        *(f"    rhs r{at} {side}" for at, (_, _, side) in enumerate(model.rows, 1) if side),
        "BOUNDS",
        *(f" LO bound {name} {low}\n UP bound {name} {high}" for name, low, high in bounds),
        "ENDATA\n",
    ]
    return Written("\n".join(lines).encode(), model.losses)


def _mps_columns(model: _Model) -> Iterator[str]:
    entries = [[f"welfare {worth}"] for worth in model.objective]
    for at, (terms, _, _) in enumerate(model.rows, 1):
        for column, entry in terms.items():
            entries[column].append(f"r{at} {entry}")
    marked = False
    for name, whole, own in zip(model.names, model.program.integer, entries, strict=True):
        if whole != marked:
            marked = whole
            yield f"    marker 'MARKER' '{'INTORG' if whole else 'INTEND'}'"
        yield from (f"    {name} {entry}" for entry in own)
    if marked:
        yield "    marker 'MARKER' 'INTEND'"


def _model(market: Market, control: Control, kind: str) -> _Model:
    from solvers.welfare.program import WelfareProgram

    require_valid(market)
    stated, market = market, plain(market)
    if market.terms.open_ended:
        raise InputError(
            f"there is no ceiling for {listed(list(market.terms.open_ended))}, so welfare has no measure"
        )
    if FEATURES["noncompetitive"].present(market):
        raise InputError("non-competitive bids have no value, so welfare has no measure")
    if place := FEATURES["negative-prices"].present(market):
        raise InputError(f"the welfare problem takes no negative prices ({place})")
    welfare = WelfareProgram(
        replace(market, bidders=tuple(_written_out(one, market) for one in market.bidders)), control
    )
    program = welfare.program
    if not program.objective:
        raise InputError("no bid can win anything, so the welfare problem has no variables")
    comments = ["The allocation with the most welfare: the winners' values, less the seller's cost."]
    comments += _restatements(stated)
    names = []
    for number, (bidder, own) in enumerate(zip(market.bidders, welfare.columns, strict=True), 1):
        names += [f"b{number}_{column - own.start + 1}" for column in own]
        comments.append(f"b{number}_*: {comment(bidder.name)}")
        formulation = welfare.formulations[number - 1]
        taken = {column: good for good, terms in formulation.units.items() for column in terms}
        taken |= {column: market.spell(bundle) for column, (_, bundle) in formulation.packages.items()}
        comments += [f"  {names[column]} takes {comment(taken[column])}" for column in sorted(taken)]
    if steps := len(program.objective) - len(names):
        names += [f"s{number + 1}" for number in range(steps)]
        comments.append("s*: the units sold at one step of a cost")
    losses = ["a market, only its welfare problem: the file has no prices, and cannot be opened here again"]
    losses += unheld(stated, _HOLDS)
    tick = Fraction(stated.lot, program.scale)
    if decimal_places(tick) is None:
        losses.append(f"fractions, so the objective is {tick.denominator:,} times the welfare")
        comments.insert(1, f"The objective is {tick.denominator} times the welfare.")
        tick *= tick.denominator
    objective = [format_money(ticks * tick) for ticks in program.objective]
    return _Model(program, names, objective, list(_rows(program)), comments, left_out(losses, kind))


def _restatements(market: Market) -> Iterator[str]:
    """How the program stands to a market that has rules."""
    if market.lowest_wins:
        yield "The lowest bids win: a bid is worth its goods' ceilings less the bid."
    elif market.has_reserves:
        yield "Reserves count as costs."
    if not all(bidder.strategy.sincere for bidder in market.bidders):
        yield "The values are the bids that the bidders' strategies make."
    if market.lot != 1:
        yield f"Quantities are in lots of {format_money(market.lot)}."


def _written_out(bidder: Bidder, market: Market) -> Bidder:
    """The bidder in a form whose rows can all be listed."""
    if not bidder.valuation.quasilinear:
        raise InputError(f"{bidder.name} has no values in money, so there is no welfare to maximise")
    trial = Program(common_scale(bidder.valuation.amounts()))
    bidder.valuation.formulate(trial, market.supply)
    if not trial.separators:
        return bidder
    if bundle_count(market.supply) > MAX_BUNDLES:
        raise InputError(
            f"the bids of {bidder.name} can be written only as a value for every bundle, "
            f"and there are more than {MAX_BUNDLES:,}"
        )
    return replace(bidder, valuation=package_table(bidder.valuation, market.supply))


def _rows(program: Program) -> Iterator[tuple[Mapping[int, int], str, int]]:
    for terms, lower, upper in program.rows:
        if terms and lower is not None:
            yield terms, "E" if lower == upper else "G", lower
        if terms and upper is not None and upper != lower:
            yield terms, "L", upper
