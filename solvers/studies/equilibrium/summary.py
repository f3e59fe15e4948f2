"""Equilibria as their readers meet them."""

import math
from fractions import Fraction
from typing import Any

from solvers.market import Market
from solvers.market.notation import heading, labelled
from solvers.market.scenarios import add_market
from solvers.mechanisms.wording import listed
from solvers.outcome import Table
from solvers.studies.equilibrium.game import with_strategies
from solvers.studies.equilibrium.search import Equilibria, Equilibrium, Means
from solvers.studies.measures import UNSOLVED, takings
from solvers.studies.statistics import mean, show_figure
from solvers.summary.statistics import has_payments

STATES = UNSOLVED | {"settled": "Settled", "unsettled": "Did not settle", "no-equilibrium": "Finds no prices"}
_MEANINGS = {
    "factor": "It bids its true values times this. 1 is sincere",
    "deduction": "By how much a unit its bids are worse than its true values. 0 is sincere",
}
_OF_GAINS, _OF_SHADING = 0.05, 0.125
"""Revenues may differ only because the strategies are estimates: by these shares of the bidders' gains,
and of what shading does to the revenue."""


def caveat(found: Equilibria) -> str:
    return (
        f"These are estimates, among strategies of one {found.search.by} for each "
        f"{found.market.words.bidder}, and each is one equilibrium of perhaps several."
    )


def _total(market: Market, amount: float, scale: float, *, unit: bool = False) -> str:
    """To the third digit of the scale, beyond which a mean over some hundred draws says nothing."""
    notation = market.notation
    size = float(notation.in_money(Fraction(abs(scale) or abs(amount) or 1)))
    places = 2 - math.floor(math.log10(size))
    rounded = round(notation.in_money(Fraction(amount)), places)
    return (
        notation.show_total(rounded * notation.per) if unit else show_figure(float(rounded), max(0, places))
    )


def _basis(found: Equilibria, means: Means | None) -> float:
    """By which a revenue is divided to give its `takings`."""
    return 1 if has_payments(found.market) or not means else means.sold or 1


def _revenue(found: Equilibria, means: Means | None, *, unit: bool = False) -> str:
    """Where bidders gain little beside what they pay, as in a tender, the later digits are what matters."""
    if not means:
        return ""
    if not has_payments(found.market):
        notation = found.market.notation
        average = show_figure(means.revenue / _basis(found, means), (notation.decimals or 2) + 1)
        return labelled(average, notation.price * unit)
    sizes = [abs(one.sincere.revenue) for one in found.entries if one.sincere and one.sincere.revenue]
    gains = [10 * one.gains for one in found.entries if one.curves and one.gains]
    return _total(found.market, means.revenue, min(sizes + gains, default=0), unit=unit)


def _efficiency(means: Means | None) -> str:
    if not means or means.efficiency is None:
        return ""
    return f"{means.efficiency if means.efficiency >= 100 else min(means.efficiency, 99.9):.1f}%"


def _gain(market: Market, entry: Equilibrium, amount: float) -> str:
    return _total(market, amount, entry.gains / len(entry.strategies) / 10)


def _regret(market: Market, entry: Equilibrium) -> str:
    if entry.regret == (0, 0):
        return "None found"
    return ", at most ".join(_gain(market, entry, one) for one in entry.regret or ())


def summary_table(found: Equilibria, *, brief: bool = False) -> Table:
    """A row for each mechanism. One that did not settle has no figures at its strategies.

    `brief` fits a narrow pane, by leaving out the efficiency of sincere bids.
    """
    market, rows = found.market, []
    for entry in found.entries:
        means = entry.means if entry.converged else None
        revenue = _revenue(found, means) or STATES[entry.status]
        figures = _revenue(found, entry.sincere), _efficiency(means), _efficiency(entry.sincere)
        rows.append((found.search.title(entry.contender), revenue, *figures, _regret(market, entry)))
    revenue, money = takings(market)
    sincere = "If sincere" if brief else f"{revenue.capitalize()} if sincere"
    columns = {
        "Mechanism": "",
        heading(revenue.capitalize(), money): f"The mean {revenue} when bidders follow these strategies",
        sincere: f"The mean {revenue} if all bid their true values",
        "Efficiency": "Mean true welfare at these strategies, in percent of the mean best",
        "Efficiency if sincere": "The efficiency if all bid their true values",
        heading("Regret", market.notation.money): (
            "The most that any bidder expects to gain by changing its own strategy, and its 95% limit"
        ),
    }
    undefined = any(one.sincere and one.sincere.efficiency is None for one in found.entries)
    titles, tips, *kept = (
        (*cells[: 3 if undefined else 4 if brief else 5], cells[5])
        for cells in (list(columns), list(columns.values()), *rows)
    )
    return Table("", titles, tuple(kept), caveat(found), tips=tips)


def strategies_table(found: Equilibria, entry: Equilibrium, *, brief: bool = False) -> Table:
    """A row for each buyer, as soon as the search has a profile. `brief` leaves the gains to a chart."""
    market, by = found.market, found.search.by
    player_of = {index: player for player, group in enumerate(entry.game.players) for index in group}
    columns = {
        market.words.bidder.capitalize(): "",
        by.capitalize() if brief else strategy_title(found): _MEANINGS[by],
        heading("Regret", market.notation.money * (not brief)): (
            "How much more it would expect from its best other strategy"
        ),
    }
    if not brief:
        columns[heading("Expected gain", market.notation.money)] = "By its true values"
    rows = []
    for index, strategy in sorted(entry.strategies.items()):
        curve = entry.curves[player_of[index]] if entry.curves else None
        gains = [_gain(market, entry, one) for one in (curve.regret, curve.own)] if curve else ["", ""]
        rows.append((market.bidders[index].name, getattr(strategy, by), *gains)[: len(columns)])
    title = found.search.title(entry.contender) + ", the best so far" * (not entry.converged)
    note = f"{by.capitalize()}: {_MEANINGS[by][0].lower()}{_MEANINGS[by][1:]}."
    return Table(title, tuple(columns), tuple(rows), note, tips=tuple(columns.values()))


