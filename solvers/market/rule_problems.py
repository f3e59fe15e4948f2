"""What is wrong with a market's rules, each with its place."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations

from solvers.market.costs import Cost
from solvers.market.languages import Dots
from solvers.market.languages.faults import good_fault
from solvers.market.model import Bidder, Good, Market
from solvers.market.problem import Path, Problem
from solvers.market.rules import Cap, Group
from solvers.money import MAX_DIGITS, Quantity, show_money


def rule_problems(market: Market) -> Iterator[Problem]:
    yield from _unit_problems(market)
    yield from _lot_problems(market)
    yield from _group_problems(market)
    for index, cap in enumerate(market.caps):
        yield from _cap_problems(market, cap, ("caps", index), f"Cap {cap.name or index + 1}")
    for index, good in enumerate(market.goods):
        path, place = ("goods", index), f"Good {good.name}"
        yield from _not_negative(path, place, points=good.points, opening=good.opening, step=good.step)
    for index, bidder in enumerate(market.bidders):
        yield from _bidder_problems(market, bidder, ("bidders", index), f"Bidder {bidder.name}")
    if market.lowest_wins:
        yield from _lowest_problems(market)


def step_problems(cost: Cost, path: Path, place: str, *, falling: bool = False) -> Iterator[Problem]:
    """The path ends in "cost" or "reserve"."""
    steps, key = cost.steps or (), path[-1]
    for index, step in enumerate(steps):
        where, before = f"{place}, {key} step {index + 1}", steps[max(0, index - 1)].cost
        if step.units < 0:
            yield Problem((*path, index, "units"), where, "the units cannot be negative")
        if step.cost > before if falling else step.cost < before:
            move = f"from {show_money(before)} to {show_money(step.cost)}"
            cause = (
                f"the ceiling rises {move}; it may only fall"
                if falling
                else f"the {key} falls {move}; it may only rise"
            )
            yield Problem((*path, index, "cost"), where, cause)


def curve_problems(market: Market, item: Good | Group, path: Path, place: str) -> Iterator[Problem]:
    if market.lowest_wins and item.cost != Cost():
        cause = "there is no cost where the lowest bid wins; give the most to be paid as the reserve"
        yield Problem((*path, "cost"), place, cause)
    elif item.cost.first < 0:
        yield Problem(
            (*path, "cost"), place, f"the cost of a {type(item).__name__.lower()} cannot be negative"
        )
    yield from step_problems(item.cost, (*path, "cost"), place)
    if item.reserve:
        ceiling = market.lowest_wins and isinstance(item, Good)
        yield from step_problems(item.reserve, (*path, "reserve"), place, falling=ceiling)


def _not_negative(path: Path, place: str, **numbers: Quantity | None) -> Iterator[Problem]:
    for key, number in numbers.items():
        if number is not None and number < 0:
            yield Problem((*path, key), place, f"its {key} cannot be negative")


def _unit_problems(market: Market) -> Iterator[Problem]:
    if market.units.per <= 0:
        yield Problem(("units", "per"), "Units", "what totals are divided by must be above zero")
    if not 0 <= (market.units.decimals or 0) <= MAX_DIGITS:
        yield Problem(("units", "decimals"), "Units", f"a price has from 0 to {MAX_DIGITS} decimals")


def seller_quantities(market: Market) -> Iterator[tuple[Path, str, Quantity]]:
    """Every quantity on the seller's side, with its path and its place in words."""
    if market.capacity is not None:
        yield ("capacity",), "Capacity", market.capacity
    for index, good in enumerate(market.goods):
        yield ("goods", index, "supply"), f"Good {good.name}, supply", good.supply
    for kind, title in (("goods", "Good"), ("groups", "Group"), ("packaging", "Package")):
        for index, item in enumerate(getattr(market, kind)):
            name = market.spell(item.bundle) if kind == "packaging" else item.name or index + 1
            for key in ("cost", "reserve"):
                for number, step in enumerate((getattr(item, key, None) or Cost()).steps or ()):
                    place = f"{title} {name}, {key} step {number + 1}"
                    yield (kind, index, key, number, "units"), place, step.units


def _lot_problems(market: Market) -> Iterator[Problem]:
    if (lot := market.lot) <= 0:
        yield Problem(("lot",), "Lot", "it must be above zero")
        return

    def off_lot(quantity: Quantity) -> str:
        if lot == 1:
            return f"{show_money(quantity)} is not a whole number; for decimal quantities, set a lot"
        return f"{show_money(quantity)} is not a multiple of the lot, {show_money(lot)}"

    for path, place, quantity in seller_quantities(market):
        if quantity % lot:
            yield Problem(path, place, off_lot(quantity))
    if lot != 1 and market.packaging:
        yield Problem(("lot",), "Lot", "a market with packaging costs is sold in single units")
    for index, bidder in enumerate(market.bidders):
        if isinstance(bids := bidder.valuation, Dots):
            for row in bids.off_lot(lot) if lot != 1 or bids.weight_scale > 1 else ():
                place = f"Bidder {bidder.name}, bid {row + 1}"
                yield Problem(("bidders", index, "bids", row, "weight"), place, off_lot(bids.quantity(row)))
        elif lot != 1:
            cause = f"a lot of {show_money(lot)} is for product-mix bids only"
            yield Problem(("bidders", index, "language"), f"Bidder {bidder.name}", cause)


