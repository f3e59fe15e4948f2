"""The arguments that several commands share, and the market or result that they ask for."""

import argparse
import math
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.atomic import refuse_overwriting
from solvers.files.load import open_market
from solvers.market import Market
from solvers.market.validation import require_valid
from solvers.mechanisms.registry import find, mechanisms, natural_mechanism
from solvers.mechanisms.run import run
from solvers.outcome import Outcome
from workbench.cli.terminal import progress, warn


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """What `read_market` needs, besides the file's name."""
    group = parser.add_argument_group("reading the file")
    supply = group.add_mutually_exclusive_group()
    supply.add_argument("--supply", metavar="A=2,B=1", help="the units of each good")
    supply.add_argument("--supply-file", metavar="FILE", help="tables of supply, reserves, groups and caps")
    group.add_argument(
        "--reserve", metavar="A=5,B=-0.5", help="each good's floor, or its ceiling if the lowest win"
    )
    group.add_argument(
        "--cap", metavar="N|A=2", help="the most that one bidder wins, in all or by good; 35%% is a share"
    )
    group.add_argument("--lot", metavar="SIZE", help="the least quantity that is allotted")
    group.add_argument("--bids", metavar="FILE", help="bids to replace the project's; its rules stay")
    group.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="the answer to a question that an ambiguous table raised",
    )
    group.add_argument("--scenario", metavar="NAME", help="a scenario of the project other than the open one")


def add_mechanism_options(parser: argparse.ArgumentParser) -> None:
    """What `solve_market` needs."""
    parser.add_argument(
        "-m", "--mechanism", metavar="NAME", help="by default the market's natural one, not the one saved"
    )
    parser.add_argument(
        "-o",
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the mechanism; the command 'mechanisms' lists them",
    )
    add_time_limit(parser)
    add_verify(parser)


def add_verify(parser: argparse.ArgumentParser) -> None:
    meaning = "solve again from scratch whatever would rest on the solver's word"
    parser.add_argument("--verify", action="store_true", help=meaning)


def add_time_limit(
    parser: argparse.ArgumentParser, help: str = "stop after S seconds with the best so far"
) -> None:
    parser.add_argument("--time-limit", type=_seconds, metavar="S", help=help)


def pairs(words: Iterable[str], flag: str) -> dict[str, str]:
    """Repeated KEY=VALUE arguments."""
    found = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"{flag} {word}: write it as KEY=VALUE")
        found[key.strip()] = value.strip()
    return found


def read_market(
    path: str,
    arguments: argparse.Namespace,
    wording: Callable[[Market], Callable[[str], str]] = lambda _: str,
) -> Market:
    """Warnings about the file are printed, in the market's `wording`. The market may have problems."""
    with progress() as control:
        assumed = pairs(arguments.assume, "--assume")
        loaded = open_market(
            path,
            arguments.supply,
            arguments.supply_file,
            control,
            assumed,
            scenario=arguments.scenario,
            bids=arguments.bids,
            rules={name: getattr(arguments, name) for name in ("reserve", "cap", "lot")},
        )
    worded = wording(loaded.market)
    if loaded.description:
        warn(worded(f"{arguments.bids or path}: {loaded.description}"), "note")
    for warning in loaded.warnings:
        warn(worded(warning))
    return loaded.market


def warn_of_idle_options(arguments: argparse.Namespace, *own: str) -> None:
    """For a command that was given no file. `own` are the options that then mean something else."""
    for name in ("supply", "supply_file", "reserve", "cap", "lot", "bids", "assume", "scenario"):
        if getattr(arguments, name) and name not in own:
            warn(f"--{name.replace('_', '-')} is for reading a FILE, and has no effect without one")


def warn_of_problems(path: str, market: Market) -> None:
    """For a command that works on a market that could not be solved."""
    try:
        require_valid(market)
    except InputError as error:
        for line in str(error).splitlines():
            warn(f"{path}: {line}")


def check_output(arguments: argparse.Namespace, path: str | Path | None) -> None:
    """Refuse, before the work and not after it, an output that has no folder or would replace an input."""
    if path:
        refuse_overwriting(path, arguments.file, arguments.supply_file, arguments.bids)
        if not Path(path).parent.is_dir():
            raise InputError(f"{path}: cannot be written: there is no folder {Path(path).parent}")


def asked(
    market: Market, arguments: argparse.Namespace, *, as_saved: bool
) -> tuple[str | None, dict[str, str]]:
    """The mechanism and its options. Recorded bids imply `as_saved`: they replay under no others."""
    options, saved = pairs(arguments.option, "-o"), market.workspace
    as_saved |= bool(saved.mechanism and any(bidder.seat(saved.mechanism) for bidder in market.bidders))
    name = arguments.mechanism or (saved.mechanism if as_saved else None)
    return name, dict(saved.options) | options if as_saved and name == saved.mechanism else options


def solve_market(
    path: str, market: Market, arguments: argparse.Namespace, *, as_saved: bool = False
) -> tuple[Outcome, Control]:
    """The result, whose warnings are printed, and the control that holds the time left and any Ctrl+C."""
    name, options = asked(market, arguments, as_saved=as_saved)
    # Loading the mechanisms is not on the clock, and a misspelt name is no fault of the file.
    find(arguments.mechanism or mechanisms()[0].name)
    _tell_of_saved_choice(path, market, name, options)
    with in_file(path), progress(arguments.time_limit) as control:
        outcome = run(market, name, options, control, verify=arguments.verify)
    for warning in outcome.warnings:
        warn(f"{path}: {warning}")
    return outcome, control


def tell_study_of_saved_choice(path: str, market: Market) -> None:
    """For a study that was given no `-m`, which takes options after a mechanism's name."""
    running = natural_mechanism(market)
    options = (f"{key}={value}" for key, value in market.workspace.options)
    if (saved := ":".join((market.workspace.mechanism or running, *options))) != running:
        advice = shlex.join(["-m", saved])
        warn(f"{path}: this runs {running}, but the project is saved with {saved}; for that, add {advice}")


def _tell_of_saved_choice(path: str, market: Market, name: str | None, options: Mapping[str, str]) -> None:
    """Say so where the window would run another mechanism or other options, and how to ask for those.

    The first release ran the natural mechanism without `-m`, and every option's default without `-o`.
    """
    saved, running = market.workspace.mechanism, name or natural_mechanism(market)
    unused = {key: value for key, value in market.workspace.options if key not in options}
    flags = [word for key, value in unused.items() for word in ("-o", f"{key}={value}")]
    if not name and saved not in (None, running):
        advice = shlex.join(["-m", str(saved), *flags])
        warn(f"{path}: this runs {running}, but the project is saved with {saved}; for that, add {advice}")
    elif flags and running == (saved or natural_mechanism(market)):
        warn(f"{path}: the options saved with the project are not used; for those, add {shlex.join(flags)}")


@contextmanager
def in_file(path: str | None) -> Iterator[None]:
    """An `InputError` raised inside gets the file's name, if there is a file, before each of its lines."""
    try:
        yield
    except InputError as error:
        if not path:
            raise
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of seconds")
    return seconds
