"""Every problem of a market, each with its place."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from solvers.errors import InputError
from solvers.market.bundle import Bundle
from solvers.market.languages.faults import bundle_fault
from solvers.market.model import Bidder, Market
from solvers.market.plain import plain, reserves_as_costs
from solvers.market.problem import Problem
from solvers.market.rule_problems import curve_problems, rule_problems, step_problems
from solvers.market.seller import Seller
from solvers.money import show_money

_MOST_LISTED = 20


def problems(market: Market) -> list[Problem]:
    found = [*_goods_problems(market), *_graph_problems(market), *_bidder_problems(market)]
    return [*found, *rule_problems(market)]


def given_market(given: object) -> Market:
    """What a script passed for a market."""
    if not isinstance(given, Market):
        raise InputError(f"give a Market, as from load or from_dict, not {type(given).__name__}", "market")
    return given


def require_valid(market: Market) -> list[Problem]:
    """Raise `InputError` listing what blocks solving; otherwise return the warnings."""
    found = problems(market)
    if blocking := [problem for problem in found if problem.blocking]:
        first, rest = blocking[0], list(map(str, blocking[1:_MOST_LISTED]))
        if len(blocking) > _MOST_LISTED:
            rest.append(f"… and {len(blocking) - _MOST_LISTED:,} more problems")
        raise InputError("\n".join([first.cause, *rest]), first.place, path=first.path)
    return found


def arc_fault(market: Market, source: Bundle, target: Bundle) -> str | None:
    """Why the cost function graph can have no arc between these packages, if it cannot."""
    if source == target:
        return "a package cannot be linked to itself"
    if not target < source:
        return f"{market.spell(target)} is not a part of {market.spell(source)}"
    if target.size > 1 and all(node.bundle != target for node in market.packaging):
        return f"{market.spell(target)} is not in the graph"
    return None


def _name_problems(key: str, kind: str, names: Sequence[str]) -> Iterator[Problem]:
    seen = set()
    for index, name in enumerate(names):
        if not name.strip():
            yield Problem((key, index, "name"), f"{kind} {index + 1}", "it needs a name")
        elif name in seen:
            cause = f"another {kind.lower()} is also named '{name}'"
            yield Problem((key, index, "name"), f"{kind} {index + 1}", cause)
        seen.add(name)


def _goods_problems(market: Market) -> Iterator[Problem]:
    if not market.goods:
        yield Problem(("goods",), "Goods", "there is nothing to sell; add a good")
    if market.capacity is not None and market.capacity < 0:
        yield Problem(("capacity",), "Capacity", "it cannot be negative")
    yield from _name_problems("goods", "Good", market.names)
    for index, good in enumerate(market.goods):
        path, place = ("goods", index), f"Good {good.name}"
        if good.supply < 0:
            yield Problem((*path, "supply"), place, "the supply cannot be negative")
        for key, cost in (("cost", good.cost), ("reserve", good.reserve)):
            if cost and cost.cap is not None and cost.cap != good.supply >= 0:
                cover, supply = show_money(cost.cap), show_money(good.supply)
                yield Problem(
                    (*path, key), place, f"its {key} steps cover {cover} units, but its supply is {supply}"
                )
        yield from curve_problems(market, good, path, place)


def _graph_problems(market: Market) -> Iterator[Problem]:
    if not market.packaging:
        return
    seller, seen, reserved = Seller(market), set(), Seller(reserves_as_costs(market))
    for index, node in enumerate(market.packaging):
        path, place = ("packaging", index), f"Package {market.spell(node.bundle)}"
        if fault := bundle_fault(node.bundle, market.order):
            yield Problem((*path, "bundle"), place, fault)
        elif node.bundle.size < 2:
            yield Problem((*path, "bundle"), place, "a package in the graph needs two or more units")
        elif node.bundle in seen:
            yield Problem((*path, "bundle"), place, "it is in the graph twice")
        elif (cost := min(one.stand_alone_cost(node.bundle) for one in (seller, reserved))) < 0:
            cause = f"sold alone it would cost {show_money(cost)}; a discount cannot exceed the other costs"
            yield Problem((*path, "cost"), place, cause)
        elif not node.bundle <= market.supply:
            yield Problem((*path, "bundle"), place, "it exceeds the supply, so is never sold", blocking=False)
        seen.add(node.bundle)
        yield from step_problems(node.cost, (*path, "cost"), place)
        for number, link in enumerate(node.links):
            if link in seller.node_costs and link < node.bundle:
                continue
            if fault := bundle_fault(link, market.order) or arc_fault(market, node.bundle, link):
                yield Problem((*path, "links", number), f"{place}, link {number + 1}", fault)


def _bidder_problems(market: Market) -> Iterator[Problem]:
    yield from _name_problems("bidders", "Bidder", [bidder.name for bidder in market.bidders])
    sellers = [index for index, bidder in enumerate(market.bidders) if bidder.seller]
    for index in sellers[1:]:
        cause = f"only one bidder can be the seller, and {market.bidders[sellers[0]].name} already is"
        yield Problem(("bidders", index, "seller"), f"Bidder {market.bidders[index].name}", cause)
    for index, bidder in enumerate(market.bidders):
        for problem in _bids_problems(market, bidder):
            place = ", ".join(filter(None, (f"Bidder {bidder.name}", problem.place)))
            yield replace(problem, path=("bidders", index, *problem.path), place=place)


def _bids_problems(market: Market, bidder: Bidder) -> Iterable[Problem]:
    """Where the lowest bid wins, it is among their savings that negative bids must cancel."""
    if market.lowest_wins and bidder.valuation.rigid:
        alone = plain(replace(market, bidders=(Bidder(bidder.name, bidder.valuation),)))
        note = ". Prices here are savings on the ceiling"
        found = alone.bidders[0].valuation.problems(market.supplies)
        return (replace(one, cause=one.cause + note * bool(one.prices), prices=()) for one in found)
    return bidder.valuation.problems(market.supplies)
