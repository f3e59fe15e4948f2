"""An outcome as the JSON object that the command line prints."""

import dataclasses
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

from solvers.files.json_text import Raw, one_line
from solvers.money import decimal_places
from solvers.outcome import Outcome, Price


def outcome_data(outcome: Outcome) -> dict[str, Any]:
    fields = ("mechanism", "options", "status", "verdict", "welfare", "revenue", "cost", "bidders", "prices")
    more = ("rounds", "checks", "warnings", "details", "seconds")
    return {name: getattr(outcome, name) for name in fields + more}


def json_line(data: Any) -> str:
    """Any result as one line of JSON whose numbers are plain: exact where a decimal can be, else nearest."""
    return one_line(_plain(data))


def _plain(data: Any) -> Any:
    if isinstance(data, Fraction):
        return float(data) if decimal_places(data) is None else data
    if data is None or isinstance(data, str | int | float):
        return data
    if isinstance(data, Price):
        return _price_text(data)
    if isinstance(data, Outcome):
        return _plain(outcome_data(data))
    if dataclasses.is_dataclass(data):
        return {field.name: _plain(getattr(data, field.name)) for field in dataclasses.fields(data)}
    if hasattr(data, "_asdict"):
        return _plain(data._asdict())
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, Iterable):
        return [_plain(item) for item in data]
    raise TypeError(f"{type(data).__name__} has no JSON form")


@lru_cache(maxsize=8192)
def _price_text(price: Price) -> Raw:
    """Most prices of an auction stay as they are from one round to the next."""
    return Raw(one_line(_plain(price._asdict())))
