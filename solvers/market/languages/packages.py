"""Package bids by unit-demand agents (Finster 2025, Definitions 3 and 4)."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

from solvers.encoding.bulk import quick_money
from solvers.encoding.json_text import RawList, money_text, one_line
from solvers.errors import InputError
from solvers.market.bundle import NOTHING, Bundle, spell_bundle
from solvers.market.fields import (
    NUMBER_TYPES,
    Amount,
    Field,
    Plain,
    all_of,
    given,
    given_bundle,
    given_list,
    written,
)
from solvers.market.languages.base import Agent as Agent
from solvers.market.languages.base import (
    BidKey,
    BidNumber,
    Cell,
    Demand,
    Formulation,
    Listing,
    Prices,
    Reprice,
    Revalue,
    Supplies,
    Valuation,
)
from solvers.market.languages.base import PackageBid as PackageBid
from solvers.market.languages.chance import Draw
from solvers.market.languages.faults import bundle_fault, value_fault
from solvers.market.languages.marks import Axes, Kind, Mark
from solvers.market.problem import Problem
from solvers.market.tuples import drop, put, stretches
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program, ticks
from solvers.optimise.solver import Solver

_MOST_REMAINDERS = 2000
_MOST_BIDS_PAIRED = 40
_REMEMBERED = 1 << 12
_money = lru_cache(maxsize=_REMEMBERED, typed=True)(quick_money)
_bundle_text = lru_cache(maxsize=_REMEMBERED)(lambda units: one_line(dict(units)))

_Bids = Mapping[Any, Amount]
"""Values by bundle, in any form that `given_bundle` takes."""


def agent_value(agent: Agent, package: Bundle) -> Fraction:
    """The agent's best bid within the package."""
    return max((bid.value for bid in agent if bid.bundle <= package), default=ZERO)


def agent_demand(agent: Agent, prices: Prices, supply: Bundle) -> Demand:
    """The agent's best bid at item prices, the smallest among equals."""
    choices = [Demand(bid.bundle, bid.value) for bid in agent if bid.bundle <= supply]
    return max(
        [Demand(NOTHING, ZERO), *choices],
        key=lambda choice: (choice.value - choice.bundle.price(prices), -choice.bundle.size),
    )


