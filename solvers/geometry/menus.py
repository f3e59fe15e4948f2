"""A bidder on a plane as the few options among which it chooses, whatever its language."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.geometry.shapes import Polygon, Side, Vertex, carve, clip, height, inside, minus, point
from solvers.geometry.space import Basket, Plane, PriceSpace
from solvers.market import Bidder, Bundle
from solvers.market.caps import CapLimit, demand_within, limits_of
from solvers.market.languages import Valuation
from solvers.market.languages.base import Agent
from solvers.money import ZERO, in_proportion

MOST_OPTIONS = 1000
_MOST_CAPPED = 200
"""Under a cap, each question about demand is a program over all the bids."""


class MenuItem(NamedTuple):
    """Something that a bidder or agent may buy."""

    score: Side
    """The chooser takes an option of greatest score: its surplus in ticks, if it is linear in money."""
    units: tuple[int, int]
    """Along each axis."""
    least: Basket
    most: Basket
    """Held prices can leave several baskets equally good all over a region. These are the two extremes."""


class Menu(NamedTuple):
    """One bidder, or one agent of a bidder."""

    owner: int
    options: Sequence[MenuItem]

    def best(self, at: Vertex) -> MenuItem:
        x, y, w = at
        return max(self.options, key=lambda one: one.score[0] * x + one.score[1] * y + one.score[2] * w)

    def cell(self, option: MenuItem, domain: Polygon) -> Polygon:
        """Where the option is among the best."""
        return clip(
            domain, (minus(option.score, other.score) for other in self.options if other is not option)
        )


def agents(space: PriceSpace, bidder: Bidder) -> Sequence[Agent]:
    """Where packages are priced, a bidder in another language bids on every bundle and wins one."""
    menus = bidder.valuation.menus(bundle for bundle in space.priced if bundle <= space.market.supply)
    if not (limits := limits_of(space.market, bidder)):
        return menus
    if len(menus) > 1:
        raise NotApplicable(
            f"A cap ties {bidder.name}'s agents together, which cannot be drawn at package prices."
        )
    return [
        tuple(bid for bid in agent if all(limit.allows(bid.bundle) for limit in limits)) for agent in menus
    ]


class Tabulator:
    """Makes the menus of one plane."""

    def __init__(self, plane: Plane, domain: Polygon, control: Control) -> None:
        self._plane, self._domain, self._control = plane, domain, control
        self._market, self._basket = plane.space.market, plane.space.basket_of
        self._offsets = list(map(plane.ticks, plane.offsets))

    def menus(self, owner: int, bidder: Bidder) -> Iterator[Menu]:
        bids = bidder.valuation
        apart = bids.agents is not None and (len(bids.agents) == 1 or not limits_of(self._market, bidder))
        if not bids.quasilinear:
            yield Menu(owner, self._reported(bids))
        elif self._plane.space.by_package or apart:
            limits = limits_of(self._market, bidder)
            for agent in agents(self._plane.space, bidder):
                self._control.check()
                yield Menu(owner, self._listed(agent, limits))
        elif (bids.count or 0) > _MOST_CAPPED and limits_of(self._market, bidder):
            raise NotApplicable(
                f"{bidder.name} has more than {_MOST_CAPPED} bids under a cap, too many to draw."
            )
        else:
            yield Menu(owner, self._asked(bidder))

    def _option(self, goods: Basket, value: Fraction) -> MenuItem:
        plane = self._plane
        across, up = units = plane.units(goods)
        surplus = plane.ticks(value) - sum(self._offsets[index] * count for index, count in goods)
        return MenuItem((-across * plane.scale, -up * plane.scale, surplus), units, goods, goods)

    def _ways(self, bundle: Bundle, limits: Sequence[CapLimit]) -> list[Basket]:
        """How to buy the bundle. Of the packages that hold it and whose prices move alike, the cheapest."""
        space, slopes = self._plane.space, self._plane.slopes
        if not space.by_package:
            return [self._basket(bundle)]
        dearest_first = sorted(space.holding(bundle, limits), key=self._offsets.__getitem__)[::-1]
        return [((index, 1),) for index in {slopes[index]: index for index in dearest_first}.values()]

    def _listed(self, agent: Agent, limits: Sequence[CapLimit]) -> list[MenuItem]:
        best = {(0, 0): self._option((), ZERO)}
        for bid in sorted(agent, key=lambda bid: bid.bundle.size):
            if not bid.value or not bid.bundle <= self._market.supply:
                continue
            for goods in self._ways(bid.bundle, limits):
                new = self._option(goods, bid.value)
                old = best.setdefault(new.units, new)
                if new.score >= old.score:
                    best[new.units] = new if new.score > old.score else old._replace(most=goods)
        return sorted(best.values(), key=lambda option: sum(option.units))

    def _reported(self, bids: Valuation) -> list[MenuItem]:
        """Ingebretsen Carlson's approximated preferences: (v − price) / (v − z) for each package."""
        baskets: list[Basket] = [()]
        terms = [ZERO] * 3
        (menu,) = bids.menus(())
        for bid in (bid for bid in menu if bid.bundle <= self._market.supply):
            baskets.append(self._basket(bid.bundle))
            across, up = self._plane.units(baskets[-1])
            terms += [term / bids.utility_scale(bid.bundle) for term in (-across, -up, bid.value)]
        scores = in_proportion(*terms)
        return [
            MenuItem(scores[3 * index : 3 * index + 3], self._plane.units(goods), goods, goods)
            for index, goods in enumerate(baskets)
        ]

    def _ask(self, bidder: Bidder, prices: Sequence[Fraction]) -> MenuItem:
        self._control.check()
        bundle, value = demand_within(
            self._market, bidder, dict(zip(self._market.names, prices, strict=True))
        )
        return self._option(self._basket(bundle), value)

    def _asked(self, bidder: Bidder) -> list[MenuItem]:
        """Asks for the demand at each corner of each option's cell, until no corner shows a better option."""
        plane, answers = self._plane, dict[Vertex, MenuItem]()
        menu = Menu(0, known := [self._ask(bidder, plane.prices(*point(self._domain[0])))])

        def objection(corner: Vertex) -> Side | None:
            if corner not in answers:
                answers[corner] = self._ask(bidder, plane.prices(*point(corner)))
            if height(side := minus(option.score, answers[corner].score), corner) >= 0:
                return None
            known.append(answers[corner])
            return side

        options = []
        for option in known:
            if len(known) > MOST_OPTIONS:
                raise NotApplicable(
                    f"{bidder.name}'s demand has more than {MOST_OPTIONS:,} regions, too many to draw"
                )
            if len(cell := carve(menu.cell(option, self._domain), objection)) > 2:
                options.append(self._with_ties(bidder, option, inside(cell)))
        return sorted(options, key=lambda option: sum(option.units))

    def _with_ties(self, bidder: Bidder, option: MenuItem, at: Vertex) -> MenuItem:
        """With what the bidder takes when the held prices are a shade higher, and a shade lower."""
        plane = self._plane
        if len(plane.offsets) == 2:
            return option
        shade = Fraction(1, 2 * plane.scale * at[2] * (self._market.supply.size + 1))
        prices = list(zip(plane.prices(*point(at)), map(any, plane.slopes), strict=True))
        least, most = (
            self._ask(bidder, [price if free else max(ZERO, price + change) for price, free in prices]).least
            for change in (shade, -shade)
        )
        return option._replace(least=least, most=most)
