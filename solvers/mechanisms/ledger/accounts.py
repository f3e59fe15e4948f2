"""The bids' results and the statistics, in the user's terms. Nothing is worked out until somebody looks."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from solvers.checks.tender import Tie
from solvers.market import NOTHING, Bundle, Market
from solvers.market.dot_lists.table import BidTable, lists_of
from solvers.market.seller import Seller
from solvers.mechanisms.ledger.reasons import Fate, Reasons
from solvers.money import Quantity, as_quantity
from solvers.optimise.whole import Whole, products, totals
from solvers.outcome import Outcome

Entry = dict[str, Any]


class Taken(NamedTuple):
    """What the bids of a plain market get."""

    bids: BidTable
    units: Whole
    """Each bid's lots of each good."""
    weights: Whole
    """Each bid's quantity, after any cut to a cap that comes before the scaling."""
    clearing: Sequence[Fraction]
    """Prices at which no bid would rather have another good that its bidder's caps allow."""
    ties: Sequence[Tie] = ()
    rounded_up: bool = False
    pooled: NDArray[np.bool_] | None = None
    """The bids in a list with negative ones, where only the list's total means anything."""


@dataclass(frozen=True, eq=False)
class Ledger:
    """What each bid of a sale got and why, and the statistics that are published."""

    market: Market
    """The plain one."""
    source: Callable[[], Taken] = field(repr=False)
    level: str = "stop-out"
    """What its readers call the price at the margin."""

    def details(self) -> dict[str, "Lines"]:
        """For an outcome."""
        return {"bids": Lines(self, "bids"), "statistics": Lines(self, "statistics")}

    @cached_property
    def taken(self) -> Taken:
        return self.source()

    @cached_property
    def starts(self) -> list[int]:
        """The row of each bidder's first bid, and then the number of bids."""
        return [*(rows.start for rows, _ in lists_of(self.market)), len(self.taken.weights)]

    @cached_property
    def _stated(self) -> BidTable:
        """With the bids that the plain market has as blanks, for being worse than nothing."""
        pairs = zip(self.market.bidders, self.market.stated.bidders, strict=True)
        same = all(plain.valuation is stated.valuation for plain, stated in pairs)
        return self.taken.bids if same else BidTable.of(self.market.stated)

    @cached_property
    def _itemised(self) -> NDArray[np.bool_]:
        pooled = self.taken.pooled
        return self.taken.bids.buying if pooled is None else self.taken.bids.buying & ~pooled

    @cached_property
    def _accepted(self) -> NDArray[np.bool_]:
        """Where a buyer's competitive bid gets a good."""
        accepted: NDArray[np.bool_] = (self.taken.units > 0) & self.taken.bids.named & self._itemised[:, None]
        return accepted

    @cached_property
    def stop_outs(self) -> list[int | None]:
        """Each good's worst accepted bid, in plain ticks."""
        values = zip(self.taken.bids.values.T, self._accepted.T, strict=True)
        return [int(prices[got].min()) if got.any() else None for prices, got in values]

    @cached_property
    def averages(self) -> list[Fraction | None]:
        """Of each good's accepted competitive bids, as plain prices."""
        bids, lots = self.taken.bids, self.taken.units * self._accepted
        sums = zip(products(lots, bids.values).sum(axis=0).tolist(), lots.sum(axis=0).tolist(), strict=True)
        return [Fraction(ticks, units * bids.scale) if units else None for ticks, units in sums]

    @cached_property
    def _at_cap(self) -> NDArray[np.bool_]:
        """By bid and good, whether a cap keeps it from getting more."""
        bids, units, weights = self.taken[:3]
        if not self.market.caps or units.shape[1] == 1:
            return np.broadcast_to((weights < bids.weights)[:, None], units.shape)
        won = totals(bids.owners, units * bids.named, (len(bids.caps), units.shape[1]))
        full = np.column_stack([won, won.sum(axis=1)]) == bids.caps
        at_cap: NDArray[np.bool_] = (full[:, :-1] | full[:, -1:])[bids.owners]
        return at_cap

    @cached_property
    def _shares(self) -> tuple[list[Fraction | None], NDArray[np.intp]]:
        """The shares that lots were rounded from, with None for no scaling, and each bid's among them."""
        shares, places = dict[Fraction | None, int]({None: 0}), np.zeros(len(self.taken.weights), np.intp)
        for tie in self.taken.ties:
            up = self.taken.rounded_up and self.taken.bids.noncompetitive[tie.rows[0]] < 0
            share = Fraction(math.ceil(tie.share * 10_000), 10_000) if up else tie.share
            places[tie.rows] = shares.setdefault(share if share < 1 else None, len(shares))
        return list(shares), places

    # The statistics

    @cached_property
    def statistics(self) -> list[Entry]:
        bids, terms = self.taken.bids, self.market.terms
        asking = self._stated.named | (bids.noncompetitive[:, None] == np.arange(len(self.market.goods)))
        asked = ((bids.weights * bids.buying)[:, None] * asking).sum(axis=0).tolist()
        allotted = (self.taken.units * bids.buying[:, None]).sum(axis=0).tolist()
        entries, floors = [], Seller(self.market).floors
        for at, (good, ticks, mean) in enumerate(zip(floors, self.stop_outs, self.averages, strict=True)):
            worst = floors[good] if ticks is None else Fraction(ticks, bids.scale)
            unbounded = ticks is None and good in terms.open_ended
            entry = {"good": good, **_cover(terms.quantity(asked[at]), terms.quantity(allotted[at]))}
            entry["stop_out"] = None if unbounded else terms.price(good, worst)
            entry["average"] = None if mean is None else terms.price(good, mean)
            entry["tail"] = None if mean is None else mean - worst
            entries.append(entry | {"scaled": None if ticks is None else 100 * self._scaled(at, ticks)})
        return entries

    @cached_property
    def total(self) -> Entry:
        """A paired bid counts once."""
        asked = sum(
            amount for amount, one in zip(self.asked, self.market.bidders, strict=True) if not one.seller
        )
        allotted = int(self.taken.units[self.taken.bids.buying].sum())
        return _cover(as_quantity(asked), self.market.terms.quantity(allotted))

    @cached_property
    def offered(self) -> Mapping[str, Quantity]:
        """Of each good. Empty unless the amounts are fixed: a supply curve is not meant to sell out."""
        market = self.market.stated
        curves = (good.cost if good.reserve is None else good.reserve for good in market.goods)
        shared = market.groups or market.capacity_binds or any(one.seller for one in market.bidders)
        return {} if shared or any(curve.steps for curve in curves) else market.supplies

    def _scaled(self, good: int, stop_out: int) -> Fraction:
        """The filled share of the bids at the stop-out, bar those that a cap or another good explains."""
        bids, units, weights = self.taken[:3]
        got = units.sum(axis=1)
        rows = bids.named[:, good] & self._itemised & (bids.values[:, good] == stop_out)
        rows &= (units[:, good] > 0) | (got < weights)
        if units.shape[1] > 1:
            rows &= ~self._at_cap[:, good] | (got == weights)
        shares, places = self._shares
        found = np.unique(places[rows & (weights > 0)])
        if len(found) == 1 and (share := shares[int(found[0])]):
            return share
        return (
            Fraction(int(got[rows].sum()), int(weights[rows].sum())) if weights[rows].any() else Fraction(1)
        )

    # Each bid

    @cached_property
    def _reasons(self) -> Reasons:
        scale = self.taken.bids.scale
        floors = [self.taken.bids.ticks(floor) for floor in Seller(self.market).floors.values()]
        clearing = [int(price * scale) for price in self.taken.clearing]
        return Reasons(self.market, self.level, floors, clearing, self.stop_outs)

    def entries(self, rows: slice) -> Iterator[Entry]:
        bids, units, weights = self.taken[:3]
        names, terms, (shares, places) = self.market.names, self.market.terms, self._shares
        pooled, priced = self.taken.pooled, np.asarray(self._stated.named[rows].any(axis=1))
        columns = bids.owners, bids.weights, weights, bids.noncompetitive, units, bids.values, bids.named
        parts = [part[rows].tolist() for part in (*columns, self._at_cap, places)]
        lines = zip(range(len(weights))[rows], priced.tolist(), *parts, strict=True)
        for row, has_price, owner, weight, left, first, lots, values, named, at_cap, place in lines:
            bidder, allotted, reason = self.market.stated.bidders[owner], None, Reasons.POOLED
            if pooled is None or not pooled[row]:
                prices = dict(compress(enumerate(values), named))
                fate = Fate(owner, weight, left, first >= 0, has_price, prices, lots, at_cap, shares[place])
                allotted = terms.bundle(Bundle(zip(names, lots, strict=True))) if any(lots) else NOTHING
                reason = self._reasons.of(fate)
            references = bidder.valuation.labels
            yield {
                "bidder": bidder.name,
                "reference": references[row - self.starts[owner]] if references else "",
                "quantity": weight if terms.lot == 1 else terms.quantity(weight),
                "allotted": allotted,
                "reason": reason,
            }

    @property
    def decimals(self) -> int:
        """The most that any of the `prices_bid` has."""
        return max((one.valuation.decimals for one in self.market.bidders), default=0)

    @cached_property
    def paired(self) -> bool:
        """Whether any bid names more than one good."""
        return bool((self._stated.named.sum(axis=1) > 1).any())

    @cached_property
    def asked(self) -> list[Quantity]:
        """By each bidder, with a paired bid counted once."""
        bids = self.taken.bids
        counted = self._stated.named.any(axis=1) | (bids.noncompetitive >= 0)
        lots = totals(bids.owners, bids.weights * counted, len(self.market.bidders))
        return list(map(self.market.terms.quantity, lots.tolist()))

    def prices_bid(self, row: int) -> Mapping[str, Fraction]:
        """As the user has them, after any strategy."""
        owner, terms = int(self.taken.bids.owners[row]), self.market.terms
        sincere = self.market.stated.bidders[owner].strategy.sincere
        bids = self._stated if sincere else self.taken.bids
        named = ((self.market.names[at], int(bids.values[row, at])) for at in np.flatnonzero(bids.named[row]))
        prices = {good: Fraction(ticks, bids.scale) for good, ticks in named}
        return prices if sincere else {good: terms.price(good, price) for good, price in prices.items()}


