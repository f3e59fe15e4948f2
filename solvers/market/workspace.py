"""What a project remembers besides the market itself. Nothing here changes a price."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

from solvers.market.fields import Field
from solvers.market.keyed import Keyed, stored, stored_pairs
from solvers.market.record import Record

if TYPE_CHECKING:
    from solvers.market.changes import Change
    from solvers.market.model import Market

Settings = tuple[tuple[str, str], ...]
"""Names and their values as text."""


def read_settings(settings: Field) -> Settings:
    def spelled(value: Field) -> str:
        if type(value.data) is bool:
            return "yes" if value.data else "no"
        return str(value.data) if type(value.data) in (int, Decimal) else value.text()

    return tuple((name, spelled(value)) for name, value in settings.pairs() if value.data is not None)


@dataclass(frozen=True)
class Remembered(Keyed):
    """Settings that the project keeps under a name."""

    name: str = field(metadata=stored(Field.text))
    settings: Settings = field(default=(), metadata=stored_pairs(read_settings))
    kind: str = field(default="", metadata=stored(Field.text))
    """What they are settings of, where there are several: "sweep"."""


@dataclass(frozen=True)
class Scenario(Record):
    """A named variant of the project's goods, rules and bidders. The first is the base of the others."""

    name: str
    notes: str = ""
    changes: "tuple[Change, ...]" = ()
    """To the base. While it is open, the market itself has the last word: ask `scenarios.changes_of`."""


@dataclass(frozen=True, kw_only=True)
class SavedView(Record):
    """One step of a presentation."""

    tab: str
    caption: str = ""
    scenario: str | None = None
    """None for whichever is open."""
    mechanism: str | None = None
    """None for the market's natural one."""
    options: Settings = ()
    state: Settings = ()
    """The tab's own settings, such as its axes."""
    key: str = ""
    """What the report's sections call it, however it is moved or edited. Empty until they do."""


@dataclass(frozen=True)
class Pack(Keyed):
    """What the project's report holds, and what it and a presentation keep back."""

    sections: tuple[str, ...] | None = field(default=None, metadata=stored(Field.texts))
    """In order, with a saved view as "view:KEY". None for the usual ones."""
    anonymous: bool = field(default=False, metadata=stored(Field.flag))
    bids: bool = field(default=False, metadata=stored(Field.flag))
    """Whether individual bids are shown even if it is anonymous."""
    notes: bool = field(default=False, metadata=stored(Field.flag))
    """Whether the notes of the project and its scenarios are, with whatever figures they hold."""


@dataclass(frozen=True)
class Workspace:
    """What a project keeps beside its economy, title and notes."""

    mechanism: str | None = None
    """The mechanism that the window runs; None for the market's natural one."""
    options: Settings = ()
    """Its options, spelled as on the command line."""
    scenarios: tuple[Scenario, ...] = ()
    """None at all, or some with distinct names."""
    views: tuple[SavedView, ...] = ()
    layouts: tuple[Remembered, ...] = field(default=(), metadata=stored(Remembered.read_list))
    """How imported tables were read, so that the next of the same layout needs no question."""
    studies: tuple[Remembered, ...] = field(default=(), metadata=stored(Remembered.read_list))
    """The settings of the tabs that the report draws on, by the tab's name."""
    report: Pack = field(default=Pack(), metadata=stored(Pack.read))
    scenario: str | None = None
    """The name of the open scenario; None if there are none."""
    base: "Market | None" = None
    """The first scenario's economy, while another is open."""
