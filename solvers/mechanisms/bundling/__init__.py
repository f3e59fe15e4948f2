"""Competitive bundling equilibria (Dobzinski, Feldman, Talgam-Cohen and Weinstein 2014)."""

import math
from contextlib import suppress

from solvers.control import Control, Stopped
from solvers.errors import NotApplicable
from solvers.market import Market
from solvers.mechanisms.bundling.construction import Construction, Objective
from solvers.mechanisms.bundling.economy import Economy
from solvers.mechanisms.bundling.exact import best_equilibrium
from solvers.mechanisms.bundling.methods import METHODS, Method
from solvers.mechanisms.bundling.report import Yardstick, outcome_of, show_share
from solvers.mechanisms.entry import Mechanism, Option, Options, not_linear_in_money
from solvers.money import show_money
from solvers.outcome import Check, Outcome

_SECONDS_FOR_SHARE = 2.0
"""How long the best welfare may take, where it is wanted only to state the share that was reached."""
_ONE_LOT = "Everything is sold as one lot, to whoever values it most."


def run(market: Market, options: Options, control: Control) -> Outcome:
    name, objective = options["method"], options["objective"]
    if name == "exact":
        return _searched(Economy(market, control, control.seconds_left / 2), objective)
    method = METHODS[name]
    if reason := method.why_not(market):
        raise NotApplicable(f"method={name} does not apply: {reason}; use method=exact or method=general.")
    patience = math.inf if method.needs_optimum else _SECONDS_FOR_SHARE
    return _constructed(Economy(market, control, patience), method, objective)


def _searched(economy: Economy, objective: Objective) -> Outcome:
    sale, bound, optimum, limit = best_equilibrium(economy, objective)
    yardstick = _yardstick(economy) if optimum is None else Yardstick(optimum, optimum)
    if bound == (economy.welfare(sale) if objective == "welfare" else economy.revenue(sale)):
        story = (
            f"No way of bundling clears the market with more {objective}. The prices are the highest that do."
        )
        return outcome_of(economy, sale, yardstick, {"story": story})
    story = f"These are the best lots found for {objective}"
    story += "." if bound is None else f"; none can give more than {show_money(bound)}."
    caveat = (
        f"Too large to search, as {limit}." if limit and not economy.control.stopped else "Stopped early."
    )
    details = {"story": story, "bound": bound}
    return outcome_of(economy, sale, yardstick, details, "stopped", f"{caveat} {story}")


def _constructed(economy: Economy, method: Method, objective: Objective) -> Outcome:
    try:
        built = (
            method.build(economy)
            if economy.welfare(economy.grand_lot)
            else Construction(economy.grand_lot, _ONE_LOT)
        )
        sale = economy.dearest(built.sale) if objective == "revenue" else built.sale
    except Stopped:
        yardstick = _yardstick(economy)
        details = {"story": _ONE_LOT, "bound": yardstick.bound}
        return outcome_of(economy, economy.grand_lot, yardstick, details, "stopped", "Stopped early.")
    with suppress(Stopped, NotApplicable):
        economy.optimum()
    yardstick, promises = _yardstick(economy), []
    if built.guarantee and yardstick.best is not None:
        # What the seller keeps counts at its price, as in the theorem, where she is one more bidder.
        reached = economy.welfare(sale) if built.of == "welfare" else sum(lot.price for lot in sale.values())
        claim = f"The {built.of} reaches the share of the best welfare that {method.theorem} promises"
        evidence = (
            f"The promise for this market is {show_share(built.guarantee)}: it reaches "
            f"{show_money(reached)}, and the best welfare is {show_money(yardstick.best)}."
        )
        promises.append(Check(claim, reached >= built.guarantee * yardstick.best, evidence))
    details = {"story": f"{method.theorem}. {built.story}", "guarantee": built.guarantee}
    return outcome_of(economy, sale, yardstick, details, promises=tuple(promises))


def _yardstick(economy: Economy) -> Yardstick:
    if (known := economy.known_optimum) is None:
        return Yardstick()
    return Yardstick(known.welfare if known.welfare == known.bound else None, known.bound)


def _why_not(market: Market) -> str | None:
    if reason := not_linear_in_money(market):
        return reason
    if market.packaging or any(good.supply and any(good.cost.amounts) for good in market.goods):
        instead = "package-equilibrium" if market.packaging else "walrasian or package-equilibrium"
        return (
            f"Bundling sells every unit, so it cannot respect the seller's costs or reserves; use {instead}."
        )
    if market.capacity_binds:
        return "Bundling sells every unit, which the capacity forbids; use walrasian or package-equilibrium."
    if not market.bidders:
        return "Bundling sells every unit, and there is nobody to buy; add a bidder, or use walrasian."
    return None


MECHANISM = Mechanism(
    name="bundling",
    title="Bundling equilibrium",
    family="Clearing prices",
    rank=4,
    summary="Lots, with one price for each, that sell every unit and leave every bidder content.",
    explanation=(
        "The seller ties the goods into lots that cannot be split, and puts a price on each. The market "
        "clears when every lot is sold and no bidder would rather have any other set of lots. That is "
        "always possible, if need be with one lot of everything, so it works where item and package prices "
        "fail, but it may cost welfare. It can also raise revenue. The exact method finds the best lots; "
        "the others are quick constructions for large markets, each with the share of the best welfare "
        "that it promises."
    ),
    source=(
        "Dobzinski, Feldman, Talgam-Cohen and Weinstein 2014, "
        "Welfare and Revenue Guarantees for Competitive Bundling Equilibrium"
    ),
    options=(
        Option(
            "objective",
            "Objective",
            "What the exact method maximises. For revenue, a construction's prices are raised as far as "
            "they go.",
            choices=(("welfare", "Welfare"), ("revenue", "Revenue")),
        ),
        Option(
            "method",
            "Method",
            "A search for the best lots, or one of the paper's constructions.",
            choices=(("exact", "Exact"), *((name, method.title) for name, method in METHODS.items())),
        ),
    ),
    why_not=_why_not,
    run=run,
)
