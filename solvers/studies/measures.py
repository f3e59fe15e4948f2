"""What the studies ask of an outcome, whichever mechanism gave it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from solvers.checks import promises
from solvers.checks.case import Case
from solvers.checks.envy import envy_free
from solvers.checks.optimum import Optimum
from solvers.control import Control, Limited, Stopped
from solvers.errors import NotApplicable
from solvers.market import Bundle, Market
from solvers.market.notation import heading, labelled
from solvers.market.plain import benchmark, plain
from solvers.mechanisms.allotment import Allotment
from solvers.mechanisms.features import FEATURES
from solvers.mechanisms.registry import find
from solvers.money import ZERO, Quantity
from solvers.outcome import Cell, Check, Outcome, Price
from solvers.summary.cells import show_alone
from solvers.summary.statistics import average_cell, has_payments
from solvers.welfare import efficient

MEANINGS = {
    "welfare": ("Welfare", "The winners' values, less the seller's cost"),
    "efficiency": ("Efficiency", "Welfare, in percent of the most that any allocation gives"),
    "revenue": ("Revenue", "What the bidders pay in all"),
    "profit": ("Seller's profit", "Revenue, plus her value for what she keeps, less her cost"),
    "surplus": ("Bidders' gain", "The bidders' surplus: their values less their payments"),
    "sold": ("Units sold", "Units that go to buyers"),
    "concentration": (
        "Concentration",
        "The Herfindahl index of the units sold: 1 if one bidder wins all, 1/n if n share them equally",
    ),
    "rounds": ("Rounds", "How many rounds the auction took"),
}
"""The title and the meaning of each field of `Measures`."""
TOTALS = ("welfare", "revenue", "profit", "surplus")
_UNVALUED = ("income-effects", "noncompetitive", "negative-prices")
UNSOLVED = {
    "no-equilibrium": "No equilibrium",
    "invalid": "Invalid market",
    "not-applicable": "Does not apply",
    "stopped": "Out of time",
    "awaiting": "Awaits a bid",
    "error": "Failed",
    "waiting": "Not finished",
}
"""The statuses of a run that has no measures, in words."""


@dataclass(frozen=True)
class Measures:
    """None where a measure is not defined. Only a solved outcome has any."""

    welfare: Fraction | None = None
    efficiency: Fraction | None = None
    revenue: Fraction | None = None
    profit: Fraction | None = None
    surplus: Fraction | None = None
    sold: Quantity | None = None
    concentration: Fraction | None = None
    rounds: int | None = None

    @property
    def average(self) -> Fraction | None:
        """The revenue for each unit sold."""
        return self.revenue / self.sold if self.revenue is not None and self.sold else None


class Fairness(NamedTuple):
    """Whether an outcome is free of envy, and whether it is in the core."""

    envy_free: Check | None = None
    """None where it is not defined or was not settled in time."""
    in_core: Check | None = None


def measures(outcome: Outcome, best: Fraction | None = None) -> Measures:
    """`best` is the market's greatest welfare, if it is known."""
    if outcome.status != "solved":
        return Measures()
    welfare, profit = outcome.welfare, outcome.profit
    efficiency = Fraction(100) if welfare == best else 100 * welfare / best if best else None
    units = [award.goods.size for award in outcome.bidders if not award.seller]
    sold = sum(units)
    return Measures(
        welfare=welfare if outcome.valued else None,
        efficiency=efficiency if outcome.valued else None,
        revenue=outcome.revenue,
        profit=profit,
        surplus=welfare - profit if outcome.valued else None,
        sold=sold,
        concentration=Fraction(sum(count**2 for count in units), sold**2) if sold else None,
        rounds=len(outcome.rounds) or None,
    )


def sold_packages(outcome: Outcome) -> list[Bundle]:
    """Those of its priced goods, packages and lots that go to a buyer."""
    won = {bundle for award in outcome.bidders if not award.seller for bundle in award.bundles}
    if all(bundle.size == 1 for bundle, _ in outcome.prices):
        won = set(map(Bundle.of, outcome.sold))
    return [bundle for bundle, _ in outcome.prices if bundle in won]


def sold_word(market: Market) -> str:
    if market.sale in ("tender", "liquidity") or market.in_yields:
        return "allotted"
    return "bought" if market.lowest_wins else "sold"


def divisor(market: Market, name: str) -> Fraction:
    """By which a measure is divided to be shown."""
    return 1 / market.notation.in_money(Fraction(1)) if name in TOTALS else Fraction(1)


def measure_cell(market: Market, name: str, figure: Cell) -> Cell:
    return market.notation.readable(figure) if name in TOTALS and isinstance(figure, Fraction) else figure


