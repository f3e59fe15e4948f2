"""The combinatorial clock auction, replayed from its rounds and its list of bids."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from solvers.checks.case import Case, Promise
from solvers.checks.enumeration import Enumeration, TooManySteps
from solvers.checks.feasibility import verdict
from solvers.checks.promises import EFFICIENT_CLAIM
from solvers.checks.spectrum.replay import LIMITS_CLAIM, PRICES_CLAIM, Replay, first, named
from solvers.checks.spectrum.sincerity import Opportunity, Rivals, not_recorded, sincere
from solvers.market import Bidder, Bundle, Market
from solvers.market.languages.packages import PackageBid, Packages
from solvers.money import ZERO, common_step, show_money
from solvers.outcome import Check

Bids = dict[Bundle, Fraction]
_BIDS_CLAIM = "The bids listed are the clock bids, and supplementary ones within their reserves and caps"
_EXTRA_CLAIM = "Each simulated bidder added bids for just its most profitable bundles"
_REWORDED = {EFFICIENT_CLAIM: "No other choice of bids has a greater total"}


class CutShort(NamedTuple):
    """A certificate that a bidder added only so many of its best bundles, as a warning also says."""

    bidder: str
    extra: int


class _Bidding:
    """One bidder's part of the record."""

    def __init__(self, replay: Replay, index: int) -> None:
        self.replay, self.bidder = replay, replay.market.bidders[index]
        self.chosen = [demands[index] for demands in replay.demands]
        self.limits = [limits[index] for limits in replay.limits]
        self.fell = [at for at in range(len(self.chosen)) if self.limits[at + 1] != self.limits[at]]
        self.clock = [
            (at + 1, bundle, bundle.price(prices))
            for at, (bundle, prices) in enumerate(zip(self.chosen, replay.prices, strict=True))
            if bundle and bundle.price(prices) >= bundle.price(replay.reserves)
        ]
        own = [bid for bid in replay.case.outcome.details["bids"] if bid["bidder"] == self.bidder.name]
        self.listed = [(bid["round"], bid["bundle"], bid["amount"]) for bid in own if bid["round"]]
        self.later: Bids = {bid["bundle"]: bid["amount"] for bid in own if not bid["round"]}
        self.highest: Bids = {bundle: amount for _, bundle, amount in self.clock}

    def _covering(self, bundle: Bundle, last: int) -> int:
        points = self.replay.points(bundle)
        return next(at for at in range(last, -1, -1) if (limit := self.limits[at]) is None or points <= limit)

    def consistent(self, at: int, bundle: Bundle) -> bool:
        """Whether revealed preference allows it in this round."""
        prices, since = self.replay.prices, self._covering(bundle, at)
        changes = ((bundle - self.chosen[then], prices[then]) for then in self.fell if since <= then < at)
        return all(change.price(prices[at]) <= change.price(then) for change, then in changes)

    def cap(self, bundle: Bundle) -> Fraction | None:
        last, activity = len(self.chosen) - 1, self.replay.options["activity"]
        if activity == "none" or bundle == self.chosen[last]:
            return None
        rounds = {since := self._covering(bundle, last)}
        if activity == "revealed-preference":
            rounds |= {last, *(then for then in self.fell if then > since)}
        return min(
            (self.later.get(self.chosen[at]) or self.highest.get(self.chosen[at], ZERO))
            + (bundle - self.chosen[at]).price(self.replay.prices[at])
            for at in rounds
        )

    def bid_faults(self) -> Iterator[str]:
        replay, name = self.replay, self.bidder.name
        if self.listed != self.clock:
            yield f"{name}'s clock bids are not its demands at the rounds' prices."
        for bundle, amount in self.later.items():
            if (
                not replay.allowed(self.bidder, bundle, self.limits[0])
                or replay.options["supplementary"] == "none"
            ):
                yield f"{name} may not bid for {replay.market.spell(bundle)}."
                continue
            least, cap = max(bundle.price(replay.reserves), self.highest.get(bundle, ZERO)), self.cap(bundle)
            if amount < least or (cap is not None and amount > cap):
                yield f"{name} may not bid {show_money(amount)} for {replay.market.spell(bundle)}."

    def supplementary_faults(self, rivals: Rivals) -> Iterator[str]:
        replay, bidder = self.replay, self.bidder
        if replay.options["supplementary"] == "none":
            return
        if (moves := replay.moves(bidder, None)) is not None:
            due = {named([move]): move.price for move in moves if move.price is not None}
        else:
            bundles = self.later if replay.options["supplementary"] == "best" else ()
            due = {
                bundle: self._sincere_bid(bundle, rivals)
                for bundle in filter(None, {*self.chosen, *bundles})
                if replay.allowed(bidder, bundle, self.limits[0])
            }
        for bundle in {*due, *self.later}:
            amount = due.get(bundle, Fraction(-1))
            if self.later.get(bundle) != (amount if self._is_worth_making(bundle, amount) else None):
                yield f"{bidder.name}'s supplementary bid for {replay.market.spell(bundle)} is wrong."

    def _sincere_bid(self, bundle: Bundle, rivals: Rivals) -> Fraction:
        ceilings = rivals.value(bundle), self.bidder.strategy.budget, self.cap(bundle)
        return min(one for one in ceilings if one is not None)

    def _is_worth_making(self, bundle: Bundle, amount: Fraction) -> bool:
        return amount >= bundle.price(self.replay.reserves) and amount > self.highest.get(bundle, -1)

    def extra_faults(self, rivals: Rivals, extra: int) -> Iterator[str]:
        """Among bundles that tie for the last places any will do. One that is capped too low has no bid."""
        name, spell = self.bidder.name, self.replay.market.spell
        merits = rivals.most_profitable(Opportunity(self.replay.prices[-1], self.limits[0]), extra)
        added = [bundle for bundle in self.later if bundle not in self.chosen]
        for bundle in added:
            if bundle not in merits:
                yield f"{name} bids for {spell(bundle)}, which is not among its best {extra:,}."
        last = min(merits.values(), default=None)
        if len({*added, *(bundle for bundle, merit in merits.items() if merit != last)}) > extra:
            yield f"{name} adds more than its best {extra:,} bundles."
        passed_over = [
            bundle
            for bundle in merits
            if bundle not in self.later and self._is_worth_making(bundle, self._sincere_bid(bundle, rivals))
        ]
        for bundle in passed_over:
            if merits[bundle] != last or len(passed_over) > len(merits) - extra:
                yield f"{name} does not bid for {spell(bundle)}, which is among its best {extra:,}."


