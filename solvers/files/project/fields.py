"""Typed access to parsed JSON, with errors that name the place."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from solvers.errors import InputError
from solvers.files.json_text import Raw, one_line
from solvers.market import Bundle
from solvers.market.record import Extra
from solvers.money import parse_money, parse_whole

Number = TypeVar("Number")


@dataclass
class Field:
    data: Any
    place: str
    warnings: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place or 'top level'}: {cause}")

    def _expect(self, kinds: tuple[type, ...], wanted: str) -> Any:
        if type(self.data) not in kinds:
            found = {dict: "an object", list: "a list"}.get(type(self.data)) or one_line(self.data)[:40]
            raise self.error(f"expected {wanted}, found {found}")
        return self.data

    def _child(self, key: str, data: Any) -> "Field":
        return Field(data, f"{self.place}.{key}" if self.place else key, self.warnings)

    def __getitem__(self, key: str) -> "Field":
        if key not in self._expect((dict,), "an object"):
            raise self.error(f"'{key}' is missing")
        return self._child(key, self.data[key])

    def get(self, key: str, default: Any = None) -> "Field":
        data = self._expect((dict,), "an object").get(key)
        return self._child(key, default if data is None else data)

    def __iter__(self) -> Iterator["Field"]:
        for index, item in enumerate(self._expect((list,), "a list")):
            yield Field(item, f"{self.place}[{index}]", self.warnings)

    def pairs(self) -> list[tuple[str, "Field"]]:
        return [(key, self._child(key, data)) for key, data in self._expect((dict,), "an object").items()]

    def extra(self, *known: str) -> Extra:
        """The other keys of this object, with a warning for each."""
        unknown = [(key, field) for key, field in self.pairs() if key not in known]
        self.warnings += [f"{field.place}: unknown key, kept as it is" for _, field in unknown]
        return tuple((key, one_line(field.data)) for key, field in unknown)

    def text(self) -> str:
        return str(self._expect((str,), "text in quotes"))

    def flag(self) -> bool:
        return bool(self._expect((bool,), "true or false"))

    def _number(self, parse: Callable[[Any], Number]) -> Number:
        data = self._expect((int, Decimal, str), "a number")
        try:
            return parse(data)
        except InputError as error:
            raise self.error(str(error)) from None

    def money(self) -> Fraction:
        return self._number(parse_money)

    def whole(self) -> int:
        return self._number(parse_whole)

    def bundle(self) -> Bundle:
        return Bundle((good, units.whole()) for good, units in self.pairs())

    def values(self) -> tuple[tuple[str, Fraction], ...]:
        return tuple((good, value.money()) for good, value in self.pairs())


def written(extra: Extra, **keys: Any) -> dict[str, Any]:
    """A JSON object of the keys that are not None, followed by the unknown ones that were read."""
    return {key: data for key, data in keys.items() if data is not None} | {
        key: Raw(text) for key, text in extra
    }
