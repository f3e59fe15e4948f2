"""The simultaneous multiple-round ascending auction, by the rules of Ofcom's SI 2018/86."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from solvers.checks.spectrum.smra import smra_replay
from solvers.control import Control
from solvers.errors import InputError
from solvers.market import Bundle, Market
from solvers.market.notation import heading
from solvers.market.rules import Move
from solvers.mechanisms.entry import Mechanism, Options
from solvers.mechanisms.spectrum.demand import BundleLimit, Units, dot
from solvers.mechanisms.spectrum.engine import SpectrumAuction
from solvers.mechanisms.spectrum.findings import review
from solvers.mechanisms.spectrum.seats import claim
from solvers.mechanisms.spectrum.terms import ACTIVITY, HONOURS, INCREMENT, MAX_ROUNDS, SEED, STEP
from solvers.mechanisms.wording import counted, listed
from solvers.money import ZERO
from solvers.outcome import Outcome, Table

Lots = Mapping[int, int]
"""The lots of each good for which a bidder makes a new bid."""


class StandingBid(NamedTuple):
    """Lots of one good that a bidder holds until it is outbid."""

    lots: int
    price: Fraction
    partly: bool = False
    """Whether the bid was for more lots."""


class _Ascending(SpectrumAuction[Lots]):
    name = "smra"
    kind = "additions"
    verb = "Holds or bids for"

    def __init__(self, market: Market, options: Options, control: Control) -> None:
        super().__init__(market, options, control)
        self._standing: list[dict[int, StandingBid]] = [{} for _ in market.goods]
        """For each good, by bidder, in their ranks."""

    def _bill(self, bidder: int) -> Fraction:
        return sum(
            (bids[bidder].lots * bids[bidder].price for bids in self._standing if bidder in bids), ZERO
        )

    def simulated(self, bidder: int) -> Lots:
        held, budget, terms = self.held[bidder], self.budgets[bidder], self.terms
        # To add a lot it must bid again for those that it holds, at the current price.
        charges = (
            (price - bids[bidder].price) * bids[bidder].lots if bidder in bids else 0
            for price, bids in zip(self.prices, self._standing, strict=True)
        )
        prices, best = (*self.prices, *charges), self.choosers[bidder].best

        def limits(points: Fraction | int | None) -> list[BundleLimit]:
            left = [
                BundleLimit(weights, most - dot(weights, held))
                for weights, most in terms.limits(bidder, points)
            ]
            return (
                left
                if budget is None
                else [*left, BundleLimit(prices, max(ZERO, budget - self._bill(bidder)))]
            )

        choice, limit = best(prices, limits(None), held), self.limits[bidder]
        wanted = tuple(map(operator.add, held, choice.units))
        if limit is not None and dot(terms.points, wanted) > limit:
            free, choice = choice, best(prices, limits(limit), held)
            self.bar(bidder, wanted, free.gain(prices) - choice.gain(prices))
        return {good: had + choice.units[good] for good, had in enumerate(held) if choice.units[good]}

    def read(self, bidder: int, moves: Sequence[Move]) -> Lots:
        new = {}
        for good, lots in self.quantities(moves).items():
            standing = self._standing[good].get(bidder, StandingBid(0, self.prices[good]))
            if 0 < lots < standing.lots:
                raise InputError(
                    f"it has a standing bid on {counted(standing.lots, 'lot')} of {self.market.names[good]}, "
                    "and may not bid for fewer"
                )
            if lots and (lots, self.prices[good]) != standing[:2]:
                new[good] = lots
        self.permitted(bidder, dict(enumerate(self.held[bidder])) | new)
        return new

    def written(self, bid: Lots) -> list[Move]:
        return [Move(self.number, tuple(self._bundle(bid).items()))] if bid else []

    def _bundle(self, bid: Lots) -> Bundle:
        return Bundle((self.market.names[good], lots) for good, lots in bid.items())

    def rules(self, bidder: int) -> list[str]:
        standing = self._spelt(bidder)
        kept = (
            f"It has standing bids on {standing}, which count towards its limits and cannot be withdrawn.",
            "A new bid for a good replaces the standing one, and is for no fewer lots.",
        )
        return [
            "It may bid for lots of any good at this round's price.",
            *(kept if standing else ()),
            *self.terms.stated(bidder, self.limits[bidder]),
        ]

    def _spelt(self, bidder: int) -> str:
        own = ((good, bids[bidder]) for good, bids in enumerate(self._standing) if bidder in bids)
        lots = [
            f"{self.market.spell(self._bundle({good: one.lots}))} at {self.terms.price(one.price)}"
            for good, one in own
        ]
        return listed(lots, len(lots))

    def settle(self, bids: Sequence[Lots]) -> bool:
        demands: list[Units] = [
            tuple(new.get(good, had) for good, had in enumerate(held))
            for held, new in zip(self.held, bids, strict=True)
        ]
        goods = sorted({good for new in bids for good in new})
        rising = [good for good in goods if self._rank(good, bids)]
        self.held = [
            tuple(standing[bidder].lots if bidder in standing else 0 for standing in self._standing)
            for bidder in self.bidders
        ]
        for bidder, (asked, held) in enumerate(zip(demands, self.held, strict=True)):
            if asked != held:
                lost = self.terms.spell(tuple(map(operator.sub, asked, held)))
                self.notes[bidder].insert(0, f"Others rank above it for {lost}.")
        bidding = [one.name for one, new in zip(self.market.bidders, bids, strict=True) if new]
        story = (
            f"New bids come from {listed(bidding)}." if goods else "Nobody bids again, so the auction ends."
        )
        if rising:
            story += f" Every lot of {self.names(rising)} now has a bid at the current price, which rises."
        standing = [
            {"bidder": self.market.bidders[bidder].name, "good": good, "lots": one.lots, "price": one.price}
            for good, ranked in zip(self.market.names, self._standing, strict=True)
            for bidder, one in ranked.items()
        ]
        self.close(self.prices, demands, rising, story, bids=list(map(self._bundle, bids)), standing=standing)
        self.prices = self.terms.raised(self.prices, rising)
        return bool(goods)

    def _rank(self, good: int, bids: Sequence[Lots]) -> bool:
        """Hand out the good's standing bids. Whether every lot now has one at the current price."""
        price, left, lottery = self.prices[good], self.terms.supply[good], self.lottery(good)
        new = {bidder: StandingBid(bid[good], price) for bidder, bid in enumerate(bids) if good in bid}
        offers, standing = self._standing[good] | new, {}
        for bidder in sorted(
            offers, key=lambda at: (offers[at].price < price, offers[at].partly, lottery[at])
        ):
            lots, paid, partly = offers[bidder]
            if left:
                standing[bidder] = StandingBid(min(lots, left), paid, partly or lots > left)
                left -= standing[bidder].lots
        self._standing[good] = standing
        return not left and all(one.price == price for one in standing.values())

    def result(self) -> Outcome:
        highest = tuple(
            max((one.price for one in standing.values()), default=opening)
            for standing, opening in zip(self._standing, self.terms.opening, strict=True)
        )
        outcome = self.sold(self.held, list(map(self._bill, self.bidders)), highest, "Each pays what it bid.")
        rows = tuple(
            (
                self.market.bidders[bidder].name,
                good,
                one.lots,
                one.price,
                self.market.notation.in_money(one.lots * one.price),
            )
            for bidder in self.bidders
            for good, standing in zip(self.market.names, self._standing, strict=True)
            if (one := standing.get(bidder))
        )
        note = "Lots of one good can sell a step apart. A good's listed price is the higher."
        units = self.market.notation
        columns = ("Winner", "Good", "Lots", heading("Price", units.price), heading("Pays", units.money))
        table = Table("Winning bids", columns, rows, note)
        return replace(outcome, tables=(table,) if rows else ())


MECHANISM = Mechanism(
    name="smra",
    title="Simultaneous ascending auction (SMRA)",
    family="Auctions in rounds",
    rank=22,
    summary="Bidders outbid one another on all goods at once, and pay what they bid when nobody bids again.",
    explanation=(
        "The first format used for spectrum. Each good has a round price, and bidders bid for lots at it. "
        "The highest bids stand until they are outbid, and a price rises once every lot has a bid at it. It "
        "is simple and finds good prices for substitutes. But a standing bid cannot be withdrawn, so a "
        "bidder who needs several lots together is exposed: it may win only some, at a loss."
    ),
    source="Ofcom's rules in SI 2018/86, without waivers or withdrawals",
    options=(STEP, INCREMENT, ACTIVITY, MAX_ROUNDS, SEED),
    prices="items",
    promises=(smra_replay,),
    honours=HONOURS,
    seated=True,
    own_words=True,
    natural=claim("smra"),
    run=lambda market, options, control: _Ascending(market, options, control).hold(),
    review=review,
)
