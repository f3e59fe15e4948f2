"""The efficient allocation, with the payments of least revenue in the core that are nearest to VCG.

The core has a condition for every group of bidders. Only those that matter are written down: find the best
payments under the conditions so far, look for a group that could outbid them, and repeat (Day and
Cramton 2012).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from solvers.checks import promises
from solvers.checks.bounds import admitted, reserve_weights, reserves, valued_in, within_bounds
from solvers.checks.buying import Mirrored
from solvers.checks.case import Promise
from solvers.checks.core import CorePoint, Floor, Multipliers
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Bundle, Market
from solvers.market.offer import too_many_bundles
from solvers.market.seller import Seller
from solvers.mechanisms.allotment import Allotment, allot_then, too_many_to_cost
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.features import COST_GRAPH
from solvers.mechanisms.wording import in_money, listed, total_in_words, winners_sentence
from solvers.money import ZERO
from solvers.optimise.elimination import whole
from solvers.optimise.linear import LinearProgram
from solvers.optimise.program import Exact
from solvers.optimise.projection import HalfSpace, nearest, nearest_in_turn
from solvers.outcome import Award, Cell, Outcome, Table, sale_of
from solvers.welfare.allocation import sale_cost

WEIGHTS = Option(
    "weights",
    Mirrored("Share the rise", "Share the cut"),
    Mirrored(
        "How winners share a rise above VCG: equally, or in proportion to the reserves of what they win.",
        "How winners share a cut below VCG: equally, or in proportion to the ceilings of what they win.",
    ),
    choices=(("equal", "Equally"), ("reserve", Mirrored("By reserve", "By ceiling"))),
)
RESERVES = Option(
    "reserves",
    Mirrored("Reserves count", "Ceilings count"),
    Mirrored(
        "As bids, unsold goods count at their reserves. As bounds, they count nothing, and a reserve is only "
        "the least that a bid or a payment can be.",
        "Unless a group has a ceiling too, these come to the same. As bounds, ceilings cannot have steps.",
    ),
    choices=(("bids", "As bids"), ("bounds", "As bounds")),
)
IN_CORE = promises.efficient, promises.in_core, promises.least_in_core_nearest_vickrey


def run(market: Market, options: Options, control: Control) -> Outcome:
    bids = _bids(market, options, control)
    valued = partial(_in, market, bids)
    return valued(
        allot_then(partial(_charge, market=market, options=options), bids, control.relaying(valued))
    )


def charged(
    market: Market, awards: Sequence[Award], options: Options, control: Control, *, vickrey: bool = False
) -> Outcome:
    """An efficient allocation of the caller's choice, at core payments or else at the VCG ones."""
    bids = _bids(market, options, control)
    allotment = Allotment(bids, control, chosen=awards if bids is market else valued_in(bids, awards))
    outcome = _charge(allotment, market, options, vickrey=vickrey)
    return _in(market, bids, replace(outcome, certificates=(allotment.certificate, *outcome.certificates)))


def promised(options: Options, kept: tuple[Promise, ...] = IN_CORE) -> tuple[Promise, ...]:
    """These promises, as they hold under the option `reserves`."""
    return (within_bounds(*kept),) if options["reserves"] == "bounds" else kept


def _bids(market: Market, options: Options, control: Control) -> Market:
    """The market in which the winners are found."""
    if options["reserves"] == "bids" or not any((seller := Seller(market)).amounts()):
        return market
    if market.packaging or any(len(set(curve.cost.amounts)) > 1 for curve in seller.curves):
        cause = "As a bound, a reserve must be one amount for each unit, with no steps or packaging costs"
        raise NotApplicable(cause, options={"reserves": "bids"})
    if too_many := too_many_bundles(market):
        raise NotApplicable(f"Reserves bound each package bid. {too_many}", options={"reserves": "bids"})
    return admitted(market, control)


def _in(market: Market, bids: Market, outcome: Outcome) -> Outcome:
    """An outcome among the bids that were admitted, with the market's own values and cost."""
    if bids is market:
        return outcome
    awards = valued_in(market, outcome.bidders)
    return replace(outcome, bidders=awards, cost=sale_cost(market, awards))


