"""From the last reports to an allocation, and from payments to a checked outcome."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Self

from solvers.checks.envy import no_loss
from solvers.checks.feasibility import feasible
from solvers.checks.pooled import PoolWelfare
from solvers.control import Control
from solvers.market import Bundle, Market
from solvers.market.seller import Seller
from solvers.mechanisms.rounds.assumptions import conclusion, not_substitutes, promised_unless
from solvers.mechanisms.rounds.clock.auction import Clocks, Dial, Economy, Proxy, Supply, play
from solvers.mechanisms.rounds.clock.pool import Pool
from solvers.mechanisms.rounds.clock.schedule import Schedule, schedules
from solvers.mechanisms.rounds.pace import Pace
from solvers.mechanisms.wording import counted, winners_sentence
from solvers.money import ZERO
from solvers.optimise.whole import pro_rata
from solvers.outcome import Award, Check, Outcome, Round, Table

VICKREY_PAYS = "Each winner pays the harm that it does to the others."


@dataclass(frozen=True)
class Sale:
    """A pool and its bidders."""

    pool: Pool
    schedules: Sequence[Schedule]
    doubts: tuple[str, ...]
    """Warnings about bidders whose demand may skip sizes."""

    @classmethod
    def of(cls, market: Market, control: Control) -> Self:
        pool = Pool.of(market)
        return cls(pool, schedules(pool, control), not_substitutes(market, control))

    @property
    def market(self) -> Market:
        return self.pool.market

    @cached_property
    def economies(self) -> list[Economy]:
        """The main economy, then one without each buyer."""
        return [None, *(index for index, bidder in enumerate(self.market.bidders) if not bidder.seller)]

    def economy_name(self, economy: Economy) -> str:
        return "Everyone" if economy is None else f"Without {self.market.bidders[economy].name}"

    def run_clocks(self, economies: Sequence[Economy], start: Fraction, pace: Pace) -> Clocks:
        top = max([start, self.pool.floor, *(one.marginals[0] for one in self.schedules if one.marginals)])
        return pace.hold(partial(play, self.pool, self.schedules, economies, start), top - self.pool.floor)

    def final_sizes(self, clocks: Clocks) -> list[int]:
        """From the sizes that are demanded on the main economy's line. Other lines would mislead."""
        return self.sizes_at(clocks.dial, clocks.stops[None])

    def sizes_at(self, dial: Dial, level: int) -> list[int]:
        bidders, supply = [Proxy(schedule, dial) for schedule in self.schedules], Supply(self.pool, dial)
        least = [bidder.least(level) for bidder in bidders]
        greatest = [bidder.greatest(level) for bidder in bidders]
        # At the floor every unit that is still demanded is worth more than it costs.
        total = supply.greatest(level) if level == dial.lowest else supply.least(level)
        return self._rationed(least, greatest, total)

    def _rationed(self, least: Sequence[int], greatest: Sequence[int], total: int) -> list[int]:
        """Sizes within these ends, as near to the total as they can be, and pro rata where bidders allow."""
        claims = [high - low for low, high in zip(least, greatest, strict=True)]
        spare = max(0, min(total - sum(least), sum(claims)))
        sizes = [low + share for low, share in zip(least, pro_rata(spare, claims), strict=True)]
        if not self.doubts or all(map(self._would_take, range(len(sizes)), sizes)):
            return sizes
        sizes = list(least)
        for bidder in sorted(range(len(sizes)), key=lambda bidder: -claims[bidder]):
            size = least[bidder] + min(spare, claims[bidder])
            taken = (
                size if self._would_take(bidder, size) else self.schedules[bidder].corner_within(size).size
            )
            sizes[bidder] = max(taken, least[bidder])
            spare -= sizes[bidder] - least[bidder]
        return sizes

    def _would_take(self, bidder: int, size: int) -> bool:
        schedule = self.schedules[bidder]
        return self._worth(bidder, schedule.bundle(size)) >= schedule.worth(size)

    def _worth(self, bidder: int, bundle: Bundle) -> Fraction:
        return self.market.bidders[bidder].valuation.value(bundle) - self.pool.premium(bundle)

    def awards(self, sizes: Sequence[int], bills: Sequence[Fraction]) -> tuple[Award, ...]:
        """The bills are for units at clock prices. The goods' premiums are added here."""
        chosen = [schedule.bundle(size) for schedule, size in zip(self.schedules, sizes, strict=True)]
        awards = []
        for index, (bidder, bundle) in enumerate(
            zip(self.market.bidders, self.pool.delivered(chosen), strict=True)
        ):
            worth = self._worth(index, bundle) if self.doubts else self.schedules[index].worth(bundle.size)
            premium = self.pool.premium(bundle)
            payment = bills[index] + premium if bundle and not bidder.seller else ZERO
            awards.append(
                Award(bidder.name, (bundle,) if bundle else (), worth + premium, payment, bidder.seller)
            )
        return tuple(awards)

    def vickrey_awards(self, clocks: Clocks) -> tuple[Award, ...]:
        sizes, price = self.final_sizes(clocks), clocks.dial.price(clocks.stops[None])
        bills = [size * price for size in sizes]
        for bidder in self.economies:
            if bidder is not None and sizes[bidder]:
                # The second amount is the larger only if the bidder's demand has gaps.
                alone = clocks.dial.price(clocks.stops[bidder])
                bills[bidder] = max(bills[bidder] - clocks.discount(bidder), sizes[bidder] * alone)
        return self.awards(sizes, bills)

    def welfare(self, control: Control) -> PoolWelfare:
        """The independent witness that checks rely on."""
        return PoolWelfare(self.market, self.pool.quote(self.pool.floor), not self.doubts, control)

    def cost(self, awards: Sequence[Award]) -> Fraction:
        return Seller(self.market).goods_cost(Bundle.total(award.goods for award in awards))

    def outcome(
        self,
        awards: tuple[Award, ...],
        rounds: Sequence[Round],
        promises: Sequence[Check],
        pace: Pace,
        *,
        success: str,
        details: Mapping[str, Any],
        tables: tuple[Table, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> Outcome:
        warnings, cost = self.doubts + pace.warnings + warnings, self.cost(awards)
        checks = (
            feasible(self.market, awards, cost),
            *promised_unless(warnings, [*promises, no_loss(awards)]),
        )
        length = f"The auction ends after {counted(len(rounds), 'round')}."
        return Outcome(
            bidders=awards,
            cost=cost,
            prices=rounds[-1].prices,
            rounds=rounds,
            checks=checks,
            verdict=f"{length} {winners_sentence(awards)} {conclusion(checks, success)}",
            tables=tables,
            details=details,
            warnings=warnings,
            options={"increment": pace.increment},
        )