@dataclass(frozen=True, init=False)
class Packages(Valuation):
    """Bids on bundles by agents that each win at most one, and add up (Finster 2025, Definitions 3 and 4).

    An agent is a dict of values by bundle, or a list of bids as the project file has them. One dict alone
    is one agent: an XOR bid.

    >>> Packages({"A": 3, "A + B": 9}).value(Bundle.of("A", "B"))
    Fraction(9, 1)
    >>> Packages([{"A": 3, ("A", "B"): 9}, {"2*B": 2.5}]).value(Bundle({"A": 1, "B": 3}))
    Fraction(23, 2)
    """

    language = "packages"
    title = "Package bids"
    summary = "Bids on bundles. A bidder wins at most one, or one for each of its agents if it has several."
    draw_settings = ("bids", "synergy")

    agents: tuple[Agent, ...] = ()

    def __init__(self, agents: _Bids | Iterable[_Bids | Iterable[Plain] | Agent] = ()) -> None:
        listed = [agents] if isinstance(agents, Mapping) else given_list(agents, "agents")
        vars(self).update(agents=tuple(itertools.starmap(_given_agent, enumerate(listed))))

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(map(_read_agent, bidder["agents"]))

    def written(self) -> dict[str, Any]:
        return {"agents": [RawList(list(map(_bid_text, agent))) for agent in self.agents]}

    def value(self, bundle: Bundle) -> Fraction:
        """The best way to share the goods among the agents: a set packing, hard in general."""
        if len(self.agents) == 1:
            return agent_value(self.agents[0], bundle)
        best = {bundle: ZERO}
        for agent in self.agents:
            if len(best) > _MOST_REMAINDERS:
                return self._value_by_program(bundle)
            for left, value in list(best.items()):
                for bid in agent:
                    if bid.bundle <= left:
                        rest = left - bid.bundle
                        best[rest] = max(best.get(rest, ZERO), value + bid.value)
        return max(best.values())

    def _value_by_program(self, bundle: Bundle) -> Fraction:
        program = Program(common_scale(self.amounts()))
        for good, terms in self.formulate(program, bundle).units.items():
            program.row(terms, upper=bundle[good])
        return Solver(program).solve().objective

    def value_of(self, packages: Sequence[Bundle]) -> Fraction:
        """The best matching of packages to agents."""
        copies = Counter(packages)
        values = {package: [agent_value(agent, package) for agent in self.agents] for package in copies}
        if min(len(packages), len(self.agents)) <= 1:
            return max((value for column in values.values() for value in column), default=ZERO)
        # Imported here, since most markets never need it and it is slow to load.
        import networkx as nx

        scale, flow = common_scale(self.amounts()), nx.DiGraph()
        flow.add_node("end", demand=len(packages))
        for package, column in values.items():
            flow.add_node(package, demand=-copies[package])
            flow.add_edge(package, "end")
            for agent, value in enumerate(column):
                if value:
                    flow.add_edge(package, agent, weight=-ticks(value, scale))
                    flow.add_edge(agent, "end", capacity=1)
        return Fraction(-nx.min_cost_flow_cost(flow), scale)

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        choices = [agent_demand(agent, prices, supply) for agent in self.agents]
        return Demand(
            Bundle.total(bundle for bundle, _ in choices), sum((value for _, value in choices), ZERO)
        )

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        formulation = Formulation()
        for number, agent in enumerate(self.agents):
            choices = {}
            for bid in agent:
                if bid.value > 0 and bid.bundle <= supply:
                    variable = program.variable(bid.value)
                    choices[variable] = 1
                    formulation.packages[variable] = number, bid.bundle
                    for good, units in bid.bundle.items():
                        formulation.take(variable, good, units)
            if len(choices) > 1:
                program.row(choices, upper=1)
        return formulation

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        for number, agent in enumerate(self.agents):
            for index, bid in enumerate(agent):
                path = ("agents", number, index)
                place = f"agent {number + 1}, bid {index + 1}" if len(self.agents) > 1 else f"bid {index + 1}"
                if fault := bundle_fault(bid.bundle, supplies):
                    yield Problem((*path, "bundle"), place, fault)
                elif short := [good for good, units in bid.bundle.items() if units > supplies[good]]:
                    cause = f"it asks for more {short[0]} than the supply, so it is ignored"
                    yield Problem((*path, "bundle"), place, cause, blocking=False)
                if fault := value_fault(bid.value):
                    yield Problem((*path, "value"), place, fault)

    def amounts(self) -> Iterable[Fraction]:
        return (bid.value for agent in self.agents for bid in agent)

    def revalued(self, change: Revalue) -> Self:
        return self.repriced(lambda amount, _: change(amount))

    def repriced(self, change: Reprice) -> Self:
        agents = (
            tuple(PackageBid(bid.bundle, change(bid.value, bid.bundle), extra=bid.extra) for bid in agent)
            for agent in self.agents
        )
        return replace(self, agents=tuple(agents))

    @property
    def sums_bids(self) -> bool:
        return True

    def budgeted(self, budget: Fraction) -> Self | None:
        """Agents that could pass it only together cannot be held to it one by one."""
        best = [max((bid.value for bid in agent), default=ZERO) for agent in self.agents]
        if sum(best) <= budget:
            return self
        return self.revalued(lambda value: min(value, budget)) if sum(map(bool, best)) == 1 else None

    def mirrored(self, ceilings: Prices) -> Self:
        def saving(asked: Fraction, goods: Bundle) -> Fraction:
            return max(ZERO, sum(ceilings.get(good, ZERO) * units for good, units in goods.items()) - asked)

        return self.repriced(saving)

    def renamed(self, old: str, new: str) -> Self:
        agents = (
            tuple(
                replace(bid, bundle=bid.bundle.renamed(old, new)) if old in bid.bundle else bid
                for bid in agent
            )
            for agent in self.agents
        )
        return replace(self, agents=tuple(agents))

    def without(self, good: str) -> Self:
        agents = (tuple(bid for bid in agent if good not in bid.bundle) for agent in self.agents)
        return replace(self, agents=tuple(agent for agent in agents if agent))

    def highest_bid(self, *, per_unit: bool = False) -> Fraction:
        if not per_unit:
            return super().highest_bid()
        shares = (bid.value / (bid.bundle.size or 1) for agent in self.agents for bid in agent)
        return max(shares, default=ZERO)

    def why_exchangeable(self, supply: Bundle) -> str | None:
        single = all(bid.bundle.size == 1 for agent in self.agents for bid in agent)
        return "Bids on single units always have this property." if single else None

    def why_superadditive(self, supply: Bundle) -> str | None:
        for agent in self.agents:
            pairs = itertools.combinations_with_replacement(agent, 2)
            if len(agent) > _MOST_BIDS_PAIRED or any(a.bundle + b.bundle <= supply for a, b in pairs):
                return None
        return "No two bids of one agent fit the supply together, so winning one never costs it another."

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        return ({good for bid in agent if bid.value for good in bid.bundle} for agent in self.agents)

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        order = {good: index for index, good in enumerate(supplies)}
        for number, agent in enumerate(self.agents):
            whose = f"agent {number + 1}'s " if len(self.agents) > 1 else ""
            for index, bid in enumerate(agent):
                label = f"{whose}bid on {spell_bundle(bid.bundle, order)}"
                yield BidNumber(("agents", number, index, "value"), label, bid.value)

    def facts(self, supplies: Supplies) -> Iterable[tuple[str, Cell]]:
        """The first agent goes unnamed, so that gaining a second changes nothing about it."""
        return ((label.removeprefix("agent 1's "), value) for label, value in super().facts(supplies))

    @property
    def count(self) -> int:
        return sum(map(len, self.agents))

    def _rows(self) -> list[tuple[int, PackageBid]]:
        return [(number, bid) for number, agent in enumerate(self.agents) for bid in agent]

    def bid_keys(self, other: Valuation) -> tuple[list[BidKey], list[BidKey]] | None:
        def keys(bids: Packages) -> list[BidKey]:
            return [((number, bid.bundle), bid) for number, bid in bids._rows()]

        return (keys(self), keys(other)) if isinstance(other, Packages) else None

    def mixed(self, other: Self, rows: Sequence[int]) -> Self:
        both, agents = self._rows() + other._rows(), dict[int, list[PackageBid]]()
        for number, bid in map(both.__getitem__, rows):
            agents.setdefault(number, []).append(bid)
        return type(self)(tuple(agents.get(number, ())) for number in range(max(agents, default=-1) + 1))

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        rows = (
            (name, number, bid.bundle, bid.value)
            for name, bids in bidders
            for number, agent in enumerate(bids.agents, 1)
            for bid in agent
        )
        if any(len(bids.agents) > 1 for _, bids in bidders):
            return ("Bidder", "Agent", "Bundle", "Value"), rows
        return ("Bidder", "Bundle", "Value"), ((name, bundle, value) for name, _, bundle, value in rows)

    @classmethod
    def random(cls, draw: Draw) -> Self:
        values, bids, everything = draw.values(), {}, len(draw.goods) * draw.supply
        for _ in range(10 * draw.bids):
            size, units = draw.whole(1, min(everything, 5)), set[int]()
            while len(units) < size:
                units.add(draw.whole(0, everything - 1))
            names = [draw.goods[unit // draw.supply] for unit in sorted(units)]
            bids[Bundle.of(*names)] = draw.together([values[name] for name in names])
            if len(bids) == draw.bids:
                break
        return cls((tuple(itertools.starmap(PackageBid, bids.items())),))

    def simpler(self) -> Iterator[Self]:
        yield from (replace(self, agents=drop(self.agents, gone)) for gone in stretches(len(self.agents)))
        for number, agent in enumerate(self.agents):
            yield from (self._with_agent(number, drop(agent, gone)) for gone in stretches(len(agent)))
            for index, bid in enumerate(agent):
                for good in bid.bundle:
                    smaller = replace(bid, bundle=bid.bundle - Bundle.of(good))
                    yield self._with_agent(number, put(agent, index, smaller))

    def _with_agent(self, number: int, agent: Agent) -> Self:
        return replace(self, agents=put(self.agents, number, agent))

    def marks(self, axes: Axes) -> Iterator[Mark]:
        first = 0
        for agent in self.agents:
            yield from _agent_marks(agent, first, axes)
            first += len(agent)

    def moved(self, axes: Axes, mark: Mark, x: Fraction, y: Fraction) -> Self:
        number, place = locate(self.agents, mark.rows[0])
        agent, x, y = self.agents[number], max(x, ZERO), max(y, ZERO)
        if mark.kind == Kind.PACKAGE and (price := axes.price(agent[place].bundle)):
            across, up, offset = price
            return self.with_value("", mark.rows, max(ZERO, across * x + up * y + offset))
        places = {agent[index].bundle: index for index in (place + row - mark.rows[0] for row in mark.rows)}
        for axis, value in ((axes.x, x), (axes.y, y)):
            if axis in places:
                agent = put(agent, places[axis], replace(agent[places[axis]], value=value))
            elif value:
                agent = (*agent, PackageBid(axis, value))
        return self._with_agent(number, agent)

    def with_value(self, good: str, rows: Sequence[int], value: Fraction) -> Self:
        return self.with_number(("agents", *locate(self.agents, rows[0]), "value"), value)

    def added(self, values: Mapping[Bundle, Fraction]) -> tuple[Self, int]:
        agent = tuple(itertools.starmap(PackageBid, values.items()))
        return self._with_agent(len(self.agents), agent), self.count

    def removed(self, rows: Collection[int]) -> Self:
        gone, numbers = set(rows), itertools.count()
        kept = [(agent, tuple(bid for bid in agent if next(numbers) not in gone)) for agent in self.agents]
        return replace(self, agents=tuple(left for agent, left in kept if left or not agent))


def locate(agents: Sequence[Agent], row: int) -> tuple[int, int]:
    """The agent of a row, and the bid's place among that agent's."""
    for number, agent in enumerate(agents):
        if row < len(agent):
            return number, row
        row -= len(agent)
    raise IndexError(row)


def _agent_marks(agent: Agent, first: int, axes: Axes) -> list[Mark]:
    """One dot for the bids on the axes, and a mark for each bid on a package made of the axes' goods.

    A bid that needs another good too is marked only if the agent would otherwise have no mark.
    """
    both = axes.x, axes.y
    bids = [(row, bid, price) for row, bid in enumerate(agent, first) if (price := axes.price(bid.bundle))]
    own = [max(((bid.value, row) for row, bid, _ in bids if bid.bundle == at), default=None) for at in both]
    x, y = (best[0] if best else ZERO for best in own)
    found = [Mark(tuple(sorted(best[1] for best in own if best)), x, y)] if any(own) else []
    others: list[Mark] = []
    for row, bid, (across, up, offset) in bids:
        if bid.bundle not in both and (across or up) and bid.value > offset:
            # Half way along the facet that the bid makes, if it makes one.
            lift = (bid.value - offset - across * x - up * y) / (across + up)
            place = (x + lift if across else ZERO, y + lift if up else ZERO)
            if min(place) < 0:
                place = ((bid.value - offset) / across, ZERO) if x > y else (ZERO, (bid.value - offset) / up)
            pure = all(good in axes.x or good in axes.y for good in bid.bundle)
            (found if pure else others).append(Mark((row,), *place, kind=Kind.PACKAGE))
    return found or others[:2]


def _given_agent(number: int, agent: Any) -> Agent:
    if all_of(agent, PackageBid):
        return agent
    place = f"agents[{number}]"
    if not isinstance(agent, Mapping):
        return _read_agent(given(agent, place))
    return tuple(
        PackageBid(given_bundle(goods, place), given(value, f"{place}[{goods!r}]").money())
        for goods, value in agent.items()
    )


def _read_agent(agent: Field) -> tuple[PackageBid, ...]:
    """A file may hold a million bids, so one of the usual shape is spared `Field`, which places errors."""
    usual = [_usual_package_bid(bid) for bid in agent.items()]
    if all(usual):
        return tuple(filter(None, usual))
    return tuple(
        PackageBid(bid["bundle"].bundle(), bid["value"].money(), extra=bid.extra("bundle", "value"))
        for bid in agent
    )


def _usual_package_bid(bid: Any) -> PackageBid | None:
    if type(bid) is not dict or len(bid) != 2:
        return None
    units, value = bid.get("bundle"), bid.get("value")
    if type(units) is not dict or type(value) not in NUMBER_TYPES or set(map(type, units.values())) != {int}:
        return None
    try:
        return PackageBid(_bundle(tuple(units.items())), _money(value))
    except InputError:
        return None


@lru_cache(maxsize=_REMEMBERED)
def _bundle(units: tuple[tuple[str, int], ...]) -> Bundle:
    return Field(dict(units), "", []).bundle()


def _bid_text(bid: PackageBid) -> str:
    if bid.extra:
        return one_line(written(bid.extra, bundle=bid.bundle, value=bid.value))
    return f'{{"bundle": {_bundle_text(tuple(bid.bundle.items()))}, "value": {money_text(bid.value)}}}'
