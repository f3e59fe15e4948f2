"""The seller's side of a program: supply, capacity, cost steps and the cost function graph."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from solvers.market import Bundle, Cost, Market
from solvers.market.languages.base import Formulation
from solvers.market.seller import Seller
from solvers.optimise.program import Exact, Program


class Production:
    """Makes the program pay for, and keep within, what the formulations take.

    Finster's constraint x ≤ φ(y) is written as "steps taken at a node = copies sold that reach it", which is
    the same program, and sparse.
    """

    def __init__(self, program: Program, market: Market, formulations: Iterable[Formulation]) -> None:
        self._program = program
        self._ladders: list[tuple[Mapping[int, int], list[int]]] = []
        seller = Seller(market)
        units: defaultdict[str, dict[int, int]] = defaultdict(dict)
        copies: defaultdict[Bundle, dict[int, int]] = defaultdict(dict)
        for formulation in formulations:
            for name, terms in formulation.units.items():
                units[name].update(terms)
            for variable, (_, package) in formulation.packages.items():
                for node in seller.reach(package):
                    copies[node][variable] = 1
        for good in market.goods:
            if good.name in units:
                self._charge(units[good.name], good.cost, good.supply)
        for node, terms in copies.items():
            most = min(market.supply[good] // count for good, count in node.items())
            self._charge(terms, seller.node_costs[node], most)
        if market.capacity_binds:
            sizes: defaultdict[int, int] = defaultdict(int)
            for terms in units.values():
                for variable, count in terms.items():
                    sizes[variable] += count
            program.row(dict(sizes), upper=market.room)

    def _charge(self, taken: Mapping[int, int], cost: Cost, most: int) -> None:
        program, runs = self._program, list(cost.runs(most))
        if len(runs) > 1:
            steps = [program.variable(-amount, upper=length) for length, amount in runs]
            program.row({**taken, **dict.fromkeys(steps, -1)}, lower=0, upper=0)
            self._ladders.append((taken, steps))
            return
        length, amount = runs[0] if runs else (0, 0)
        program.row(taken, upper=length)
        if ticks := program.ticks(amount):
            for variable, count in taken.items():
                program.objective[variable] -= ticks * count

    def fitted(self, values: Sequence[Exact]) -> list[Exact]:
        """The values, with the cost steps set to the cheapest that cover what is taken."""
        fitted = list(values)
        for taken, steps in self._ladders:
            left = sum(values[variable] * count for variable, count in taken.items())
            for step in steps:
                fitted[step] = min(left, self._program.upper[step])
                left -= fitted[step]
        return fitted
