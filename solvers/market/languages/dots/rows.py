"""A list of dot bids as arrays, and the edits that make one list from another."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solvers.errors import InputError
from solvers.market.fields import Amount, Field, Plain, given, given_list
from solvers.market.languages.dots.codec import read_arrays
from solvers.market.languages.dots.patchwork import Patchwork, TableField, joined, pieces_of, same_rows
from solvers.market.record import Extra
from solvers.money import ZERO, Quantity, as_quantity, common_scale
from solvers.optimise.whole import Whole, magnitude, times, whole_array

MOST_PROBLEMS = 100
"""That are listed for one good of one bidder."""
_MOST_RUNS = 50
"""Of rows that are shared with the list they were taken from."""
_NO_BIDS = read_arrays(Field([], "", []))
NOTES = {"extras": "extra", "references": "reference", "noncompetitive": "noncompetitive"}
"""The fields of `DotRows` that have an entry for each bid, or none if all are blank, and those of a `Dot`."""

Flags = NDArray[np.bool_]


class Dot(NamedTuple):
    """One bid: `weight` units of whichever good's value exceeds its price by most."""

    values: Mapping[str, Fraction]
    """For the goods that it names. 0 is a bid."""
    weight: Quantity = 1
    extra: Extra = ()
    reference: str = ""
    noncompetitive: str = ""
    """The good that it takes at whatever price, if it names no price."""


