"""Fields that are read, written and coerced from their declarations, so that nobody keeps a list of them.

A field is stored under its own name, and is left out of the file while it has its default.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from functools import cache
from typing import Any, NamedTuple, Self

from solvers.market.fields import Field, given, written
from solvers.market.record import Record


class _Key(NamedTuple):
    name: str
    default: Any
    read: Callable[[Field], Any]
    write: Callable[[Any], Any]
    take: Callable[[Any, str], Any]


def _data(value: Any) -> Any:
    if isinstance(value, Keyed):
        return written(value.extra, **stored_data(value))
    return list(map(_data, value)) if isinstance(value, tuple) else value


def stored(
    read: Callable[[Field], Any],
    write: Callable[[Any], Any] = _data,
    take: Callable[[Any, str], Any] | None = None,
) -> Mapping[str, Any]:
    """A field's metadata. `take` coerces what a script gives, with its place; by default as `read` does."""
    return {"stored": (read, write, take or (lambda value, place: read(given(value, place))))}


def stored_pairs(read: Callable[[Field], Any]) -> Mapping[str, Any]:
    """For a tuple of (name, value), which the file has as an object. A script may give either."""

    def take(pairs: Any, place: str) -> Any:
        listed = isinstance(pairs, tuple | list) and all(
            type(one) is tuple and len(one) == 2 for one in pairs
        )
        return read(given(dict(pairs) if listed else pairs, place))

    return stored(read, dict, take)


def _declared(kind: Any) -> tuple[_Key, ...]:
    return tuple(_Key(one.name, one.default, *one.metadata["stored"]) for one in fields(kind) if one.metadata)


_keys: Callable[[type], tuple[_Key, ...]] = cache(_declared)


def stored_keys(kind: type) -> tuple[str, ...]:
    return tuple(key.name for key in _keys(kind))


def stated_keys(record: object) -> list[str]:
    """Those of its stored fields that do not have their defaults."""
    return [key.name for key in _keys(type(record)) if getattr(record, key.name) != key.default]


def read_stored(kind: type, record: Field) -> dict[str, Any]:
    """The arguments of the class that the object gives."""
    wanted = (key for key in _keys(kind) if key.default is MISSING or record.get(key.name).data is not None)
    return {key.name: key.read(record[key.name]) for key in wanted}


def stored_data(record: object) -> dict[str, Any]:
    """Its stored fields for the file, with None for one that is left out."""
    values = ((key, getattr(record, key.name)) for key in _keys(type(record)))
    return {key.name: None if value == key.default else key.write(value) for key, value in values}


def coerce_stored(record: object) -> None:
    """Make exact and immutable whatever a script gave to the constructor."""
    for key in _keys(type(record)):
        if (value := getattr(record, key.name)) is not key.default:
            absent = value is None and key.default is not MISSING
            vars(record)[key.name] = key.default if absent else key.take(value, key.name)


def brief_repr(record: Any) -> str:
    """As a dataclass has it, without the stored fields that are left out."""
    unset = set(stored_keys(type(record))).difference(stated_keys(record))
    shown = (one.name for one in fields(record) if one.repr and one.name not in unset)
    return f"{type(record).__name__}({', '.join(f'{name}={getattr(record, name)!r}' for name in shown)})"


@dataclass(frozen=True)
class Keyed(Record):
    """A record all of whose fields are `stored`."""

    def __post_init__(self) -> None:
        coerce_stored(self)

    @classmethod
    def read(cls, record: Field) -> Self:
        if isinstance(record.data, cls):
            return record.data
        return cls(**read_stored(cls, record), extra=record.extra(*stored_keys(cls)))

    @classmethod
    def read_list(cls, records: Field) -> tuple[Self, ...]:
        return tuple(map(cls.read, records))
