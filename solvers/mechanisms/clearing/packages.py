"""Package prices: the conditions under which they support an allocation (Finster 2025, section 2.3)."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from solvers.checks.conditions import Buyer, Condition, PriceProof, Proof, no_prices
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.caps import limits_of
from solvers.market.offer import offered_packages
from solvers.market.package_conversion import bundle_values, with_package_bids
from solvers.mechanisms.allotment import Allotment
from solvers.mechanisms.clearing.equilibrium import Pricing
from solvers.mechanisms.clearing.explanation import (
    conflict_details,
    conflict_table,
    explanation_table,
    price_terms,
)
from solvers.mechanisms.clearing.price_set import Conditions, Multiples, NoPrices, PriceSet, Rule
from solvers.mechanisms.clearing.sales import Sales
from solvers.mechanisms.wording import in_money, total_in_words
from solvers.money import common_scale
from solvers.optimise.program import ticks
from solvers.outcome import Award, Outcome, Table
from solvers.welfare.package_index import PackageIndex
from solvers.welfare.program import WelfareProgram

MOST_RANGES_UNASKED = 8
_NO_PRICES = (
    "No package prices clear this market: the conditions that they would have to meet cannot all hold. "
    "The allocation shown is the best one."
)


@dataclass
class _Lessons:
    """What the last solve with the same packages and supply has left. It is tested before it is believed."""

    supply: Bundle
    offered: PackageIndex
    sales: Sales | None = None
    binding: Collection[Multiples] = ()
    """The rules that its prices, or its conflict, rested on."""
    conflict: Proof = ()


class PackagePricing(Pricing):
    """One price per package."""

    def __init__(self, allotment: Allotment) -> None:
        super().__init__(allotment)
        memory = {} if self.control.memory is None else self.control.memory
        packages, supply, last = offered_packages(self.market), self.market.supply, memory.get(_Lessons)
        if not (last and last.supply == supply and last.offered.packages == packages):
            memory[_Lessons] = _Lessons(supply, PackageIndex(packages, supply))
        self._lessons: _Lessons = memory[_Lessons]

    def price_set(self) -> PriceSet:
        market, control, lessons, offered = self.market, self.control, self._lessons, self._lessons.offered
        if lessons.conflict and no_prices(market, self.awards, self.buyers, lessons.conflict).passed:
            raise NoPrices(lessons.conflict)
        scale, sold = common_scale(market.amounts()), [buyer.holds for buyer in self.buyers if buyer.holds]
        rules, budgets = _buyers_rules(market, self.buyers, offered, scale, control)
        sales = Sales(market, offered, sold, scale, control, lessons.sales)
        rivals = sales.against(lessons.sales.rivals(lessons.binding)) if lessons.sales else []
        conditions = Conditions(
            offered.packages,
            scale,
            sales.floors,
            [*rules, *sales.listed, *rivals],
            budgets,
            None if sales.complete else sales.objections,
            sales.sellable,
        )
        found = PriceSet(conditions, control, {*lessons.binding, *(rule.terms for rule in rivals)})
        lessons.sales, lessons.binding, lessons.conflict = sales, found.binding, ()
        return found

    def bought(self, award: Award) -> Counter[Bundle]:
        return Counter(award.bundles)

    def stated(self, bundle: Bundle, price: Fraction) -> Fraction:
        return self.market.terms.amount(bundle, price)

    def in_units(self, table: Table) -> Table:
        stated = self.market.terms.bundle
        rows = (
            tuple(stated(cell) if isinstance(cell, Bundle) else cell for cell in row) for row in table.rows
        )
        return in_money(self.market, replace(table, rows=tuple(rows)), prices=True)

    def ranges_are_quick(self, price_set: PriceSet) -> bool:
        return price_set.dimension <= MOST_RANGES_UNASKED

    def explained(self, outcome: Outcome) -> Outcome:
        market, relaxation = self.market, self._relaxation()
        terms, total = price_terms(market, outcome.prices, outcome.sale), market.terms.total
        table = self.in_units(explanation_table(market, outcome.prices, terms))
        if relaxation > outcome.welfare:
            note = (
                f" Fractions of packages would give welfare {total_in_words(market, relaxation)} (Finster's "
                "SWLP); prices exist all the same, because the seller cannot sell fractions."
            )
            table = replace(table, note=table.note + note)
        parts = [
            {
                "bundle": market.terms.bundle(one),
                "psi": total(cost + margin),
                "cost": total(cost),
                "margin": total(margin),
            }
            for one, (cost, margin) in terms.items()
        ]
        return replace(outcome, tables=(table,), details={"relaxation": total(relaxation), "terms": parts})

    def refuted(self, outcome: Outcome, conflict: Proof) -> Outcome:
        self._lessons.conflict = conflict
        outcome = replace(outcome, verdict=_NO_PRICES, certificates=(PriceProof(self.buyers, conflict),))
        if not self.control.explains:
            return outcome
        conditions = conflict_details(self.market, outcome.sale, conflict)
        return replace(
            outcome,
            tables=(conflict_table(conditions),),
            details={"relaxation": self.market.terms.total(self._relaxation()), "conflict": conditions},
        )

    def _relaxation(self) -> Fraction:
        """The value of Finster's SWLP, in which every bidder bids in packages."""
        welfare = self.allotment.welfare
        if not welfare.bids.in_packages:
            welfare = WelfareProgram(with_package_bids(self.market, self.control), self.control)
        return welfare.solver.relaxed()


