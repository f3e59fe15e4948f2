"""An equilibrium as an outcome: in words, and beside the best welfare."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from solvers.checks.bundling import Guarantee, show_share
from solvers.checks.optimum import Optimum
from solvers.market import Bundle
from solvers.mechanisms.bundling.oracle import LotSale, Oracle
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO
from solvers.outcome import Award, Cell, Outcome, Price, Status, Table

_MOST_COLUMNS, _MOST_ROWS = 12, 200


class BestWelfare(NamedTuple):
    """The best welfare of any allocation, as far as it is known."""

    best: Fraction | None = None
    bound: Fraction | None = None

    def share(self, welfare: Fraction) -> Fraction | None:
        """Of the best welfare; or, if only a bound on that is known, the least that the share can be."""
        return None if self.bound is None else welfare / self.bound if self.bound else Fraction(1)


def share_in_words(welfare: Fraction, optimum: BestWelfare) -> str:
    """What follows "reaching"; empty if the best welfare is not known."""
    if (share := optimum.share(welfare)) is None:
        return ""
    if share == 1:
        return "the best possible welfare"
    return f"{'at least ' if optimum.best is None else ''}{show_share(share)} of the best possible welfare"


def outcome_of(
    oracle: Oracle,
    sale: LotSale,
    optimum: BestWelfare,
    details: Mapping[str, Any],
    status: Status = "solved",
    caveat: str = "",
    guarantee: Guarantee | None = None,
) -> Outcome:
    market, welfare = oracle.stated, oracle.welfare(sale) - oracle.reserved
    optimum = BestWelfare(*(None if amount is None else amount - oracle.reserved for amount in optimum))
    awards = tuple(_award(oracle, sale, bidder) for bidder in range(len(market.bidders)))
    lots = sorted(
        (Price(*lot) for lot in sale.values()),
        key=lambda lot: [-lot.bundle[good] for good in market.names],
    )
    reaching = share_in_words(welfare, optimum)
    clears = (
        f"The market clears in {counted(len(lots), 'lot')}{f', reaching {reaching}' if reaching else ''}."
    )
    if unsold := sale.get(len(awards)):
        clears += f" The seller keeps {market.spell(unsold.goods)} for its reserve."
    return Outcome(
        status=status,
        bidders=awards,
        cost=Bundle.total(award.goods for award in awards).price(oracle.reserves),
        prices=tuple(lots),
        certificates=tuple(
            filter(None, (guarantee, None if optimum.best is None else Optimum(optimum.best)))
        ),
        verdict=" ".join(
            filter(None, (caveat, clears if lots else "", winners_sentence(awards, market.words.bidder)))
        ),
        tables=(_gains_table(oracle, sale, lots),) if lots and oracle.control.explains else (),
        details={
            "best_welfare": optimum.best,
            "welfare_bound": optimum.bound,
            "share": optimum.share(welfare),
            **details,
        },
    )


def _award(oracle: Oracle, sale: LotSale, index: int) -> Award:
    bidder = oracle.market.bidders[index]
    if index not in sale:
        return Award(bidder.name, seller=bidder.seller)
    goods, price = sale[index]
    return Award(
        bidder.name, (goods,), oracle.value(index, goods), ZERO if bidder.seller else price, bidder.seller
    )


def _gains_table(oracle: Oracle, sale: LotSale, lots: list[Price]) -> Table:
    offers = {f"Lot {number}": lot for number, lot in enumerate(lots[:_MOST_COLUMNS], 1)}
    if len(lots) > 1:
        offers["All lots"] = Price(
            Bundle.total(lot.bundle for lot in lots), sum((lot.price for lot in lots), ZERO)
        )
    rows: list[tuple[Cell, ...]] = []
    for index, bidder in enumerate(oracle.market.bidders[:_MOST_ROWS]):
        own = oracle.value(index, sale[index].goods) - sale[index].price if index in sale else ZERO
        rows.append(
            (bidder.name, own, *(oracle.value(index, goods) - price for goods, price in offers.values()))
        )
    note = "Value less price; none beats the bidder's own gain. Lots are numbered as their prices are listed."
    if len(lots) > _MOST_COLUMNS or len(oracle.everyone) > _MOST_ROWS:
        note += f" At most {_MOST_COLUMNS} lots and {_MOST_ROWS} bidders are shown; all are checked."
    return Table(
        "What each bidder would gain from each lot", ("Bidder", "Own gain", *offers), tuple(rows), note
    )
