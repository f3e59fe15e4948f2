"""An equilibrium as an outcome: checked, in words, and beside the best welfare."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from solvers.checks.feasibility import feasible
from solvers.checks.lots import bundling_equilibrium
from solvers.control import Control
from solvers.market import Bundle
from solvers.mechanisms.bundling.economy import Economy, Sale
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Cell, Check, Outcome, Price, Status, Table

_SECONDS_TO_CHECK = 1
"""How long the checks may take once the work has been stopped."""
_MOST_COLUMNS, _MOST_ROWS = 12, 200


class Yardstick(NamedTuple):
    """The best welfare of any allocation, as far as it is known."""

    best: Fraction | None = None
    bound: Fraction | None = None

    def share(self, welfare: Fraction) -> Fraction | None:
        """Of the best welfare; or, if only a bound on that is known, the least that the share can be."""
        return None if self.bound is None else welfare / self.bound if self.bound else Fraction(1)


def show_share(share: Fraction) -> str:
    """Rounded down, so that "100%" and "at least" stay true."""
    places = 1 if share >= Fraction(1, 100) or not share else len(str(int(1 / share))) - 1
    return f"{show_money(Fraction(int(share * 100 * 10**places), 10**places))}%"


def share_in_words(welfare: Fraction, yardstick: Yardstick) -> str:
    """What follows "reaching"; empty if the best welfare is not known."""
    if (share := yardstick.share(welfare)) is None:
        return ""
    if share == 1:
        return "the best possible welfare"
    return f"{'at least ' if yardstick.best is None else ''}{show_share(share)} of the best possible welfare"


def outcome_of(
    economy: Economy,
    sale: Sale,
    yardstick: Yardstick,
    details: Mapping[str, Any],
    status: Status = "solved",
    caveat: str = "",
    promises: tuple[Check, ...] = (),
) -> Outcome:
    market, welfare = economy.market, economy.welfare(sale)
    awards = tuple(_award(economy, sale, bidder) for bidder in economy.everyone)
    lots = sorted(
        (Price(*lot) for lot in sale.values()),
        key=lambda lot: [-lot.bundle[good] for good in market.names],
    )
    checks = bundling_equilibrium(market, awards, lots, economy.control)
    if any(check.passed is None for check in checks):
        checks = bundling_equilibrium(market, awards, lots, Control(_SECONDS_TO_CHECK))
    reaching = share_in_words(welfare, yardstick)
    clears = (
        f"The market clears in {counted(len(lots), 'lot')}{f', reaching {reaching}' if reaching else ''}."
    )
    return Outcome(
        status=status,
        bidders=awards,
        prices=tuple(lots),
        checks=(feasible(market, awards), *checks, *promises),
        verdict=" ".join(filter(None, (caveat, clears if lots else "", winners_sentence(awards)))),
        tables=(_gains_table(economy, sale, lots),) if lots else (),
        details={
            "best_welfare": yardstick.best,
            "welfare_bound": yardstick.bound,
            "share": yardstick.share(welfare),
            **details,
        },
    )


def _award(economy: Economy, sale: Sale, index: int) -> Award:
    bidder = economy.market.bidders[index]
    if index not in sale:
        return Award(bidder.name, seller=bidder.seller)
    goods, price = sale[index]
    return Award(
        bidder.name, (goods,), economy.value(index, goods), ZERO if bidder.seller else price, bidder.seller
    )


def _gains_table(economy: Economy, sale: Sale, lots: list[Price]) -> Table:
    offers = {f"Lot {number}": lot for number, lot in enumerate(lots[:_MOST_COLUMNS], 1)}
    if len(lots) > 1:
        offers["All lots"] = Price(
            Bundle.total(lot.bundle for lot in lots), sum((lot.price for lot in lots), ZERO)
        )
    rows: list[tuple[Cell, ...]] = []
    for index, bidder in enumerate(economy.market.bidders[:_MOST_ROWS]):
        own = economy.value(index, sale[index].goods) - sale[index].price if index in sale else ZERO
        rows.append(
            (bidder.name, own, *(economy.value(index, goods) - price for goods, price in offers.values()))
        )
    note = "Value less price; none beats the bidder's own gain. Lots are numbered as their prices are listed."
    if len(lots) > _MOST_COLUMNS or len(economy.everyone) > _MOST_ROWS:
        note += f" At most {_MOST_COLUMNS} lots and {_MOST_ROWS} bidders are shown; all are checked."
    return Table(
        "What each bidder would gain from each lot", ("Bidder", "Own gain", *offers), tuple(rows), note
    )
