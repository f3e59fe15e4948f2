"""The arguments that the commands for experiments share."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from solvers.control import Stopped
from solvers.errors import InputError
from solvers.studies.contender import TIME_LIMIT, Contender
from solvers.studies.noise import SHOCKS
from solvers.studies.workers import read_cores
from workbench.cli import inputs

Stage = TypeVar("Stage")


def add_contenders(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "-m",
        "--mechanism",
        action="append",
        default=[],
        metavar="NAME[:KEY=VALUE]",
        help=f"a mechanism with its options; repeat it for several (by default {default})",
    )
    inputs.add_time_limit(
        parser, f"the seconds that one run of a mechanism may take (by default {TIME_LIMIT:g})"
    )
    parser.set_defaults(time_limit=TIME_LIMIT)


def add_cores(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--cores", type=typed(read_cores), metavar="N", help="how many cores to use (by default all)"
    )


def add_place(parser: argparse._ActionsContainer) -> None:
    where = parser.add_mutually_exclusive_group()
    add_cores(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def add_shock(parser: argparse.ArgumentParser, more: str) -> None:
    parser.add_argument(
        "--shock",
        metavar="KIND=PERCENT,...",
        help=f"how far values move at random; the kinds are {', '.join(SHOCKS)}{more}",
    )


def chosen_contenders(arguments: argparse.Namespace) -> tuple[Contender, ...]:
    return tuple(dict.fromkeys(map(Contender.parse, arguments.mechanism)))


def latest(stages: Iterator[Stage]) -> Stage:
    """The last of a study's results so far, which Ctrl+C keeps."""
    found = next(stages)
    with suppress(Stopped):
        for stage in stages:
            found = stage
    return found


def check_csv(arguments: argparse.Namespace) -> None:
    if arguments.csv and Path(arguments.csv).suffix.lower() in (".xlsx", ".xls", ".ods", ".json"):
        raise InputError(f"{arguments.csv}: --csv writes CSV, so end the name in .csv")
    inputs.check_output(arguments, arguments.csv)


def typed(read: Callable[[str], object]) -> Callable[[str], object]:
    """An argument's type for argparse, which shows only its own kind of error."""

    def parse(text: str) -> object:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse
