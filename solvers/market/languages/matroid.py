"""Weighted matroid rank valuations (Dobzinski et al. 2014, section 7). Each good counts once."""

import itertools
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

from solvers.market.bundle import Bundle
from solvers.market.fields import Field, Plain, given, written
from solvers.market.languages.base import (
    BidNumber,
    Cell,
    Demand,
    Exchange,
    Formulation,
    Listing,
    Prices,
    Supplies,
    spell_amounts,
)
from solvers.market.languages.chance import Draw
from solvers.market.languages.faults import good_fault
from solvers.market.languages.good_values import GoodValues, Values, given_values
from solvers.market.problem import Problem
from solvers.market.record import Record
from solvers.money import ZERO
from solvers.optimise.program import Program


@dataclass(frozen=True)
class Uniform(Record):
    """Any `rank` goods count."""

    rank: int = 1

    def independent(self, goods: Iterable[str]) -> list[str]:
        """The goods that the greedy algorithm keeps, taking them in the given order."""
        return list(goods)[: self.rank]

    def constrain(self, program: Program, chosen: Mapping[str, int]) -> None:
        program.row(dict.fromkeys(chosen.values(), 1), upper=self.rank)

    def problems(self, valued: Iterable[str], supplies: Mapping[str, int]) -> Iterator[Problem]:
        if self.rank < 0:
            yield Problem(("matroid", "rank"), "rank", "it cannot be negative")

    def renamed(self, old: str, new: str | None) -> Self:
        """With the good renamed, or removed if it has no new name."""
        return self

    def numbers(self) -> Iterator[BidNumber]:
        yield BidNumber(("matroid", "rank"), "goods that count", self.rank)

    def __str__(self) -> str:
        return f"Any {self.rank:,}"


@dataclass(frozen=True)
class MatroidGroup(Record):
    """Goods of which at most `rank` count."""

    goods: tuple[str, ...] = ()
    rank: int = 1


@dataclass(frozen=True)
class Partition(Record):
    """From each group, any `rank` goods count."""

    groups: tuple[MatroidGroup, ...] = ()

    def independent(self, goods: Iterable[str]) -> list[str]:
        ordered = list(goods)
        kept = ([good for good in ordered if good in group.goods][: group.rank] for group in self.groups)
        return [good for part in kept for good in part]

    def constrain(self, program: Program, chosen: Mapping[str, int]) -> None:
        for group in self.groups:
            program.row({chosen[good]: 1 for good in group.goods if good in chosen}, upper=group.rank)

    def problems(self, valued: Iterable[str], supplies: Mapping[str, int]) -> Iterator[Problem]:
        seen: set[str] = set()
        for index, group in enumerate(self.groups):
            path, place = ("matroid", "groups", index), f"group {index + 1}"
            if group.rank < 0:
                yield Problem((*path, "rank"), place, "the rank cannot be negative")
            for good in group.goods:
                if fault := f"{good} is already in a group" if good in seen else good_fault(good, supplies):
                    yield Problem((*path, "goods"), place, fault)
                seen.add(good)
        for good in valued:
            if good not in seen:
                yield Problem(("values", good), f"value of {good}", f"{good} is in no group; put it in one")

    def renamed(self, old: str, new: str | None) -> Self:
        def rename(group: MatroidGroup) -> MatroidGroup:
            goods = (new if good == old else good for good in group.goods)
            return replace(group, goods=tuple(good for good in goods if good is not None))

        return replace(self, groups=tuple(map(rename, self.groups)))

    def numbers(self) -> Iterator[BidNumber]:
        for index, group in enumerate(self.groups):
            path = ("matroid", "groups", index, "rank")
            yield BidNumber(path, f"goods that count in group {index + 1}", group.rank)

    def __str__(self) -> str:
        return "; ".join(f"{group.rank:,} of {', '.join(group.goods)}" for group in self.groups)


@dataclass(frozen=True)
class Graphic(Record):
    """Each good is an edge (good, end, end) of a graph, and goods count while they close no cycle."""

    edges: tuple[tuple[str, str, str], ...] = ()

    def independent(self, goods: Iterable[str]) -> list[str]:
        # Imported here, since most markets never need it and it is slow to load.
        from networkx.utils import UnionFind

        ends = {good: (one, other) for good, one, other in self.edges}
        trees, forest = UnionFind(), []
        for good in goods:
            one, other = ends[good]
            if trees[one] != trees[other]:
                forest.append(good)
                trees.union(one, other)
        return forest

    def constrain(self, program: Program, chosen: Mapping[str, int]) -> None:
        """Only a forest can be oriented, for any root, with at most one edge out of each other vertex."""
        edges = [edge for edge in self.edges if edge[0] in chosen]
        vertices = list(dict.fromkeys(vertex for edge in edges for vertex in edge[1:]))
        for root in vertices:
            leaving: dict[str, dict[int, int]] = {vertex: {} for vertex in vertices if vertex != root}
            for good, *ends in edges:
                oriented = {chosen[good]: -1}
                for vertex in ends:
                    if vertex != root:
                        variable = program.variable(integer=False)
                        oriented[variable] = leaving[vertex][variable] = 1
                program.row(oriented, lower=0, upper=0)
            for terms in leaving.values():
                program.row(terms, upper=1)

    def problems(self, valued: Iterable[str], supplies: Mapping[str, int]) -> Iterator[Problem]:
        for good, *_ in self.edges:
            if fault := good_fault(good, supplies):
                yield Problem(("matroid", "edges", good), f"edge {good}", fault)
        drawn = {good for good, *_ in self.edges}
        for good in valued:
            if good not in drawn:
                yield Problem(
                    ("values", good), f"value of {good}", f"{good} is no edge of the graph; draw it"
                )

    def renamed(self, old: str, new: str | None) -> Self:
        if old == new or all(good != old for good, *_ in self.edges):
            return self
        edges = ((new if good == old else good, one, other) for good, one, other in self.edges if good != new)
        return replace(
            self, edges=tuple((good, one, other) for good, one, other in edges if good is not None)
        )

    def numbers(self) -> Iterable[BidNumber]:
        return ()

    def __str__(self) -> str:
        edges = "; ".join(f"{good} joins {one} and {other}" for good, one, other in self.edges)
        return f"Any that close no cycle, where {edges}"


