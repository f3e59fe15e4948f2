"""The multi-unit auction of a debt office or a central bank, on one good or several."""

from solvers.checks.buying import Mirrored
from solvers.checks.tender import tender_rules
from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.market.plain import dot_lists
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.features import SUPPLY_CURVES
from solvers.mechanisms.tender.allotment import allot
from solvers.mechanisms.tender.charging import charged
from solvers.outcome import Outcome


def _limits(market: Market) -> str | None:
    lists = dot_lists(market)
    for bidder in market.bidders:
        if bidder.name not in lists:
            return f"{bidder.name} does not bid prices for quantities, as product-mix bids do"
        if lists[bidder.name].has_negative_bids:
            return f"It takes no bids for a negative quantity, and {bidder.name} has one"
    for cap in market.caps:
        if len(cap.weights) > 1 and (
            len(cap.weights) < len(market.goods) or len({*cap.weights.values()}) > 1
        ):
            return f"It takes caps on one good or on all equally, and {cap.name} is neither"
    return None


def _natural(market: Market) -> int:
    unpriced = any(bids.noncompetitive for bids in dot_lists(market).values())
    return 5 * (unpriced or (market.lowest_wins and market.in_dots))


def _run(market: Market, options: Options, control: Control) -> Outcome:
    several, unlimited, rule = len(market.goods) > 1, list(market.terms.open_ended), options["price"]
    if several and options["rounding"] == "up":
        raise NotApplicable("Rounding up is for a tender of one good", options={"rounding": "exact"})
    if unlimited and rule in ("lowest", "highest"):
        cause = f"{unlimited[0]} has no ceiling, so only an accepted bid can set its price"
        raise NotApplicable(cause, options={"price": "stop-out"})
    if rule == "auto":
        rule = "lowest" if several and not unlimited else "stop-out"
    allotment = allot(market, control, round_up=options["rounding"] == "up")
    return charged(allotment, rule, control, as_bid=options["pricing"] == "pay-as-bid")


MECHANISM = Mechanism(
    name="tender",
    title="Tender",
    family="Sealed bids",
    rank=9,
    summary="The best bids are accepted, and those at the last price share what is left.",
    explanation=Mirrored(
        "This is how debt offices sell bills and central banks lend. Non-competitive bids are filled first. "
        "The others are accepted from the best down, within each bidder's cap, until the supply runs out or "
        "the reserve is passed. Those at the last accepted price, the stop-out, share what is left in "
        "proportion, in whole lots. Winners then pay one price for each good, or each its own bid. With "
        "several goods, a bid that names more than one gets the good on which it gains most.",
        "Non-competitive bids are filled first. The others are accepted from the lowest {price} up, within "
        "each {bidder}'s cap, until the {supply} is reached or the ceiling is passed. Those at the last "
        "accepted {price}, the stop-out, share what is left in proportion, in whole lots. Winners then get "
        "one {price} for each {good}, or each its own bid. With several {good}s, a bid that names more than "
        "one gets that on which it gains most.",
    ),
    source="31 CFR 356.20 to 356.22; for several goods, Fichtl 2023, publication 3",
    options=(
        Option(
            "pricing",
            "Pricing",
            "One price for each good, or each bid's own (a discriminatory auction). "
            "Non-competitive bids then pay the average.",
            choices=(("uniform", "Uniform price"), ("pay-as-bid", "Pay as bid")),
            leading=True,
        ),
        Option(
            "price",
            "Price rule",
            "The worst accepted bid, or the clearing prices that are worst or best for the auctioneer. "
            "Automatic is the stop-out for one good, and the auctioneer's worst for several.",
            choices=(
                ("auto", "Automatic"),
                ("stop-out", "Stop-out"),
                ("lowest", Mirrored("Lowest clearing", "Highest clearing")),
                ("highest", Mirrored("Highest clearing", "Lowest clearing")),
            ),
        ),
        Option(
            "rounding",
            "Rounding",
            "Keep the total, by largest remainder. Or, for one good, round the margin's percentage up to "
            "0.01 and each allotment up to a lot, as the US Treasury does, which may pass the supply.",
            choices=(("exact", "Keep the total"), ("up", "Up")),
        ),
    ),
    prices="items",
    promises=(tender_rules,),
    honours=SUPPLY_CURVES
    | {"groups", "caps", "lowest-wins", "no-ceiling", "lot", "noncompetitive", "negative-prices"},
    limits=_limits,
    instead=("product-mix",),
    natural=_natural,
    own_words=True,
    firm=True,
    run=_run,
)
