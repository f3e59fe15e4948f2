"""Package bids by unit-demand agents (Finster 2025, Definitions 3 and 4)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from solvers.market.bundle import NOTHING, Bundle
from solvers.market.languages.base import (
    Demand,
    Formulation,
    Prices,
    Revalue,
    Valuation,
    bundle_fault,
    value_fault,
)
from solvers.market.problem import Problem
from solvers.market.record import Record
from solvers.money import ZERO, common_scale
from solvers.optimise.program import Program
from solvers.optimise.solver import Solver

_MOST_REMAINDERS = 2000


@dataclass(frozen=True)
class PackageBid(Record):
    bundle: Bundle
    value: Fraction


Agent = tuple[PackageBid, ...]
"""Bids of which at most one wins."""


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


@dataclass(frozen=True)
class Packages(Valuation):
    language = "packages"
    title = "Package bids"
    summary = "Bids on bundles. Each agent wins at most one of its bids, and agents add up."

    agents: tuple[Agent, ...] = ()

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
        program = Program(common_scale(self.amounts()))
        choices: list[dict[int, int]] = [{} for _ in self.agents]
        for package, column in values.items():
            takers = {agent: program.variable(value) for agent, value in enumerate(column) if value}
            program.row(dict.fromkeys(takers.values(), 1), upper=copies[package])
            for agent, variable in takers.items():
                choices[agent][variable] = 1
        for terms in choices:
            program.row(terms, upper=1)
        return Solver(program).solve().objective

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
        agents = (tuple(replace(bid, value=change(bid.value)) for bid in agent) for agent in self.agents)
        return replace(self, agents=tuple(agents))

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
