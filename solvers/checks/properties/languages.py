"""What a bid language settles without a table of values, and how it breaks a large question up."""

import itertools
from collections.abc import Iterable, Iterator

from solvers.checks.properties.additivity import SUPERADDITIVE, Split
from solvers.checks.properties.answer import Answer
from solvers.checks.properties.table import first_units
from solvers.market.bundle import Bundle
from solvers.market.languages import Additive, Assignment, Dots, Matroid, Packages, Units, Valuation
from solvers.market.languages.matroid import Graphic, Partition
from solvers.market.offer import MAX_BUNDLES
from solvers.money import show_money

MOST_DOTS = 200
"""The most product-mix bids whose values are written out."""
_MOST_SLOW_BUNDLES = 256
_MOST_BIDS_TRIED = 40


def slow_to_value(valuation: Valuation) -> bool:
    """Whether a table of its values takes an optimisation for each bundle."""
    if isinstance(valuation, Dots):
        return valuation.count > MOST_DOTS or bool((valuation.weights < 0).any())
    return isinstance(valuation, Assignment)


def most_bundles(valuation: Valuation) -> int:
    """The largest table that is written out."""
    return _MOST_SLOW_BUNDLES if slow_to_value(valuation) else MAX_BUNDLES


def uncapped(valuation: Valuation, supply: Bundle) -> bool:
    """Whether the values simply add up, with no budget that the supply could exceed."""
    return isinstance(valuation, Additive) and valuation.value(supply) == Additive(valuation.values).value(
        supply
    )


def _first_rise(valuation: Units, supply: Bundle) -> int | None:
    """How many units come before the first that is worth more than the one before it."""
    steps = enumerate(itertools.pairwise(valuation.marginals[: supply.size]), 1)
    return next((count for count, (earlier, later) in steps if later > earlier), None)


def why_superadditive(valuation: Valuation, supply: Bundle) -> str | None:
    if uncapped(valuation, supply):
        return "Its values simply add up."
    if isinstance(valuation, Packages) and all(len(agent) <= _MOST_BIDS_TRIED for agent in valuation.agents):
        pairs = (itertools.combinations_with_replacement(agent, 2) for agent in valuation.agents)
        if not any(one.bundle + other.bundle <= supply for one, other in itertools.chain(*pairs)):
            return "No two bids of one agent fit the supply together, so winning one never costs it another."
    return None


def why_exchangeable(valuation: Valuation, supply: Bundle) -> str | None:
    """Every language here is a case of Milgrom's assignment messages."""
    match valuation:
        case Assignment():
            bids = "Assignment messages"
        case Additive() if uncapped(valuation, supply):
            bids = "Values that add up"
        case Units() if _first_rise(valuation, supply) is None:
            bids = "Marginal values that never rise"
        case Dots() if not (valuation.weights < 0).any():
            bids = "Positive product-mix bids"
        case Matroid() if not isinstance(valuation.matroid, Graphic):
            bids = "Values for the best few goods of a group"
        case Packages() if all(bid.bundle.size == 1 for agent in valuation.agents for bid in agent):
            bids = "Bids on single units"
        case _:
            return None
    return f"{bids} always have this property."


def why_substitutes(valuation: Valuation, supply: Bundle) -> str | None:
    """Why the language makes the bidder strong substitutes, if it does."""
    if isinstance(valuation, Dots) and valuation.validity is None:
        return "Valid product-mix bids always have this property."
    if isinstance(valuation, Matroid):
        return "Values for the best allowed set of goods (a matroid) always have this property."
    return why_exchangeable(valuation, supply)


def why_submodular(valuation: Valuation, supply: Bundle) -> str | None:
    if isinstance(valuation, Additive) and not uncapped(valuation, supply):
        return "Values that add up until a budget runs out always have this property."
    return why_substitutes(valuation, supply)


def rising_unit(valuation: Valuation, supply: Bundle) -> Answer | None:
    """A counterexample to submodularity, read from marginal values."""
    if not isinstance(valuation, Units) or (count := _first_rise(valuation, supply)) is None:
        return None
    earlier, later = map(show_money, valuation.marginals[count - 1 : count + 1])
    detail = f"Unit {count:,} adds {earlier}, but unit {count + 1:,} adds {later}."
    return Answer(False, detail, (first_units(supply, count - 1), first_units(supply, count + 1)))


def blocks(valuation: Valuation, supply: Bundle) -> list[Bundle]:
    """Parts of the supply that the bidder values apart, and adds up. Goods worth nothing to it are in none.

    Each property holds for the bidder exactly when it holds on every block.
    """
    block: dict[str, list[str]] = {}
    for group in _linked_goods(valuation, supply):
        joined = {id(goods): goods for good in group if good in supply for goods in [block.get(good, [good])]}
        merged = list(dict.fromkeys(itertools.chain(*joined.values())))
        block.update(dict.fromkeys(merged, merged))
    members: dict[int, list[str]] = {}
    for good in supply:
        if good in block:
            members.setdefault(id(block[good]), []).append(good)
    return [Bundle((good, supply[good]) for good in goods) for goods in members.values()]


def _linked_goods(valuation: Valuation, supply: Bundle) -> Iterable[Iterable[str]]:
    match valuation:
        case Packages(agents=agents):
            return ({good for bid in agent if bid.value for good in bid.bundle} for agent in agents)
        case Additive(values=values) | Matroid(values=values):
            valued = [good for good, value in values if value]
            if isinstance(valuation, Matroid) and isinstance(valuation.matroid, Partition):
                return (set(group.goods).intersection(valued) for group in valuation.matroid.groups)
            return [[good] for good in valued] if uncapped(valuation, supply) else [valued]
        case Assignment(variables=uses):
            return [[use.good for use in uses if use.value]]
        case Dots():
            return [
                [
                    good
                    for good, column in zip(valuation.goods, valuation.ticks.T, strict=True)
                    if column.any()
                ]
            ]
    return [supply]


def telling_splits(valuation: Valuation, block: Bundle, sign: int) -> Iterator[Split]:
    """Where a counterexample to additivity is likely, in a block too large to search."""
    if isinstance(valuation, Packages):
        bids = (bid.bundle for agent in valuation.agents for bid in agent if bid.bundle <= block)
        bundles = list(itertools.islice(bids, _MOST_BIDS_TRIED))
        if sign == SUPERADDITIVE:
            pairs = itertools.combinations_with_replacement(bundles, 2)
            yield from itertools.islice(
                (pair for pair in pairs if pair[0] + pair[1] <= block), _MOST_BIDS_TRIED
            )
        else:
            yield from ((first_units(bundle, 1), bundle - first_units(bundle, 1)) for bundle in bundles)
    else:
        half = first_units(block, block.size // 2)
        yield half, block - half
        for good in itertools.islice(block, 3):
            yield Bundle.of(good), block - Bundle.of(good)
