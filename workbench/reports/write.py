"""Writing a report in the format that its name asks for."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QFontDatabase

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.atomic import write_atomically
from solvers.market import Market
from solvers.outcome import Outcome
from workbench.reports.content import PAPER, SCREEN, WORKBOOK, compose
from workbench.reports.kinds import kind_of
from workbench.reports.pdf import write_pdf
from workbench.reports.pictures import pictures
from workbench.reports.spreadsheet import write_xlsx
from workbench.reports.web import write_html

_WRITERS = {"pdf": (write_pdf, PAPER), "html": (write_html, SCREEN), "xlsx": (write_xlsx, WORKBOOK)}


def prepare_report(market: Market, outcome: Outcome, title: str, path: Path) -> Callable[[Control], None]:
    """Draws the diagrams, which needs the GUI thread, and returns the rest of the work, which does not."""
    kind = kind_of(path)
    if kind == "pdf" and not QFontDatabase.families():
        raise InputError(
            f"{path}: not written: this machine has no fonts. "
            "On Debian or Ubuntu: sudo apt-get install fontconfig fonts-noto-core"
        )
    drawn = pictures(market, outcome, kind)
    write, room = _WRITERS[kind]

    def work(control: Control) -> None:
        control.report(f"Writing {path.name}")
        content = write(compose(market, outcome, title, drawn, room), control)
        control.check()
        write_atomically(path, content)

    return work
