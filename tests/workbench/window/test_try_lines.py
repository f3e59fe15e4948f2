"""Each example's Try line, followed in one window. Its names and figures must be on the screen on the way."""

import re

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QAbstractButton, QComboBox, QTabBar, QTextBrowser

from tests.workbench.diagrams.hand import Hand
from tests.workbench.user import click, click_cell, named, rows, settle, wait_until, words
from tests.workbench.views.studies.hand import enter, pick
from workbench.examples import examples
from workbench.state.jobs import JobRunner
from workbench.widgets.pane import Pane
from workbench.widgets.sheet import Sheet


class Reader:
    """Does as the line says, and remembers all that she has seen."""

    def __init__(self, window):
        self.window, self.seen, self.screen = window, "", ""

    def shown(self, kind):
        places = self.window.toolbar, self.window.desk
        return [one for place in places for one in place.findChildren(kind) if one.isVisible()]

    def look(self):
        window = self.window
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        timers = [one for pane in self.shown(Pane) for one in pane.findChildren(QTimer, options=direct)]
        runners = window.findChildren(JobRunner)
        wait_until(
            lambda: (
                window.bench.solving.settled
                and not any(one.busy for one in runners)
                and not any(one.isActive() for one in timers)
            )
        )
        texts = [words(window.desk), words(window.toolbar)]
        texts += [one.toPlainText() for one in self.shown(QTextBrowser)]
        texts += [one.text() or one.accessibleName() for one in self.shown(QAbstractButton)]
        texts += [one.currentText() for one in self.shown(QComboBox)]
        texts += self.tabs()
        for sheet in self.shown(Sheet):
            texts += [" | ".join(row) for row in ([head.title for head in sheet.model.heads], *rows(sheet))]
        self.screen = "\n".join([*texts, ""]).replace("\N{NO-BREAK SPACE}", " ")
        self.seen += self.screen

    def see(self, *texts):
        """For what must be on the screen at this very step."""
        for text in texts:
            assert text in self.screen

    def tabs(self):
        bars = self.shown(QTabBar)
        return {
            bar.tabText(at): (bar, at) for bar in bars for at in range(bar.count()) if bar.isTabVisible(at)
        }

    def turn(self, title):
        bar, at = self.tabs()[title]
        click(bar, bar.tabRect(at).center())

    def pick(self, name, title):
        pick(self.window, name, title)

    def enter(self, name, text):
        enter(self.window, name, text)

    def press(self, name):
        click(named(self.window, name, QAbstractButton))
        if name == "Close":
            self.window.activateWindow()
            wait_until(self.window.isActiveWindow)

    def select(self, table):
        click_cell(next(one for one in self.shown(Sheet) if one.grid.accessibleName() == table), 0, 0)

    def drag(self, start, end):
        hand = Hand(self.window.desk.tabs.view)
        hand.rest()
        before = hand.reads
        hand.drag(start, end)
        self.seen += "\n".join([*before, *hand.reads, ""])

    def play(self):
        """Play begins at the first round. Stepping on from there saves the wait."""
        self.press("Play")
        self.press("Pause")
        for _ in range(4):
            self.look()
            self.press("Next round")


def mechanism(title):
    return "pick", "Mechanism", title


STEPS = {
    "liquidity-auction": [
        ("drag", (14, 0), (22, 0)),
        ("see", "22 for Strong and 37 for Weak"),
        ("pick", "Open scenario", "Stress"),
    ],
    "bill-tender": [
        ("press", "Every bid, at full width"),
        ("press", "Close"),
        ("turn", "Rules"),
        ("select", "Caps"),
        ("press", "Remove cap"),
        ("see", "bid, at 4.045%"),
    ],
    "three-collateral-repo": [
        ("pick", "Open scenario", "Stress"),
        ("see", "allots £6,075m", "48 bp for Level C"),
    ],
    "three-band-award": [
        ("play",),
        mechanism("Clock auction"),
        ("turn", "Compare"),
    ],
    "spectrum-soft-caps": [
        ("pick", "Open scenario", "No cap"),
        ("turn", "Scenarios"),
        ("see", "Newcomer | 0 | 0", "from 253 to 312"),
    ],
    "exposure-problem": [mechanism("Combinatorial clock auction (CCA)"), ("see", "National | 10 | 7")],
    "land-consolidation": [("turn", "Why")],
    "procurement": [("see", "Groves | 630 | 100% | 2,640", "payments † | 630 | 100% | 2,460")],
    "local-local-global": [mechanism("Core payments")],
    "demand-reduction": [
        ("pick", "Second mechanism", "Vickrey-Clarke-Groves"),
        ("see", "Groves. No misreport"),
    ],
    "free-riding": [("turn", "Bidders adapt")],
    "packaging-costs": [("pick", "Prices", "Highest")],
    "two-cost-graphs": [("pick", "Open scenario", "Star"), ("see", "cost 43")],
    "no-package-prices": [("turn", "Why"), ("turn", "Diagnosis"), ("press", "Use core payments")],
    "ascending-with-reserves": [("play",)],
    "ascending-with-costs": [("play",)],
    "bundling-two-thirds": [("turn", "Diagnosis")],
    "bundling-harmonic": [("turn", "Diagnosis")],
    "bundling-revenue": [("pick", "Objective", "Revenue"), ("see", "in 1 lot", "4 Seat at 1")],
    "bundling-without-package-prices": [
        mechanism("Package equilibrium"),
        ("turn", "Why"),
        ("press", "Use bundling equilibrium"),
    ],
    "bundling-submodular": [mechanism("Package equilibrium"), ("press", "Use bundling equilibrium")],
    "four-units": [("play",), ("turn", "All envelopes"), ("turn", "Compare")],
    "long-term-repo": [("turn", "Comparison"), ("enter", "Starting price", "5"), ("see", "Weak at 5.61")],
    "liquidity-floor": [("drag", (7, 5), (12, 3))],
    "two-reports": [("drag", (10, 8), (8, 8)), ("turn", "Rounds")],
}


FIGURE = r"[£−]?\d+(?:[.,]\d+)*[%m]?"
NAME = r"(?<=[^.] )[A-Z][\w-]*"
"""A capital that does not open a sentence."""


def test_every_try_line_can_be_followed_and_says_what_is_on_the_screen(window):
    unseen = {}
    for example, tile in zip(examples(), window.gallery.tiles, strict=True):
        window.bench.document.mark_saved(window.bench.document.project, None)
        tile.click()
        settle(window.bench, window.files)
        reader, line = Reader(window), example.suggestion
        reader.look()

        assert line in words(window.notices)
        assert window.bench.outcome.verdict in words(window.desk.results)
        assert not window.bench.outcome.faulty and window.bench.document.path is None
        for bar in (window.desk.tabs.tabBar(), window.desk.panel.tabs.tabBar()):
            assert bar.sizeHint().width() <= bar.width(), example.name
        for verb, *what in STEPS[example.name]:
            getattr(reader, verb)(*what)
            reader.look()
            assert window.size().toTuple() == (1280, 720), example.name

        missing = set(re.findall(FIGURE, line)) - set(re.findall(FIGURE, reader.seen))
        missing |= {
            one for one in re.findall("“(.*?)”", line) + re.findall(NAME, line) if one not in reader.seen
        }
        if missing:
            unseen[example.name] = missing

    assert not unseen
