"""Why there are no rounds to show, and how to get some."""

from functools import partial

from solvers.market import Market
from solvers.mechanisms.entry import Mechanism
from solvers.mechanisms.registry import find, mechanisms
from workbench.results.standing import Standing, standing
from workbench.state.bench import Bench

_INVITATION = "Here you can watch an auction round by round: its prices, who wants what, and why prices move."


def absence(bench: Bench) -> Standing:
    solving, market = bench.solving, bench.market
    question = solving.question
    if not (market.goods and market.bidders):
        return Standing("No auction yet", f"{_INVITATION} First add goods and bidders on the left.")
    in_rounds = {one.name for one in mechanisms() if one.family == "Auctions in rounds"}
    if question.mechanism in in_rounds or solving.blocked:
        again = "Run again", solving.run
        return standing(bench) or Standing("Stopped", "The auction was stopped before its last round.", again)
    if not (auction := _suited(market)):
        return Standing("No auction in rounds suits this market", _INVITATION)
    offer = f"Watch: {auction.title}", partial(solving.show, auction.name, {})
    return Standing("This mechanism has no rounds", _INVITATION, offer)


def _suited(market: Market) -> Mechanism | None:
    names = ["approximate", "iterative-vickrey", "tatonnement", "ascending-package"]
    if "packages" in market.languages:
        names.insert(1, names.pop())
    return next((auction for auction in map(find, names) if not auction.why_not(market)), None)
