"""The outcome on a plain market, restated in the terms of the market that the user stated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from solvers.checks.stated import as_stated
from solvers.market import Bidder, Bundle, Market
from solvers.market.languages import Dots, Valuation
from solvers.market.seller import Seller
from solvers.market.shading import bids_of
from solvers.mechanisms.entry import Mechanism
from solvers.mechanisms.rounds.log import PricePath, RoundLog, price_paths
from solvers.mechanisms.wording import stands_for, winners_sentence
from solvers.money import ZERO, show_money
from solvers.outcome import Award, Check, Outcome, Price, Round, Table, sale_of

_VERDICTS = {"no-equilibrium": "No prices of this kind clear the market.", "stopped": "It was stopped early."}


def restated(market: Market, solved: Market, mechanism: Mechanism, outcome: Outcome) -> Outcome:
    """`solved` is the plain market that the outcome is of."""
    if solved is market:
        return outcome
    result = _Restating(market, solved, mechanism).outcome(outcome)
    # The first check is of delivery, which every other presumes.
    if outcome.checks and outcome.checks[0].passed:
        return replace(result, checks=(*result.checks, as_stated(market, solved, outcome, result)))
    return result


def measures(solved: Market) -> list[str]:
    """Sentences on how to read a plain market's numbers, where they are not restated."""
    terms = solved.terms
    return [
        *["Values and prices here are savings on the ceilings."] * terms.lowest,
        *[f"Quantities and totals here are in lots of {show_money(terms.lot)}."] * (terms.lot != 1),
    ]


def noted(solved: Market, text: str) -> str:
    """With the `measures`, if it has numbers."""
    return " ".join([text, *measures(solved)]) if any(map(str.isdigit, text)) else text


def with_units_told(market: Market, mechanism: Mechanism, outcome: Outcome) -> Outcome:
    """Tables that are not in the user's terms say that their totals differ from those shown beside them."""
    if mechanism.own_words or market.units.per == 1:
        return outcome
    told = f"Amounts of money here are not divided by {show_money(market.units.per)}."
    return replace(
        outcome, tables=tuple(replace(one, note=f"{one.note} {told}".strip()) for one in outcome.tables)
    )


def true_value(
    values: Valuation,
    bids: Callable[[], Valuation],
    award: Award,
    mechanism: Mechanism,
    *,
    whole: bool,
) -> Fraction:
    """What a restated award is worth by the `values`, or costs. Its own `value` is by the `bids`.

    Agents take `whole` packages, but under item prices or in lots they share out what their bidder wins.
    """
    whole, signed = (
        whole and mechanism.prices not in ("items", "lots"),
        "negative-prices" in mechanism.honours,
    )

    def worth(bids: Valuation, won: Sequence[Bundle]) -> Fraction:
        return bids.value_of(won) if whole else bids.value(Bundle.total(won))

    dots = values if isinstance(values, Dots) else None
    if not (award.bundles and (award.paid or (signed and dots))):
        return worth(values, award.bundles) if award.bundles else ZERO
    # No unit can be thrown away here. So each is made to count for far more than any bid, and then not.
    won = (dots.competitive(award.goods),) if dots else award.bundles
    goods, sign = Bundle.total(won), -1 if award.paid else 1

    def whole_worth(bids: Valuation) -> Fraction:
        lift = 1 + 2 * bids.highest_bid() * (len(goods) + len(bids.agents or ()) + 1)
        lifted = bids.repriced(lambda amount, bundle: lift * bundle.size + sign * amount)
        return Fraction(sign * (worth(lifted, won) - lift * goods.size))

    return whole_worth(values) + (0 if goods == award.goods else award.value - whole_worth(bids()))


def taken_whole(values: Valuation, bids: Valuation, award: Award) -> bool:
    """Whether each bundle went to one agent. The `bids` and the award are those of the plain market."""
    several = all(len(one.agents or ()) > 1 for one in (values, bids))
    return several and bids.value_of(award.bundles) == award.value