def _buyers_rules(
    market: Market, buyers: Sequence[Buyer], offered: PackageIndex, scale: int, control: Control
) -> tuple[list[Rule], list[Rule]]:
    """Those that the others do not plainly imply, and the winners' budgets among them."""
    packages, winners = offered.packages, []
    highest, keenest = [0] * len(packages), dict[int, Buyer]()
    for buyer in buyers:
        values = _values(market, buyer, offered, scale, control)
        if buyer.holds:
            winners.append((buyer, values))
            continue
        for index, value in values.items():
            if value > highest[index]:
                highest[index], keenest[index] = value, buyer
    rules = [
        Rule(((index, -1),), -highest[index], partial(_switch, loser, packages[index]))
        for index, loser in keenest.items()
    ]
    budgets = []
    for buyer, values in winners:
        held = offered.places[buyer.holds]
        budgets.append(Rule(((held, 1),), values[held], partial(Condition, buyer, {buyer.holds: 1}, {})))
        rules.append(budgets[-1])
        for index, value in values.items():
            # A package for which a loser bids more is priced above what it is worth to this winner.
            if index != held and value >= highest[index]:
                terms = ((held, 1), (index, -1)) if held < index else ((index, -1), (held, 1))
                rules.append(Rule(terms, values[held] - value, partial(_switch, buyer, packages[index])))
    return rules, budgets


def _values(
    market: Market, buyer: Buyer, offered: PackageIndex, scale: int, control: Control
) -> dict[int, int]:
    """In ticks, by package within its caps, where not zero. A package is worth the best bid within it."""
    bids, values = market.bidders[buyer.bidder].valuation, dict[int, int]()
    if bids.agents is not None and buyer.agent is not None:
        for worth, bundle in sorted(
            ((ticks(bid.value, scale), bid.bundle) for bid in bids.agents[buyer.agent]),
            key=lambda bid: bid[0],
        ):
            control.check()
            values.update(dict.fromkeys(offered.holding(bundle), worth))
    else:
        table = bundle_values(bids, market.supply, control)
        values = {offered.places[bundle]: ticks(value, scale) for bundle, value in table.items()}
    for limit in limits_of(market, market.bidders[buyer.bidder]):
        values = {index: value for index, value in values.items() if limit.allows(offered.packages[index])}
    return {index: value for index, value in values.items() if value}


def _switch(buyer: Buyer, package: Bundle) -> Condition:
    return Condition(buyer, {buyer.holds: 1} if buyer.holds else {}, {package: 1})