def _charge(allotment: Allotment, market: Market, options: Options, *, vickrey: bool = False) -> Outcome:
    allocation, control = allotment.allocation, allotment.control
    economies = allotment.without_each_winner(allocated=True)
    bounded, weighted = options["reserves"] == "bounds", options["weights"] == "reserve"
    asked = reserves(market, allocation.awards) if bounded or weighted else {}
    core = _Core(allotment)
    for winner, economy in economies.items():
        floors = [core.floor(tuple(economy.awards or ()), [winner])]
        floors += [Floor(frozenset([winner]), asked[winner], None)] if bounded else []
        core.start(winner, max(floors, key=lambda floor: floor.amount))
    payments, proof = core.vickrey, CorePoint(core.vickrey, [(floor, Fraction(1)) for floor in core.floors])
    # With one winner, the only group that matters is everyone else.
    while len(payments) > 1 and not vickrey:
        control.report(f"Looking for groups that could outbid the winners: {len(core.floors):,} so far")
        gains = {winner: allocation.awards[winner].value - paid for winner, paid in payments.items()}
        if not (rivals := allotment.better_offers(gains)):
            break
        core.floors += (core.floor(one, [at for at in gains if not one[at].bundles]) for one in rivals)
        payments, proof = core.select(reserve_weights(market, allocation.awards, asked) if weighted else {})
    awards = tuple(
        replace(award, payment=payments[at]) if at in payments else award
        for at, award in enumerate(allocation.awards)
    )
    outcome = Outcome(bidders=awards, cost=allocation.cost, certificates=(proof, *economies.values()))
    if control.bare:
        return outcome
    outcome = _explained(market, outcome, proof, asked)
    return replace(outcome, verdict=winners_sentence(awards, market.words.bidder)) if vickrey else outcome


class _Core:
    """The conditions found so far."""

    def __init__(self, allotment: Allotment) -> None:
        self._allocation, self._control = allotment.allocation, allotment.control
        self._seller, self._program = Seller(allotment.market), LinearProgram(allotment.control)
        self._columns: dict[int, int] = {}
        self.floors: list[Floor] = []
        self.vickrey: dict[int, Fraction] = {}

    def floor(self, rival: tuple[Award, ...], payers: Sequence[int]) -> Floor:
        """Winners that a rival allocation leaves out can together gain at most the welfare that it loses."""
        values = (award.value for award in rival if award.bundles)
        lost = self._allocation.welfare - sum(values, -self._seller.cost(sale_of(rival)))
        amount = sum((self._allocation.awards[payer].value for payer in payers), -lost)
        return Floor(frozenset(payers), amount, rival)

    def start(self, winner: int, floor: Floor) -> None:
        """Its VCG payment is the least that it can pay alone."""
        self.floors.append(floor)
        self.vickrey[winner] = floor.amount

    def select(self, weights: Mapping[int, Fraction]) -> tuple[dict[int, Fraction], CorePoint]:
        """By winner, the payments of least total and then nearest to VCG, with their proof."""
        program, values = self._program, {one: self._allocation.awards[one].value for one in self.vickrey}
        # The floors alone hold payments up, so that their multipliers are the whole proof.
        columns = self._columns = self._columns or {
            winner: program.variable(self.vickrey[winner] - 1, value) for winner, value in values.items()
        }
        for floor in self.floors[program.rows :]:
            program.row({columns[payer]: 1 for payer in floor.payers}, lower=floor.amount)
        least = program.minimise(dict.fromkeys(columns.values(), 1))
        limits = [
            HalfSpace(dict.fromkeys(values, -1), -least.objective),
            *(HalfSpace({winner: -1}, -value) for winner, value in values.items()),
        ]
        spaces = [*limits, *(HalfSpace(dict.fromkeys(one.payers, 1), one.amount) for one in self.floors)]

        def multipliers(found: Mapping[int, Exact], scale: int = 1) -> Multipliers:
            binding = (at for at in sorted(found) if at >= len(limits))
            floors = [(self.floors[at - len(limits)], Fraction(found[at] * scale)) for at in binding]
            return Multipliers(floors, -Fraction(found.get(0, 0) * scale))

        scale, ease = whole(weights if any(weights.values()) else {})
        proof = CorePoint(
            self.vickrey, [(self.floors[row], dual) for row, dual in sorted(least.duals.items()) if row >= 0]
        )
        if all(ease.values()):
            point, found = nearest(self.vickrey, spaces, self._control, ease)
        else:
            first, (point, found) = nearest_in_turn(self.vickrey, spaces, self._control, ease)
            point, proof = point | first.point, proof._replace(weightless=multipliers(first.weights))
        payments = {winner: Fraction(point[winner]) for winner in values}
        return payments, proof._replace(near=multipliers(found, scale))


