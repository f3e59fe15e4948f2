"""A copy of a project that names no bidder. Whatever is solved, drawn or written from it then names none."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count, groupby, islice
from typing import Self, TypeVar

from solvers.market.edits import letters, numbered, rename_bidders, rename_good, unused
from solvers.market.model import Market
from solvers.market.scenarios import (
    annotate_scenario,
    in_every_scenario,
    rename_scenario,
    scenario_market,
    scenarios_of,
    with_views,
)
from solvers.market.workspace import Settings

_Item = TypeVar("_Item")
_Phrases = dict[tuple[str, ...], str]
_WORD = re.compile(r"[^\W\d_]+|\d+")
_COMMON = _WORD.findall(
    """the and for van von der corp corporation gmbh inc limited llc llp ltd plc spa asset assets bank banking
    building capital communications company energy finance financial first fund global group holdings
    insurance international investment investments management markets mobile mutual national networks new
    partners savings securities services society telecom telecoms trust wireless investors retail treasury"""
)
"""Words that do not tell one firm from another."""


def anonymous(market: Market, *, bids: bool = False, notes: bool = False) -> Market:
    """The project with its bidders numbered, in every scenario and wherever its texts mention them.

    Bids lose their references. Unless `bids`, tables and pictures of it leave out the individual bids.
    Unless `notes`, it has none, nor have its scenarios: free text can give a bid away.

    >>> from solvers import Packages
    >>> market = Market({"A": 1}, {"Ashgrove Mutual": Packages({"A": 7})}, notes="Ashgrove bid late.")
    >>> copy = anonymous(market, notes=True)
    >>> copy.bidders[0].name, copy.notes
    ('Bidder 1', 'Bidder 1 bid late.')
    """
    return Veil(market).over(market, bids=bids, notes=notes)


def as_shown(market: Market) -> Market:
    """The project as its own switches say that others may see it."""
    pack = market.workspace.report
    return anonymous(market, bids=pack.bids, notes=pack.notes) if pack.anonymous else market


class Alias(str):
    """A bidder's name in an anonymous copy: "Bank 7", or "Bank G" where the real names are numbered.

    The copy keeps the bidders' order, which breaks ties. That is often alphabetical, so it must not be seen:
    tables, legends, lists and colours go by `number` instead.
    """

    number: int
    """From 1. The seller's is 0."""

    @classmethod
    def of(cls, text: str, number: int) -> Self:
        alias = cls(text)
        alias.number = number
        return alias


def by_alias(items: Iterable[_Item], name: Callable[[_Item], object] = lambda item: item) -> list[_Item]:
    """With each run of items whose `name` is an `Alias` sorted. Any other item stays where it is.

    >>> by_alias([Alias.of("Bank 10", 10), Alias.of("Bank 9", 9), "Total", "Ash"])
    ['Bank 9', 'Bank 10', 'Total', 'Ash']
    """

    def number(item: _Item) -> int:
        return alias.number if isinstance(alias := name(item), Alias) else -1

    runs = groupby(items, lambda item: number(item) >= 0)
    return [item for _, run in runs for item in sorted(run, key=number)]


