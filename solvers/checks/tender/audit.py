"""Each rule of a tender as a check, on whole arrays of bids."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

import numpy as np

from solvers.checks import promises
from solvers.checks.buying import Mirrored
from solvers.checks.case import Case
from solvers.checks.feasibility import FEASIBLE_CLAIM, caps_fault, supply_fault, verdict
from solvers.checks.tender.swaps import Contest, Rows, Swaps, Tie
from solvers.market import Bundle
from solvers.market.dot_lists.table import NO_CAP, BidTable
from solvers.market.seller import Seller
from solvers.money import common_scale, places_among, show_money
from solvers.optimise.whole import Whole, products, totals
from solvers.outcome import Check

FIRST_CLAIM = "Non-competitive bids are filled first, in proportion if they do not all fit"
CUT_CLAIM = "A bidder past its cap loses its worst bids first"
BEST_CLAIM = Mirrored(
    "No other allotment does better against the reserve, or as well with more allotted",
    "No other allotment saves more, or as much with more allotted",
)
EVEN_CLAIM = "No bid at the margin could get more from one that has a greater share"
ROUNDING_CLAIM = "Allotments are rounded to the lot by the stated rule"
PRICE_CLAIM = Mirrored(
    "Each price is the one that the stated rule gives", "Each {price} is the one that the stated rule gives"
)
CHARGE_CLAIM = "Each payment is the one that the stated rule gives"


def _audited(case: Case) -> Iterator[Check]:
    """Every check at once, since they share most of their work. The first is of delivery."""
    if allotted := case.certificate(Allotted):
        return _Audit(case, allotted).checks()
    return iter(
        [verdict(claim, "It does not say what each bid gets.") for claim in (FEASIBLE_CLAIM, BEST_CLAIM)]
    )


def tender_rules(case: Case) -> Sequence[Check]:
    """By the options `rounding`, `pricing` and `price`. Certificate: `Allotted`."""
    return case.test(_audited)[1:]


@dataclass(frozen=True, eq=False)
class Allotted:
    """The certificate of a tender, with a row for each bid."""

    units: Whole
    """Its lots of each good."""
    ties: Sequence[Tie]
    """What they are rounded from, where that differs."""
    weights: Whole
    """Its quantity, which in a tender of one good is cut to its bidder's cap."""

    proves: ClassVar = {promises.deliverable: lambda case: case.test(_audited)[:1]}


