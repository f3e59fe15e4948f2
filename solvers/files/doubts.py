"""What a file leaves open: questions to the user, their answers, and warnings."""

from collections.abc import Mapping
from dataclasses import dataclass

from solvers.errors import InputError

KEYS = (
    "case",
    "counts",
    "decimal",
    "encoding",
    "extra-goods",
    "language",
    "percent",
    "sheet",
    "totals",
)
COLUMN = "column:"
"""Followed by a column's heading, or by "#" and its number, the key that gives the column its role."""

_MOST_WARNINGS = 30


@dataclass(frozen=True)
class Question:
    key: str
    doubt: str
    """The place, and what is unclear there."""
    choices: tuple[tuple[str, str], ...]
    """(answer, its meaning in words)."""
    likely: str | None = None
    """The answer that is taken, with a warning, if none is given. None where no answer is safe."""


class Unclear(InputError):
    """The file cannot be read until the user says more: an answer, a column's role or the supply."""

    def __init__(self, cause: str, advice: str = "") -> None:
        """The advice goes on from the cause, and says how to answer on the command line."""
        super().__init__(cause + advice)
        self.cause = cause


def cause_of(error: InputError) -> str:
    """The message without its advice for the command line."""
    return error.cause if isinstance(error, Unclear) else str(error)


class Doubts:
    """Collects the questions and warnings of one reading."""

    def __init__(self, assume: Mapping[str, str] | None = None) -> None:
        self.answers = dict(assume or {})
        self.questions: dict[str, Question] = {}
        self.used: set[str] = set()
        """The keys of the columns' roles that named a column."""
        self._warnings: dict[str, bool] = {}
        """Whether each tells of a likely answer that was taken."""
        for key in self.answers:
            if key not in KEYS and not key.startswith(COLUMN):
                raise InputError(
                    f"--assume has no key '{key}'; its keys are {', '.join(KEYS)} and column:NAME"
                )

    @property
    def warnings(self) -> tuple[str, ...]:
        return _first(tuple(self._warnings))

    @property
    def remarks(self) -> tuple[str, ...]:
        """The warnings that `questions` does not repeat."""
        return _first(tuple(warning for warning, asked in self._warnings.items() if not asked))

    def warn(self, warning: str) -> None:
        self._warnings[warning] = False

    def ask(self, key: str, doubt: str, choices: Mapping[str, str], likely: str | None = None) -> str:
        """The user's answer; else the likely one, with a warning; else `Unclear` is raised."""
        self.questions.setdefault(key, Question(key, doubt, tuple(choices.items()), likely))
        offers = {answer: f"--assume {_quoted(f'{key}={answer}')}" for answer in choices}
        if (given := self.answers.get(key)) is not None:
            if given in choices:
                return given
            for answer in choices:
                if answer.casefold() == given.strip().casefold():
                    return answer
            raise Unclear(f"--assume {key} is one of {', '.join(choices)}, not '{given}'")
        if likely is None:
            ways = "".join(f"\n  {offers[answer]}: {meaning}" for answer, meaning in choices.items())
            raise Unclear(doubt, f". Say which:{ways}")
        rest = [answer for answer in choices if answer != likely]
        others = " or ".join([offers[answer] for answer in rest[:1]] + rest[1:])
        self._warnings[f"{doubt}: {choices[likely]} (otherwise {others})"] = True
        return likely


def _first(warnings: tuple[str, ...]) -> tuple[str, ...]:
    more = len(warnings) - _MOST_WARNINGS
    return warnings if more <= 0 else (*warnings[:_MOST_WARNINGS], f"and {more:,} more warnings")


def _quoted(word: str) -> str:
    return word if word.replace("=", "").replace("-", "").replace("_", "").isalnum() else f'"{word}"'


def excerpt(text: object) -> str:
    """A user's text in quotes, cut short and on one line, for a message."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[:41])
    return f"'{shown[:36]}…'" if len(shown) > 40 else f"'{shown}'"