def _named_goods(market: Market, goods: Iterable[str], path: Path, place: str) -> Iterator[Problem]:
    if not (names := list(goods)):
        yield Problem(path, place, "it has no goods; choose some")
    for at, good in enumerate(names):
        if fault := good_fault(good, market.order) or (good in names[:at] and f"it has {good} twice"):
            yield Problem(path, place, fault)


def _group_problems(market: Market) -> Iterator[Problem]:
    names = [f"Group {group.name or index + 1}" for index, group in enumerate(market.groups)]
    for index, group in enumerate(market.groups):
        yield from _named_goods(market, group.goods, ("groups", index, "goods"), names[index])
        yield from curve_problems(market, group, ("groups", index), names[index])
    for (first, one), (second, other) in combinations(enumerate(set(g.goods) for g in market.groups), 2):
        if one & other and not (one <= other or other <= one):
            cause = (
                f"it shares {min(one & other)} with {names[first]}, so one must hold all the other's goods"
            )
            yield Problem(("groups", second, "goods"), names[second], cause)


def _cap_problems(market: Market, cap: Cap, path: Path, place: str) -> Iterator[Problem]:
    yield from _named_goods(market, cap.weights, (*path, "weights"), place)
    if (cap.limit is None) == (cap.share is None):
        cause = "it needs a limit or a share" if cap.limit is None else "give a limit or a share, not both"
        yield Problem((*path, "limit"), place, cause)
    elif cap.share is not None and cap.share > 1:
        cause = (
            f"a share is a fraction of 1: for {show_money(cap.share)}%, write {show_money(cap.share / 100)}"
        )
        yield Problem((*path, "share"), place, cause, blocking=not cap.held)
    yield from _not_negative(path, place, limit=cap.limit, share=cap.share)
    for key, what, amounts in (("weights", "weight", cap.weights), ("held", "holding", cap.held)):
        for name, amount in amounts.items():
            if amount < 0:
                yield Problem((*path, key, name), place, f"the {what} of {name} cannot be negative")
    known = {bidder.name for bidder in market.bidders}
    for key, listed in (("bidders", cap.bidders or ()), ("held", cap.held)):
        for name in listed:
            if name not in known:
                yield Problem((*path, key), place, f"there is no bidder named '{name}'")


def _bidder_problems(market: Market, bidder: Bidder, path: Path, place: str) -> Iterator[Problem]:
    yield from _not_negative(path, place, eligibility=bidder.eligibility)
    if not (strategy := bidder.strategy).sincere:
        parts: dict[str, Fraction | None] = {"factor": strategy.factor, "deduction": strategy.deduction}
        yield from _not_negative(
            (*path, "strategy"), place, **parts, budget=strategy.budget, least=strategy.least
        )
    for number, seat in enumerate(bidder.seats):
        for row, move in enumerate(seat.moves):
            faults = [good_fault(good, market.order) for good, _ in move.quantities]
            faults += ["rounds count from 1"] * (move.round is not None and move.round < 1)
            faults += ["a quantity cannot be negative" for _, units in move.quantities if units < 0]
            if fault := next(filter(None, faults), None):
                where = f"{place}, recorded bid {row + 1} in {seat.mechanism}"
                yield Problem((*path, "seats", number, "moves", row), where, fault)


def _lowest_problems(market: Market) -> Iterator[Problem]:
    if market.packaging:
        yield Problem(("wins",), "Packaging", "there are no packaging costs where the lowest bid wins")
    kinds = {type(bidder.valuation) for bidder in market.bidders}
    unsuited = {kind for kind in kinds if kind().mirrored({}) is None}
    for index, bidder in enumerate(market.bidders):
        path, place = ("bidders", index), f"Bidder {bidder.name}"
        if type(bidder.valuation) in unsuited:
            cause = "the lowest bid can win only among package bids and product-mix bids"
            yield Problem((*path, "language"), place, cause)
        if bidder.seller:
            yield Problem((*path, "seller"), place, "the auctioneer does not bid where the lowest bid wins")
        if bidder.strategy.budget is not None:
            yield Problem((*path, "strategy", "budget"), place, "a bidder that is paid has no budget")