class Veil:
    """What stands for each name in one project. The numbers are shuffled."""

    def __init__(self, project: Market, *, but: str | None = None) -> None:
        """The bidder named by `but` keeps its name."""
        markets = [scenario_market(project, one.name) for one in scenarios_of(project)]
        words, bidders = project.words, [bidder for market in markets for bidder in market.bidders]
        buyers = _shuffled({one.name for one in bidders if not one.seller})
        stem = words.bidder.capitalize()
        labels = list(islice(numbered(stem), len(buyers)))
        if {name.casefold() for name in buyers} & {label.casefold() for label in labels}:
            labels = [f"{stem} {letter}" for letter in islice(letters(), len(buyers))]
        seller = Alias.of(words.seller.capitalize(), 0)
        self._bidders: dict[str, str] = {one.name: seller for one in bidders if one.seller}
        self._bidders.update(zip(buyers, map(Alias.of, labels, count(1)), strict=True))
        self._bidders |= {} if but is None else {but: but}
        goods = list(dict.fromkeys(good for market in markets for good in market.names))
        self._someone, self._noun = f"[unnamed {words.bidder}]", words.bidder
        self._whole, parts = self._mentions()
        references = (text for one in bidders for text in one.valuation.labels)
        self._references = {text for text in references if len(text) > (5 if text.isdigit() else 2)}
        # "Ashgrove's old licence" under another bidder's number would mislead, so such a good gets its own.
        free = (name for name in numbered(words.good.capitalize()) if name not in goods)
        named = {phrase for name in self._bidders if not _vague(name) and (phrase := _words(name))}
        self._goods = {good: next(free) for good in goods if named & set(_runs(_words(good)))}
        self._phrases = parts | {_words(good): self._goods.get(good, "") for good in goods} | self._whole
        """What each run of words becomes; nothing for one that stays."""
        self._longest = max(map(len, self._phrases), default=0)

    def _mentions(self) -> tuple[_Phrases, _Phrases]:
        """The whole names, and every run of words in them that has a telling one."""
        whole: _Phrases = {}
        parts: _Phrases = {}
        for name, label in self._bidders.items():
            words = _words(name)
            spellings = (
                [("bidder", *words), (self._noun, *words)] if _vague(name) else [words, ("".join(words),)]
            )
            for phrase in spellings:
                whole[phrase] = label if whole.get(phrase, label) == label else self._someone
            telling = {word for word in words if word[2:] and not word.isdigit()} - {*_COMMON, self._noun}
            for run in _runs(words):
                if telling & set(run) and not {run[0], run[-1]} & {"and", "of", "the"}:
                    parts[run] = label if parts.get(run, label) == label else self._someone
        return whole, parts

    def text(self, text: str) -> str:
        """A whole name is found in any case. A part of one must have a capital, as must a very short one."""
        for reference in sorted((one for one in self._references if one in text), key=len, reverse=True):
            text = re.sub(rf"(?<!\w){re.escape(reference)}(?!\w)", "[reference]", text)
        for name in sorted(filter(_unspaced, self._bidders), key=len, reverse=True):
            text = text.replace(name, f" {self._bidders[name]} ")
        found, pieces, done, at = list(_WORD.finditer(text)), [], 0, 0
        words = tuple(one[0].casefold() for one in found)
        while at < len(found):
            for end in range(min(len(found), at + self._longest), at, -1):
                run, written = words[at:end], text[found[at].start() : found[end - 1].end()]
                sure = run in self._whole and len(written) > 3
                if run in self._phrases and (sure or not written.islower()):
                    pieces += [text[done : found[at].start()], self._phrases[run] or written]
                    done, at = found[end - 1].end(), end - 1
                    unclosed = written.count("(") > written.count(")") and text[done : done + 1] == ")"
                    done += bool(unclosed and self._phrases[run])
                    break
            at += 1
        return "".join([*pieces, text[done:]])

    def over(self, project: Market, *, bids: bool, notes: bool) -> Market:
        project = in_every_scenario(project, lambda economy: self._economy(economy, discreet=not bids))
        names = [one.name for one in project.workspace.scenarios]
        for one in project.workspace.scenarios:
            project = annotate_scenario(project, one.name, self.text(one.notes) if notes else "")
        for old, new in zip(names, self._distinct(names), strict=True):
            project = rename_scenario(project, old, new)
        views = (
            replace(view, caption=self.text(view.caption), state=self._state(view.state), extra=())
            for view in project.workspace.views
        )
        workspace = with_views(project, views).workspace
        workspace = replace(
            workspace,
            layouts=(),
            studies=tuple(replace(one, settings=self._state(one.settings)) for one in workspace.studies),
            report=replace(workspace.report, anonymous=False),
        )
        title, text = self.text(project.title), self.text(project.notes) if notes else ""
        return replace(project, title=title, notes=text, workspace=workspace, extra=())

    def _economy(self, market: Market, *, discreet: bool) -> Market:
        market = rename_bidders(market, [self._bidders[one.name] for one in market.bidders])
        for index, good in enumerate(market.names):
            market = rename_good(market, index, self._goods[good]) if good in self._goods else market
        groups, caps = (self._distinct([one.name for one in rules]) for rules in (market.groups, market.caps))
        return replace(
            market,
            bidders=tuple(
                replace(one, valuation=one.valuation.unlabelled(), extra=()) for one in market.bidders
            ),
            groups=tuple(replace(one, name=name) for one, name in zip(market.groups, groups, strict=True)),
            caps=tuple(replace(one, name=name) for one, name in zip(market.caps, caps, strict=True)),
            units=replace(market.units, discreet=discreet),
        )

    def _distinct(self, names: list[str]) -> list[str]:
        found: list[str] = []
        for name in names:
            new = self.text(name)
            taken = [*found, *names]
            found.append(new if new == name or new not in taken else unused(numbered(new, 2), taken))
        return found

    def _state(self, state: Settings) -> Settings:
        return tuple((key, self._setting(key, value)) for key, value in state)

    def _setting(self, key: str, value: str) -> str:
        """A tab's setting may be a bidder's name, the place of a number, or words about goods and rules."""
        if key.endswith("bidder"):
            return self._bidders.get(value, "")
        if (index := re.fullmatch(r"(\w+)\[(.*)]", value)) and index[2] in self._bidders:
            return f"{index[1]}[{self._bidders[index[2]]}]"
        if value.startswith("bidders."):
            owners = (name for name in self._bidders if f"{value}.".startswith(f"bidders.{name}."))
            if name := max(owners, key=len, default=""):
                return f"bidders.{self._bidders[name]}{self._in_goods(value[len(f'bidders.{name}') :])}"
        return value if value.islower() and "." not in value else self.text(self._in_goods(value))

    def _in_goods(self, text: str) -> str:
        for old in sorted(self._goods, key=len, reverse=True):
            text = text.replace(old, self._goods[old])
        return text


def _shuffled(names: set[str]) -> list[str]:
    """The same for the same names, in any order and on any machine."""

    def digest(text: str) -> str:
        return hashlib.sha256(text.encode(errors="replace")).hexdigest()

    everyone = digest("\n".join(sorted(names)))
    return sorted(names, key=lambda name: (digest(name + everyone), name))


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.casefold() for word in _WORD.findall(text))


def _runs(words: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    return (words[start:end] for start in range(len(words)) for end in range(start + 1, len(words) + 1))


def _unspaced(name: str) -> bool:
    """Whether it is in a script without capitals, whose words may run together."""
    return name.isalpha() and name.lower() == name.upper()


def _vague(name: str) -> bool:
    """Whether it is a letter or a small number, which a text has for many other reasons."""
    return len(name) < (4 if name.isdigit() else 2)
