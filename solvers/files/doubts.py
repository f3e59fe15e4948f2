"""What a file leaves open: questions to the user, their answers, and warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from solvers.errors import InputError
from solvers.files.names import folded, matching
from solvers.market.workspace import Remembered

KEYS = (
    *("amounts", "auction", "bidders", "bound", "case", "counts", "decimal", "encoding", "extra-goods"),
    *("language", "layout", "lots", "nothing", "percent", "sections", "sells", "sheet", "terms", "totals"),
    *("wins", "zeros"),
)
COLUMN = "column:"
"""Followed by a column's heading, or by "#" and its number, the key that gives the column its role."""
ROWS = "rows:"
"""Followed by the same, the key that says which rows are read, by their cells in that column."""

_MOST_WARNINGS = 30


@dataclass(frozen=True)
class ImportQuestion:
    """Something that a file leaves unclear, with the answers that it allows."""

    key: str
    doubt: str
    """The place, and what is unclear there."""
    choices: tuple[tuple[str, str], ...]
    """(answer, its meaning in words)."""
    likely: str | None = None
    """The answer that is taken, with a warning, if none is given. None where no answer is safe."""


class Unclear(InputError):
    """The file cannot be read until the user says more: an answer, a column's role or the supply."""

    def __init__(self, cause: str = "", place: str = "", advice: str = "") -> None:
        self.advice = advice
        """It goes on from the cause, and says how to answer on the command line."""
        super().__init__(cause, place)

    def _message(self) -> str:
        return super()._message() + self.advice


def cause_of(error: InputError) -> str:
    """The message without its advice for the command line."""
    return str(error.but(advice=""))


class Doubts:
    """Collects the questions and warnings of one reading."""

    def __init__(self, assume: Mapping[str, str] | None = None, layouts: Sequence[Remembered] = ()) -> None:
        """`layouts` hold the answers that were given for earlier tables, the latest first."""
        self.answers = dict(assume or {})
        self.recalled: set[str] = set()
        """The keys of the answers that were given for an earlier file, and need not fit this one."""
        self._layouts = {layout.name: dict(layout.settings) for layout in layouts}
        self.questions: dict[str, ImportQuestion] = {}
        self.used: set[str] = set()
        """The keys that `answered` has found."""
        self._warnings: dict[tuple[str, str], bool] = {}
        """For each place and cause, whether a preview shows it anyway, as it does a likely answer."""
        for key in self.answers:
            if key not in KEYS and not key.startswith((COLUMN, ROWS)):
                keys = f"{', '.join(KEYS)}, {COLUMN}NAME and {ROWS}NAME"
                raise InputError(f"--assume has no key '{key}'; its keys are {keys}")

    def warnings(self, file: str) -> tuple[str, ...]:
        """Each begins with the file's name."""
        told = (str(InputError(cause, place).within(file)) for place, cause in self._warnings)
        return _first(tuple(told))

    @property
    def remarks(self) -> tuple[str, ...]:
        """The warnings that neither `questions` nor the columns' roles repeat."""
        unasked = (warning for warning, asked in self._warnings.items() if not asked)
        return _first(tuple(str(InputError(cause, place)) for place, cause in unasked))

    def recall(self, layout: str) -> None:
        """Take up the answers that were given for a table of this layout."""
        for key, answer in self._layouts.get(layout, {}).items():
            if folded(key) not in map(folded, self.answers):
                self.answers[key] = answer
                self.recalled.add(key)

    def state(self, answers: Mapping[str, str]) -> None:
        """A file's own answers, which count for less than the user's and for more than recalled ones."""
        for key, answer in answers.items():
            if key not in self.answers or key in self.recalled:
                self.answers[key] = answer

    def habit(self, key: str) -> str | None:
        """The latest answer for any table, for a question that comes before the headings are known."""
        return next((answers[key] for answers in self._layouts.values() if key in answers), None)

    def warn(self, warning: str, place: str = "", *, plain: bool = False) -> None:
        """A warning is `plain` to see in a preview, and is then no remark."""
        self._warnings[place, warning] = plain

    def answered(self, key: str) -> str | None:
        """The user's answer. A heading within the key may be in any letter case."""
        for given, answer in self.answers.items():
            if folded(given) == folded(key):
                self.used.add(given)
                return answer
        return None

    def ask(
        self, key: str, doubt: str, choices: Mapping[str, str], likely: str | None = None, place: str = ""
    ) -> str:
        """The user's answer; else the likely one, with a warning; else `Unclear` is raised."""
        question = ImportQuestion(key, str(InputError(doubt, place)), tuple(choices.items()), likely)
        self.questions.setdefault(key, question)
        offers = {answer: f"--assume {_quoted(f'{key}={answer}')}" for answer in choices}
        if (given := self.answered(key)) is not None:
            if answer := matching(given, list(choices)):
                return answer
            if key not in self.recalled:
                raise Unclear(f"--assume {key} is one of {', '.join(choices)}, not '{given}'")
            self.answers.pop(key, None)
        if likely is None:
            ways = "".join(f"\n  {offers[answer]}: {meaning}" for answer, meaning in choices.items())
            raise Unclear(doubt, place, f". Say which:{ways}")
        rest = [answer for answer in choices if answer != likely]
        others = " or ".join([offers[answer] for answer in rest[:1]] + rest[1:])
        self._warnings[place, f"{doubt}: {choices[likely]} (otherwise {others})"] = True
        return likely


def _first(warnings: tuple[str, ...]) -> tuple[str, ...]:
    more = len(warnings) - _MOST_WARNINGS
    return warnings if more <= 0 else (*warnings[:_MOST_WARNINGS], f"and {more:,} more warnings")


def _quoted(word: str) -> str:
    return word if word.replace("=", "").replace("-", "").replace("_", "").isalnum() else f'"{word}"'