@dataclass(frozen=True, eq=False, init=False)
class DotRows:
    """What `Dots` holds, with no economics: a row for each bid and a column for each good."""

    goods: tuple[str, ...] = ()
    """The columns of `ticks`. A good of the market that is not among them has value 0."""
    ticks: TableField = TableField()  # noqa: RUF009
    """Values times `scale`, one row a bid."""
    scale: int = 1
    weights: Whole = field(default_factory=lambda: whole_array([]))
    """Quantities times `weight_scale`."""
    extras: tuple[Extra, ...] = ()
    """Each bid's unknown keys; empty if no bid has any."""
    weight_scale: int = 1
    """The least that makes every quantity whole. It is 1 in any market that a solver sees."""
    zeros: Flags | None = None
    """Where a 0 in `ticks` is a bid and not a blank; None if nowhere."""
    references: tuple[str, ...] = ()
    """Empty if no bid has one."""
    noncompetitive: tuple[str, ...] = ()
    """Each non-competitive bid's good, and "" for any other bid; empty if there is none."""

    def __init__(
        self, bids: Iterable[tuple[Mapping[str, Amount], Amount] | Plain] = (), **arrays: Any
    ) -> None:
        if unknown := arrays.keys() - _NO_BIDS.keys():
            raise InputError(f"Dots takes a list of bids, and has no argument '{min(unknown)}'")
        if rows := given_list(bids, "bids"):
            arrays = read_arrays(given(map(_keyed, rows), "bids"))
        vars(self).update(_NO_BIDS | arrays)
        vars(self).update({name: () for name in NOTES if not any(getattr(self, name))})
        if self.zeros is not None and not self.zeros.any():
            vars(self).update(zeros=None)
        elif self.zeros is not None:
            self.zeros.flags.writeable = False
        if self.weight_scale > 1:
            common = math.gcd(self.weight_scale, int(np.gcd.reduce(self.weights, initial=0)))
            weights = whole_array(self.weights.astype(object) // common) if common > 1 else self.weights
            vars(self).update(weights=weights, weight_scale=self.weight_scale // common)

    @classmethod
    def of(cls, bids: Iterable[Dot]) -> Self:
        rows = list(bids)
        goods = tuple(dict.fromkeys(good for bid in rows for good in bid.values))
        scale = common_scale(value for bid in rows for value in bid.values.values())
        values = (bid.values.get(good, ZERO) for bid in rows for good in goods)
        ticks = whole_array([value.numerator * (scale // value.denominator) for value in values])
        ticks = ticks.reshape(len(rows), len(goods))
        named = np.array([good in bid.values for bid in rows for good in goods], dtype=bool)
        notes = {name: tuple(getattr(bid, key) for bid in rows) for name, key in NOTES.items()}
        quantities = _quantities([bid.weight for bid in rows])
        zeros = named.reshape(ticks.shape) & (ticks == 0)
        return cls(goods=goods, ticks=ticks, scale=scale, zeros=zeros, **quantities, **notes)

    @classmethod
    def from_ticks(cls, goods: Sequence[str], ticks: Any, scale: int, weights: Any, **fields: Any) -> Self:
        """A 0 is a blank, unless the other `fields` have it among their `zeros`."""
        array = whole_array(ticks).reshape(len(weights), len(goods))
        return cls(goods=tuple(goods), ticks=array, scale=scale, weights=whole_array(weights), **fields)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, DotRows) or any(
            getattr(self, name) != getattr(other, name) for name in NOTES
        ):
            return False
        if self.weight_scale != other.weight_scale or not np.array_equal(self.weights, other.weights):
            return False
        goods, scale = tuple(dict.fromkeys(self.goods + other.goods)), math.lcm(self.scale, other.scale)
        with_zeros = self.zeros is not None or other.zeros is not None
        if with_zeros and not np.array_equal(self._zeros_of(goods), other._zeros_of(goods)):
            return False
        if (self.goods, self.scale) == (other.goods, other.scale):
            return same_rows(self._stored, other._stored, self.count)
        return np.array_equal(self.table(goods, scale), other.table(goods, scale))

    def __hash__(self) -> int:
        return hash((self.count, int(self.weights.sum())))

    # Reading

    @property
    def count(self) -> int:
        return len(self.weights)

    @cached_property
    def largest(self) -> int:
        """The greatest of the ticks, whatever its sign."""
        return magnitude(self.ticks)

    @cached_property
    def _step(self) -> int:
        return int(np.gcd.reduce(self.ticks, axis=None, initial=0))

    @cached_property
    def has_negative_bids(self) -> bool:
        return bool((self.weights < 0).any())

    @cached_property
    def has_negative_values(self) -> bool:
        return bool(self.ticks.min(initial=0) < 0)

    @property
    def _stored(self) -> Whole | Patchwork:
        table: Whole | Patchwork = vars(self)["ticks"]
        return table

    def row(self, row: int) -> Whole:
        """`ticks[row]`, without putting a long list together after an edit."""
        row = range(self.count)[row]
        ticks: Whole = pieces_of(self._stored, row, row + 1)[0][0]
        return ticks

    def quantity(self, row: int) -> Quantity:
        weight = int(self.weights[row])
        return weight if self.weight_scale == 1 else as_quantity(Fraction(weight, self.weight_scale))

    def bid(self, row: int) -> Dot:
        zeros = [False] * len(self.goods) if self.zeros is None else self.zeros[row].tolist()
        cells = zip(self.goods, self.row(row).tolist(), zeros, strict=True)
        values = {good: Fraction(ticks, self.scale) for good, ticks, zero in cells if ticks or zero}
        notes = {key: column[row] for name, key in NOTES.items() if (column := getattr(self, name))}
        return Dot(values, self.quantity(row), **notes)

    def named(self, goods: Sequence[str]) -> Flags:
        """Which of these goods each bid names a price for, in the shape of their `table`."""
        named: Flags = (self.table(goods, self.scale) != 0) | self._zeros_of(goods)
        return named

    def _zeros_of(self, goods: Sequence[str]) -> Flags:
        if self.zeros is None:
            return np.zeros((self.count, len(goods)), dtype=bool)
        return self._columns(self.zeros, goods)

    def _notes(self, name: str, count: int) -> tuple[Any, ...]:
        """One of the `NOTES` for so many bids, with blanks where it has none."""
        notes: tuple[Any, ...] = getattr(self, name)
        return notes + (Dot._field_defaults[NOTES[name]],) * (count - len(notes))

    def table(self, goods: Sequence[str], scale: int) -> Whole:
        """The values of these goods, in this order, times a multiple of `self.scale`."""
        return self._columns(times(self.ticks, scale // self.scale), goods)

    def _columns(self, ticks: NDArray[Any], goods: Sequence[str]) -> NDArray[Any]:
        if tuple(goods) == self.goods:
            return ticks
        table = np.zeros((self.count, len(goods)), dtype=ticks.dtype)
        columns = {good: column for column, good in enumerate(self.goods)}
        shared = [index for index, good in enumerate(goods) if good in columns]
        table[:, shared] = ticks[:, [columns[goods[index]] for index in shared]]
        return table

    def _lots(self, lot: Quantity) -> tuple[Whole, Whole]:
        each = Fraction(lot * self.weight_scale)
        weights, size = times(self.weights, each.denominator), whole_array([each.numerator])
        return weights // size, weights % size

    def off_lot(self, lot: Quantity) -> list[int]:
        """The first rows whose quantities are no multiple of the lot."""
        rows: list[int] = np.flatnonzero(self._lots(lot)[1])[:MOST_PROBLEMS].tolist()
        return rows

    # Edits

    def spliced(self, start: int, stop: int, bids: "Iterable[Dot] | DotRows") -> Self:
        """With rows `start` to `stop` replaced by the bids: an edit, an insertion or a deletion."""
        new = bids if isinstance(bids, DotRows) else self.of(bids)
        goods, scale = tuple(dict.fromkeys(self.goods + new.goods)), math.lcm(self.scale, new.scale)
        own = self._stored if (goods, scale) == (self.goods, self.scale) else self.table(goods, scale)
        pieces = [*pieces_of(own, 0, start), new.table(goods, scale), *pieces_of(own, stop, self.count)]
        parts = math.lcm(self.weight_scale, new.weight_scale)
        old, added = (times(one.weights, parts // one.weight_scale) for one in (self, new))
        fields: dict[str, Any] = {"weights": whole_array(np.concatenate([old[:start], added, old[stop:]]))}
        if self.zeros is not None or new.zeros is not None:
            zeros, fresh = self._zeros_of(goods), new._zeros_of(goods)
            same = np.array_equal(zeros[start:stop], fresh)
            fields["zeros"] = zeros if same else np.concatenate([zeros[:start], fresh, zeros[stop:]])
        for name in NOTES:
            if getattr(self, name) or getattr(new, name):
                notes = self._notes(name, self.count)
                fields[name] = (*notes[:start], *new._notes(name, new.count), *notes[stop:])
        ticks = joined(pieces, len(goods))
        return type(self)(goods=goods, ticks=ticks, scale=scale, weight_scale=parts, **fields)

    def edited(
        self,
        values: Mapping[tuple[int, str], Fraction | None],
        weights: Mapping[int, Quantity],
        **notes: Mapping[int, str],
    ) -> Self:
        """With these values (None is a blank), quantities, `references` and `noncompetitive` goods, by row.

        A row past the end is a new bid for 1.
        """
        rows = [*(row for row, _ in values), *weights, *(row for column in notes.values() for row in column)]
        start, stop = min([self.count, *rows]), max(rows, default=-1) + 1
        old, count = self.taking(range(start, min(stop, self.count))), max(0, stop - start)
        goods = tuple(dict.fromkeys((*self.goods, *(good for _, good in values))))
        amounts, columns = [value or ZERO for value in values.values()], {g: c for c, g in enumerate(goods)}
        scale = math.lcm(self.scale, common_scale(amounts))
        entries = whole_array([amount.numerator * (scale // amount.denominator) for amount in amounts])
        kept = old.table(goods, scale)
        ticks = np.zeros((count, len(goods)), dtype=np.result_type(kept, entries))
        zeros = np.zeros(ticks.shape, dtype=bool)
        ticks[: old.count], zeros[: old.count] = kept, old._zeros_of(goods)
        cells = [row - start for row, _ in values], [columns[good] for _, good in values]
        ticks[cells], zeros[cells] = entries, [value == 0 for value in values.values()]
        sizes = (old.quantity(row) if row < old.count else 1 for row in range(count))
        fields = _quantities([weights.get(row, size) for row, size in enumerate(sizes, start)])
        for name in NOTES:
            changes = notes.get(name, {})
            fields[name] = tuple(changes.get(*note) for note in enumerate(old._notes(name, count), start))
        new = self.from_ticks(goods, ticks, scale, zeros=zeros, **fields)
        return self.spliced(start, start + old.count, new)

    def taking(self, rows: Sequence[int] | NDArray[np.intp]) -> Self:
        """Only these rows, in this order."""
        index = np.asarray(rows, dtype=np.intp)
        notes: dict[str, Any] = {
            name: tuple(own[row] for row in index) for name in NOTES if (own := getattr(self, name))
        }
        runs = np.split(index, np.flatnonzero(np.diff(index) != 1)[:_MOST_RUNS] + 1)
        if len(index) and len(runs) <= _MOST_RUNS:
            pieces = [part for run in runs for part in pieces_of(self._stored, run[0], run[-1] + 1)]
        else:
            pieces = [self.ticks[index]]
        ticks, weights = joined(pieces, len(self.goods)), whole_array(self.weights[index])
        shared = slice(index[0], index[-1] + 1) if len(index) and len(runs) == 1 else index
        zeros = None if self.zeros is None else self.zeros[shared]
        return replace(self, ticks=ticks, weights=weights, zeros=zeros, **notes)

    def with_prices(self, ticks: Whole, scale: int) -> Self:
        """With these prices for the goods that each bid names."""
        named = self.named(self.goods)
        ticks = whole_array(np.where(named, ticks, 0))
        return replace(self, ticks=ticks, scale=scale, zeros=named & (ticks == 0))

    def _changed(self, parts: Iterable[tuple[Flags, Callable[..., Fraction]]]) -> Self:
        """With a change for each set of cells, asked once for each distinct amount there."""
        found = []
        for cells, change in parts:
            distinct, where = np.unique(self.ticks[cells], return_inverse=True)
            found.append((cells, where, [change(Fraction(ticks, self.scale)) for ticks in distinct.tolist()]))
        scale = common_scale(value for _, _, values in found for value in values)
        ticks = np.zeros(self.ticks.shape, dtype=object)
        for cells, where, values in found:
            ticks[cells] = whole_array([one.numerator * (scale // one.denominator) for one in values])[where]
        return self.with_prices(ticks, scale)

    def in_lots(self, lot: Quantity) -> Self:
        """With each quantity as a number of whole lots."""
        return replace(self, weights=whole_array(self._lots(lot)[0]), weight_scale=1)

    def _without_column(self, good: str) -> Self:
        if good not in self.goods:
            return self
        goods = tuple(name for name in self.goods if name != good)
        ticks = whole_array(self.table(goods, self.scale))
        return replace(self, goods=goods, ticks=ticks, zeros=self._zeros_of(goods))


def _quantities(quantities: Sequence[Quantity]) -> dict[str, Any]:
    """As fields of `DotRows`."""
    parts = common_scale(quantities)
    return {"weights": whole_array([int(quantity * parts) for quantity in quantities]), "weight_scale": parts}


def _keyed(bid: Any) -> Any:
    return {"values": bid[0], "weight": bid[1]} if isinstance(bid, tuple | list) and len(bid) == 2 else bid
