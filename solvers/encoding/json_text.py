"""JSON with exact numbers, laid out for people to read and compare."""

import itertools
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from json.encoder import encode_basestring
from typing import Any

from solvers.encoding.bulk import EXACT_DIGITS
from solvers.encoding.limits import MAX_NESTING
from solvers.errors import InputError
from solvers.money import MAX_DIGITS, format_money

_WIDTH = 110
_LONG_TEXT = 2**18
_PIECE = 1 << 20
_SHAPE = bytes.maketrans(b"123456789.+-E", b"000000000000e")
TOO_DEEP = f"lists and objects are nested more than {MAX_NESTING} deep"


class Raw(str):
    """Text that is JSON already."""


@dataclass(frozen=True)
class RawList:
    """A list whose items are JSON already, for the long lists of bids."""

    items: list[str]


def excerpt(text: object) -> str:
    """A user's text in quotes, cut short and on one line, for a message."""
    shown = "".join(char if char.isprintable() else " " for char in str(text)[:41])
    return f"'{shown[:36]}…'" if len(shown) > 40 else f"'{shown}'"


def parse_json(text: str) -> Any:
    """A number with a point becomes a float if that is printed as the same decimal, else a `Decimal`."""
    number = float if _all_short(text) else _number
    try:
        return json.loads(text, parse_float=number, parse_constant=Decimal, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(_fault(error), f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise InputError(f"a number has more than {MAX_DIGITS} digits") from None


def _all_short(text: str) -> bool:
    """Whether `_number` would give a float for every number, so that it need not be asked."""
    for start in range(0, len(text), _PIECE):
        shape = text[start : start + _PIECE + EXACT_DIGITS].encode(errors="replace").translate(_SHAPE)
        if b"0" * EXACT_DIGITS in shape or b"0e0" in shape:
            return False
    return True


def _number(text: str) -> float | Decimal:
    return float(text) if len(text) <= EXACT_DIGITS and "e" not in text and "E" not in text else Decimal(text)


def _fault(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 100].lstrip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the JSON ends too soon; the file may have been cut short"
    if rest[0] in "]}," and error.doc[max(0, error.pos - 200) : error.pos + 1].rstrip("]} \t\n").endswith(
        ","
    ):
        return "JSON allows no comma after the last item"
    if rest.startswith(("//", "/*", "#")):
        return "JSON allows no comments"
    if rest[0] in "'“”‘’":
        return 'JSON needs straight double quotes (")'
    return f"not valid JSON ({error.msg.removesuffix(' at')})"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # Being Python, this also lets other threads run while a long file is parsed.
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(
            f"the key {excerpt(key)} stands twice in one object, among {excerpt(', '.join(data))}"
        )
    return data


def deeper_than(data: Any, levels: int) -> bool:
    if not isinstance(data, dict | list):
        return False
    items = data.values() if isinstance(data, dict) else data
    return levels == 0 or any(deeper_than(item, levels - 1) for item in items)


def money_text(amount: Fraction) -> str:
    """The decimal that it equals, or else text such as "1/3"."""
    if amount.denominator == 1:
        return str(amount.numerator)
    text = format_money(amount)
    return f'"{amount}"' if "/" in text or len(text.partition(".")[2]) > MAX_DIGITS else text


def one_line(data: Any) -> str:
    if isinstance(data, str):
        return data if isinstance(data, Raw) else encode_basestring(data)
    if type(data) in (int, Decimal):
        return str(data)
    if isinstance(data, dict | Mapping):
        return "{" + ", ".join([f"{one_line(key)}: {one_line(value)}" for key, value in data.items()]) + "}"
    if isinstance(data, list | tuple):
        return "[" + ", ".join(map(one_line, data)) + "]"
    if isinstance(data, RawList):
        return "[" + ", ".join(data.items) + "]"
    return money_text(data) if isinstance(data, Fraction) else json.dumps(data)


def laid_out(data: Any, indent: str = "") -> list[str]:
    """Like `one_line`, but broken into indented lines wherever it is too wide.

    A long text stays in pieces: copying megabytes at each level would hold Python's lock, and the window.
    """
    inner, ends = indent + "  ", "[]"
    if isinstance(data, dict):
        items = [[f"{encode_basestring(key)}: ", *laid_out(value, inner)] for key, value in data.items()]
        ends = "{}"
    elif isinstance(data, list | tuple):
        items = [laid_out(item, inner) for item in data]
    elif isinstance(data, RawList):
        items = [[item] for item in data.items]
    else:
        return [one_line(data)]
    length = sum(map(len, itertools.chain.from_iterable(items)))
    if not items or length + 2 * len(items) + len(indent) <= _WIDTH:
        return [ends[0] + ", ".join(map("".join, items)) + ends[1]]
    pieces, comma = [f"{ends[0]}\n{inner}"], f",\n{inner}"
    for item in items:
        pieces += *item, comma
    pieces[-1] = f"\n{indent}{ends[1]}"
    return pieces if length > _LONG_TEXT else ["".join(pieces)]
