"""Whether item prices, package prices and bundling clear the market, found by running each."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from solvers.checks.properties import Answer
from solvers.control import Control, Limited, Stopped
from solvers.diagnosis.additive_prices import additive_prices
from solvers.diagnosis.findings import Route
from solvers.diagnosis.theorems import Theorems
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.plain import benchmark, plain
from solvers.mechanisms.bundling.report import BestWelfare, share_in_words
from solvers.mechanisms.entry import PriceKind
from solvers.mechanisms.features import FEATURES
from solvers.mechanisms.registry import find, mechanisms
from solvers.mechanisms.run import run
from solvers.mechanisms.wording import listed
from solvers.outcome import Outcome
from solvers.welfare import efficient

_NO_WELFARE = ("income-effects", "no-ceiling", "noncompetitive")


def planned(market: Market, theorems: Theorems) -> list[Route]:
    """The three routes, before any is tried."""
    return [
        _route(market, "Item prices", "items", lambda: theorems.item_prices),
        _route(market, "Package prices", "packages", lambda: theorems.package_prices),
        _route(market, "Bundling", "lots", lambda: theorems.bundling),
    ]


def _route(market: Market, title: str, prices: PriceKind, guarantee: Callable[[], Answer]) -> Route:
    """By the mechanism that best suits the market, of those that look for clearing prices of this kind."""
    seekers = (
        one
        for one in mechanisms()
        if one.prices == prices and (one.family == "Clearing prices" or one.natural(market))
    )
    mechanism = max(seekers, key=lambda one: (not one.why_not(market), one.natural(market)))
    name, cause = mechanism.name, mechanism.why_not(market)
    if not cause:
        return Route(title, name, guarantee())
    if not market.quasilinear or mechanism.unhonoured(market):
        return Route(title, name, Answer(None, f"{cause}."), verdict="Does not apply.", applies=False)
    # It is refused only for its size, and a theorem may settle it all the same.
    promise = guarantee()
    opening = "Can clear this market, but is too large to run" if promise.holds else "Not checked"
    return Route(title, name, promise, promise.holds or None, f"{opening}: {cause}.", applies=False)


def tried(market: Market, route: Route, control: Control, seconds: float) -> Route:
    try:
        outcome = run(market, route.mechanism, {}, Limited(control, seconds))
    except NotApplicable as refusal:
        return replace(route, clears=route.guarantee.holds or None, verdict=f"Not checked: {refusal}")
    control.check()
    if outcome.faulty:
        return replace(route, verdict="Not known: its result failed a check.", outcome=outcome)
    if outcome.status == "no-equilibrium":
        return replace(route, clears=False, verdict="Cannot clear this market.", outcome=outcome)
    if outcome.status == "solved":
        route = replace(route, outcome=outcome)
    elif not outcome.prices:
        late = f"not checked: it is past the time limit of {seconds:g} s."
        if route.guarantee.holds:
            return replace(route, clears=True, verdict=f"Can clear this market. Its welfare is {late}")
        return replace(route, verdict=late.capitalize())
    if not _has_welfare(market):
        return replace(route, clears=True, verdict="Can clear this market.")
    verdict = f"Can clear this market, with welfare {market.notation.show_total(outcome.welfare)}"
    share = _share(outcome)
    verdict += f": {share}{_basis(market)}." if share else "."
    if outcome.status == "stopped" and _in_lots(outcome):
        verdict += " Better lots may exist, as the market is too large to search in time."
    return replace(route, clears=True, welfare=outcome.welfare, verdict=verdict)


def tried_with_packaging(market: Market, route: Route, control: Control, seconds: float) -> Route:
    """The route of item prices, where packaging costs leave it without a mechanism."""
    why = "Under packaging costs no theorem promises item prices, and no mechanism sets them."
    route = replace(route, guarantee=Answer(False, why))
    limited, solved = Limited(control, seconds), plain(market)
    try:
        best = efficient(solved, limited)
        if not best.optimal:
            limited.check()
            return replace(route, verdict="Not checked: the best allocation could not be found.")
        prices = additive_prices(solved, best, limited)
    except Stopped:
        control.check()
        return replace(route, verdict=f"Not checked: it is past the time limit of {seconds:g} s.")
    except NotApplicable as refusal:
        return replace(route, verdict=f"Not checked: {refusal}")
    if prices is None:
        return replace(route, clears=False, verdict="Cannot clear this market.")
    amounts = listed([f"{market.notation.show_price(price)} for {good}" for good, price in prices.items()])
    # What was maximised is welfare only if it counted true values and costs.
    welfare = None if _basis(market) else best.welfare
    reached = (
        "" if welfare is None else f", with welfare {market.notation.show_total(welfare)}: the best possible"
    )
    verdict = (
        f"Can clear this market{reached}. It clears at {amounts}, with each package at the sum of its goods."
    )
    return replace(route, clears=True, welfare=welfare, verdict=verdict)


def _basis(market: Market) -> str:
    """What a mechanism's best is relative to, where that is not true values and costs."""
    shaded = not all(bidder.strategy.sincere and bidder.eligibility is None for bidder in market.bidders)
    reserves = market.has_reserves and not market.lowest_wins
    parts = ["bids as values"] * shaded + ["reserves as costs"] * reserves
    return f", counting {listed(parts)}" if parts else ""


def _has_welfare(market: Market) -> bool:
    """Not without values in money, nor without a ceiling, nor where a bid names no price."""
    return not any(FEATURES[name].present(plain(market)) for name in _NO_WELFARE)


def _in_lots(outcome: Outcome) -> bool:
    return find(outcome.mechanism).prices == "lots"


def _share(outcome: Outcome) -> str:
    if not _in_lots(outcome):
        return "the best possible"
    outcome = outcome.as_solved or outcome
    optimum = BestWelfare(outcome.details["best_welfare"], outcome.details["welfare_bound"])
    return share_in_words(outcome.welfare, optimum).removesuffix(" welfare")


def best_welfare(market: Market, routes: Sequence[Route], control: Control) -> Fraction | None:
    """Prices are only ever sought for an efficient allocation, so even a failed search gives it.

    Under reserves or strategies that allocation is another, and the best is worked out apart.
    """
    if not _has_welfare(market):
        return None
    if _basis(market):
        with contextlib.suppress(Stopped, NotApplicable):
            if (found := efficient(benchmark(market), control)).optimal:
                return found.welfare * market.lot
        return None
    for outcome in filter(None, (route.outcome for route in routes)):
        solved = outcome.as_solved or outcome
        best: Fraction | None = solved.details.get("best_welfare", solved.welfare)
        return best and best * market.lot
    return None


def headline(market: Market, routes: Sequence[Route]) -> str:
    items, packages, lots = routes
    if items.clears:
        return "One price per good can clear this market."
    lossless = f"at no loss of welfare{_basis(market)}"
    ruled_out = items.clears is False
    if packages.clears:
        if ruled_out:
            return f"One price per good cannot clear this market, but package prices can, {lossless}."
        return f"Package prices can clear this market, {lossless}."
    if ruled_out and packages.clears is False:
        opening = "Neither item prices nor package prices can clear this market."
    elif ruled_out:
        opening = "One price per good cannot clear this market."
    else:
        opening = "It is not known whether prices alone can clear this market."
    if not lots.clears:
        return (
            f"{opening} Sealed-bid mechanisms, such as VCG and the core, need no clearing prices."
            if packages.applies
            else opening
        )
    share = _share(lots.outcome) if lots.outcome else ""
    reach = f", reaching {share} welfare{_basis(market)}" if share else ""
    return f"{opening} Bundling the goods into lots can{reach}."
