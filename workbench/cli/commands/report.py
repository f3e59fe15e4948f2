"""solve a market and write a report of it as PDF, HTML or xlsx"""

import argparse
import locale
import os
import sys
from pathlib import Path

from workbench.cli import inputs
from workbench.cli.status import status_of
from workbench.cli.terminal import progress, warn
from workbench.preflight import require_libraries
from workbench.reports.kinds import kind_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project or any importable file")
    parser.add_argument(
        "--out", required=True, type=Path, metavar="REPORT", help="the file to write: .pdf, .html or .xlsx"
    )
    parser.add_argument("--title", metavar="TEXT", help="by default the market's own, or the file's name")
    inputs.add_mechanism_options(parser)
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    kind_of(arguments.out)
    inputs.check_output(arguments, arguments.out)
    require_libraries("offscreen")
    market = inputs.read_market(arguments.file, arguments)
    outcome, _ = inputs.solve_market(arguments.file, market, arguments)
    if not arguments.mechanism and (saved := market.workspace.mechanism) not in (None, outcome.mechanism):
        warn(f"{arguments.file}: this reports {outcome.mechanism}; for the one saved with it, add -m {saved}")
    _start_qt()
    from workbench.reports.write import write_report

    title = arguments.title or market.title or Path(arguments.file).stem.removesuffix(".market")
    with progress() as control:
        write_report(market, outcome, title, arguments.out, control)
    return status_of(outcome)


def _start_qt() -> None:
    from PySide6.QtWidgets import QApplication

    from workbench.widgets.theme import theme

    if QApplication.instance() is None:
        if sys.platform == "linux" and locale.getencoding() != "UTF-8":
            os.environ["LC_ALL"] = "C.UTF-8"  # Qt would do the same, with four lines of complaint.
        # Elsewhere Qt needs no display, and finds the system's fonts only on its native platform.
        QApplication(["auction-workbench", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
        theme().use("light")