def cca_replay(case: Case) -> Iterator[Check]:
    replay = Replay(case)
    if gap := replay.gap:
        yield gap
        return
    parts = [_Bidding(replay, index) for index in range(len(case.market.bidders))]
    yield first(PRICES_CLAIM, _price_faults(replay))
    revealed = replay.options["activity"] == "revealed-preference"
    limits = first(LIMITS_CLAIM, _preference_faults(replay, parts) if revealed else replay.limit_faults())
    yield limits
    if limits.passed:
        yield first(_BIDS_CLAIM, (fault for part in parts for fault in part.bid_faults()))
        rivals = [Rivals(replay, bidder) for bidder in case.market.bidders]
        yield sincere(_bidding_faults(replay, parts, rivals), rivals)
        simulated = [one for one in zip(parts, rivals, strict=True) if not one[0].bidder.seat("cca")]
        if simulated and replay.options["supplementary"] == "best":
            yield _best_added(case, simulated)


def _best_added(case: Case, simulated: list[tuple[_Bidding, Rivals]]) -> Check:
    extra, fewer = case.outcome.options["extra"], dict(case.certificates(CutShort))
    for part, rivals in simulated:
        count = min(extra, fewer.get(part.bidder.name, extra))
        if rivals.listed and (fault := next(part.extra_faults(rivals, count), None)):
            return verdict(_EXTRA_CLAIM, fault)
    for part, rivals in simulated:
        if not rivals.listed:
            return Check(
                _EXTRA_CLAIM, None, f"{part.bidder.name} has more than {rivals.most:,} bundles to rank."
            )
    return verdict(_EXTRA_CLAIM, None, "Every bundle that they could bid for was ranked afresh.")


