"""Which theorem, if any, promises that a kind of prices clears the market."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from solvers.checks.properties import Answer, Profile, participants, two_families
from solvers.checks.properties.answer import all_hold
from solvers.checks.properties.caps import uneven_cap
from solvers.checks.properties.seller import subadditive_costs
from solvers.checks.properties.unimodularity import unimodular
from solvers.control import Control
from solvers.diagnosis.findings import PropertyFinding, TimeBudget
from solvers.market import Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.bundling.methods import METHODS

_People = list[tuple[str, Profile]]
_NO_THEOREM = "No theorem promises it"
_DOBZINSKI = "Dobzinski et al. 2014"


class Theorems:
    """What the existence theorems say of one plain market. Each assumption is tested when first needed."""

    def __init__(self, market: Market, budget: TimeBudget) -> None:
        self._market, self._budget = market, budget
        self._people = list(participants(market))
        self._buyers = [(name, _unbounded(profile)) for name, profile in self._people]
        self._seller = Seller(market)
        self._capped = bool(self._seller.pools or market.caps)

    def _ask(self, people: _People, question: Callable[[Control], Answer]) -> Answer:
        def under(control: Control) -> Answer:
            for _, profile in people:
                profile.control = control
            return question(control)

        return self._budget.ask(under)

    def _everyone(self, people: _People, question: Callable[[Profile], Answer], reason: str) -> Answer:
        def answers(control: Control) -> Iterable[Answer]:
            for name, profile in people:
                control.check()
                answer = question(profile)
                yield replace(answer, detail=f"{name}: {answer.detail}")

        return self._ask(people, lambda control: all_hold(answers(control), reason))

    @cached_property
    def _substitutes(self) -> Answer:
        def question(profile: Profile) -> Answer:
            if not profile.valuation.quasilinear:
                return profile.gross_substitutes
            # With one unit of each good the two properties are one, and prices are the plainer example.
            single = profile.supply.size == len(profile.supply)
            return (
                profile.gross_substitutes
                if single and profile.strong_substitutes.holds is False
                else profile.strong_substitutes
            )

        return self._everyone(self._buyers, question, "Nobody sees any goods as complements.")

    @cached_property
    def _families(self) -> Answer:
        return self._ask(self._buyers, lambda _: two_families(self._buyers).answer)

    @cached_property
    def _unimodular(self) -> Answer:
        return self._ask(self._buyers, lambda control: unimodular([one for _, one in self._buyers], control))

    @cached_property
    def _superadditive(self) -> Answer:
        return self._everyone(
            self._people, lambda one: one.superadditive, "Nobody values a whole below its parts."
        )

    def together(self) -> tuple[PropertyFinding, ...]:
        substitutes = "Every bidder sees the goods as substitutes"
        if not self._market.quasilinear:
            return (PropertyFinding("gross substitutes", substitutes, self._substitutes),)
        return (
            PropertyFinding("strong substitutes", substitutes, self._substitutes),
            PropertyFinding(
                "substitutes and complements",
                "The same two families of goods suit every bidder",
                self._families,
            ),
            PropertyFinding(
                "unimodular demand type", "The bidders' changes of demand fit together", self._unimodular
            ),
            PropertyFinding(
                "superadditive",
                "Every bidder values a whole at least as much as its parts",
                self._superadditive,
            ),
        )

    @cached_property
    def item_prices(self) -> Answer:
        market = self._market
        if market.packaging:
            return Answer(False, f"{_NO_THEOREM}: the seller has packaging costs.")
        if mixed := uneven_cap(market):
            return Answer(False, f"{_NO_THEOREM}: {mixed} can make goods complements for a bidder.")
        if not self._market.quasilinear:
            if any(one.valuation.quasilinear for one in market.bidders) or self._capped:
                return Answer(False, f"{_NO_THEOREM} for two reports beside other bids or under a limit.")
            if self._substitutes.holds:
                return _promised(
                    "Ingebretsen Carlson 2015, Proposition 2", "every bidder is gross substitutes"
                )
        elif self._substitutes.holds:
            single = market.supply.size == len(market.supply)
            source = "Kelso and Crawford 1982" if single else "Milgrom and Strulovici 2009"
            return _promised(source, "every bidder sees the goods as substitutes")
        elif not self._capped:
            # A capacity, a group or a cap makes its goods substitutes, which these two theorems rule out.
            if self._families.holds:
                reason = "the goods form two families, substitutes within each and complements across"
                return _promised("Sun and Yang 2006; Shioura and Yang 2015", reason)
            if self._unimodular.holds and self._everyone(self._buyers, lambda one: one.concave, "").holds:
                reason = "the bidders' changes of demand fit together (a unimodular demand type)"
                return _promised("Baldwin and Klemperer 2019", reason)
        return _unpromised("not every bidder sees the goods as substitutes", self._substitutes)

    @cached_property
    def package_prices(self) -> Answer:
        if not self._market.quasilinear:
            return Answer(False, f"{_NO_THEOREM} for bidders without values in money.")
        if self.item_prices.holds:
            return Answer(
                True, "Guaranteed, because item prices are: a package can cost the sum of its goods."
            )
        if not self._superadditive.holds:
            return _unpromised(
                "not every bidder values a whole at least as much as its parts", self._superadditive
            )
        if not (costs := self._budget.ask(lambda control: subadditive_costs(self._market, control))).holds:
            return _unpromised("a package can cost the seller more than its parts", costs)
        if self._capped or self._copies_cost_more():
            return Answer(False, f"{_NO_THEOREM}: what can be sold of one package depends on the others.")
        reason = "bidders value a whole at least as much as its parts, and it costs the seller no more"
        return _promised("Finster 2025, Theorem 1", reason)

    def _copies_cost_more(self) -> bool:
        """Finster's Theorem 1 has one unit of each good, where the costs of packages simply add up."""
        for curve in self._seller.curves:
            copies = self._seller.most_copies(curve.package) if curve.package else 0
            runs = list(curve.cost.runs(copies))
            if sum(units for units, _ in runs) < copies or len({cost for _, cost in runs}) > 1:
                return True
        return False

    @cached_property
    def bundling(self) -> Answer:
        """It always clears, so the theorems are about its welfare."""
        market = self._market
        if self.package_prices.holds:
            reason = "Some bundling reaches the best welfare, because package prices are guaranteed"
            return Answer(True, f"{reason} ({_DOBZINSKI}, Lemma 8.2).")
        if len(market.bidders) <= 2:
            whole = [(one.name, Profile(one.valuation, market.supply)) for one in market.bidders]
            if self._everyone(whole, lambda one: one.subadditive, "").holds:
                promise = "two bidders who never value a whole above its parts can keep the best welfare"
                return _always(promise, "Corollary 2.2")
            return _always("two bidders can keep at least two thirds of the best welfare", "Proposition 2.4")
        if not METHODS["multi-unit"].why_not(market):
            return _always(
                "with identical units, the share of welfare kept falls only logarithmically", "Theorem 4.1"
            )
        return _always(
            "the share of welfare kept falls about as the square root of the market's size", "Corollary 5.2"
        )


def _unbounded(profile: Profile) -> Profile:
    """At item prices, dot bids demand more than the supply, and the theorems need their values there too."""
    if profile.valuation.held_to_supply or not (bids := profile.valuation.as_dots(profile.supply)):
        return profile
    return Profile(bids, Bundle(dict.fromkeys(profile.supply, max(1, int(bids.weights.sum())))))


def _promised(source: str, reason: str) -> Answer:
    return Answer(True, f"Guaranteed, because {reason} ({source}).")


def _unpromised(reason: str, evidence: Answer) -> Answer:
    if evidence.holds is None:
        return Answer(None, f"It is not known whether a theorem promises it. {evidence.detail}")
    return Answer(False, f"{_NO_THEOREM}: {reason}. {evidence.detail}")


def _always(promise: str, theorem: str) -> Answer:
    return Answer(True, f"Guaranteed, if need be as one lot; {promise} ({_DOBZINSKI}, {theorem}).")
