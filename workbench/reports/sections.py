"""The sections that a report may have, and a project's choice among them. Known without loading Qt."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.edits import letters, unused
from solvers.market.scenarios import add_view
from solvers.market.tuples import put
from solvers.market.workspace import Remembered, SavedView, Settings


class SectionKind(NamedTuple):
    title: str
    tip: str
    tab: str = ""
    """The tab whose study it is, with the settings that the project keeps for that."""
    state: Settings = ()
    appendix: bool = False
    bids: bool = False
    """Whether all that it holds is individual bids."""


_STUDIES = ("compare", "sweep", "simulate")
"""The tabs whose settings the project keeps."""
_SEARCH = "page", "equilibrium"
SECTIONS = {
    "summary": SectionKind("Summary", "Page one, which can be read alone"),
    "rules": SectionKind("The rules", "What is on offer, reserves, caps, and the project's notes"),
    "result": SectionKind("The result", "Who wins what, and the prices"),
    "statistics": SectionKind("Statistics", "Cover, stop-out, average and tail"),
    "diagrams": SectionKind("Diagrams", "Every picture of the result, as it is first shown"),
    "scenarios": SectionKind("Policies compared", "The scenarios, side by side", "scenarios"),
    "compare": SectionKind("Mechanisms compared", "The Compare tab", "compare", (("page", "bids"),)),
    "equilibrium": SectionKind(
        "When bidders adapt", "The search in Compare. It may take minutes", "compare", (_SEARCH,)
    ),
    "sweep": SectionKind("Sweep", "The Sweep tab. Save a view for each further sweep", "sweep"),
    "simulation": SectionKind("Simulation", "The Simulate tab, run again from its seed", "simulate"),
    "workings": SectionKind(
        "Behind the result", "How the mechanism found its prices", appendix=True, bids=True
    ),
    "bids": SectionKind("The bids", "Every bid, and what became of it", appendix=True, bids=True),
    "rounds": SectionKind("Rounds", "The prices of each round", appendix=True),
    "checks": SectionKind("Checks", "What was tested after the result was found", appendix=True),
    "method": SectionKind(
        "How the result was computed", "The mechanism, and how to repeat it", appendix=True
    ),
}
"""A saved view is a section too: "view:1" is the first."""
_VIEW = "view:"


def view_sections(market: Market) -> dict[str, SavedView]:
    return {f"{_VIEW}{number}": view for number, view in enumerate(market.workspace.views, 1)}


def available(market: Market) -> list[str]:
    """In the usual order."""
    keys = [key for key in SECTIONS if key != "scenarios" or market.workspace.scenarios[1:]]
    at = keys.index("workings")
    return [*keys[:at], *view_sections(market), *keys[at:]]


def chosen(market: Market) -> list[str]:
    """The project's choice. Until it has one: all but the studies' tabs, and the views that take long."""
    saved, views = market.workspace.report.sections, view_sections(market)
    if saved is None:
        studies = [key for key, kind in SECTIONS.items() if kind.tab in _STUDIES]
        slow = [key for key, one in views.items() if one.tab == "simulate" or _SEARCH in one.state]
        return [key for key in available(market) if key not in (*studies, *slow)]
    numbers = {_VIEW + view.key: key for key, view in views.items() if view.key}
    keys = (key if key in SECTIONS else numbers.get(key) for key in saved)
    return [key for key in dict.fromkeys(keys) if key in available(market) and key]


def with_sections(market: Market, keys: Iterable[str]) -> Market:
    views, numbers, saved = market.workspace.views, list(view_sections(market)), []
    for key in keys:
        if key not in SECTIONS:
            view = views[at := numbers.index(key)]
            views = put(views, at, replace(view, key=view.key or unused(letters(), (v.key for v in views))))
        saved.append(key if key in SECTIONS else _VIEW + views[at].key)
    report = replace(market.workspace.report, sections=tuple(saved))
    return replace(market, workspace=replace(market.workspace, views=views, report=report))


def with_switches(market: Market, *, anonymous: bool, bids: bool, notes: bool = False) -> Market:
    report = replace(market.workspace.report, anonymous=anonymous, bids=bids, notes=notes)
    return replace(market, workspace=replace(market.workspace, report=report))


def with_studies(market: Market, states: Mapping[str, Mapping[str, str]]) -> Market:
    """With these settings, by tab, for the studies among its sections."""
    tabs = {SECTIONS[key].tab for key in chosen(market) if key in SECTIONS} & {*_STUDIES}
    studies = {one.name: one for one in market.workspace.studies}
    studies |= {tab: Remembered(tab, tuple(state.items())) for tab, state in states.items() if tab in tabs}
    return replace(market, workspace=replace(market.workspace, studies=tuple(studies.values())))


def study(market: Market, tab: str) -> dict[str, str]:
    """The settings that the project keeps for a tab."""
    return next((dict(one.settings) for one in market.workspace.studies if one.name == tab), {})


def view_for(market: Market, key: str) -> SavedView | None:
    """What a section draws on: a saved view, or a study's tab on the open scenario and chosen mechanism."""
    if key not in SECTIONS:
        return view_sections(market)[key]
    if not (kind := SECTIONS[key]).tab:
        return None
    return add_view(market, kind.tab, study(market, kind.tab) | dict(kind.state), "").workspace.views[-1]


def read_sections(text: str, market: Market) -> list[str]:
    """From "summary,view:2,checks". "views" stands for every saved view."""
    keys, views = list[str](), view_sections(market)
    for word in filter(None, (word.strip().lower() for word in text.split(","))):
        if word.startswith(_VIEW) and word not in views:
            raise InputError(f"there is no {word}; the project has {len(views)} saved", "--sections")
        if word == "scenarios" and word not in available(market):
            raise InputError("the project has no scenarios to compare", "--sections")
        if word not in (*SECTIONS, *views, "views"):
            known = ", ".join((*SECTIONS, "views", f"{_VIEW}N"))
            raise InputError(f"'{word}' is not a section; choose among {known}", "--sections")
        keys += views if word == "views" else [word]
    if not keys:
        raise InputError("name at least one section", "--sections")
    return list(dict.fromkeys(keys))
