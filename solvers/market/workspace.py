"""What a project remembers besides the market itself. Nothing here changes a price."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Workspace:
    mechanism: str | None = None
    """The mechanism that the window runs; None for the market's natural one."""
    options: tuple[tuple[str, str], ...] = ()
    """Its options, spelled as on the command line."""
