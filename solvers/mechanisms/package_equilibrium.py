"""One price per offered package (Finster 2025, sections 2 and 3).

At the prices every agent wins a package that it demands, and the seller makes her most profitable sale.
Existence is decided on the true set of prices. His Proposition 4 holds in one direction only: SWLP lets the
seller choose fractional sales that are no mixture of real ones, so prices can exist although it has a gap.
"""

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.properties.caps import shared_by_agents
from solvers.market import Market
from solvers.market.offer import too_many_bundles
from solvers.mechanisms.allotment import too_many_to_cost
from solvers.mechanisms.clearing.equilibrium import RANGES
from solvers.mechanisms.clearing.packages import PackagePricing
from solvers.mechanisms.entry import PRICES, Mechanism
from solvers.mechanisms.features import COST_GRAPH


def _limits(market: Market) -> str | None:
    if name := shared_by_agents(market):
        return f"Each agent chooses a package on its own, and a cap ties those of {name} together"
    return too_many_to_cost(market) or too_many_bundles(market)


MECHANISM = Mechanism(
    name="package-equilibrium",
    title="Package equilibrium",
    family="Clearing prices",
    rank=1,
    summary="One price for each package on offer that clears the market, or proof that there is none.",
    explanation=Mirrored(
        "Each good and each package has its own price, the same for everyone. The prices clear the market "
        "when every bidder wins what it would choose at them, and the seller sells what earns her most "
        "after her costs, packaging included. A package may cost more or less than its parts, so this can "
        "work where goods are worth more together and one price per good fails. If no prices work, it names "
        "the conditions that conflict.",
        "Each {good} and each package has its own {price}, the same for everyone. The {price}s clear the "
        "market when every {bidder} wins what it would choose at them, and the {seller} accepts what saves "
        "most on its ceilings. A package may cost more or less than its parts, so this can work where "
        "{good}s are cheaper to supply together and one {price} for each fails. If no {price}s work, it "
        "names the conditions that conflict.",
    ),
    source="Finster 2025, Selling Multiple Complements with Packaging Costs, sections 2 and 3",
    options=(PRICES, RANGES),
    prices="packages",
    promises=(promises.efficient, promises.package_prices, promises.extreme_prices),
    honours=COST_GRAPH | {"groups", "caps", "lowest-wins", "lot"},
    limits=_limits,
    instead=("walrasian",),
    natural=lambda market: 3 * bool(market.packaging or market.in_packages),
    own_words=True,
    run=PackagePricing.run,
)
