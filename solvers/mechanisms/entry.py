"""What a mechanism declares about itself. The picker, option forms, command line and tests derive from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal, Self

from solvers.checks.buying import Mirrored, in_users_words
from solvers.checks.case import Promise
from solvers.control import Control
from solvers.errors import InputError, NotApplicable
from solvers.market import Market
from solvers.market.plain import plain
from solvers.mechanisms.features import FEATURES
from solvers.money import format_money, parse_money, parse_whole
from solvers.outcome import Outcome

Options = Mapping[str, Any]
Family = Literal["Clearing prices", "Sealed bids", "Auctions in rounds"]
PriceKind = Literal["items", "packages", "lots", "personal", "none"]

_FLAGS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class Option:
    """One setting of a mechanism."""

    name: str
    title: str
    help: str
    kind: Literal["choice", "money", "whole", "flag", "text"] = "choice"
    choices: tuple[tuple[str, str], ...] = ()
    """(value, label); the first is the default."""
    default: Fraction | int | str | None = None
    """For the other kinds. None means that the mechanism works it out."""
    positive: bool = False
    """Whether a number must be above zero. None may be negative."""
    leading: bool = False
    """Whether its choice is part of the mechanism's name, as in "Pay as bid tender"."""

    @property
    def usage(self) -> str:
        """As the command line takes it: "prices=lowest|highest"."""
        others = {"money": "AMOUNT", "whole": "N", "flag": "yes|no", "text": "TEXT"}
        return f"{self.name}={'|'.join(dict(self.choices)) or others[self.kind]}"

    def parse(self, given: object) -> Any:
        """The typed value of what a user or a program gave; the default for None or empty text."""
        if given is None or given == "":
            if self.choices:
                return self.choices[0][0]
            return bool(self.default) if self.kind == "flag" else self.default
        try:
            return self._typed(spell_option(given).strip())
        except InputError as error:
            raise error.within(f"option {self.name}").but(path=("options", self.name)) from None

    def _typed(self, text: str) -> Any:
        if self.kind == "text":
            return text
        if self.kind == "flag":
            if text.lower() not in _FLAGS:
                raise InputError(f"'{text}' is neither yes nor no")
            return _FLAGS[text.lower()]
        if self.kind == "choice":
            if text.lower() not in dict(self.choices):
                raise InputError(f"'{text}' is not one of {', '.join(dict(self.choices))}")
            return text.lower()
        number = parse_money(text) if self.kind == "money" else parse_whole(text)
        if number < 0 or (self.positive and number == 0):
            raise InputError("it must be above zero" if self.positive else "it cannot be negative")
        return number


def spell_option(value: object) -> str:
    """An option's value as the command line takes it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format_money(value) if isinstance(value, Fraction) else "" if value is None else str(value)


@dataclass(frozen=True, kw_only=True)
class Mechanism:
    """A mechanism's entry in the registry. Shared code knows a mechanism by these declarations alone."""

    name: str
    title: str
    family: Family
    rank: int
    """Its place within the family."""
    summary: str
    """What it finds, in one plain sentence."""
    explanation: str
    """How it works and when to use it, in a paragraph for a reader who is no economist. Help shows it."""
    assumes: str = ""
    """What must hold for its promises to hold, in a sentence; empty if nothing need."""
    source: str
    options: tuple[Option, ...] = ()
    prices: PriceKind = "none"
    """What `Outcome.prices` are the prices of."""
    promises: tuple[Promise, ...] | Callable[[Options], tuple[Promise, ...]]
    """What its results are checked for, from `solvers.checks`. Every result is checked to be deliverable."""
    honours: frozenset[str] = frozenset()
    """The `FEATURES` that it respects. A market with any other is refused."""
    limits: Callable[[Market], str | None] = lambda _: None
    """Any other cause for which it cannot run, without advice. Quick, and safe on an unfinished market."""
    instead: tuple[str, ...] = ()
    """The mechanisms to advise when it is refused, if they apply, ahead of the market's natural one."""
    natural: Callable[[Market], int] = lambda _: 0
    """How strongly it claims to be the market's default. The highest claim wins."""
    run: Callable[[Market, Options, Control], Outcome]
    """Solves the plain form of a valid market, with certificates. Stopped, it gives its best or raises."""
    review: Callable[[Market, Outcome, Control], Outcome] = lambda market, outcome, control: outcome
    """Adds findings to a checked result. Unlike `run` it sees the user's own market, with its true values."""
    seated: bool = False
    """Whether a person can bid in it, by a bidder's `Seat`."""
    own_words: bool = False
    """Whether it writes its verdict, tables and details in the user's terms, by its market's `terms`."""
    fallback: bool = False
    """Whether it is the default for a market whose rules the highest claimant refuses."""
    firm: bool = False
    """Whether it stays the default even then, as another mechanism would be a different kind of sale."""

    def why_not(self, market: Market) -> str | None:
        """The cause for which it cannot run on the market; None if it can."""
        if cause := self.unhonoured(market):
            return cause
        solved = plain(market, self.honours)
        if (cause := self.limits(solved)) and (tabled := solved.terms.tabled):
            return f"{cause.removesuffix('.')} ({tabled[0]}'s strategy makes its bids a table of packages)"
        return cause

    def unhonoured(self, market: Market) -> str | None:
        """The cause for which it refuses a feature of the market, if it does."""
        try:
            solved = plain(market, self.honours)
        except NotApplicable as refused:
            return refused.cause
        causes = (feature.cause(solved) for name, feature in FEATURES.items() if name not in self.honours)
        return next(filter(None, causes), None)

    def promised(self, options: Options | None = None) -> tuple[Promise, ...]:
        """Its promises under these options, with defaults for the rest."""
        if not callable(self.promises):
            return self.promises
        return self.promises({one.name: one.parse((options or {}).get(one.name)) for one in self.options})

    def worded(self, market: Market) -> Self:
        """With each `Mirrored` text, its options' too, as it reads in this market."""
        say = partial(in_users_words, market=market)
        options = tuple(
            replace(
                option,
                title=say(option.title),
                help=say(option.help),
                choices=tuple((value, say(label)) for value, label in option.choices),
            )
            for option in self.options
        )
        summary, explanation, assumes = map(say, (self.summary, self.explanation, self.assumes))
        return replace(self, summary=summary, explanation=explanation, assumes=assumes, options=options)

    def settings(self, options: Options) -> list[tuple[Option, str]]:
        """The given options, each with its value in words."""
        spelled = ((option, spell_option(options.get(option.name))) for option in self.options)
        return [(option, dict(option.choices).get(text, text)) for option, text in spelled if text]

    def describe(self, options: Options) -> str:
        """The title with the given options, in words: "Package equilibrium (prices: lowest)"."""
        title, settings = self.title, []
        usual = {option.name: option.parse(None) for option in self.options if option.leading}
        for option, label in self.settings({**usual, **options}):
            if option.leading:
                title = f"{label} {title.lower()}"
            else:
                # "Lowest" loses its capital within the phrase, but "DC algorithm" keeps its own.
                label = label[:1].lower() + label[1:] if option.choices and label[1:2].islower() else label
                settings.append(f"{option.title.lower()}: {label}")
        return f"{title} ({', '.join(settings)})" if settings else title

    def read_options(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every option, typed, with defaults for those not given."""
        known = [option.name for option in self.options]
        for name in given:
            if name not in known:
                offer = f"its options are {', '.join(known)}" if known else "it takes none"
                raise InputError(f"{self.name} has no option '{name}'; {offer}")
        return {option.name: option.parse(given.get(option.name)) for option in self.options}


PRICES = Option(
    "prices",
    "Prices",
    Mirrored(
        "Of all the prices that clear the market, those that give the seller the least profit or the most.",
        "Of all the {price}s that clear the market, those that save the {seller} least or most.",
    ),
    choices=(("lowest", Mirrored("Lowest", "Least saving")), ("highest", Mirrored("Highest", "Most saving"))),
)