class _Audit:
    def __init__(self, case: Case, allotted: Allotted) -> None:
        self._case, self._market, self._options = case, case.market, case.outcome.options
        self._bids = BidTable.of(case.market)
        self._units, self._ties, self._weights = allotted.units, allotted.ties, allotted.weights
        self._up = self._options.get("rounding") == "up"
        self._first = self._bids.noncompetitive[:, None] == np.arange(len(case.market.goods))

    def checks(self) -> Iterator[Check]:
        fault = self._bid_fault() or self._delivery_fault()
        yield verdict(FEASIBLE_CLAIM, fault)
        if fault:
            return
        bids, single = self._bids, len(self._market.goods) == 1
        uncapped, first = np.full(bids.caps.shape, NO_CAP), (self._units * self._first).sum(axis=0).tolist()
        if self._first.any():
            stage = Contest(bids, self._first, bids.weights, uncapped, [0] * len(first), priced=False)
            yield verdict(FIRST_CLAIM, next(filter(None, self._stage_faults(stage, up=False)[1]), None))
        if (single and self._market.caps) or (self._weights != bids.weights).any():
            yield verdict(CUT_CLAIM, self._cut_fault(bids.caps[:, 0] if single else uncapped[:, 0]))
        stage = Contest(bids, bids.named, self._weights, uncapped if single else bids.caps, first)
        exact, (worse, uneven, misrounded) = self._stage_faults(stage, up=self._up)
        yield verdict(BEST_CLAIM, worse, f"Checked for all {len(bids.weights):,} bids.")
        if not worse:
            yield verdict(EVEN_CLAIM, uneven)
            yield verdict(ROUNDING_CLAIM, misrounded)
            yield verdict(PRICE_CLAIM, self._price_fault(exact))
        yield verdict(CHARGE_CLAIM, self._charge_fault())

    def _name(self, row: int) -> str:
        owner = self._bids.owners[row]
        return f"Bid {row - self._bids.owners.searchsorted(owner) + 1} of {self._market.bidders[owner].name}"

    def _first_of(self, wrong: Whole, fault: str) -> str | None:
        return f"{self._name(int(wrong.argmax()))} {fault}." if wrong.any() else None

    def _by_bidder(self, amounts: Whole) -> Whole:
        return totals(self._bids.owners, amounts, (len(self._case.awards), *amounts.shape[1:]))

    # Delivery

    def _bid_fault(self) -> str | None:
        bids, units = self._bids, self._units
        if units.shape != bids.named.shape or self._weights.shape != bids.weights.shape:
            return "It does not list the market's bids."
        unasked = ((units < 0) | ((units > 0) & ~(bids.named | self._first))).any(axis=1)
        return self._first_of(unasked, "gets a good that it does not name") or self._first_of(
            (units.sum(axis=1) > self._weights) | (self._weights > bids.weights), "gets more than it asks for"
        )

    def _delivery_fault(self) -> str | None:
        """What rounding up adds may pass the supply. The exact shares are held to it with the other rules."""
        market, outcome, units = self._market, self._case.outcome, self._by_bidder(self._units)
        won = [award.goods for award in outcome.bidders]
        listed = np.array([[goods[good] for goods in won] for good in market.names], dtype=object).T
        for at in np.flatnonzero((listed != units).any(axis=1)).tolist():
            bids = market.spell(Bundle(zip(market.names, units[at].tolist(), strict=True)))
            return f"{market.bidders[at].name} wins {market.spell(won[at])}, and its bids {bids}."
        first = self._by_bidder(self._units * self._first)
        own = self._by_bidder(products(self._units, self._bids.values).sum(axis=1))
        # Non-competitive lots count as bid at the average.
        counts, prices = np.column_stack([own, first]), [Fraction(1, self._bids.scale), *self._averages]
        for at, value in _misstated([award.value for award in outcome.bidders], counts, prices):
            stated = show_money(outcome.bidders[at].value)
            return f"{market.bidders[at].name} bid {show_money(value)} for what it wins, not {stated}."
        for at in np.flatnonzero(first.any(axis=1)).tolist():
            won[at] -= Bundle(zip(market.names, first[at].tolist(), strict=True))
        if fault := caps_fault(market, won):
            return fault
        sold = Bundle(zip(market.names, self._units.sum(axis=0).tolist(), strict=True))
        if outcome.cost != (cost := Seller(market).goods_cost(sold)):
            return f"The sale costs the seller {show_money(cost)}, not {show_money(outcome.cost)}."
        return None if self._up and self._ties else supply_fault(market, Counter([sold]))

    # Allotting, scaling and rounding

    def _cut_fault(self, caps: Whole) -> str | None:
        bids, left = self._bids, self._weights
        counted, values, owners = bids.named[:, 0], bids.values[:, 0], bids.owners
        asked, kept = (totals(owners, weights * counted, len(caps)) for weights in (bids.weights, left))
        due = np.where(caps == NO_CAP, asked, np.minimum(asked, caps))
        cut = left < bids.weights
        if fault := self._first_of((kept != due)[owners] | (cut & ~counted), "is not cut to the cap"):
            return fault
        best_cut = np.full(len(caps), values.min(initial=0) - 1, dtype=values.dtype)
        np.maximum.at(best_cut, owners[cut], values[cut])
        edge = counted & (values == best_cut[owners])
        whole, part = (totals(owners, weights * edge, len(caps))[owners] for weights in (bids.weights, left))
        uneven = edge & (abs(products(left, whole) - products(bids.weights, part)) >= np.maximum(whole, 1))
        return self._first_of(
            counted & (left > 0) & (values < best_cut[owners]), "stays, while a better one is cut"
        ) or self._first_of(uneven, "is not cut in proportion with an equal one")

    def _stage_faults(self, stage: Contest, *, up: bool) -> tuple[Swaps, tuple[str | None, ...]]:
        """The exact allotment, and how it fails to be the best, to be even, and to be rounded by the rule."""
        taking_part, control = np.asarray(stage.named.any(axis=1)), self._case.control
        ties = [tie for tie in self._ties if taking_part[tie.rows].any()]
        exact = Swaps(stage, self._units, ties, control)
        if not exact.is_best:
            better = "Another does better." if exact.within_limits else "Before rounding it passes a limit."
            return exact, (better, None, None)
        got, weights = self._units.sum(axis=1), stage.weights
        parts = [(np.flatnonzero(got == 0), Fraction(0)), (np.flatnonzero(got == weights), Fraction(1))]
        partial = taking_part & (got > 0) & (got < weights)
        for tie in ties:
            partial[tie.rows] = False
        alike = defaultdict(list)
        for row in np.flatnonzero(partial).tolist():
            alike[int(got[row]), int(weights[row])].append(row)
        parts += [(np.array(rows), Fraction(*share)) for share, rows in alike.items()]
        need = _ranks(
            [(rows, -share) for rows, share in (*parts, *((t.rows, t.share) for t in ties))], len(got)
        )
        wronged = exact.passed_over(need, need)
        uneven = None if wronged is None else f"{self._name(wronged)} could get more."
        return exact, (None, uneven, self._up_fault(ties) if up else self._remainder_fault(stage, ties))

    def _up_fault(self, ties: Sequence[Tie]) -> str | None:
        wrong = np.zeros(len(self._units), dtype=bool)
        for tie in ties:
            exact = self._weights[tie.rows].astype(object) * math.ceil(10_000 * tie.share)
            spare = self._units[tie.rows].sum(axis=1).astype(object) * 10_000 - exact
            wrong[tie.rows] = (spare < 0) | (spare >= 10_000)
        return self._first_of(wrong, "is not rounded up from the margin's percentage")

    def _remainder_fault(self, stage: Contest, ties: Sequence[Tie]) -> str | None:
        count, remainders = len(self._units), list[tuple[Rows, Fraction]]()
        odd = np.zeros(count, dtype=object)
        for tie in ties:
            exact, parts = self._weights[tie.rows].astype(object) * tie.share.numerator, tie.share.denominator
            odd[tie.rows] = self._units[tie.rows].sum(axis=1) - exact // parts
            rests: dict[int, list[int]] = {}
            for row, rest in zip(tie.rows.tolist(), (exact % parts).tolist(), strict=True):
                rests.setdefault(rest, []).append(row)
            remainders += [(np.array(rows), Fraction(rest, parts)) for rest, rows in rests.items() if rest]
        ranks = _ranks(remainders, count)
        if fault := self._first_of((odd < 0) | (odd > (ranks >= 0)), "is a lot or more from its share"):
            return fault
        rounded = Swaps(stage, self._units, (), self._case.control) if ties else None
        if rounded and not rounded.is_best:
            return "Rounding makes the allotment worse."
        rights = np.where(ranks < 0, -1, (ranks + 1) * count - np.arange(count))
        if (
            rounded
            and (row := rounded.passed_over(np.where(odd, -1, rights), np.where(odd, rights, -1))) is not None
        ):
            return f"{self._name(row)} has a better claim to an odd lot than a bid that got one."
        return None

    # Prices and payments

    @cached_property
    def _accepted(self) -> list[tuple[Whole, Whole]]:
        """For each good, the buyers' competitive bids that get some: their prices and their lots."""
        bids = self._bids
        rows = ((self._units > 0) & bids.named & bids.buying[:, None]).T
        return [(bids.values[got, good], self._units[got, good]) for good, got in enumerate(rows)]

    @cached_property
    def _averages(self) -> list[Fraction]:
        """With no accepted bid to average, the posted price."""
        posted = self._case.outcome.item_prices
        return [
            Fraction(int(products(prices, lots).sum()), int(lots.sum()) * self._bids.scale)
            if len(lots)
            else posted.get(good, Fraction(0))
            for good, (prices, lots) in zip(self._market.names, self._accepted, strict=True)
        ]

    def _price_fault(self, exact: Swaps) -> str | None:
        market, terms, rule = self._market, self._market.terms, self._options.get("price", "auto")
        if rule == "stop-out" or (rule == "auto" and (len(market.goods) == 1 or terms.open_ended)):
            floors = Seller(market).floors | {g: terms.plain_price(g, p) for g, p in terms.open_ended.items()}
            due = [
                Fraction(int(prices.min()), self._bids.scale) if len(prices) else floors[good]
                for good, (prices, _) in zip(market.names, self._accepted, strict=True)
            ]
        else:
            sold = (good for good, (_, lots) in enumerate(self._accepted) if len(lots))
            due = exact.clearing_prices(sold if rule == "highest" else ())
        posted = self._case.outcome.item_prices
        wrong = (
            (good, price) for good, price in zip(market.names, due, strict=True) if posted.get(good) != price
        )
        return next((f"That of {good} should be {show_money(price)}." for good, price in wrong), None)

    def _charge_fault(self) -> str | None:
        """The values are known by now to be what was bid."""
        awards, posted = self._case.awards, self._case.outcome.item_prices
        if self._options.get("pricing") == "pay-as-bid":
            wrong = iter([(at, one.value) for at, one in enumerate(awards) if one.payment != one.value])
        else:
            prices = [posted.get(good, Fraction(0)) for good in self._market.names]
            wrong = _misstated([award.payment for award in awards], self._by_bidder(self._units), prices)
        for at, due in wrong:
            if not awards[at].seller:
                return f"{awards[at].name} pays {show_money(awards[at].payment)}, not {show_money(due)}."
        return None


def _misstated(
    amounts: Sequence[Fraction], counts: Whole, prices: Sequence[Fraction]
) -> Iterator[tuple[int, Fraction]]:
    """Each amount that is not its row of counts at the prices, by index, with what it should be."""
    scale = common_scale(prices)
    dues = counts.astype(object) @ np.array([int(price * scale) for price in prices], dtype=object)
    for at, (amount, due) in enumerate(zip(amounts, dues.tolist(), strict=True)):
        if amount.numerator * scale != due * amount.denominator:
            yield at, Fraction(due, scale)


def _ranks(parts: Sequence[tuple[Rows, Fraction]], count: int) -> Rows:
    """For each bid, the place among them all of the last number that is given for it; −1 if none is."""
    ranks, places = np.full(count, -1), places_among([number for _, number in parts])
    for (rows, _), place in zip(parts, places, strict=True):
        ranks[rows] = place
    return ranks
