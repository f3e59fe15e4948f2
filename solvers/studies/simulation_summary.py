"""A simulation's results as its readers meet them."""

import itertools
from typing import Any

import numpy as np

from solvers.market import Market
from solvers.mechanisms.wording import counted
from solvers.outcome import Table
from solvers.studies.contender import Contender
from solvers.studies.findings import Tally, tallies
from solvers.studies.measures import MEANINGS, for_readers, takings, takings_verb, title_of
from solvers.studies.simulation import STATUSES, Results
from solvers.studies.statistics import Estimate, mean, share, show_interval, show_mean, show_percent

_TROUBLES = {
    "stopped": "ran out of time on",
    "awaiting": "awaits a person's bid in",
    "not-applicable": "does not apply to",
    "invalid": "refused as invalid",
    "fault": "failed a check that should hold on",
    "error": "failed on",
}
SHOWN = ("welfare", "efficiency", "revenue", "surplus", "rounds")


def existence(results: Results, contender: Contender) -> Estimate | None:
    """The share of markets with a result, of those in which it was settled whether there is one."""
    solved, none = (int(results.where(contender, status).sum()) for status in ("solved", "no-equilibrium"))
    return share(solved, solved + none)


def difference(results: Results, one: Contender, other: Contender, name: str) -> Estimate | None:
    """Paired, market by market, over those that both solved."""
    return mean(results.figures(one, name) - results.figures(other, name))


def means_table(results: Results, names: tuple[str, ...] = SHOWN) -> Table:
    means = {
        name: [mean(results.shown(one, name)) for one in results.contenders]
        for name in for_readers(results.market, *names)
    }
    means = {name: column for name, column in means.items() if any(column)}
    rows = []
    for index, contender in enumerate(results.contenders):
        solved = existence(results, contender)
        figures = (show_mean(column[index]) for column in means.values())
        rows.append(
            (contender.title_in(results.market), show_percent(solved.value) if solved else "", *figures)
        )
    titles = (title_of(results.market, name) + " %" * (name == "efficiency") for name in means)
    note = "Means over the markets that each solved, with 95% confidence intervals."
    return Table("", ("Mechanism", "Solved", *titles), tuple(rows), note)


def differences_table(results: Results, name: str) -> Table:
    rows = []
    for one, other in itertools.combinations(results.contenders, 2):
        if gap := mean(results.shown(one, name) - results.shown(other, name)):
            rows.append(
                (
                    " − ".join(side.title_in(results.market) for side in (one, other)),
                    show_mean(gap),
                    gap.sample,
                )
            )
    return Table("", ("Difference", title_of(results.market, name), "Markets"), tuple(rows))


def findings_table(found: list[Tally], market: Market) -> Table:
    rows = (
        (finding.title(market), f"{hits:,} of {part.sample:,}", show_percent(part.value), show_interval(part))
        for finding, hits, part, _ in found
    )
    return Table("", ("Finding", "Markets", "Share", "95% interval"), tuple(rows))


def simulation_verdict(results: Results) -> str:
    sentences = []
    shares = {one: estimate for one in results.contenders if (estimate := existence(results, one))}
    for contender, estimate in sorted(shares.items(), key=lambda pair: pair[1].value)[:1]:
        markets, interval = counted(estimate.sample, "market"), f"95% interval: {show_interval(estimate)}"
        if estimate.value < 1:
            title, how_often = contender.title_in(results.market), show_percent(estimate.value)
            sentences.append(f"{title}: an equilibrium exists in {how_often} of {markets} ({interval}).")
        elif not troubles(results):
            sentences.append(f"Every mechanism has a result in every one of {markets}.")
    market, (name,) = results.market, for_readers(results.market, "revenue")
    gaps = (
        (gap, one, other)
        for one, other in itertools.permutations(results.contenders, 2)
        if (gap := mean(results.shown(one, name) - results.shown(other, name)))
        and gap.low is not None
        and gap.low > 0
    )
    if widest := max(gaps, key=lambda entry: entry[0].value, default=None):
        gap, one, other = widest
        unit = (
            takings(market)[1].replace("%", "percentage points")
            if name == "average"
            else market.notation.money
        )
        amount, verb = f"{show_mean(gap)} {unit}".strip(), takings_verb(market)
        more, less = one.title_in(market), other.title_in(market)
        sentences.append(f"{more} {verb} {amount} more than {less} on average, on the same bids.")
    if sentences and not all(bidder.strategy.sincere for bidder in results.market.bidders):
        sentences.append(f"Each {results.market.words.bidder} keeps its strategy under every mechanism.")
    return " ".join(sentences)


def troubles(results: Results) -> list[str]:
    """Runs that are left out of the figures."""
    found = []
    for contender, (status, verb) in itertools.product(results.contenders, _TROUBLES.items()):
        if count := int(results.where(contender, status).sum()):
            note = results.notes.get((contender, status), "")
            title = contender.title_in(results.market)
            found.append(f"{title} {verb} {counted(count, 'market')}. {note}".strip())
    return found


def summary_data(results: Results) -> dict[str, Any]:
    """For programs. Markets are counted from 1."""

    def of(contender: Contender) -> dict[str, Any]:
        counts = {status: int(results.where(contender, status).sum()) for status in STATUSES}
        columns = {name: results.figures(contender, name) for name in MEANINGS}
        known = {name: column for name, column in columns.items() if not np.isnan(column).all()}
        return {
            "mechanism": str(contender),
            "statuses": {status: count for status, count in counts.items() if count},
            "solved": existence(results, contender),
            "means": {name: mean(column) for name, column in known.items()},
            "quartiles": {
                name: np.nanquantile(one, np.linspace(0, 1, 5)).tolist() for name, one in known.items()
            },
        }

    return {
        "markets": results.count,
        "mechanisms": list(map(of, results.contenders)),
        "differences": [
            {"mechanism": str(one), "less": str(other)}
            | {name: difference(results, one, other, name) for name in ("welfare", "revenue")}
            for one, other in itertools.combinations(results.contenders, 2)
        ],
        "findings": [
            {"finding": str(one.finding), "markets": one.hits, "share": one.share, "first": one.first + 1}
            for one in tallies(results)
        ],
    }
