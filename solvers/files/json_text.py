"""JSON with exact numbers, laid out for people to read and compare."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from solvers.errors import InputError
from solvers.money import format_money

_WIDTH = 110


class Raw(str):
    """Text that is JSON already."""


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=Decimal)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None


def one_line(data: Any) -> str:
    """A fraction is written as the decimal that it equals, or else as text such as "1/3"."""
    if isinstance(data, Raw | Decimal):
        return str(data)
    if isinstance(data, Fraction):
        text = format_money(data)
        return f'"{text}"' if "/" in text else text
    if isinstance(data, Mapping):
        return "{" + ", ".join(f"{one_line(key)}: {one_line(value)}" for key, value in data.items()) + "}"
    if isinstance(data, list | tuple):
        return "[" + ", ".join(map(one_line, data)) + "]"
    return json.dumps(data, ensure_ascii=False)


def laid_out(data: Any, indent: str = "") -> str:
    """Like `one_line`, but broken into indented lines wherever it is too wide."""
    if not isinstance(data, dict | list | tuple) or len(line := one_line(data)) + len(indent) <= _WIDTH:
        return line if isinstance(data, dict | list | tuple) else one_line(data)
    inner = indent + "  "
    if isinstance(data, dict):
        items, ends = [f"{one_line(key)}: {laid_out(value, inner)}" for key, value in data.items()], "{}"
    else:
        items, ends = [laid_out(item, inner) for item in data], "[]"
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{ends[1]}"
