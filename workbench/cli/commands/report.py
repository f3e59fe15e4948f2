"""write a market's report as PDF, HTML or xlsx, or its allotment notices"""

import argparse
import locale
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.control import Control, Limited
from solvers.errors import InputError
from solvers.market import Market
from solvers.market.anonymity import Veil, anonymous
from solvers.market.workspace import Pack
from solvers.mechanisms.run import run as solve
from solvers.outcome import Outcome
from workbench.cli import inputs
from workbench.cli.status import status_of
from workbench.cli.terminal import progress, warn
from workbench.preflight import require_libraries
from workbench.reports.kinds import kind_of
from workbench.reports.sections import SECTIONS, chosen, read_sections

if TYPE_CHECKING:
    from workbench.reports.gathering import Gathered


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project or any importable file")
    parser.add_argument("--out", type=Path, metavar="REPORT", help="the file to write: .pdf, .html or .xlsx")
    parser.add_argument(
        "--notices", type=Path, metavar="FOLDER", help="write each bidder a PDF of its own result"
    )
    parser.add_argument("--title", metavar="TEXT", help="by default the market's own, or the file's name")
    parser.add_argument(
        "--sections",
        metavar="A,B",
        help=f"in order, in place of the project's choice: {', '.join(SECTIONS)}, views, view:N",
    )
    parser.add_argument(
        "--anonymous",
        action=argparse.BooleanOptionalAction,
        help="number the bidders and leave out their bids and the notes; by default as the project has it",
    )
    parser.add_argument(
        "--show-bids", action="store_true", help="keep individual bids in an anonymous report"
    )
    parser.add_argument("--show-notes", action="store_true", help="keep the notes in an anonymous report")
    inputs.add_mechanism_options(parser)
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if not (arguments.out or arguments.notices):
        raise InputError("say what to write: --out REPORT, or --notices FOLDER")
    if arguments.out:
        kind_of(arguments.out)
    for path in (arguments.out, arguments.notices):
        inputs.check_output(arguments, path)
    require_libraries("offscreen")
    market = inputs.read_market(arguments.file, arguments, partial(_wording, arguments))
    pack, hide = market.workspace.report, _wording(arguments, market)
    sections = read_sections(arguments.sections, market) if arguments.sections is not None else chosen(market)
    title = arguments.title or market.title or Path(arguments.file).stem.removesuffix(".market")
    # The flag alone means no bids and no notes, whatever the project says.
    bids = arguments.show_bids or (pack.bids and arguments.anonymous is None)
    notes = arguments.show_notes or (pack.notes and arguments.anonymous is None)
    shown = anonymous(market, bids=bids, notes=notes) if _is_anonymous(arguments, market) else market
    # The first release ran the natural mechanism, and so does whatever it could have been asked.
    flags = arguments.sections or arguments.anonymous or arguments.notices
    as_saved = bool(market.sale or pack != Pack() or flags)
    name, options = inputs.asked(market, arguments, as_saved=as_saved)
    outcome, _ = inputs.solve_market(hide(arguments.file), shown, arguments, as_saved=as_saved)
    _start_qt()
    from workbench.reports.write import write_notices, write_report

    with progress() as control:
        if arguments.notices:
            named = (
                outcome
                if shown is market
                else solve(market, name, options, Limited(control, arguments.time_limit))
            )
            write_notices(market, named, title, arguments.notices, control)
        if arguments.out:
            workspace = replace(shown.workspace, mechanism=name, options=tuple(options.items()))
            gathered = _gathered(
                replace(shown, workspace=workspace), outcome, sections, arguments.time_limit, control
            )
            for gap in write_report(gathered, hide(title), arguments.out, control):
                warn(gap)
            outcome = gathered.outcome
    return status_of(outcome)


def _is_anonymous(arguments: argparse.Namespace, market: Market) -> bool:
    return market.workspace.report.anonymous if arguments.anonymous is None else bool(arguments.anonymous)


def _wording(arguments: argparse.Namespace, market: Market) -> Callable[[str], str]:
    return Veil(market).text if _is_anonymous(arguments, market) else str


def _gathered(
    market: Market, outcome: Outcome, sections: Sequence[str], seconds: float | None, control: Control
) -> "Gathered":
    from workbench.reports.gathering import Gatherer
    from workbench.state.solving import Question, Result

    gatherer = Gatherer(seconds=seconds)
    gatherer.results.append(Result(Question.of(market), outcome))
    return gatherer.gather_now(market, sections, control)


def _start_qt() -> None:
    from PySide6.QtWidgets import QApplication

    from workbench.widgets.theme import theme

    if QApplication.instance() is None:
        if sys.platform == "linux" and locale.getencoding() != "UTF-8":
            os.environ["LC_ALL"] = "C.UTF-8"  # Qt would do the same, with four lines of complaint.
        # Elsewhere Qt needs no display, and finds the system's fonts only on its native platform.
        QApplication(["auction-workbench", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
        theme().use("light")
