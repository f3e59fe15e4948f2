"""list the bundled example markets, or copy them to a folder"""

import argparse
from pathlib import Path

from solvers.errors import InputError
from solvers.files.atomic import write_atomically
from solvers.mechanisms.wording import counted
from solvers.outcome import Table
from workbench.cli.status import DONE
from workbench.cli.terminal import print_table, say, warn
from workbench.examples import examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--copy", type=Path, metavar="DIR", help="copy them there; no file is overwritten")


def run(arguments: argparse.Namespace) -> int:
    if arguments.copy:
        _copy(arguments.copy)
    else:
        rows = tuple((example.path.name, example.title, example.source) for example in examples())
        note = "To get these files: auction-workbench examples --copy DIR"
        print_table(Table("Examples", ("File", "Market", "Source"), rows, note))
    return DONE


def _copy(folder: Path) -> None:
    copied = 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for example in examples():
            target, content = folder / example.path.name, example.path.read_bytes()
            if target.exists() and target.read_bytes() != content:
                warn(f"{target} differs from the example, and was left as it is")
            else:
                write_atomically(target, content)
                copied += 1
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from error
    say(f"Copied {counted(copied, 'example')} to {folder}")
