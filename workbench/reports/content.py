"""What each section of a report says. The formats differ only in how they set it."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import starmap
from string import ascii_uppercase

from solvers import summary
from solvers.control import Control
from solvers.files.table_text import printable
from solvers.market import Bundle, Market
from solvers.market.languages.base import spell_amounts
from solvers.market.notation import heading
from solvers.market.scenarios import viewed
from solvers.mechanisms.entry import spell_option
from solvers.mechanisms.ledger import ledger_of
from solvers.mechanisms.registry import find
from solvers.outcome import Cell, Outcome, Round, Table
from solvers.studies.contender import Contender
from solvers.studies.shortlist import shortlist
from workbench.diagrams.figures import figures as price_figures
from workbench.editors.graph.figures import figures as graph_figures
from workbench.reports import market_tables
from workbench.reports.cells import CheckResult
from workbench.reports.front import front, prices_table
from workbench.reports.gathering import Gathered
from workbench.reports.parts import (
    WORKBOOK,
    Fact,
    Note,
    Part,
    Report,
    RowLimits,
    Section,
    cut,
    in_order,
    today,
)
from workbench.reports.sections import SECTIONS, view_for
from workbench.state.sales import SALES
from workbench.state.solving import Question
from workbench.views.catalogue import TABS
from workbench.views.lots.figures import figures as lot_figures
from workbench.views.rounds.figures import figures as round_figures
from workbench.views.supply.figures import figures as supply_figures
from workbench.views.withheld import figures as public_figures
from workbench.widgets.figure import Figure

_MOST_ROUND_PRICES = 12
_LONGEST_HEADING = 100


def compose(gathered: Gathered, title: str, room: RowLimits, control: Control) -> Report:
    """Needs a `QApplication`. It only paints, and makes no widget, so it is safe on any thread."""
    market, outcome, keys = gathered.market, gathered.outcome, gathered.sections
    writer = _Writer(gathered, room, control)
    sections = [section for key in keys if (section := writer.section(key)).parts]
    first = len(sections)
    while first and sections[first - 1].key in SECTIONS and SECTIONS[sections[first - 1].key].appendix:
        first -= 1
    if first:
        lettered = zip(ascii_uppercase, sections[first:], strict=False)
        sections[first:] = [one._replace(title=f"Appendix {letter}: {one.title}") for letter, one in lettered]
    studies = [(one.title, gathered.exhibits[one.key]) for one in sections if one.key in gathered.exhibits]
    return Report(
        market,
        "Auction report" + " · individual bids withheld" * market.discreet,
        printable(" ".join(title.split())),
        f"{_setting(market)} · {today()}",
        front(market, outcome, studies, whole="summary" in keys),
        sections,
    )


def section_title(market: Market, key: str) -> str:
    """A saved view goes by its caption, if that is short."""
    if key in SECTIONS:
        return SECTIONS[key].title
    view = view_for(market, key)
    assert view
    if 0 < len(view.caption) <= _LONGEST_HEADING:
        return view.caption.removesuffix(".")
    kinds = [kind for kind in SECTIONS.values() if kind.tab == view.tab]
    study = max(kinds, key=lambda kind: {*kind.state} <= {*view.state}, default=None)
    title = study.title if study else TABS[view.tab].title if view.tab in TABS else view.tab
    return title + f": {view.scenario}" * (view.scenario not in ("", market.workspace.scenario))


def _setting(market: Market, *, mechanism: bool = True) -> str:
    """Its scenario, and its mechanism as this kind of sale knows it. The method lists every option."""
    names = [f"Scenario: {market.workspace.scenario}"] if market.workspace.scenario else []
    if mechanism:
        chosen = Contender.chosen(market)
        names.append(title := chosen.title_in(market))
        if (known := shortlist(market).get(chosen, "")) not in title:
            names.append(known)
    return " · ".join(names)


@dataclass
class _Writer:
    gathered: Gathered
    room: RowLimits
    control: Control

    def section(self, key: str) -> Section:
        market, title = self.gathered.market, section_title(self.gathered.market, key)
        self.control.report(f"Setting {title}")
        if key in self.gathered.exhibits:
            parts = [] if self._repeated(key) else self._exhibit(key, title)
        elif key in SECTIONS and not (SECTIONS[key].bids and market.discreet):
            parts = self._result(key, market, self.gathered.outcome)
        else:
            parts = []
        return Section(title, [in_order(one) for one in parts if one], key)

    def _repeated(self, key: str) -> bool:
        """Whether it is a study that a saved view prints too, under the user's own caption."""
        market, exhibits = self.gathered.market, self.gathered.exhibits

        def substance(key: str) -> list[object]:
            view, (parts, finding, _) = view_for(market, key), exhibits[key]
            assert view
            shown = ((one.title, one.caption) if isinstance(one, Figure) else one for one in parts)
            return [view.tab, view.tab != "scenarios" and view.scenario, finding, *shown]

        return key in SECTIONS and substance(key) in map(substance, exhibits.keys() - SECTIONS.keys())

    def _exhibit(self, key: str, title: str) -> Sequence[Part]:
        market, exhibit = self.gathered.market, self.gathered.exhibits[key]
        view = view_for(market, key)
        assert view
        parts: list[Part] = [view.caption * (view.caption.removesuffix(".") != title), exhibit.finding]
        for part in exhibit.parts:
            if isinstance(part, Table):
                parts.append(cut(replace(part, title=part.title or title), self.room.results))
            elif part:
                parts.append(part)
        # The scenarios name their mechanism, and some studies run mechanisms of their own.
        chosen = view.tab not in ("compare", "simulate", "diagnosis")
        return (
            parts
            if view.tab == "scenarios"
            else [Note(_setting(viewed(market, view), mechanism=chosen)), *parts]
        )

    def _result(self, key: str, market: Market, outcome: Outcome) -> Sequence[Part]:
        room = self.room
        match key:
            case "rules":
                terms = (cut(one, room.results) for one in market_tables.terms(market))
                return [*_notes(market), *starmap(Fact, market_tables.rules(market)), *terms]
            case "result" if not outcome.awaits_bid:
                allocation = summary.allocation_table(
                    market, outcome, most_goods=room.goods, total=True, by_good=room is WORKBOOK
                )
                prices = [prices_table(market, outcome)] if outcome.prices else []
                told = summary.published(market, outcome) and "statistics" in self.gathered.sections
                return [cut(one, room.results) for one in (allocation, *prices * (not told))]
            case "statistics" if ledger_of(outcome):
                table = summary.statistics_table(market, outcome)
                first = table.columns.index("Cover", 1)
                pairs = zip(table.columns[first:], table.tips[first:], strict=True)
                meanings = (
                    f"{title.partition(' (')[0]}: {tip[:1].lower()}{tip[1:]}." for title, tip in pairs
                )
                return [cut(table, room.results), Note(" ".join(meanings))]
            case "diagrams":
                return self._diagrams(market, outcome)
            case "workings":
                return [cut(market_tables.without_empty_columns(one), room.results) for one in outcome.tables]
            case "bids":
                return self._bids(market, outcome)
            case "rounds" if outcome.rounds:
                return [_rounds(market, outcome, room)]
            case "checks" if outcome.checks:
                rows = tuple(
                    (CheckResult.of(one), one.name, summary.check_evidence(one) * (not market.discreet))
                    for one in outcome.checks
                )
                note = f"The result was tested after it was found. {summary.checks_sentence(outcome)}"
                return [
                    market_tables.without_empty_columns(
                        Table("Checks", ("Result", "Claim", "Evidence"), rows, note)
                    )
                ]
            case "method":
                return list(_method(market, outcome))
        return []

    def _bids(self, market: Market, outcome: Outcome) -> list[Part]:
        """What became of each, if that is known; and the values, if they are not the bids."""
        room, ledger = self.room, ledger_of(outcome)
        sincere = all(bidder.strategy.sincere for bidder in market.bidders)
        parts: list[Part] = []
        if ledger:
            parts.append(
                summary.BidSheet(market, ledger, room.goods, apart=room is WORKBOOK).table(room.bids)
            )
        listed = [] if ledger and sincere else market_tables.bids(market, room.bids, room.goods)
        if listed and (outcome.rounds or not sincere):
            truth = "costs" if market.lowest_wins else "values"
            parts.append(Note(f"These are the true {truth}, from which the bids were made."))
        return [*parts, *listed]

    def _diagrams(self, market: Market, outcome: Outcome) -> list[Figure]:
        """Without those that a saved view of the same result shows, or this kind of sale leaves out."""
        shown = {
            part.title
            for key, exhibit in self.gathered.exhibits.items()
            if (view := view_for(market, key))
            and Question.of(viewed(market, view)).same_as(Question.of(market))
            for part in exhibit.parts
            if isinstance(part, Figure)
        }
        sources = (
            [supply_figures, graph_figures, public_figures]
            if market.discreet
            else [lot_figures, supply_figures, price_figures, graph_figures, round_figures]
        )
        if "prices" not in SALES[market.sale].views:
            sources = [source for source in sources if source is not price_figures]
        drawn = (one for source in sources for one in source(market, outcome))
        # A view of all the goods has the title of each one's picture, without the good.
        found = [one for one in drawn if shown.isdisjoint((one.title, one.title.partition(": ")[0]))]
        captions = ["", *(one.caption for one in found)]
        return [
            replace(one, caption="") if one.caption == captions[at] else one for at, one in enumerate(found)
        ]


def _notes(market: Market) -> list[str]:
    """The project's and the open scenario's, without an example's hint on what to try in the window."""
    workspace = market.workspace
    own = [
        f"{one.name}: {one.notes}"
        for one in workspace.scenarios
        if one.name == workspace.scenario and one.notes
    ]
    paragraphs = (paragraph.strip() for notes in (market.notes, *own) for paragraph in notes.split("\n\n"))
    return [paragraph for paragraph in paragraphs if paragraph and not paragraph.startswith("Try: ")]


def _method(market: Market, outcome: Outcome) -> Iterator[Part]:
    mechanism, scenario = find(outcome.mechanism).worded(market), market.workspace.scenario
    yield mechanism.explanation
    yield Fact("Mechanism", mechanism.title)
    for option, value in mechanism.settings(outcome.options):
        yield Fact(option.title, value)
    if mechanism.assumes:
        yield Fact("It assumes", mechanism.assumes)
    yield Fact("Source", mechanism.source)
    if outcome.rounds:
        yield Fact("Rounds", f"{len(outcome.rounds):,}")
    stopped = "; it was stopped before it had finished" if outcome.status == "stopped" else ""
    yield Fact("Time taken", f"{summary.show_duration(outcome.seconds)}, checks included{stopped}")
    yield Fact("Amounts", "Exact. One that is marked ≈ is rounded for reading, as are averages and ratios.")
    yield Fact("Software", f"Auction Workbench {version('auction-workbench')}")
    settable = {option.name for option in mechanism.options}
    words = [
        "auction-workbench",
        "solve",
        "FILE",
        *(["--scenario", scenario] if scenario else []),
        "-m",
        mechanism.name,
    ]
    for name, value in outcome.options.items():
        words += ["-o", f"{name}={spell_option(value)}"] if name in settable else []
    yield Fact("To repeat it", shlex.join(words))


def _rounds(market: Market, outcome: Outcome, room: RowLimits) -> Table:
    """With a column for each good's price, if they are few and no package has a price of its own."""
    count, most = len(outcome.rounds), room.rounds
    shown = {number: outcome.rounds[number - 1] for number in [*range(1, min(count, most)), count]}
    note = f"The first {most - 1:,} of {count:,} rounds, and the last." if count > most else ""
    by_good = len(market.goods) <= room.goods and all(
        bundle.size == 1 for one in shown.values() for bundle, _ in one.prices
    )

    def prices(one: Round) -> list[Cell]:
        if by_good:
            return list(map(dict(one.prices).get, map(Bundle.of, market.names)))
        first = ((market.spell(bundle), price) for bundle, price in one.prices[:_MOST_ROUND_PRICES])
        return [spell_amounts(first) + "; …" * (len(one.prices) > _MOST_ROUND_PRICES)]

    titles = [heading(good, market.notation.price) for good in market.names] if by_good else ["Prices"]
    rows = tuple((number, *prices(one), one.story * (not market.discreet)) for number, one in shown.items())
    title = "Prices round by round" if market.discreet else "Rounds"
    return market_tables.without_empty_columns(Table(title, ("Round", *titles, "What happened"), rows, note))
