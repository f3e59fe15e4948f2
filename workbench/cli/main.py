"""The entry point: runs a command, or opens the window."""

import argparse
import difflib
import errno
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version

from solvers.control import Stopped
from solvers.errors import InputError
from workbench.cli import commands
from workbench.cli.status import BAD_INPUT, DONE, FAULT, STOPPED
from workbench.preflight import require_display


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    _prepare_output()
    try:
        if not words or (len(words) == 1 and words[0] not in names and not words[0].startswith("-")):
            return _open_window(words[0] if words else None, names)
        arguments = _parser([words[0]] if words[0] in names else names).parse_args(words)
        status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except (KeyboardInterrupt, Stopped):
        return STOPPED
    except BrokenPipeError:
        _discard_output()  # The reader has gone, as `head` does.
        return DONE
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            _discard_output()
            return _fail(f"the output cannot be written: {error.strerror}", BAD_INPUT)
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        return _fail(f"the program failed ({cause}). For details, run it again with PYTHONDEVMODE=1", FAULT)


def _open_window(path: str | None, names: Sequence[str]) -> int:
    if path and not os.path.exists(path) and (close := difflib.get_close_matches(path, names, 1, 0.75)):
        raise InputError(f"there is no file or command named '{path}'; did you mean {close[0]}?")
    require_display()
    from workbench.launch import open_window

    return open_window(path)


def _prepare_output() -> None:
    """UTF-8 in any locale: no code page has every name, or the minus sign."""
    if sys.stdout is None:
        sys.stdout = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def _discard_output() -> None:
    """Python would complain again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, status: int) -> int:
    from workbench.cli.terminal import warn

    warn(message, "error")
    return status


def _parser(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="auction-workbench",
        usage="auction-workbench [FILE]\n       auction-workbench COMMAND ...",
        description="Design auctions for indivisible goods. Without a command, the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('auction-workbench')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True, prog=parser.prog)
    for name in names:
        command = importlib.import_module(f"{commands.__name__}.{name}")
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser
