"""write a market as a project, bid tables, CATS, LP or MPS"""

import argparse

from solvers.files.export import FORMATS, export, format_of
from workbench.cli import inputs
from workbench.cli.status import DONE
from workbench.cli.terminal import progress, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    endings = ", ".join(ending for kind in FORMATS.values() for ending in kind.endings)
    parser.add_argument("file", metavar="FILE", help="a project or any importable file")
    parser.add_argument(
        "out", metavar="OUT", help=f"the file to write; its ending ({endings}) names the format"
    )
    parser.add_argument("--to", choices=FORMATS, help="the format, whatever the ending")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    kind = arguments.to or format_of(arguments.out)
    inputs.check_output(arguments, arguments.out)
    market = inputs.read_market(arguments.file, arguments)
    with progress() as control:
        losses = export(market, arguments.out, kind, control)
    for loss in losses:
        warn(f"{arguments.out}: {loss}")
    return DONE
