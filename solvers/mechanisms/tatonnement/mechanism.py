"""The registry's entry: set the tracks, hold the auction, and share out the goods."""

from solvers.checks.properties import Answer, participants, two_families
from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Market
from solvers.market.bundle import parse_bundle
from solvers.mechanisms.entry import Mechanism, Option, Options, needs_package_prices, not_linear_in_money
from solvers.mechanisms.rounds.assumptions import not_substitutes, unmet
from solvers.mechanisms.rounds.item_outcome import item_outcome
from solvers.mechanisms.rounds.pace import INCREMENT, MAX_ROUNDS, Pace, price_ceiling
from solvers.mechanisms.tatonnement import rules
from solvers.mechanisms.tatonnement.auction import Walk, play
from solvers.mechanisms.tatonnement.record import WalkRounds
from solvers.mechanisms.tatonnement.reports import Parties, Vector
from solvers.mechanisms.tatonnement.sharing import share_out
from solvers.mechanisms.wording import listed
from solvers.outcome import Outcome

_SUCCESS = {
    "up": "The final prices are the lowest that clear the market.",
    "down": "The final prices clear the market, and no good that is sold could be dearer.",
    "double-track": "The final prices clear the market.",
}


def _named_goods(market: Market, text: str) -> set[str]:
    try:
        return set(parse_bundle(text, market.names))
    except InputError:
        try:
            return set(parse_bundle(text.replace(",", "+"), market.names))
        except InputError:
            known = listed(market.names, 12)
            raise InputError(f"option rising: '{text}' is not a list of goods; they are {known}") from None


def _tracks(market: Market, options: Options, control: Control) -> tuple[Vector, tuple[str, ...]]:
    """+1 for each good whose price rises and −1 for each whose price falls, with any warnings."""
    if options["direction"] != "double-track":
        way = 1 if options["direction"] == "up" else -1
        return (way,) * len(market.goods), not_substitutes(market, control)
    chosen = _named_goods(market, options["rising"]) if options["rising"] else None
    families = two_families(list(participants(market, control)), chosen)
    falling = set(families.second) if chosen is None else set(market.names) - chosen
    answers = [("the bidders", families.answer)]
    divided = len({good in falling for good in market.supply}) > 1
    if divided and market.capacity_binds:
        answers.append(
            ("the seller", Answer(False, "Her capacity makes every good a substitute for every other."))
        )
    assumption = "goods are substitutes within two families, and complements across them"
    return tuple(-1 if name in falling else 1 for name in market.names), unmet(assumption, answers)


def _run(market: Market, options: Options, control: Control) -> Outcome:
    pace = Pace.of(market, options, control)
    tracks, doubts = _tracks(market, options, control)

    def is_regular(pace: Pace) -> bool:
        """Rounding a table of package bids need not keep them substitutes."""
        return not doubts and (pace.exact or "packages" not in market.languages)

    def auction(pace: Pace) -> Walk:
        steepest = rules.steepest if is_regular(pace) else rules.steepest_regardless
        rule = steepest if options["rule"] == "steepest" else rules.primal_dual
        return play(Parties(market, pace.increment), tracks, rule, pace)

    walk = pace.hold(auction, price_ceiling(market) + pace.increment)
    control.report("Sharing out the goods")
    won, cleared = share_out(walk.parties, walk.legs[-1].prices, tracks, control)
    bundles = list(map(walk.parties.bundle, won))
    details = {
        "queries": walk.count * len(market.bidders),
        "rising": [name for name, track in zip(market.names, tracks, strict=True) if track > 0],
        "falling": [name for name, track in zip(market.names, tracks, strict=True) if track < 0],
    }
    return item_outcome(
        market,
        bundles,
        WalkRounds(walk, bundles, cleared),
        control,
        increment=pace.increment,
        success=_SUCCESS["double-track" if doubts or not pace.exact else options["direction"]],
        details=details,
        warnings=doubts + pace.warnings,
    )


MECHANISM = Mechanism(
    name="tatonnement",
    title="Tâtonnement",
    family="Auctions in rounds",
    rank=30,
    summary="One price per good; the prices of the most over-demanded goods move until the market clears.",
    explanation=(
        "In each round bidders name all the bundles that they like best, and the auctioneer raises the "
        "prices of the set of goods that is most over-demanded. Rising, it ends at the lowest prices that "
        "clear the market; falling, at the highest. The double track is for two families of goods that are "
        "wanted together, such as tables and chairs: one family's prices rise while the other's fall."
    ),
    assumes="Bidders see all units as substitutes; on the double track, only those within each family.",
    source="Ausubel 2006 and Sun and Yang 2006, as in Fichtl 2023, publication 1, section 5",
    options=(
        Option(
            "direction",
            "Direction",
            "Prices rise from the seller's costs, fall from above every bid, or do one in each of two "
            "families.",
            choices=(("up", "Up"), ("down", "Down"), ("double-track", "Double track")),
        ),
        Option(
            "rule",
            "Rule",
            "Two ways to choose the prices that move. For substitutes they choose the same.",
            choices=(("steepest", "Steepest descent"), ("primal-dual", "Primal-dual")),
        ),
        INCREMENT,
        Option(
            "rising",
            "Rising family",
            "For the double track: the goods whose prices rise, such as A, B. By default it is found from "
            "the bids.",
            kind="text",
        ),
        MAX_ROUNDS,
    ),
    why_not=lambda market: not_linear_in_money(market) or needs_package_prices(market),
    run=_run,
)
