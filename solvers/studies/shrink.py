"""The smallest market that still shows a finding, by greedy simplification (after delta debugging)."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bundle, Cost, Market
from solvers.market.edits import drop, put, remove_good, with_bids
from solvers.market.languages import Additive, Assignment, Dots, Packages, Units, Valuation
from solvers.market.validation import problems
from solvers.mechanisms.wording import counted
from solvers.studies.findings import Finding
from solvers.studies.numbers import Number, numbers, owners, with_number

Candidates = Iterator[Market]
_ONE_BY_ONE = 32
"""Numbers up to this are also tried one lower. Larger ones would creep down for too long."""


def shrink(market: Market, finding: Finding, seconds: float | None, control: Control) -> Iterator[Market]:
    """This market, then ever simpler ones that show the finding, until no single step simplifies it."""
    if not finding.holds(market, seconds, control):
        raise InputError(f"this market does not show that {finding.title}")
    yield market
    yield from simplified(market, lambda candidate: finding.holds(candidate, seconds, control), control)


def simplified(market: Market, shows: Callable[[Market], bool], control: Control) -> Iterator[Market]:
    def will_do(candidate: Market) -> bool:
        control.report(f"Shrinking: {size_of(market)}")
        if candidate == market:
            return False
        found = problems(candidate)
        return len(found) <= warnings and not any(one.blocking for one in found) and shows(candidate)

    warnings, before = len(problems(market)), None
    while market is not before:
        before = market
        for step in _STEPS:
            # What has just been refused is likely to be refused again, and waits for the next lap.
            passed = 0
            while True:
                candidates = itertools.islice(enumerate(step(market)), passed, None)
                if not (simpler := next((pair for pair in candidates if will_do(pair[1])), None)):
                    break
                passed, market = simpler
                yield market


def size_of(market: Market) -> str:
    return f"{counted(len(market.bidders), 'bidder')}, {counted(len(market.goods), 'good')}"


def _runs(count: int) -> Iterator[range]:
    """Halves, then quarters, down to single items."""
    length = max(1, count // 2)
    while length:
        yield from (range(start, min(count, start + length)) for start in range(0, count, length))
        length //= 2


def _fewer_bidders(market: Market) -> Candidates:
    return (replace(market, bidders=drop(market.bidders, run)) for run in _runs(len(market.bidders)))


def _fewer_goods(market: Market) -> Candidates:
    for index, name in enumerate(market.names):
        yield remove_good(market, index)
        # Removing a good takes the bids on it along. They may matter without it.
        bidders = tuple(replace(one, valuation=_cut_out(one.valuation, name)) for one in market.bidders)
        yield remove_good(replace(market, bidders=bidders), index)


def _cut_out(bids: Valuation, good: str) -> Valuation:
    if not isinstance(bids, Packages):
        return bids
    return Packages(
        tuple(
            tuple(replace(bid, bundle=Bundle({**bid.bundle, good: 0}) or bid.bundle) for bid in agent)
            for agent in bids.agents
        )
    )


def _plainer_seller(market: Market) -> Candidates:
    yield replace(market, capacity=None)
    for run in _runs(len(market.packaging)):
        gone = {market.packaging[index].bundle for index in run}
        kept = drop(market.packaging, run)
        nodes = (replace(node, links=tuple(link for link in node.links if link not in gone)) for node in kept)
        yield replace(market, packaging=tuple(nodes))
    for index, node in enumerate(market.packaging):
        unlinked = (replace(node, links=drop(node.links, [at])) for at in range(len(node.links)))
        for plainer in (replace(node, cost=Cost(node.cost.first)), *unlinked):
            yield replace(market, packaging=put(market.packaging, index, plainer))
    for index, good in enumerate(market.goods):
        yield replace(market, goods=put(market.goods, index, replace(good, cost=Cost(good.cost.first))))


def _fewer_bids(market: Market) -> Candidates:
    for index, bidder in enumerate(market.bidders):
        yield from (with_bids(market, index, bids) for bids in _shorter(bidder.valuation))


def _shorter(bids: Valuation) -> Iterator[Valuation]:
    match bids:
        case Packages(agents):
            yield from (Packages(drop(agents, run)) for run in _runs(len(agents)))
            for number, agent in enumerate(agents):
                yield from (Packages(put(agents, number, drop(agent, run))) for run in _runs(len(agent)))
                for index, bid in enumerate(agent):
                    for good in bid.bundle:
                        smaller = replace(bid, bundle=bid.bundle - Bundle.of(good))
                        yield Packages(put(agents, number, put(agent, index, smaller)))
        case Dots():
            yield from (bids.spliced(run.start, run.stop, []) for run in _runs(bids.count))
        case Units(marginals):
            yield from (Units(drop(marginals, run)) for run in _runs(len(marginals)))
        case Additive():
            yield replace(bids, budget=None)
        case Assignment(variables, limits):
            yield from (Assignment(variables, drop(limits, run)) for run in _runs(len(limits)))
            for run in _runs(len(variables)):
                gone = {variables[index].name for index in run}
                kept = (
                    replace(one, variables=tuple(name for name in one.variables if name not in gone))
                    for one in limits
                )
                yield Assignment(drop(variables, run), tuple(kept))


def _smaller_money(market: Market) -> Candidates:
    """All amounts at once, since a finding usually rests on how they compare."""
    for divisor in (Fraction(1000), Fraction(10), Fraction(3), Fraction(2), Fraction(3, 2), Fraction(1)):
        yield _divided(market, divisor)


def _divided(market: Market, divisor: Fraction) -> Market:
    def change(amount: Fraction) -> Fraction:
        return Fraction(round(amount / divisor))

    def cost(old: Cost) -> Cost:
        steps = old.steps and tuple(replace(step, cost=change(step.cost)) for step in old.steps)
        return Cost(change(old.flat), steps)

    return replace(
        market,
        goods=tuple(replace(good, cost=cost(good.cost)) for good in market.goods),
        packaging=tuple(replace(node, cost=cost(node.cost)) for node in market.packaging),
        bidders=tuple(replace(one, valuation=one.valuation.revalued(change)) for one in market.bidders),
    )


def _smaller_numbers(market: Market) -> Candidates:
    for owner in owners(market):
        for number in numbers(market, owner):
            if _is_present(market, number):
                yield from (with_number(market, number.path, value) for value in _nearer_zero(number.value))


def _is_present(market: Market, number: Number) -> bool:
    """A limit that the market lacks can be swept, but adding one is no simplification."""
    match number.path:
        case ("capacity",):
            return market.capacity is not None
        case ("bidders", int(index), "budget"):
            return getattr(market.bidders[index].valuation, "budget", None) is not None
        case (str(kind), int(index), "cost"):
            # Moving every step towards zero could move another step away from it.
            return number.value > 0 or getattr(market, kind)[index].cost.steps is None
    return not number.scales_bids


def _nearer_zero(value: Fraction) -> list[Fraction]:
    size = abs(value)
    whole = math.floor(size)
    tries = {0, whole // 2, whole - whole // 4, whole - whole // 16, whole - (whole <= _ONE_BY_ONE), whole}
    return [Fraction(one if value > 0 else -one) for one in sorted(tries) if 0 <= one < size]


_STEPS = (_fewer_bidders, _fewer_goods, _plainer_seller, _fewer_bids, _smaller_money, _smaller_numbers)
