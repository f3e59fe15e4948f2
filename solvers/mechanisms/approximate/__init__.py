"""The approximate auction, for bidders who are not linear in money (Ingebretsen Carlson 2015)."""

from solvers.market import Market
from solvers.mechanisms.approximate.auction import run
from solvers.mechanisms.approximate.parties import too_many_options
from solvers.mechanisms.entry import Mechanism, needs_package_prices


def _why_not(market: Market) -> str | None:
    other = "package-equilibrium" if market.packaging else "walrasian"
    if "reports" not in market.languages:
        return f"It is for bidders who give two reports, and nobody here does; use {other}."
    if len(market.goods) != 2:
        return "It needs exactly two goods; remove the others, or change the bid language and use walrasian."
    if needs_package_prices(market):
        return "It has no packaging costs; remove them, or change the language and use package-equilibrium."
    return too_many_options(market)


MECHANISM = Mechanism(
    name="approximate",
    title="Approximate auction",
    family="Auctions in rounds",
    rank=90,
    summary="The lowest prices that clear a market of two goods, for bidders who are not linear in money.",
    explanation=(
        "A bidder with a tight budget, or one who feels richer when prices are low, has no fixed value for a "
        "good. Here each bidder wants at most one unit of each of two goods, and gives two reports: the "
        "prices at which each good and the pair are as good as nothing, and lower prices at which all three "
        "are equally good. Straight lines through those points stand in for its preferences. The auction "
        "then raises the prices of whatever is over-demanded, at rates that follow those lines, until the "
        "market clears. Bidders report once, so the rounds are played for them."
    ),
    assumes="No bidder gives up one good because the other has become dearer (gross substitutes).",
    source="Ingebretsen Carlson 2015, Process 1",
    why_not=_why_not,
    run=run,
)
