"""The product-mix auction, and the quick way in which other mechanisms solve a market of dot bids.

Its prices minimise the Lyapunov function, the sum of everyone's best gains, and ties are then broken by a
submodular flow (Baldwin, Bichler, Fichtl and Klemperer 2022, in Fichtl 2023, publication 3).
"""

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.control import Control
from solvers.market import Market
from solvers.mechanisms.entry import PRICES, Mechanism, Option, Options
from solvers.mechanisms.features import SUPPLY_CURVES
from solvers.mechanisms.ledger import with_ledger
from solvers.mechanisms.product_mix.clearing import Unfinished, clear
from solvers.mechanisms.product_mix.explanation import explained, stopped
from solvers.outcome import Outcome

__all__ = ["MECHANISM", "Unfinished", "clear", "suits"]

MOST_GOODS = 1000
"""The work grows with the square of the number of goods."""


def suits(market: Market) -> bool:
    """Whether `clear` can solve the market."""
    return MECHANISM.why_not(market) is None


def _limits(market: Market) -> str | None:
    if market.languages - {"dots"}:
        name = next(bidder.name for bidder in market.bidders if bidder.valuation.language != "dots")
        return f"{name} does not make product-mix bids"
    return f"It prices at most {MOST_GOODS:,} goods" if len(market.goods) > MOST_GOODS else None


def _run(market: Market, options: Options, control: Control) -> Outcome:
    try:
        return explained(clear(market, control, options["prices"], options["algorithm"]))
    except Unfinished as stop:
        return stopped(market, stop.bound)


MECHANISM = Mechanism(
    name="product-mix",
    title="Product-mix auction",
    family="Clearing prices",
    rank=3,
    summary=Mirrored(
        "One price per good at which product-mix bids buy what the seller wants to sell.",
        "One {price} per {good} at which product-mix bids meet the {supply}.",
    ),
    explanation=Mirrored(
        "Each bid names a quantity and a price for each good, and wins whichever good leaves it the most "
        "over the auction's price, or nothing if all are too dear. A negative bid cancels part of the "
        "positive ones. The auction finds prices at which the bids take just what the seller wants to sell, "
        "and everyone pays those prices. Bidders who are tied between the same goods share them in "
        "proportion to their quantities. Use it to sell many units of goods that can stand in for each "
        "other, such as loans against different collateral.",
        "Each bid names a quantity and the least {price} that it would take for each {good}. It wins the "
        "one whose {price} is furthest above that, or nothing if all are too low. A negative bid cancels "
        "part of the positive ones. The auction finds {price}s at which the bids come to just what the "
        "{seller} accepts, and every winner gets those {price}s. Those who are tied between the same "
        "{good}s share them in proportion to their quantities.",
    ),
    assumes="Every bidder's list is valid: no negative bid cancels more than is there.",
    source="Baldwin, Bichler, Fichtl and Klemperer 2022, in Fichtl 2023, publication 3",
    options=(
        PRICES,
        Option(
            "algorithm",
            "Algorithm",
            "How the prices are found. All give the same prices, by different steps and at different speeds.",
            choices=(("auto", "Fastest"), ("descent", "Steepest descent"), ("dc", "DC algorithm")),
        ),
    ),
    prices="items",
    promises=(promises.item_prices, promises.extreme_prices, promises.efficient),
    honours=SUPPLY_CURVES | {"groups", "lowest-wins", "lot"},
    limits=_limits,
    instead=("walrasian",),
    natural=lambda market: 2 * (market.languages == {"dots"}),
    own_words=True,
    run=_run,
    review=with_ledger,
)