def _explained(market: Market, outcome: Outcome, proof: CorePoint, asked: Mapping[int, Fraction]) -> Outcome:
    awards, vickrey, terms = outcome.bidders, proof.vickrey, market.terms
    rise, lowest = outcome.revenue - sum(vickrey.values()), terms.lowest
    beat = "undercut" if lowest else "outbid"

    def stated(payers: Iterable[int], amount: Fraction) -> Fraction:
        return terms.amount(Bundle.total(awards[payer].goods for payer in payers), amount)

    rows: list[tuple[Cell, ...]] = []
    for winner, owed in vickrey.items():
        award = awards[winner]
        before = (stated([winner], one) for one in (award.value, *([asked[winner]] if asked else []), owed))
        rows.append((award.name, *before, terms.total(award.payment - owed), stated([winner], award.payment)))
    value, extra = ("Bid", "Cut") if lowest else ("Value", "Extra")
    reserve = [market.words.reserve.capitalize()] if asked else []
    columns = "Winner", value, *reserve, "VCG", extra, market.words.pays.capitalize()
    tables = [Table("Payments beside VCG", columns, tuple(rows))] if rows else []
    # A floor with one payer is that winner's VCG payment, which the first table shows.
    proving = (*proof.least, *proof.weightless.floors, *proof.near.floors)
    coalitions = [
        (
            [award.name for award in floor.rival or () if award.bundles and not award.seller],
            [awards[payer].name for payer in sorted(floor.payers)],
            stated(floor.payers, floor.amount),
        )
        for floor in dict.fromkeys(floor for floor, _ in proving if len(floor.payers) > 1 and rise)
    ]
    if coalitions:
        limit, otherwise = (
            ("Paid at most", "were paid any more") if lowest else ("Who must pay", "paid any less")
        )
        note = f"Each group would {beat} the winners that it displaces if those {otherwise} in all."
        named = tuple(
            (listed(group, 12) or f"The {market.words.seller} alone", listed(out, 12), due)
            for group, out, due in coalitions
        )
        tables.append(Table("Groups that set the payments", ("Group", "Would displace", limit), named, note))
    change = f"{total_in_words(market, rise)} {'less' if lowest else 'more'}"
    raised = f" To match what other {market.words.bidder}s offered, the payments are {change} than under VCG."
    return replace(
        outcome,
        verdict=winners_sentence(awards, market.words.bidder)
        + (raised if rise else f" No group can {beat} the VCG payments." if rows else ""),
        tables=tuple(in_money(market, table) for table in tables),
        details={
            "vcg_payments": [stated([index], vickrey.get(index, ZERO)) for index in range(len(awards))],
            "coalitions": [
                dict(zip(("members", "payers", "amount"), found, strict=True)) for found in coalitions
            ],
        },
    )


MECHANISM = Mechanism(
    name="core",
    title="Core payments",
    family="Sealed bids",
    rank=3,
    summary=Mirrored(
        "The allocation with the most welfare, at the lowest payments that no group would outbid.",
        "The offers that save most win, at the highest payments that no group of rivals would undercut.",
    ),
    explanation=Mirrored(
        "Under VCG the winners may pay less than a group of other bidders offered. Core payments raise them "
        "just enough that no group could go to the seller with a better deal, and share the rise so as to "
        "stay as near to VCG as possible. The result names the groups that set the payments. Bidding true "
        "values is no longer always best, but no other payments in the core leave less to gain, in total, "
        "by shading a bid.",
        "Under VCG the winners may be paid more than a group of other {bidder}s asked. Core payments cut "
        "the payments just enough that no group could go to the {seller} with a better deal, and share the "
        "cut so as to stay as near to VCG as possible. The result names the groups that set the payments. "
        "Asking true costs is no longer always best, but no other payments in the core leave less to gain, "
        "in total, by asking more.",
    ),
    source="The VCG-nearest rule of Day and Cramton 2012, Quadratic Core-Selecting Payment Rules",
    options=(WEIGHTS, RESERVES),
    promises=promised,
    honours=COST_GRAPH | {"groups", "caps", "lowest-wins", "lot"},
    limits=too_many_to_cost,
    fallback=True,
    own_words=True,
    run=run,
)
