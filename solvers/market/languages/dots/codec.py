"""Dot bids in the project file, where there may be a million of them.

A bid of the usual shape is taken as it is. Any other goes through `Field`, which says what is wrong with it.
"""

from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from solvers.encoding.bulk import spelled_ticks
from solvers.encoding.json_text import RawList, money_text, one_line
from solvers.encoding.limits import MAX_CELLS, MAX_GOODS, within
from solvers.market.fields import Field
from solvers.optimise.whole import whole_array

if TYPE_CHECKING:
    from solvers.market.languages.dots.rows import DotRows

BID_NOTES = {"noncompetitive": "noncompetitive", "reference": "references"}
"""A bid's keys of text, each with the field of `DotRows` that holds them."""


def read_arrays(listed: Field) -> dict[str, Any]:
    """The fields of `DotRows`."""
    bids = listed.items()
    notes: dict[str, list[Any]] = {"extras": []} | {name: [] for name in BID_NOTES.values()}
    if all(map(_is_usual_dot, bids)):
        rows = [bid["values"] for bid in bids]
        notes["references"] = [bid.get("reference", "") for bid in bids]
    else:
        rows = []
        for bid in listed:
            rows.append(_read_values(bid))
            bid["weight"].quantity()
            notes["extras"].append(bid.extra("values", "weight", *BID_NOTES))
            for key, name in BID_NOTES.items():
                note = bid.get(key, "")
                notes[name].append(str(note.data) if type(note.data) is int else note.text())
    if None in chain.from_iterable(map(dict.values, rows)):
        rows = [{good: value for good, value in row.items() if value is not None} for row in rows]
    goods = tuple(dict.fromkeys(chain.from_iterable(rows)))
    within(len(goods), MAX_GOODS, "goods")
    within(len(goods) * len(rows), MAX_CELLS, "prices, one for each bid and good,")
    blanks = dict.fromkeys(goods, 0)
    values = list(chain.from_iterable((blanks | row).values() for row in rows))
    places = (value for bid in listed for _, value in bid.get("values", {}).pairs() if value.data is not None)
    ticks, scale = listed.ticks(values, places)
    ticks = whole_array(ticks).reshape(len(rows), len(goods))
    zeros = None
    if np.count_nonzero(ticks) < sum(map(len, rows)):
        zeros = np.array([[good in row for row in rows] for good in goods]).T & (ticks == 0)
    weights, parts = listed.ticks([bid["weight"] for bid in bids], (bid["weight"] for bid in listed))
    return {
        "goods": goods,
        "ticks": ticks,
        "scale": scale,
        "zeros": zeros,
        "weights": whole_array(weights),
        "weight_scale": parts,
    } | {name: tuple(column) for name, column in notes.items()}


def _is_usual_dot(bid: Any) -> bool:
    return (
        type(bid) is dict
        and type(bid.get("values")) is dict
        and "weight" in bid
        and (
            len(bid) == 2 or (len(bid) == 3 and type(text := bid.get("reference")) is str and text.isascii())
        )
    )


def _read_values(bid: Field) -> dict[str, Any]:
    """A non-competitive bid needs none."""
    values = bid.get("values", {}) if bid.get("noncompetitive").data else bid["values"]
    return {good: value.data for good, value in values.pairs()}


def bid_lines(dots: "DotRows") -> RawList:
    keys, width = [f"{one_line(good)}: " for good in dots.goods], len(dots.goods)
    texts = spelled_ticks(dots.ticks.ravel(), dots.scale, money_text)
    named = dots.named(dots.goods).tolist()
    notes = [(key, column) for key, name in BID_NOTES.items() if (column := getattr(dots, name))]
    lines = []
    for row, weight in enumerate(spelled_ticks(dots.weights, dots.weight_scale, money_text)):
        cells = zip(keys, texts[row * width : (row + 1) * width], named[row], strict=True)
        values = ", ".join([key + text for key, text, stated in cells if stated])
        unpriced = not values and dots.noncompetitive and dots.noncompetitive[row]
        parts = [f'"weight": {weight}'] if unpriced else [f'"values": {{{values}}}, "weight": {weight}']
        parts += [f'"{key}": {one_line(column[row])}' for key, column in notes if column[row]]
        parts += [f"{one_line(key)}: {text}" for key, text in dots.extras[row]] if dots.extras else []
        lines.append(f"{{{', '.join(parts)}}}")
    return RawList(lines)
