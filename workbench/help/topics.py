"""The pages of Help, as Markdown. Those on mechanisms are made from the registry, in the market's words."""

from typing import NamedTuple

from solvers.market import Market
from solvers.mechanisms.entry import Mechanism
from solvers.mechanisms.registry import mechanisms
from workbench.resources import resource

_GUIDES = {"start": "Getting started", "terms": "Terms", "keyboard": "Keyboard"}


class Topic(NamedTuple):
    name: str
    group: str
    title: str
    text: str


def topics(market: Market) -> list[Topic]:
    guides = (
        Topic(name, "Guides", title, resource("help", f"{name}.md").read_text(encoding="utf-8"))
        for name, title in _GUIDES.items()
    )
    pages = (Topic(one.name, one.family, one.title, _page(one.worded(market))) for one in mechanisms())
    return [*guides, *pages]


def _page(mechanism: Mechanism) -> str:
    parts = [f"# {mechanism.title}", f"**{mechanism.summary}**", mechanism.explanation]
    if mechanism.assumes:
        parts += ["## What it assumes", mechanism.assumes]
    if mechanism.options:
        parts.append("## Options")
    for option in mechanism.options:
        choices = f" Choices: {'; '.join(label for _, label in option.choices)}." if option.choices else ""
        parts.append(f"**{option.title}.** {option.help}{choices}")
    usage = "".join(f" [-o {option.usage}]" for option in mechanism.options)
    parts += ["## Source", mechanism.source, "## On the command line"]
    return "\n\n".join([*parts, f"`auction-workbench solve FILE -m {mechanism.name}{usage}`"])