@dataclass(frozen=True, init=False)
class Matroid(GoodValues):
    """Values for goods, of which the best independent set counts (Dobzinski et al. 2014, section 7).

    `matroid` is the number of goods that count, or a partition or graph as the project file has it.

    >>> Matroid({"A": 3, "B": 5, "C": 4}, 2).value(Bundle.of("A", "B", "C"))
    Fraction(9, 1)
    """

    language = "matroid"
    title = "Best of several"
    summary = "A value for each good, of which only the best allowed set counts (a matroid)."

    matroid: Uniform | Partition | Graphic = field(default_factory=Uniform)

    def __init__(self, values: Values = (), matroid: int | Plain | Uniform | Partition | Graphic = 1) -> None:
        if not isinstance(matroid, Uniform | Partition | Graphic):
            plain = given(matroid, "matroid")
            matroid = _read_structure(plain) if isinstance(plain.data, dict) else Uniform(plain.whole())
        vars(self).update(values=given_values(values), matroid=matroid)

    @classmethod
    def read(cls, bidder: Field) -> Self:
        return cls(bidder["values"].values(), _read_structure(bidder["matroid"]))

    def written(self) -> dict[str, Any]:
        match self.matroid:
            case Uniform(rank):
                keys: dict[str, Any] = {"kind": "uniform", "rank": rank}
            case Partition(groups):
                parts = [written(group.extra, goods=group.goods, rank=group.rank) for group in groups]
                keys = {"kind": "partition", "groups": parts}
            case Graphic(edges):
                keys = {"kind": "graphic", "edges": {good: ends for good, *ends in edges}}
        return {"values": dict(self.values), "matroid": written(self.matroid.extra, **keys)}

    def _best_set(self, weights: Mapping[str, Fraction]) -> list[str]:
        worthwhile = (good for good, weight in weights.items() if weight > 0)
        return self.matroid.independent(sorted(worthwhile, key=weights.__getitem__, reverse=True))

    def value(self, bundle: Bundle) -> Fraction:
        weights = {good: value for good, value in self.values if good in bundle}
        return sum((weights[good] for good in self._best_set(weights)), ZERO)

    def exchanges(self, held: Bundle, supply: Bundle) -> Iterable[Exchange] | None:
        values = {good: value for good, value in self.values if value and good in supply}
        counted = self._best_set({good: value for good, value in values.items() if good in held})
        if len(counted) < held.size:
            return None
        found = [Exchange(good, None, -values[good]) for good in counted]
        for other, value in values.items():
            if other in held:
                continue
            if len(self.matroid.independent([*counted, other])) > len(counted):
                found.append(Exchange(None, other, value))
                continue
            for good in counted:
                rest = [other if kept == good else kept for kept in counted]
                if len(self.matroid.independent(rest)) == len(counted):
                    found.append(Exchange(good, other, value - values[good]))
        return found

    def demand(self, prices: Prices, supply: Bundle) -> Demand:
        values = dict(self.values)
        goods = self._best_set({good: value - prices[good] for good, value in self.values if good in supply})
        return Demand(Bundle.of(*goods), sum((values[good] for good in goods), ZERO))

    @property
    def sums_bids(self) -> bool:
        return True

    def formulate(self, program: Program, supply: Bundle) -> Formulation:
        chosen = {good: program.variable(value) for good, value in self.values if value and good in supply}
        self.matroid.constrain(program, chosen)
        return Formulation({good: {variable: 1} for good, variable in chosen.items()})

    def problems(self, supplies: Mapping[str, int]) -> Iterator[Problem]:
        yield from super().problems(supplies)
        yield from self.matroid.problems((good for good, value in self.values if value), supplies)

    def renamed(self, old: str, new: str) -> Self:
        return replace(super().renamed(old, new), matroid=self.matroid.renamed(old, new))

    def unlabelled(self) -> Self:
        if not isinstance(self.matroid, Graphic):
            return self
        vertices = dict.fromkeys(end for _, *ends in self.matroid.edges for end in ends)
        names = {vertex: str(number) for number, vertex in enumerate(vertices, 1)}
        edges = tuple((good, names[one], names[other]) for good, one, other in self.matroid.edges)
        return replace(self, matroid=Graphic(edges))

    def without(self, good: str) -> Self:
        return replace(super().without(good), matroid=self.matroid.renamed(good, None))

    def why_exchangeable(self, supply: Bundle) -> str | None:
        if isinstance(self.matroid, Graphic):
            return None
        return "Values for the best few goods of a group always have this property."

    def why_substitutes(self, supply: Bundle) -> str | None:
        return "Values for the best allowed set of goods (a matroid) always have this property."

    def linked_goods(self, supply: Bundle) -> Iterable[Collection[str]]:
        if not isinstance(self.matroid, Partition):
            return super().linked_goods(supply)
        valued = {good for good, value in self.values if value}
        return ([good for good in group.goods if good in valued] for group in self.matroid.groups)

    def good_kinds(self, supply: Bundle) -> Iterator[Hashable]:
        values = dict(self.values)
        for good, units in supply.items():
            # A good counts once, so its second unit is not like another good's first.
            alike = isinstance(self.matroid, Uniform) and 1 in (units, self.matroid.rank)
            yield good if values.get(good) and not alike else values.get(good, ZERO)

    def numbers(self, supplies: Supplies) -> Iterator[BidNumber]:
        yield from super().numbers(supplies)
        yield from self.matroid.numbers()

    def facts(self, supplies: Supplies) -> Iterator[tuple[str, Cell]]:
        yield from ((f"value of {good}", value) for good, value in self.values if value)
        yield "goods that count", str(self.matroid)

    @classmethod
    def listing(cls, bidders: Sequence[tuple[str, Self]], supplies: Supplies) -> Listing:
        rows = ((name, spell_amounts(bids.values), str(bids.matroid)) for name, bids in bidders)
        return ("Bidder", "Values", "Which goods count"), rows

    @classmethod
    def random(cls, draw: Draw) -> Self:
        goods, values = draw.goods, tuple(draw.values().items())
        match draw.whole(0, 2):
            case 0:
                return cls(values, Uniform(draw.whole(1, max(1, len(goods) - 1))))
            case 1:
                sides = {good: draw.whole(0, len(goods) // 2) for good in goods}
                groups = itertools.groupby(sorted(goods, key=sides.__getitem__), sides.__getitem__)
                return cls(values, Partition(tuple(MatroidGroup(tuple(group), 1) for _, group in groups)))
        ends = (draw.dice.permutation(2 + len(goods) // 2)[:2] + 1 for _ in goods)
        edges = ((good, str(one), str(other)) for good, (one, other) in zip(goods, ends, strict=True))
        return cls(values, Graphic(tuple(edges)))


def _read_structure(matroid: Field) -> Uniform | Partition | Graphic:
    match matroid["kind"].text():
        case "uniform":
            return Uniform(matroid["rank"].whole(), extra=matroid.extra("kind", "rank"))
        case "partition":
            groups = tuple(
                MatroidGroup(
                    group["goods"].texts(), group["rank"].whole(), extra=group.extra("goods", "rank")
                )
                for group in matroid["groups"]
            )
            return Partition(groups, extra=matroid.extra("kind", "groups"))
        case "graphic":
            edges = tuple((good, *_read_ends(ends)) for good, ends in matroid["edges"].pairs())
            return Graphic(edges, extra=matroid.extra("kind", "edges"))
        case other:
            raise matroid["kind"].error(f"'{other}' is not uniform, partition or graphic")


def _read_ends(edge: Field) -> tuple[str, str]:
    ends = [str(end.data) if type(end.data) is int else end.text() for end in edge]
    if len(ends) != 2:
        raise edge.error("an edge has exactly two ends")
    return ends[0], ends[1]
