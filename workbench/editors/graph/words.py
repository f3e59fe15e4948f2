"""What the cost graph says of a good or package: its cost, its sale, and the links that it lacks."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction

from solvers.market import Bundle, Good, Market, Node
from solvers.market.anonymity import by_alias
from solvers.market.graph import CostGraph, Escape
from solvers.mechanisms.wording import listed
from solvers.money import show_money
from solvers.outcome import Outcome
from workbench.editors.curves import cost_range

HOW_COSTS_ADD = (
    "A package costs what its goods do, plus what it and every package that it links to adds or saves."
)


def cost_words(vertex: Good | Node, market: Market) -> list[str]:
    """["saves 8", "at most 2"]."""
    cost = vertex.cost
    if isinstance(vertex, Good):
        reserve = [f"{market.words.reserve.lower()} {cost_range(vertex.reserve)}"] if vertex.reserve else []
        costs = [f"costs {cost_range(cost)}"] * (any(cost.amounts) or not reserve)
        return [*costs, *reserve, *[f"supply {show_money(vertex.supply)}"] * (vertex.supply != 1)]
    if cost.cap == 0:
        return ["not for sale"]
    saves = any(cost.amounts) and max(cost.amounts) <= 0
    words = f"saves {cost_range(cost, -1)}" if saves else f"adds {cost_range(cost)}"
    if cost.cap is None:
        return [words]
    return [*[words] * any(cost.amounts), f"at most {show_money(cost.cap)}"]


def missing_link_words(graph: CostGraph, escape: Escape) -> str:
    """ "A + B + C is not linked to B + C, so that cap does not apply to it"."""
    market, kinds = graph.market, dict[str, None]()
    for part in escape.parts:
        node = market.packaging[int(graph.places[part][1])]
        amounts = node.cost.amounts
        found = ["cost" if max(amounts) > 0 else "saving"] if any(amounts) else []
        kinds |= dict.fromkeys(found + ["cap"] * graph.can_bind(node))
    if len(escape.parts) > 1:
        what = f"their {listed([f'{kind}s' for kind in kinds])} do"
    else:
        what = f"that {listed(list(kinds))} {'do' if len(kinds) > 1 else 'does'}"
    parts = listed([market.spell(part) for part in escape.parts], 3)
    return f"{market.spell(escape.package)} is not linked to {parts}, so {what} not apply to it."


class SaleWords:
    """Who gets each good and package. Without a result it says nothing."""

    def __init__(self, graph: CostGraph, outcome: Outcome | None) -> None:
        self._graph, self._outcome = graph, outcome
        self._awards = outcome.bidders if outcome else ()
        self.prices: dict[Bundle, Fraction] = dict(outcome.prices) if outcome else {}
        self.buyers: defaultdict[Bundle, Counter[int]] = defaultdict(Counter)
        """Each buyer's copies of a package, or its units of a good, whether alone or in packages."""
        self._alone, self._within, self._kept = Counter[Bundle](), Counter[Bundle](), Counter[Bundle]()
        self.in_drawn = set[Bundle]()
        """The goods that are sold within a package of the graph."""
        for index, award in by_alias(enumerate(self._awards), lambda entry: entry[1].name):
            for bundle in award.bundles:
                if award.seller:
                    self._kept.update({Bundle.of(good): units for good, units in bundle.items()})
                else:
                    self._add(index, bundle)

    def _add(self, buyer: int, bundle: Bundle) -> None:
        graph = self._graph
        # Where no package has a cost or price of its own, a buyer's bundle is just so many goods.
        packed = bundle.size > 1 and bool(graph.market.packaging or bundle in self.prices)
        if packed:
            self.buyers[bundle][buyer] += 1
            self._alone[bundle] += 1
            self._within.update(graph.seller.reach(bundle)[1:])
        for good, units in bundle.items():
            self.buyers[single := Bundle.of(good)][buyer] += units
            (self._within if packed else self._alone)[single] += units
            if packed and bundle in graph.places:
                self.in_drawn.add(single)

    def taken(self, bundle: Bundle) -> int:
        """How much of its supply or cap is used."""
        return self._alone[bundle] + self._within[bundle] + self._kept[bundle]

    def summary(self, bundle: Bundle) -> str:
        """ "2 sold at 9", "sold in a package", "unsold at 4"."""
        alone, within = self._alone[bundle], self._within[bundle]
        price = f" at {show_money(self.prices[bundle])}" if bundle in self.prices else ""
        if alone and within:
            return f"{show_money(alone)} sold, {show_money(within)} in packages"
        if alone:
            return f"{show_money(alone)} sold{price}"
        if within:
            return "sold in a package" if within == 1 else f"{show_money(within)} sold in packages"
        return "kept by the seller" if self._kept[bundle] else f"unsold{price}" if self._outcome else ""

    def names(self, buyers: Iterable[int]) -> list[str]:
        return [self._awards[buyer].name for buyer in buyers]

    def sold_to(self, bundle: Bundle) -> str:
        """ "North (2), South (1)"."""
        buyers = self.buyers.get(bundle, Counter())
        counted = any(count != 1 for count in buyers.values())
        return ", ".join(
            f"{name} ({show_money(count)})" if counted else name
            for name, count in zip(self.names(buyers), buyers.values(), strict=True)
        )