def _price_faults(replay: Replay) -> Iterator[str]:
    warm_up, most = replay.options.get("warm_up"), replay.options["max_rounds"]
    due = dict.fromkeys(replay.opening, ZERO) if warm_up else replay.opening
    for at, prices in enumerate(replay.prices):
        yield from replay.price_faults(f"In round {at + 1:,}", prices, due)
        over, warming = replay.over(replay.demands[at]), warm_up and not at
        if bool((over or warming) and at + 1 < most) == (at + 1 == len(replay.prices)):
            yield f"The clock should end after round {at + 1:,} just if no good has excess demand."
        due = (
            replay.opening
            if warming
            else prices | {good: replay.next_price(good, prices[good]) for good in over}
        )
    yield from replay.price_faults("At the end", replay.case.outcome.item_prices, replay.prices[-1])


def _preference_faults(replay: Replay, parts: list[_Bidding]) -> Iterator[str]:
    for at, index, bidder, bundle in replay.each_demand():
        if not (replay.allowed(bidder, bundle, bidder.eligibility) and parts[index].consistent(at, bundle)):
            yield f"In round {at + 1:,} {bidder.name} may not have {replay.market.spell(bundle)}."


def _bidding_faults(replay: Replay, parts: list[_Bidding], rivals: list[Rivals]) -> Iterator[str | None]:
    for at, index, bidder, demand in replay.each_demand():
        prices, fault = replay.prices[at], rivals[index].fault
        if (moves := replay.moves(bidder, at)) is not None:
            yield None if named(moves) == demand else not_recorded(at, bidder)
        elif replay.options["activity"] == "revealed-preference":
            yield fault(
                at,
                demand,
                Opportunity(prices, bidder.eligibility, allows=partial(parts[index].consistent, at)),
            )
        else:
            yield fault(at, demand, Opportunity(prices, replay.limits[at][index]))
    for part, others in zip(parts, rivals, strict=True):
        yield from part.supplementary_faults(others)


def among_bids(*promises: Promise) -> Promise:
    """The promises of a sealed auction, as they hold in the market whose values are the bids listed."""

    def promise(case: Case) -> Iterator[Check]:
        highest: dict[str, Bids] = {bidder.name: {} for bidder in case.market.bidders}
        for bid in case.outcome.details["bids"]:
            own = highest[bid["bidder"]]
            own[bid["bundle"]] = max(Fraction(bid["amount"]), own.get(bid["bundle"], ZERO))
        unbid = [one.name for one in case.awards if one.bundles and one.goods not in highest[one.name]]
        yield first("Each winner gets one bundle that it bid for", (f"{name} does not." for name in unbid))
        if unbid:
            return
        market = _market_of(case.market, highest)
        awards = tuple(replace(one, value=highest[one.name].get(one.goods, ZERO)) for one in case.awards)
        resolve = case.resolve and partial(case.resolve, market=market)
        among = Case(
            market, replace(case.outcome, bidders=awards, prices=()), promises, case.control, resolve
        )
        for one in promises:
            yield from (
                replace(check, name=_REWORDED.get(check.name, check.name)) for check in among.test(one)
            )
        with suppress(TooManySteps):
            yield _most_points(case, highest)

    return promise


def _market_of(market: Market, bids: dict[str, Bids]) -> Market:
    agents = {name: tuple(PackageBid(*bid) for bid in own.items()) for name, own in bids.items()}
    return Market(market.goods, tuple(Bidder(name, Packages((agent,))) for name, agent in agents.items()))


def _most_points(case: Case, bids: dict[str, Bids]) -> Check:
    """Each point is given a worth too small to outweigh any difference in money."""
    market, points = case.market, {good.name: Fraction(good.points) for good in case.market.goods}
    if case.outcome.options["reserves"] == "bounds":
        market = market.with_costs(lambda _: ZERO)
    reserves = {good.name: good.cost.first for good in market.goods}
    step = common_step([*reserves.values(), *(amount for own in bids.values() for amount in own.values())])
    worth = step / (market.supply.price(points) + 1)
    scores = {
        name: {bundle: amount + worth * bundle.price(points) for bundle, amount in own.items()}
        for name, own in bids.items()
    }
    reached = sum(
        scores[one.name][one.goods] - one.goods.price(reserves) for one in case.awards if one.bundles
    )
    best = Enumeration(_market_of(market, scores)).best()
    fault = None if reached == best else "Another choice of bids has more points, or a greater total."
    return verdict("Among equal totals, the winning bids have the most points", fault)
