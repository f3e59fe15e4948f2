"""The combinatorial clock auction, by the rules of Ofcom's SI 2012/2817."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from solvers.checks import promises
from solvers.checks.case import Promise
from solvers.checks.spectrum.cca import CutShort, among_bids, cca_replay
from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.market.rules import Move
from solvers.mechanisms import core
from solvers.mechanisms.entry import Mechanism, Option, Options
from solvers.mechanisms.spectrum import winners
from solvers.mechanisms.spectrum.activity import Anchor, ClockHistory
from solvers.mechanisms.spectrum.demand import BundleLimit, Exhausted, Units, ValuedBundle, dot
from solvers.mechanisms.spectrum.engine import SpectrumAuction
from solvers.mechanisms.spectrum.findings import review
from solvers.mechanisms.spectrum.phases import later_phases, result_tables
from solvers.mechanisms.spectrum.seats import Turn, claim
from solvers.mechanisms.spectrum.terms import ACTIVITY, HONOURS, INCREMENT, MAX_ROUNDS, SEED, STEP
from solvers.mechanisms.spectrum.winners import Bids
from solvers.mechanisms.wording import counted
from solvers.money import ZERO
from solvers.optimise.program import Exact
from solvers.outcome import Outcome

_PAYS = {
    "core": "Each pays a core price on the bids.",
    "vcg": "Each pays its VCG price on the bids.",
    "pay-as-bid": "Each pays what it bid.",
}


class _Combinatorial(SpectrumAuction[Units]):
    name = "cca"

    def __init__(self, market: Market, options: Options, control: Control) -> None:
        super().__init__(market, options, control)
        self._histories = [ClockHistory(self.terms, options["activity"]) for _ in self.bidders]
        self._revealed = options["activity"] == "revealed-preference"
        self._warnings: list[str] = []
        self._cut_short: list[CutShort] = []
        if options["warm_up"]:
            self.prices = (ZERO,) * len(self.prices)

    # The clock

    def simulated(self, bidder: int) -> Units:
        return self.wish(bidder).units

    def within_limit(self, bidder: int, free: ValuedBundle, limits: Sequence[BundleLimit]) -> ValuedBundle:
        """Under revealed preference it may go back to the limit of any round in which that fell."""
        if self._revealed and not self._fault(bidder, free.units):
            return free
        best, falls = self.choosers[bidder].best, self._histories[bidder].falls if self._revealed else []
        choices = [best(self.prices, limits)]
        for at, fall in enumerate(falls):
            points = [] if fall.limit is None else [BundleLimit(self.terms.points, fall.limit)]
            kept = [one.preference(self.prices) for one in falls[at:]]
            choices.append(best(self.prices, [*limits[:-1], *points, *kept]))
        return max(choices, key=lambda choice: choice.merit(self.prices))

    def _fault(self, bidder: int, units: Units) -> str | None:
        terms, history = self.terms, self._histories[bidder]
        fault = terms.breach(bidder, units, self.limits[bidder])
        if not (fault and self._revealed):
            return fault
        if outright := terms.breach(bidder, units, self.market.bidders[bidder].eligibility):
            return outright
        for fall in history.since(units, history.falls):
            if not fall.preference(self.prices).allows(units):
                return (
                    f"{fault}; and since round {fall.number:,}, when it chose {terms.spell(fall.units)}, "
                    "this bundle has become dearer by more than that one"
                )
        return None

    def read(self, bidder: int, moves: Sequence[Move]) -> Units:
        units = self.units(self.quantities(moves))
        if fault := self._fault(bidder, units):
            raise InputError(fault)
        return units

    def written(self, bid: Units) -> list[Move]:
        return [Move(self.number, tuple(self.terms.bundle(bid).items()))]

    def rules(self, bidder: int) -> list[str]:
        beyond = (
            "It may pass that limit with a bundle that has become relatively cheaper since the limit fell."
        )
        return [
            "It names one bundle at this round's prices. That is a binding bid, which may win at the end.",
            *self.terms.stated(bidder, self.limits[bidder]),
            *([beyond] if self._revealed and self._histories[bidder].falls else []),
        ]

    def settle(self, bids: Sequence[Units]) -> bool:
        for bidder, units in enumerate(bids):
            limit = self.limits[bidder]
            self._histories[bidder].add(Anchor(self.number, self.prices, units, limit))
            if limit is not None and dot(self.terms.points, units) > limit:
                self.notes[bidder].append("Revealed preference lets it pass its limit.")
        self.held = list(bids)
        if self.options["warm_up"] and not self.played:
            self.close(self.prices, bids, [], "A round at zero prices comes before the opening ones.")
            self.prices = self.terms.opening
            return True
        rising = [good for good, over in enumerate(self.terms.excess(bids)) if over > 0]
        rise = "its price rises" if len(rising) == 1 else "their prices rise"
        story = f"Demand exceeds supply for {self.names(rising)}, so {rise}."
        self.close(
            self.prices, bids, rising, story if rising else "No good has excess demand, so the clock ends."
        )
        self.prices = self.terms.raised(self.prices, rising)
        return bool(rising)

    def overrun(self) -> None:
        ending = f"The clock is stopped at its limit of {counted(len(self.played), 'round')}"
        self.played[-1] = self.played[-1]._replace(story=f"{ending}.")
        self._warnings.append(f"{ending}, before demand has fallen to the supply.")

    # Supplementary bids

    def _supplementary(self, bidder: int) -> Bids:
        history, chooser, budget = self._histories[bidder], self.choosers[bidder], self.budgets[bidder]
        values = {units: chooser.value(units) for units in history.highest}
        if self.options["supplementary"] == "best":
            limits = self.terms.limits(bidder, self.market.bidders[bidder].eligibility)
            ranked = chooser.ranked(self.played[-1].prices, limits)
            name, extra = self.market.bidders[bidder].name, dict[Units, Fraction]()
            try:
                extra.update(itertools.islice(ranked, self.options["extra"]))
            except Exhausted:
                self._cut_short.append(CutShort(name, len(extra)))
                self._warnings.append(
                    f"{name} makes fewer supplementary bids than it might, as the search kept finding "
                    "bundles with units that add nothing."
                )
            values |= extra
        return history.settled(
            values if budget is None else {at: min(one, budget) for at, one in values.items()}
        )

    def _offers(self, moves: Sequence[Move]) -> dict[Units, Fraction]:
        offers: dict[Units, Fraction] = {}
        for move in (move for move in moves if move.quantities or move.price is not None):
            units = self.units(self.quantities([replace(move, price=None)]))
            if not any(units) or move.price is None:
                raise InputError("a supplementary bid needs both a bundle and an amount")
            if offers.setdefault(units, move.price) != move.price:
                raise InputError(f"it bids two amounts for {self.terms.spell(units)}")
        return offers

    def _read_supplementary(self, bidder: int, moves: Sequence[Move]) -> Bids:
        terms, history, offers = self.terms, self._histories[bidder], self._offers(moves)
        for units, amount in offers.items():
            if breach := terms.breach(bidder, units, self.market.bidders[bidder].eligibility):
                raise InputError(breach)
            bid = f"{terms.total(amount)} for {terms.spell(units)}"
            if amount < (least := history.floor(units)):
                why = "its reserve" if least == dot(terms.reserves, units) else "what it bid in the clock"
                raise InputError(f"{bid} is below {why}, {terms.total(least)}")
            if (ceiling := history.ceiling(units, offers)) and amount > max(
                ceiling.amount, history.highest.get(units, -1)
            ):
                raise InputError(
                    f"{bid} is above its cap, {terms.total(ceiling.amount)}, which comes from choosing "
                    f"{terms.spell(ceiling.anchor.units)} in round {ceiling.anchor.number:,}"
                )
        return {units: amount for units, amount in offers.items() if amount > history.highest.get(units, -1)}

    def _bounds(self, bidder: int, bundle: Bundle, moves: Sequence[Move]) -> tuple[Exact, Exact | None]:
        history, units = self._histories[bidder], self.terms.units(bundle)
        if breach := self.terms.breach(bidder, units, self.market.bidders[bidder].eligibility):
            raise InputError(breach)
        ceiling = history.ceiling(units, self._offers(moves))
        return history.floor(units), ceiling and ceiling.amount

    def _last_turn(self, bidder: int) -> Turn:
        terms, last, first = self.terms, self.held[bidder], self.market.bidders[bidder].eligibility
        free = f" Only {terms.spell(last)}, its last bundle, has no cap." if any(last) else ""
        capped = (
            "A bid is capped by the choice that it made when it last had the points for that bundle: its "
            f"highest bid for what it chose, plus the difference in price then.{free}"
        )
        bids = self._supplementary(bidder)
        return Turn(
            bidder=bidder,
            round=None,
            kind="supplementary",
            prices=terms.by_good(self.played[-1].prices),
            posted=terms.by_good(self.played[-1].prices),
            held=terms.bundle(last),
            limit=first,
            rules=(
                "It may bid an amount for any bundles, of which at most one wins. Its clock bids stand too.",
                "No bid may be below the bundle's reserve, or below its own bid for it in the clock.",
                *([] if self.options["activity"] == "none" else [capped]),
                *terms.stated(bidder, first),
            ),
            suggested=tuple(Move(None, tuple(terms.bundle(at).items()), Fraction(bids[at])) for at in bids),
            read=partial(self._read_supplementary, bidder),
            bounds=partial(self._bounds, bidder),
        )

    # Winners and prices

    def result(self) -> Outcome:
        terms, options, control = self.terms, self.options, self.control
        later: list[Bids] = [{} for _ in self.bidders]
        if options["supplementary"] != "none":
            later = self.collect(self._supplementary, self._read_supplementary, self._last_turn, None)
        bids = [
            {
                units: amount
                for units, amount in history.highest.items()
                if amount >= dot(terms.reserves, units)
            }
            | dict(more)
            for history, more in zip(self._histories, later, strict=True)
        ]
        won = winners.winners(terms, bids, self.lottery(), options, control)
        sealed = winners.charged(terms, bids, won, options, control)
        payments = [award.payment for award in sealed.bidders]
        outcome = self.sold(won, payments, self.played[-1].prices, _PAYS[options["payment"]])
        if control.bare:
            return outcome
        listed = list(self._listed(later))
        phases = later_phases(self.market, options, listed, sealed)
        return replace(
            outcome,
            warnings=tuple(self._warnings),
            tables=result_tables(self.market, listed, phases),
            details={"bids": listed, **sealed.details},
            certificates=(*sealed.certificates, *self._cut_short, *phases),
        )

    def _listed(self, later: Sequence[Bids]) -> Iterator[dict[str, Any]]:
        terms = self.terms
        for bidder, history, more in zip(self.market.bidders, self._histories, later, strict=True):
            for number, prices, units, _ in history.rounds:
                if any(units) and (amount := dot(prices, units)) >= dot(terms.reserves, units):
                    yield {
                        "bidder": bidder.name,
                        "bundle": terms.bundle(units),
                        "amount": amount,
                        "round": number,
                    }
            for units, amount in more.items():
                cap, anchor = history.ceiling(units, more) or (None, None)
                yield {
                    "bidder": bidder.name,
                    "bundle": terms.bundle(units),
                    "amount": amount,
                    "round": None,
                    "cap": cap,
                    "cap_round": anchor and anchor.number,
                }


def _promised(options: Options) -> tuple[Promise, ...]:
    kept = {
        "core": core.IN_CORE,
        "vcg": (promises.efficient, promises.vickrey),
        "pay-as-bid": (promises.efficient, promises.pays_bid),
    }
    return cca_replay, among_bids(*core.promised(options, kept[options["payment"]]))


MECHANISM = Mechanism(
    name="cca",
    title="Combinatorial clock auction (CCA)",
    family="Auctions in rounds",
    rank=21,
    summary="A clock on whole bundles, then sealed bids for more of them; winners pay core prices.",
    explanation=(
        "In each round a bidder names one bundle, and prices rise where demand exceeds supply. Then everyone "
        "may make sealed supplementary bids for other bundles, capped by the choices that it made in the "
        "clock. The seller takes at most one bid from each, for the greatest total. A bundle is won whole or "
        "not at all, so nobody is exposed. Winners pay the least that no group of rivals outbid, which is "
        "not the last clock prices."
    ),
    source="Ofcom's rules in SI 2012/2817; core prices by Day and Cramton 2012",
    options=(
        STEP,
        INCREMENT,
        replace(
            ACTIVITY,
            choices=(
                ACTIVITY.choices[0],
                ("revealed-preference", "Revealed preference"),
                ACTIVITY.choices[1],
            ),
        ),
        Option(
            "supplementary",
            "Supplementary bids",
            "A simulated bidder raises its clock bids to its values, and may add its best other bundles.",
            choices=(("best", "Raised, and best bundles"), ("raised", "Raised clock bids"), ("none", "None")),
        ),
        Option("extra", "Best bundles", "How many such bundles each bidder adds.", kind="whole", default=100),
        Option(
            "payment",
            "Payments",
            "What the winners pay, worked out from the bids.",
            choices=(("core", "Core"), ("vcg", "VCG"), ("pay-as-bid", "Pay as bid")),
        ),
        core.WEIGHTS,
        core.RESERVES,
        Option("warm_up", "Warm-up", "Begin with a round at zero prices.", kind="flag"),
        MAX_ROUNDS,
        SEED,
    ),
    prices="items",
    promises=_promised,
    honours=HONOURS,
    seated=True,
    own_words=True,
    natural=claim("cca"),
    run=lambda market, options, control: _Combinatorial(market, options, control).hold(),
    review=review,
)
