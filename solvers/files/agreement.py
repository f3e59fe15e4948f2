"""How the terms that a file states fit its bids, and which of them replace those of the open market."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.encoding.json_text import excerpt
from solvers.files.doubts import Doubts
from solvers.files.names import matching
from solvers.files.tables import headings
from solvers.files.tables.units import require_one_unit, stated_unit
from solvers.files.terms import EVERY, SaleTerms, Stated, without
from solvers.market import Cap, Cost, Good, Group, Market
from solvers.market.changes import SETTINGS
from solvers.market.keyed import stated_keys
from solvers.mechanisms.wording import listed

_OF_THE_BIDS = frozenset({"wins", "sale", "units"})
"""The settings that say what a file's numbers mean, and that it therefore cannot take from another market."""


def inheriting(market: Market, context: Market) -> Market:
    """A file's market, with the open one's settings wherever it has none of its own."""
    keys = set(SETTINGS).intersection(stated_keys(context)).difference(_OF_THE_BIDS, stated_keys(market))
    return replace(market, **{key: getattr(context, key) for key in keys}) if keys else market


def on_terms(market: Market, given: Sequence[SaleTerms], doubts: Doubts) -> Market:
    """The market under each of the terms in turn."""
    for terms in given:
        market = suited(terms, market, doubts).applied(market, doubts)
    return market


def suited(terms: SaleTerms, market: Market, doubts: Doubts) -> SaleTerms:
    """A table's terms as they are meant for these bids. Raises `InputError` if their units are others.

    One amount on offer is for all goods together, and where the lowest bids win a cost is a ceiling.
    """
    require_one_unit([market.units.price, stated_unit(terms.headings, "reserve")], "prices")
    require_one_unit([market.units.quantity, stated_unit(terms.headings, "quantity")], "quantities")
    if market.goods[1:] and not terms.flag and "supply" in terms.of(EVERY):
        terms = SaleTerms(sale={"capacity": terms.of(EVERY)["supply"]}) + terms
    goods = dict(terms.goods)
    if _ignores_reserves(terms, market.wins, doubts):
        goods = {name: without(stated, "reserve") for name, stated in goods.items()}
    for name, stated in goods.items():
        if market.lowest_wins and any(stated.get("cost", Cost()).amounts):
            goods[name] = {"reserve": stated["cost"], **without(stated, "cost")}
    return replace(terms, goods=goods)


def _ignores_reserves(terms: SaleTerms, wins: str, doubts: Doubts) -> bool:
    """A maximum is no reserve where the highest bids win, nor a minimum where the lowest do."""
    for heading in terms.headings:
        if headings.term_role(heading) == "reserve" and headings.bound_of(heading) not in ("", wins):
            choices = {"ignore": "the file's reserves are left out", "read": "it is read as the reserve"}
            doubt = f"the {wins} bids win, but there is a {excerpt(heading)}"
            return doubts.ask("bound", doubt, choices) == "ignore"
    return False


def agreed(own: SaleTerms, market: Market, context: Market, doubts: Doubts) -> SaleTerms:
    """`market` has the file's bids, on the goods as the open market, the `context`, has them.

    A reserve that is only the floor of the market's supply curves restates them, and leaves them as they are.
    """
    if not context.goods:
        return own
    goods: dict[str, Stated] = {}
    changes: dict[str, bool] = {}
    """In words, and whether it undoes something that was designed."""
    for good in market.goods:
        stated = own.of(good.name)
        if good.name in context.order:
            if stated.get("reserve") == Cost(_floor(good, context)):
                stated = without(stated, "reserve")
            changes.update(_changes(good, stated, context))
        goods[good.name] = stated
    news = _rules(*own.rules(list(dict.fromkeys([*market.names, *own.names]))))
    olds = _rules(context.groups, context.caps)
    changes |= {words: words in olds for words, rule in news.items() if rule != olds.get(words)}
    for key in sorted(own.sale.keys() - _OF_THE_BIDS):
        if own.sale[key] != getattr(context, key):
            changes[f"the {key}"] = key in stated_keys(context)
    bidders = {bidder.name: bidder for bidder in context.bidders}
    namesakes = {name: bidders[known] for name in own.bidders if (known := matching(name, list(bidders)))}
    for name, old in namesakes.items():
        for key in stated_keys(old):
            if own.bidders[name].get(key, getattr(old, key)) != getattr(old, key):
                changes[f"the {key} of {name}"] = True
    extra = {name: stated for name, stated in own.goods.items() if name and not matching(name, market.names)}
    choices = {"read": "the file's terms are taken", "ignore": "the market keeps its own terms"}
    doubt = f"the file and the market differ in {listed(list(changes) or ['nothing'])}"
    if (
        not changes
        or doubts.ask("terms", doubt, choices, None if any(changes.values()) else "read") == "read"
    ):
        return replace(own, goods=goods | extra)
    return SaleTerms(
        {name: stated for name, stated in goods.items() if name not in context.order} | extra,
        bidders={name: stated for name, stated in own.bidders.items() if name not in namesakes},
        units=own.units,
    )


def _rules(groups: Sequence[Group], caps: Sequence[Cap]) -> dict[str, object]:
    return {f"the group {one.name}": one for one in groups} | {f"the cap {one.name}": one for one in caps}


def _floor(good: Good, market: Market) -> Fraction:
    premiums = sum((one.reserve or one.cost).first for one in market.groups if good.name in one.goods)
    return (good.reserve or good.cost).first + (-premiums if market.lowest_wins else premiums)


def _changes(good: Good, stated: Stated, market: Market) -> Iterator[tuple[str, bool]]:
    curved = bool(good.cost.steps or (good.reserve and good.reserve.steps))
    for key, value in stated.items():
        if value != (old := getattr(good, key)):
            grouped = key == "reserve" and any(good.name in group.goods for group in market.groups)
            flattened = curved and key in ("supply", "reserve")
            designed = flattened or (key != "supply" and (grouped or old != getattr(Good(""), key)))
            yield f"the {key} of {good.name}", designed
