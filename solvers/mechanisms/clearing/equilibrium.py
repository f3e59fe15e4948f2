"""From the efficient allocation to clearing prices, for goods or for packages.

Prices clear the market exactly when nobody gains by changing an efficient allocation, and each possible
change is one linear condition. A kind of `Pricing` supplies the conditions, and `PriceSet` optimises.
"""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

from solvers.checks.conditions import Buyer, PriceProof, Proof
from solvers.control import Control, Stopped
from solvers.market import NOTHING, Bundle, Market
from solvers.market.caps import limits_of
from solvers.mechanisms.allotment import Allotment, allot_then
from solvers.mechanisms.clearing.price_set import NoPrices, PriceSet
from solvers.mechanisms.entry import Option, Options
from solvers.mechanisms.wording import stated_range, winners_sentence
from solvers.money import ZERO
from solvers.outcome import Award, Outcome, Price, Table

RANGES = Option(
    "ranges",
    "All price ranges",
    "Find the range of every price even in a large market, where that takes much longer than the prices.",
    kind="flag",
)


class Pricing(ABC):
    """What differs between prices on goods and prices on packages."""

    def __init__(self, allotment: Allotment) -> None:
        self.allotment, self.market, self.control = allotment, allotment.market, allotment.control
        self.awards = allotment.allocation.awards
        self.buyers: list[Buyer] = []
        """The parties that each take one bundle."""
        for index, bidder in enumerate(self.market.bidders):
            agents = bidder.valuation.agents
            if agents is None or (len(agents) > 1 and limits_of(self.market, bidder)):
                self.buyers.append(Buyer(index, None, self.awards[index].goods))
            else:
                won = allotment.allocation.agents[index]
                self.buyers += [Buyer(index, agent, won.get(agent, NOTHING)) for agent in range(len(agents))]

    @abstractmethod
    def price_set(self) -> PriceSet:
        """It may raise `NoPrices`, if it knows that there are none."""

    @abstractmethod
    def bought(self, award: Award) -> Counter[Bundle]:
        """How many the bidder takes of each thing that has a price."""

    @abstractmethod
    def stated(self, bundle: Bundle, price: Fraction) -> Fraction:
        """A price as the user has it."""

    @abstractmethod
    def in_units(self, table: Table) -> Table:
        """A table of stated prices, as it is shown."""

    @abstractmethod
    def ranges_are_quick(self, price_set: PriceSet) -> bool: ...

    def explained(self, outcome: Outcome) -> Outcome:
        """The outcome, with what its prices are made of."""
        return outcome

    @abstractmethod
    def refuted(self, outcome: Outcome, conflict: Proof) -> Outcome:
        """The outcome, with the verdict, the explanation and the certificate that no prices clear."""

    @classmethod
    def run(cls, market: Market, options: Options, control: Control) -> Outcome:
        return allot_then(lambda allotment: cls(allotment)._clear(options), market, control, by_program=True)

    def _clear(self, options: Options) -> Outcome:
        self.control.report("Finding prices")
        bought = [Counter() if award.seller else self.bought(award) for award in self.awards]
        sold: Counter[Bundle] = Counter()
        for copies in bought:
            sold.update(copies)
        unpaid = Outcome(bidders=self.awards, cost=self.allotment.allocation.cost)
        try:
            price_set = self.price_set()
            prices, proof = price_set.select(sold, highest=options["prices"] == "highest")
        except NoPrices as none:
            return self.refuted(replace(unpaid, status="no-equilibrium"), none.conflict)
        bills = (sum((prices[bundle] * count for bundle, count in copies.items()), ZERO) for copies in bought)
        outcome = replace(
            unpaid,
            bidders=tuple(
                replace(award, payment=bill) for award, bill in zip(self.awards, bills, strict=True)
            ),
            prices=tuple(map(Price, prices, prices.values())),
            verdict=f"The market clears. {winners_sentence(self.awards, self.market.words.bidder)}",
            certificates=(PriceProof(self.buyers, proof),),
        )
        if not self.control.explains and not options["ranges"]:
            return outcome
        outcome = self.explained(outcome)
        wanted = options["ranges"] or self.ranges_are_quick(price_set)
        return self._with_ranges(outcome, price_set) if wanted else outcome

    def _with_ranges(self, outcome: Outcome, price_set: PriceSet) -> Outcome:
        """The outcome with its prices' ranges. A stop costs only those."""
        try:
            found = price_set.ranges(outcome.welfare)
        except Stopped:
            return replace(
                outcome,
                status="stopped",
                verdict="Stopped before the price ranges were found; the prices are final. "
                + outcome.verdict,
                details={**outcome.details, "bound": self.market.terms.total(outcome.welfare)},
            )
        ranges, rows = [], []
        for (bundle, price), ends in zip(outcome.prices, found, strict=True):
            ranges.append(stated_range(self.market, ends, partial(self.stated, bundle)))
            limits = ("no limit" if end is None else end for end in ranges[-1])
            rows.append((self.market.row_name(bundle), self.stated(bundle, price), *limits))
        priced = "Good" if all(bundle.size == 1 for bundle, _ in outcome.prices) else "Package"
        note = "Each price can lie anywhere in its range, " + (
            "and all can be at their lowest, or at their highest, at once."
            if price_set.lattice
            else "but the others may have to move with it."
        )
        table = self.in_units(
            Table("Price ranges", (priced, "Price", "Lowest", "Highest"), tuple(rows), note)
        )
        return replace(
            outcome, tables=(*outcome.tables, table), details={**outcome.details, "ranges": ranges}
        )