@dataclass(frozen=True)
class _Restating:
    market: Market
    solved: Market
    mechanism: Mechanism

    def outcome(self, outcome: Outcome) -> Outcome:
        terms = self.solved.terms
        charged = outcome.status == "solved" or any(award.payment for award in outcome.bidders)
        parties = zip(self.market.bidders, self.solved.bidders, outcome.bidders, strict=False)
        awards = tuple(self._award(*party, charged=charged) for party in parties)
        result = replace(outcome, bidders=awards, as_solved=outcome)
        if terms.ceilings is None:
            result = replace(result, cost=Seller(self.market).cost(sale_of(awards)))
        else:
            first = outcome.sold.price({**terms.ceilings, **terms.open_ended})
            ceilings = terms.total(first - Seller(self.solved).cost(outcome.sale))
            result = replace(result, cost=ZERO, ceilings=ceilings)
        if self._recounted:
            rounds = outcome.rounds and _Rounds(outcome.rounds, self._round, self._path)
            checks = tuple(map(self._check, outcome.checks))
            result = replace(result, prices=self._prices(outcome.prices), rounds=rounds, checks=checks)
        if self.mechanism.own_words:
            return result
        result = replace(result, tables=tuple(map(self._table, outcome.tables)))
        if not self._recounted:
            return result
        winners = winners_sentence(awards, self.market.words.bidder)
        verdict = " ".join(filter(None, (_VERDICTS.get(outcome.status), winners)))
        return replace(result, verdict=verdict, details=self._details(outcome))

    # What each bidder wins

    def _award(self, bidder: Bidder, plain: Bidder, award: Award, *, charged: bool) -> Award:
        if charged and bidder.strategy.sincere and not self._recounted:
            return award
        terms, goods = self.solved.terms, award.goods
        result = replace(
            award,
            bundles=tuple(map(terms.bundle, award.bundles)),
            value=terms.amount(goods, award.value),
            payment=terms.amount(goods, award.payment) if charged else ZERO,
            paid=terms.lowest,
        )
        if bidder.strategy.sincere:
            return result
        whole = taken_whole(bidder.valuation, plain.valuation, award)
        bids = partial(bids_of, self.market, bidder, budget=False)
        true = true_value(bidder.valuation, bids, result, self.mechanism, whole=whole)
        budget = bidder.strategy.budget
        return replace(result, value=true, bid=result.value if budget is None else min(result.value, budget))

    # Prices, rounds and explanations

    @cached_property
    def _recounted(self) -> bool:
        """Whether prices or quantities differ, and not only what values and costs stand for."""
        return self.solved.terms.lowest or self.solved.terms.lot != 1

    def _price(self, bundle: Bundle, price: Fraction) -> Price:
        terms = self.solved.terms
        if bundle.size == 1 and self.mechanism.prices not in ("packages", "lots", "personal"):
            return Price(bundle, terms.price(next(iter(bundle)), price))
        return Price(terms.bundle(bundle), terms.amount(bundle, price))

    def _prices(self, prices: Sequence[Price]) -> tuple[Price, ...]:
        return tuple(self._price(*price) for price in prices)

    def _round(self, one: Round) -> Round:
        """Its story and its tables are in the user's terms already."""

        def bundles(lots: Sequence[Bundle]) -> tuple[Bundle, ...]:
            return tuple(map(self.solved.terms.bundle, lots))

        one = replace(one, prices=self._prices(one.prices), demands=tuple(map(bundles, one.demands)))
        over = tuple(self._price(priced, ZERO).bundle for priced in one.over_demanded)
        one = replace(one, supply=bundles(one.supply), over_demanded=over)
        return replace(one, details={"as_solved": one.details})

    def _path(self, path: PricePath) -> PricePath:
        bundle, base = self._price(path.bundle, ZERO)
        slope = self._price(path.bundle, Fraction(1)).price - base
        return PricePath(bundle, path.rounds, (float(base) + float(slope) * np.array(path.prices)).tolist())

    def _details(self, outcome: Outcome) -> Mapping[str, Any]:
        """Those whose meaning is the same in every mechanism. The rest stand apart, lest they be misread."""
        terms, details = self.solved.terms, dict[str, Any](as_solved=outcome.details)
        if "bound" in outcome.details:
            details["bound"] = outcome.details["bound"] and terms.total(outcome.details["bound"])
        return details

    def _check(self, check: Check) -> Check:
        """A counterexample stays as the solver saw it, and says so."""
        return replace(check, detail=noted(self.solved, check.detail)) if check.passed is False else check

    def _table(self, table: Table) -> Table:
        terms, rows = self.solved.terms, table.rows
        if terms.lot != 1:
            rows = tuple(tuple(terms.bundle(c) if isinstance(c, Bundle) else c for c in row) for row in rows)
        note = " ".join([table.note, *measures(self.solved)]) + stands_for(self.solved)
        return replace(table, rows=rows, note=note.strip())


class _Rounds(RoundLog):
    def __init__(
        self,
        rounds: Sequence[Round],
        restate: Callable[[Round], Round],
        repath: Callable[[PricePath], PricePath],
    ) -> None:
        self._rounds, self._restate, self._repath = rounds, restate, repath

    def __len__(self) -> int:
        return len(self._rounds)

    def written_out(self, index: int) -> Round:
        return self._restate(self._rounds[index])

    def paths(self) -> list[PricePath]:
        return list(map(self._repath, price_paths(self._rounds)))
