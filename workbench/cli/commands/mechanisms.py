"""list the mechanisms; with a file, which apply and why the others do not"""

import argparse
import itertools
from typing import Any

from solvers.files.result_json import json_line
from solvers.market import Market
from solvers.mechanisms.entry import Mechanism, Option
from solvers.mechanisms.registry import mechanisms, natural_mechanism, not_applicable
from workbench.cli import inputs
from workbench.cli.status import DONE
from workbench.cli.terminal import plain, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a project or any importable file")
    parser.add_argument("--json", action="store_true", help="print one object on one line, with a list")
    inputs.add_file_options(parser)


def run(arguments: argparse.Namespace) -> int:
    market = inputs.read_market(arguments.file, arguments) if arguments.file else None
    if market:
        inputs.warn_of_problems(arguments.file, market)
    else:
        inputs.warn_of_idle_options(arguments)
    if arguments.json:
        natural = {"natural": natural_mechanism(market)} if market else {}
        print(json_line({"mechanisms": [_data(mechanism, market) for mechanism in mechanisms()], **natural}))
        return DONE
    for family, members in itertools.groupby(mechanisms(), lambda mechanism: mechanism.family):
        say(family, style="bold underline")
        for mechanism in members:
            _print_entry(mechanism, market)
        say("")
    return DONE


def _print_entry(mechanism: Mechanism, market: Market | None) -> None:
    if market and (refusal := not_applicable(mechanism, market)):
        say(f"  {refusal}", style="dim")
        return
    note = " (the default for this market)" if market and natural_mechanism(market) == mechanism.name else ""
    say("  ", plain(mechanism.name, "bold"), f"{note}: {mechanism.summary}")
    for option in mechanism.options:
        say(f"      -o {option.usage}", plain(f"  {option.help}", "dim"))


def _data(mechanism: Mechanism, market: Market | None) -> dict[str, Any]:
    data = {name: getattr(mechanism, name) for name in ("name", "title", "summary", "assumes", "source")}
    data["options"] = [_option_data(option) for option in mechanism.options]
    if market:
        refusal = not_applicable(mechanism, market)
        data |= {"applies": refusal is None, "why_not": refusal and refusal.reason}
    return data


def _option_data(option: Option) -> dict[str, Any]:
    data = {"name": option.name, "kind": option.kind, "default": option.parse(None), "help": option.help}
    return data | ({"choices": list(dict(option.choices))} if option.choices else {})
