"""A mechanism with its options, as a study runs it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from solvers.control import Control, Limited
from solvers.errors import InputError, NotApplicable
from solvers.market import Market
from solvers.market.workspace import Settings
from solvers.mechanisms.advice import in_titles
from solvers.mechanisms.entry import Mechanism, spell_option
from solvers.mechanisms.registry import find, mechanisms, natural_mechanism, not_applicable
from solvers.mechanisms.run import run
from solvers.outcome import Outcome

TIME_LIMIT = 60.0
"""The seconds that a study gives one run of a mechanism, unless told otherwise."""


class Failure(NamedTuple):
    """Why a run has no outcome. An error is a fault of the program."""

    status: Literal["not-applicable", "invalid", "error"]
    reason: str
    refusal: NotApplicable | None = None


def status_of(result: Outcome | Failure) -> str:
    """As a study lists it: an auction that stopped for a person's bid did not run out of time."""
    return "awaiting" if isinstance(result, Outcome) and result.awaits_bid else result.status


@dataclass(frozen=True)
class Contender:
    """A mechanism's name and options. It is spelled "walrasian:prices=highest"."""

    name: str
    options: Settings = ()
    """Only those that differ from the default, in the mechanism's order, so that equal ones compare equal."""

    @staticmethod
    def of(name: str, given: Mapping[str, object]) -> "Contender":
        mechanism = find(name)
        defaults, typed = mechanism.read_options({}), mechanism.read_options(given)
        return Contender(
            name, tuple((key, spell_option(value)) for key, value in typed.items() if value != defaults[key])
        )

    @staticmethod
    def chosen(market: Market) -> "Contender":
        """What the project's own settings ask for."""
        workspace = market.workspace
        return Contender.of(workspace.mechanism or natural_mechanism(market), dict(workspace.options))

    @staticmethod
    def parse(text: str) -> "Contender":
        """From "vcg" or "tatonnement:direction=down:increment=0.5"."""
        name, *settings = text.split(":")
        for setting in settings:
            if "=" not in setting:
                raise InputError(f"'{text}': write each option as {name}:KEY=VALUE")
        return Contender.of(name, dict(setting.split("=", 1) for setting in settings))

    def __str__(self) -> str:
        return ":".join((self.name, *(f"{key}={value}" for key, value in self.options)))

    @property
    def mechanism(self) -> Mechanism:
        return find(self.name)

    @property
    def title(self) -> str:
        return self.mechanism.describe(dict(self.options))

    def title_in(self, market: Market) -> str:
        """Where the lowest bid wins, an option's choice may be the opposite of what `title` says."""
        return self.mechanism.worded(market).describe(dict(self.options))

    def refusal(self, market: Market) -> NotApplicable | None:
        """Why it does not apply, if it does not."""
        return not_applicable(self.mechanism, market)

    def chosen_for(self, market: Market) -> Market:
        """The project with this as its own setting."""
        return replace(market, workspace=replace(market.workspace, mechanism=self.name, options=self.options))

    def attempt(
        self, market: Market, seconds: float | None, control: Control, verify: bool = False
    ) -> Outcome | Failure:
        """The outcome within the time limit, or why there is none. One bad run does not end a study."""
        try:
            return run(
                market, self.name, dict(self.options), Limited(control, seconds, quiet=True), verify=verify
            )
        except NotApplicable as error:
            return Failure("not-applicable", in_titles(error, self.name), error)
        except InputError as error:
            return Failure("invalid", "; ".join(in_titles(error, self.name).splitlines()))
        except Exception as error:
            return Failure("error", f"{self.name} failed with {type(error).__name__}: {error}")


def contenders(*, variants: bool = False) -> Iterator[Contender]:
    """Every mechanism. With `variants`, each again for every other choice of one option."""
    for mechanism in mechanisms():
        yield Contender(mechanism.name)
        for option in mechanism.options if variants else ():
            for value, _ in option.choices[1:]:
                yield Contender(mechanism.name, ((option.name, value),))


def lineup(chosen: tuple[Contender, ...], variants: bool) -> tuple[Contender, ...]:
    """The chosen ones, or else every mechanism; with `variants`, also their other choices of one option."""
    names = {contender.name for contender in chosen}
    others = (
        one for one in contenders(variants=variants) if not chosen or (one.options and one.name in names)
    )
    return tuple(dict.fromkeys((*chosen, *others)))