def strategy_title(found: Equilibria) -> str:
    return "Factor" if found.search.by == "factor" else heading("Deduction", found.market.notation.price)


def gain_curves(found: Equilibria, entry: Equilibrium) -> list[tuple[list[float], list[float], int]]:
    """For each player its factors or deductions, its expected gain at each, and which of them it has.

    Shades far beyond anyone's own are left out, or a tender's would all be drawn at one point.
    """
    profile, curves = entry.profile or (), []
    farthest = max([0, *profile]) + 8 * entry.game.width
    for player, (curve, own) in enumerate(zip(entry.curves, profile, strict=False)):
        near = [shade for shade in curve.shades if shade <= farthest]
        tried = [float(getattr(entry.game.strategy(player, one), found.search.by)) for one in near]
        gains = [float(found.market.notation.in_money(Fraction(gain))) for gain in curve.gains[: len(near)]]
        curves.append((tried, gains, near.index(own)))
    return curves


def equilibria_verdict(found: Equilibria) -> str:
    title, (revenue, _) = found.search.title, takings(found.market)
    sign = -1 if found.market.lowest_wins else 1
    ranked = sorted(
        (one for one in found.entries if one.converged and one.passed_checks),
        key=lambda one: -sign * one.revenues.mean() / _basis(found, one.means),
    )
    sentences = []
    if ranked:
        first, amount = ranked[0], _revenue(found, ranked[0].means, unit=True)
        level = [one for one in ranked if one is first or not _apart(found, first, one)]
        names, best = listed([title(one.contender) for one in level]), "highest" if sign > 0 else "lowest"
        if len(ranked) == 1:
            sincere = _revenue(found, first.sincere, unit=True)
            claim = f"the {revenue} under {names} is {amount}, against {sincere} if sincere"
        elif len(level) == 1:
            claim = f"{names} has the {best} {revenue}, {amount}"
        elif len(level) < len(ranked):
            claim = f"{names} have the {best} {revenue}, about {amount}, and are too close to rank"
        else:
            claim = f"{names} are too close in {revenue} to rank"
        sentences.append(f"When {found.market.words.bidder}s adapt, {claim}.")
        naive = max(ranked, key=lambda one: sign * _if_sincere(found, one))
        if all(one is not naive for one in level):
            sentences.append(f"On sincere bids {title(naive.contender)} would seem better.")
    if unsettled := [title(one.contender) for one in found.entries if one.status == "unsettled"]:
        they = "them" if unsettled[1:] else "it"
        sentences.append(f"{listed(unsettled)} did not settle, so nothing is claimed for {they}.")
    sentences += [f"{title(one.contender)}: {one.note}" for one in found.entries if one.note]
    return " ".join(sentences)


def _if_sincere(found: Equilibria, entry: Equilibrium) -> float:
    assert entry.sincere
    return entry.sincere.revenue / _basis(found, entry.sincere)


def _apart(found: Equilibria, *pair: Equilibrium) -> bool:
    figures, doubts = [], []
    for entry in pair:
        basis = _basis(found, entry.means)
        figures.append(entry.revenues / basis)
        shading = abs(figures[-1].mean() - _if_sincere(found, entry))
        doubts += [_OF_GAINS * entry.gains / basis, _OF_SHADING * shading]
    gap = mean(figures[0] - figures[1])
    assert gap and gap.high is not None
    return bool(abs(gap.value) > max(gap.high - gap.value, *doubts))


def equilibrium_data(found: Equilibria, entry: Equilibrium) -> dict[str, Any]:
    """For programs. A figure that was not reached is None."""

    def totals(means: Means | None) -> dict[str, float | None]:
        return means._asdict() if means else dict.fromkeys(Means._fields)

    return {
        "mechanism": str(entry.contender),
        "strategies": [
            {"name": found.market.bidders[index].name, "factor": one.factor, "deduction": one.deduction}
            for index, one in sorted(entry.strategies.items())
        ],
        **totals(entry.means),
        "sincere": totals(entry.sincere),
        "regret": dict(zip(("estimate", "upper"), entry.regret or (None, None), strict=True)),
        "converged": entry.converged,
        "status": entry.status,
        "note": entry.note,
        "settings": {key: text for key, text in found.search.settings().items() if key != "mechanisms"},
    }


def applied(project: Market, found: Equilibria, entry: Equilibrium) -> Market:
    """The project with these strategies as a new, open scenario, under their mechanism."""
    title, search = found.search.title(entry.contender), found.search
    how = (
        "An estimated equilibrium"
        if entry.converged
        else "Not an equilibrium: the last strategies of a search"
    )
    notes = f"{how} of {title}, by {search.by}. {search.source.sentence}"
    name = f"{title}, {'in equilibrium' if entry.converged else 'not settled'}"
    market = with_strategies(project.economy, entry.strategies)
    return entry.contender.chosen_for(add_market(project, market, name, notes))
