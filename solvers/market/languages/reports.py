"""Two reports on two goods, from a bidder who is not linear in money (Ingebretsen Carlson 2015)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from solvers.errors import NotApplicable
from solvers.market.bundle import NOTHING, Bundle
from solvers.market.languages.base import Demand, Formulation, Prices, Revalue, Valuation
from solvers.market.problem import Problem
from solvers.money import ZERO, show_money
from solvers.optimise.program import Program

Report = tuple[Fraction, Fraction, Fraction]
"""Prices for a, for b and for both."""


@dataclass(frozen=True)
class Reports(Valuation):
    language = "reports"
    title = "Two reports"
    summary = "Two sets of prices at which the bidder is indifferent between two goods and their pair."
    quasilinear = False

    v: Report = (ZERO, ZERO, ZERO)
    """Prices at which each package is as good as nothing."""
    z: Report = (Fraction(-1), Fraction(-1), Fraction(-1))
    """Lower prices at which the three packages are equally good."""
    goods: tuple[str, ...] = ()
    """The market's goods, a and b."""

    @property
    def packages(self) -> tuple[Bundle, Bundle, Bundle]:
        a, b = self.goods
        return Bundle.of(a), Bundle.of(b), Bundle.of(a, b)

    def utilities(self, prices: Prices) -> dict[Bundle, Fraction]:
        """(v − price) / (v − z) for each package, and 0 for nothing: the approximated preferences."""
        reports = zip(self.packages, self.v, self.z, strict=True)
        return {NOTHING: ZERO} | {package: (v - package.price(prices)) / (v - z) for package, v, z in reports}

    def complements(self) -> str | None:
        """Why a rise in one good's price can make it drop the other, if that can happen at prices from 0 up.

        Otherwise it has gross substitutes preferences (the paper's Definition 2).
        """
        (va, vb, vab), (da, db, dab) = self.v, (v - z for v, z in zip(self.v, self.z, strict=True))
        if vab > va + vb and vab >= max(va, ZERO) + max(vb, ZERO):
            return f"would pay {show_money(vab)} for the pair, which is more than for the two goods apart"
        a, b = self.goods
        for x, y, vx, vy, dx, dy in ((a, b, va, vb, da, db), (b, a, vb, va, db, da)):
            if dab < dx and vx >= 0 and vab * dx >= vx * dab and (vab - vy) * dx > vx * (dab - dy):
                return f"can be made to give up {y} by a rise in the price of {x}"
        return None

    def value(self, bundle: Bundle) -> Fraction:
        """The report v for the package in the bundle. It is no measure of welfare in the usual sense."""
        held = Bundle.of(*(good for good in self.goods if good in bundle))
        return self.v[self.packages.index(held)] if held else ZERO

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        utilities = self.utilities(prices)
        best = max((package for package in utilities if package <= supply), key=utilities.__getitem__)
        return Demand(best, self.value(best))

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        raise NotApplicable("welfare is not defined for bidders who are not linear in money; use approximate")

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        if len(supplies) != 2 or tuple(supplies) != self.goods:
            yield Problem((), "", "two reports need a market with exactly two goods")
            return
        names = (*self.goods, " + ".join(self.goods))
        for index, (name, v, z) in enumerate(zip(names, self.v, self.z, strict=True)):
            if z >= v:
                cause = f"the second report ({show_money(z)}) must be below the first ({show_money(v)})"
                yield Problem(("z", index), f"report for {name}", cause)

    def amounts(self) -> Iterable[Fraction]:
        return (*self.v, *self.z)

    def revalued(self, change: Revalue) -> Self:
        va, vb, vab, za, zb, zab = map(change, self.amounts())
        return replace(self, v=(va, vb, vab), z=(za, zb, zab))

    def renamed(self, old: str, new: str) -> Self:
        return self.on_goods(tuple(new if good == old else good for good in self.goods))

    def without(self, good: str) -> Self:
        return self.on_goods(tuple(name for name in self.goods if name != good))

    def on_goods(self, names: tuple[str, ...]) -> Self:
        if len(names) == 2 and names != self.goods and names == self.goods[::-1]:
            (va, vb, vab), (za, zb, zab) = self.v, self.z
            return replace(self, v=(vb, va, vab), z=(zb, za, zab), goods=names)
        return replace(self, goods=names)
