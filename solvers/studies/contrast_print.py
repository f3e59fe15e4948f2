"""Scenarios side by side on paper, where nobody can scroll: short tables, the policies first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from solvers.market import Market
from solvers.market.notation import heading, labelled
from solvers.mechanisms.wording import counted, listed
from solvers.outcome import Cell, Table
from solvers.studies.contrast import Contrast
from solvers.studies.differences import BIDS_CHANGED, Difference
from solvers.studies.measures import sold_word
from solvers.summary import show_alone
from solvers.summary.cells import titled

_MOST_CHANGES = 12
"""Of one scenario."""
_MOST_BIDS = 6
"""Of one bidder. More changed bids are counted, not listed."""
_MOST_POLICIES, _LONGEST_POLICY, _MOST_SUBJECTS = 4, 90, 3


def printed_tables(found: Contrast) -> list[Table]:
    market, cells = found.markets[0], {line.key: line.cells for line in found.lines}
    units, words = market.notation, market.words
    totals = [
        one for one in found.part("goods", "totals") if one.key != "profit" or one.cells != cells["revenue"]
    ]
    tables = [
        _policies(found),
        replace(found.table("Result", totals), title=found.results.title),
        replace(found.table("Statistic", found.part("statistics")), title="Statistics"),
        _by_bidder(
            found, "units", heading(f"{titled(sold_word(market))} to each {words.bidder}", units.quantity)
        ),
        _by_bidder(found, "payment", heading(f"What each {words.bidder} {words.pays}", units.money)),
    ]
    return [table for table in tables if table.rows]


def brief_table(found: Contrast) -> Table:
    """To be read alone, so it says what each scenario changes, or else where."""
    policies = []
    for name, changes in zip(found.names[1:], found.changed_inputs, strict=True):
        told = list(_told(changes, found.markets[0]))
        text = "; ".join(f"{subject}, {what[:1].lower()}{what[1:]}" for subject, what in told)
        short = 0 < len(text) <= _LONGEST_POLICY and "\n" not in text
        subjects = listed([subject for subject, _ in told], _MOST_SUBJECTS)
        policies.append(f"{name}: {text if short else f'changes to {subjects}' if told else 'no change'}.")
    note = " ".join(policies) * (len(policies) <= _MOST_POLICIES)
    return replace(found.brief, columns=("Result", *found.brief.columns[1:]), note=note)


def _policies(found: Contrast) -> Table:
    rows = []
    for name, changes in zip(found.names[1:], found.changed_inputs, strict=True):
        told = list(_told(changes, found.markets[0])) or [("Nothing", "")]
        if rest := len(told[_MOST_CHANGES:]):
            told[_MOST_CHANGES:] = [(f"And {counted(rest, 'more change')}", "")]
        rows += [(name * (not at), *row) for at, row in enumerate(told)]
    return Table(f"How each differs from {found.names[0]}", ("Scenario", "What", "Change"), tuple(rows))


def _told(changes: Sequence[Difference], market: Market) -> Iterator[tuple[str, str]]:
    """A row for each good, rule or bidder."""
    words, notation = market.words, market.notation
    units = {words.supply: notation.quantity, words.reserve: notation.price, "cost": notation.price}

    def amount(cell: Cell, part: str) -> str:
        unit = units.get(part, "") if isinstance(cell, int | Fraction) else ""
        return labelled(show_alone(cell, market) or "none", unit)

    def shown(change: Difference) -> str:
        subject, _, part = change.what.rpartition(": ")
        if change._replace(what=part) == BIDS_CHANGED:
            return "other bids"
        old = f" (was {amount(change.before, part)})" * (change.before is not None)
        return (
            (f"{part} " if part in units else f"{part}: ") * bool(subject) + amount(change.after, part) + old
        )

    for subject, group in groupby(changes, lambda one: one.what.rpartition(": ")[0] or one.what):
        own = list(group)
        if (own[1:] or own[0].what == subject) and all(one.after is None for one in own):
            yield subject, "Removed"
            continue
        bids = [one for one in own if one.what.startswith(f"{subject}: bid on ")]
        if len(bids) > _MOST_BIDS:
            phrases = [_bids_counted(bids), *(shown(one) for one in own if one not in bids)]
        else:
            phrases = list(map(shown, own))
        if rest := len(phrases[_MOST_CHANGES:]):
            phrases[_MOST_CHANGES:] = [f"and {counted(rest, 'more change')}"]
        yield subject, "\n".join(map(titled, phrases))


def _bids_counted(bids: Sequence[Difference]) -> str:
    kinds = Counter(
        "added" if one.before is None else "removed" if one.after is None else "changed" for one in bids
    )
    return "bids: " + ", ".join(f"{count:,} {kind}" for kind, count in sorted(kinds.items()))


def _by_bidder(found: Contrast, key: str, title: str) -> Table:
    lines = {line.key: line.shown for line in found.part("bidders")}
    names = dict.fromkeys(bidder.name for market in found.markets for bidder in market.bidders)
    rows = tuple((name, *lines[f"{key}[{name}]"]) for name in names if f"{key}[{name}]" in lines)
    return Table(title, (titled(found.markets[0].words.bidder), *found.names), rows)
