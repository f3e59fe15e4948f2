"""solve a market and write a report of it as PDF, HTML or xlsx"""

import argparse
import sys
from pathlib import Path

from solvers.files.atomic import refuse_overwriting
from workbench.cli import inputs
from workbench.cli.status import status_of
from workbench.cli.terminal import progress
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
    refuse_overwriting(arguments.out, arguments.file, arguments.supply_file)
    require_libraries("offscreen")
    market = inputs.read_market(arguments.file, arguments)
    outcome = inputs.solve_market(arguments.file, market, arguments)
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
        # Elsewhere Qt needs no display, and finds the system's fonts only on its native platform.
        QApplication(["auction-workbench", *(["-platform", "offscreen"] if sys.platform == "linux" else [])])
        theme().use("light")
