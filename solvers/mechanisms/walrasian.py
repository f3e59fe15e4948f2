"""Walrasian equilibrium (Fichtl 2023, chapter 2), for any mix of bid languages.

It is one price per good at which every bidder wins a bundle that it demands, and the seller makes her most
profitable sale. It exists exactly when sharing bundles in fractions gives no more welfare than whole goods.
"""

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms import product_mix
from solvers.mechanisms.clearing.equilibrium import RANGES
from solvers.mechanisms.clearing.items import ItemPricing
from solvers.mechanisms.entry import PRICES, Mechanism, Options
from solvers.mechanisms.features import SUPPLY_CURVES
from solvers.outcome import Outcome


def run(market: Market, options: Options, control: Control) -> Outcome:
    if product_mix.suits(market):
        return product_mix.MECHANISM.run(market, {"prices": options["prices"], "algorithm": "auto"}, control)
    return ItemPricing.run(market, options, control)


MECHANISM = Mechanism(
    name="walrasian",
    title="Item prices (Walrasian)",
    family="Clearing prices",
    rank=2,
    summary="One price for each good that clears the market, or proof that there is none.",
    explanation=Mirrored(
        "Each good has one price, and a bundle costs the sum of its goods. The prices clear the market when "
        "every bidder wins what it would choose at them and the seller sells what earns her most. Such "
        "prices always exist when bidders see the goods as substitutes. When goods are worth more together "
        "there may be none; it then shows a way of dividing the goods that beats every real allocation, "
        "which is the proof.",
        "Each {good} has one {price}, and a bundle's is the sum of its {good}s'. The {price}s clear the "
        "market when every {bidder} wins what it would choose at them and the {seller} accepts what saves "
        "most on its ceilings. They always exist when {bidder}s see the {good}s as substitutes. When "
        "{good}s are cheaper together there may be none; it then shows a way of dividing them that beats "
        "every real allocation, which is the proof.",
    ),
    source="Fichtl 2023, Algorithms for Computing Equilibria in Auctions, chapter 2",
    options=(PRICES, RANGES),
    prices="items",
    promises=(promises.efficient, promises.item_prices, promises.extreme_prices),
    honours=SUPPLY_CURVES | {"groups", "caps", "lowest-wins", "lot"},
    natural=lambda market: 1,
    own_words=True,
    run=run,
)