def price_unit(market: Market, priced: Iterable[Bundle]) -> tuple[str, Fraction]:
    """The unit of these bundles' prices, and by what they are divided. A package's price is a total."""
    if all(bundle.size == 1 for bundle in priced):
        return market.notation.price, Fraction(1)
    return market.notation.money, divisor(market, "revenue")


def for_readers(market: Market, *names: str) -> tuple[str, ...]:
    """Those of these measures that are shown. Where totals are no money, "average" stands for revenue."""
    if not has_payments(market):
        names = tuple("average" if name == "revenue" else name for name in names)
        names = tuple(name for name in names if name not in TOTALS)
    return tuple(dict.fromkeys(names))


def show_measure(market: Market, name: str, amount: Fraction) -> str:
    """A total, the amount sold or the average, with its unit."""
    if name == "sold":
        return market.notation.show_quantity(amount)
    if name != "average":
        return market.notation.show_total(amount)
    return labelled(show_alone(average_cell(amount, market), market), market.notation.price)


def price_word(market: Market, results: Iterable[tuple[Measures, Sequence[Price], Bundle | None]]) -> str:
    """For the prices of these results, each with what it sold. They may not be what anyone pays."""
    for found, prices, sold in results:
        if sold and prices and all(bundle.size == 1 for bundle, _ in prices):
            worth = sum(price * sold[good] for bundle, price in dict(prices).items() for good in bundle)
            if worth != found.revenue:
                return f"{'last-round' if found.rounds else 'clearing'} {market.words.price}"
    return market.words.price


def takings(market: Market) -> tuple[str, str]:
    """What auctions are compared by, and its unit: the revenue, or per unit sold where that is no money."""
    if has_payments(market):
        return market.words.revenue, market.notation.money
    return f"average {market.words.price} paid", market.notation.price


def takings_verb(market: Market) -> str:
    return ("spends" if has_payments(market) else "pays") if market.lowest_wins else "earns"


def title_of(market: Market, name: str, *, unit: bool = True) -> str:
    """A measure's title in the market's words, with its unit."""
    words, notation = market.words, market.notation
    if name == "average":
        title, label = takings(market)
        return heading(title.capitalize(), label * unit)
    taken = sold_word(market) if market.lowest_wins else "sold"
    own = {
        "revenue": words.revenue,
        "profit": f"{words.seller}'s {'saving' if market.lowest_wins else 'profit'}",
        "surplus": f"{words.bidder}s' gain",
        "sold": f"{'amount' if market.in_yields else 'units'} {taken}",
    }
    label = notation.money if name in TOTALS else notation.quantity if name == "sold" else ""
    return heading(own.get(name, MEANINGS[name][0]).capitalize(), label * unit)


def all_valued(market: Market) -> bool:
    """Whether every unit bid for has a value in money that a welfare program can weigh."""
    recorded = any(bidder.only_recorded for bidder in market.bidders)
    return not recorded and not any(FEATURES[name].present(market) for name in _UNVALUED)


def best_welfare(
    market: Market, seconds: float | None, control: Control, known: Sequence[Outcome] = ()
) -> Fraction | None:
    """By true values, within the caps and supply and ignoring reserves.

    None if it is not defined, or was not found in time. `known` holds solved outcomes of this market.
    """
    with suppress(Stopped, NotApplicable):
        truth = benchmark(market)
        for one in known if truth is market and all_valued(market) else ():
            mechanism = find(one.mechanism)
            exact = mechanism.family == "Sealed bids" and one.assured and not one.faulty
            if exact and promises.efficient in mechanism.promised(one.options):
                return one.welfare
        if all_valued(market) and (best := efficient(truth, Limited(control, seconds, quiet=True))).optimal:
            return truth.terms.total(best.welfare)
    return None


def fairness(market: Market, outcome: Outcome, seconds: float | None, control: Control) -> Fairness:
    """By the bids, as the checks judge, and with reserves for costs."""
    limited, envy = Limited(control, seconds, quiet=True), None
    with suppress(Stopped, NotApplicable):
        if all_valued(market) and not (bids := plain(market)).terms.open_ended:
            awards = (outcome.as_solved or outcome).bidders
            envy = envy_free(bids, awards, limited)
            gains = {at: one.surplus for at, one in enumerate(awards) if one.surplus > 0 and not one.seller}
            rivals = Allotment(bids, limited, chosen=awards).better_offers(gains)
            offers = tuple(Optimum(ZERO, awards=rival) for rival in rivals)
            case = Case(bids, Outcome(bidders=awards, certificates=offers), (), limited)
            return Fairness(envy, *promises.in_core(case))
    return Fairness(envy)


def failed_checks(outcome: Outcome) -> list[Check]:
    return [check for check in outcome.checks if check.passed is False]