def _cover(asked: Quantity, allotted: Quantity) -> Entry:
    return {"bid": asked, "allotted": allotted, "cover": Fraction(asked, allotted) if allotted else None}


class Lines(Sequence[Entry]):
    """One of a ledger's lists, as `Outcome.details` holds it."""

    def __init__(self, ledger: Ledger, kind: str) -> None:
        self.ledger, self._of_bids = ledger, kind == "bids"

    def __len__(self) -> int:
        return self.ledger.starts[-1] if self._of_bids else len(self.ledger.market.goods)

    def __iter__(self) -> Iterator[Entry]:
        return self.ledger.entries(slice(None)) if self._of_bids else iter(self.ledger.statistics)

    @overload
    def __getitem__(self, index: int) -> Entry: ...
    @overload
    def __getitem__(self, index: slice) -> list[Entry]: ...
    def __getitem__(self, index: int | slice) -> Entry | list[Entry]:
        if not self._of_bids:
            return self.ledger.statistics[index]
        if isinstance(index, slice):
            return list(self.ledger.entries(index))
        row = range(len(self))[index]
        return next(self.ledger.entries(slice(row, row + 1)))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Sequence) and list(self) == list(other))

    def __repr__(self) -> str:
        return f"<{len(self):,} bids>" if self._of_bids else repr(list(self))


def ledger_of(outcome: Outcome) -> Ledger | None:
    """None unless its mechanism says what each bid gets."""
    lines = outcome.details.get("bids")
    return lines.ledger if isinstance(lines, Lines) else None
