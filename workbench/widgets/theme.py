"""Colours and the style sheet, light and dark."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from solvers.market import Bidder
from solvers.market.anonymity import Alias
from solvers.outcome import Award
from workbench.resources import resource


@dataclass(frozen=True)
class Colours:
    dark: bool
    window: str
    surface: str
    """Behind tables, plots and cards."""
    stripe: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    highlight: str
    """A wash of the accent, behind selected things."""
    good: str
    warning: str
    bad: str
    series: tuple[str, ...]
    """Okabe and Ito's colour-blind-safe hues, adjusted for contrast, then two of Paul Tol's.

    The eight that follow differ from those and from each other in lightness too, so that they stay apart
    under each kind of colour blindness. Each has a contrast of 3:1 with the backgrounds.
    """
    inks: tuple[str, ...]

    def nth(self, index: int) -> str:
        """The colour of the bidder at this index in the market."""
        return self.series[index % len(self.series)]

    def among(self, bidders: Sequence[Bidder | Award]) -> "Colours":
        """For drawing these bidders. Anonymous ones are coloured by their numbers, which hide their order."""
        if not (bidders and isinstance(bidders[0].name, Alias)):
            return self
        places = (
            one.name.number - 1 if isinstance(one.name, Alias) else at for at, one in enumerate(bidders)
        )
        return replace(self, series=(*map(self.nth, places), *self.series[len(bidders) :]))

    def ink(self, index: int) -> str:
        """The colour of a plot's nth line, where lines are not bidders and must not be taken for them."""
        return self.inks[index % len(self.inks)]


LIGHT = Colours(
    dark=False,
    window="#f3f5f8",
    surface="#ffffff",
    stripe="#f7f9fb",
    line="#d7dce3",
    text="#1b2430",
    muted="#5b6675",
    accent="#1f5fae",
    on_accent="#ffffff",
    highlight="#dce9f9",
    good="#17744a",
    warning="#955f00",
    bad="#b3261e",
    series=(
        *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#d99400", "#3fa2dc", "#5a48a8", "#8a8a2b"),
        *("#c02078", "#284850", "#602070", "#404828", "#880000", "#9068f8", "#985028", "#006850"),
    ),
    inks=("#1c3158", "#9c2a52", "#6f7b8a", "#7d5a22", "#0b5f63", "#7a2f8c", "#465c14", "#96351a"),
)
DARK = Colours(
    dark=True,
    window="#1a1e24",
    surface="#22272f",
    stripe="#262c35",
    line="#3a424e",
    text="#e6eaf0",
    muted="#9ba6b5",
    accent="#74aef5",
    on_accent="#0f1a28",
    highlight="#2b4263",
    good="#5fcf98",
    warning="#edb550",
    bad="#ff8d85",
    series=(
        *("#4ba3e3", "#f58238", "#2fc79c", "#e39ac3", "#f0c23c", "#9ad6fa", "#a596f0", "#bcbc5a"),
        *("#b07880", "#78a0a0", "#b038e8", "#188850", "#b06800", "#787098", "#e84058", "#c8f0d8"),
    ),
    inks=("#dfe8f7", "#f2708f", "#8d99a9", "#c9a877", "#7fc9c9", "#c987dd", "#a3bd86", "#e0a08a"),
)


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self._choice = "system"
        QApplication.styleHints().colorSchemeChanged.connect(self._follow_system)

    def use(self, choice: str) -> None:
        """Apply "light", "dark" or "system" to the whole application."""
        self._choice = choice
        system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = DARK if choice == "dark" or (choice == "system" and system_dark) else LIGHT
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if not application.styleSheet():
            application.setStyle("Fusion")
            # Otherwise a style sheet stops children from inheriting their parent's font.
            application.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
        application.setPalette(_palette(self.colours))
        sheet = Template(resource("style.qss").read_text(encoding="utf-8"))
        application.setStyleSheet(sheet.substitute(vars(self.colours)))
        self.changed.emit()

    def _follow_system(self) -> None:
        if self._choice == "system":
            self.use("system")


theme = cache(Theme)


def colours() -> Colours:
    return theme().colours


def wash(colour: str, opacity: float) -> QColor:
    washed = QColor(colour)
    washed.setAlphaF(opacity)
    return washed


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    for colour, roles in (
        (colours.surface, (role.Base, role.Button, role.ToolTipBase)),
        (colours.stripe, (role.AlternateBase,)),
        (colours.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText, role.HighlightedText)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.highlight, (role.Highlight,)),
        (colours.accent, (role.Link, role.Accent)),
        (colours.line, (role.Mid, role.Midlight)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, wash(colours.muted, 0.6))
    return palette
