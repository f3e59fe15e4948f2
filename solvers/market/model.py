"""The market. It may be unfinished or invalid: `validation.problems` says what is wrong with it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from html import escape
from itertools import starmap
from typing import Any, Self, get_args

from solvers.errors import InputError, located
from solvers.market.bundle import ANY_GOOD, Bundle, spell_bundle
from solvers.market.costs import STORED_COST, Cost, GivenCost, given_cost, spell_cost
from solvers.market.fields import Amount, Field, Goods, all_of, given, given_bundle, given_list
from solvers.market.keyed import brief_repr, coerce_stored, stored
from solvers.market.languages.base import Cell, Listing, Valuation
from solvers.market.languages.dots import Dots
from solvers.market.notation import SALES, Notation, Words, words_of
from solvers.market.notebook import html_table
from solvers.market.record import Extra, Record
from solvers.market.rules import SINCERE, Cap, Group, Seat, Strategy, Wins
from solvers.market.terms import Terms
from solvers.market.workspace import Workspace
from solvers.money import MAX_DIGITS, Quantity, show_money

Position = tuple[float, float]
"""Where a node stands in the graph editor."""

_FREE = Cost()


@dataclass(frozen=True, init=False)
class Good(Record):
    """A kind of thing on sale, with its supply and the seller's cost of each unit.

    `cost` is one amount, or rising steps as (units, cost), and so is `reserve`. The supply is by default
    theirs, or else 1.

    >>> Good("Land", 2, cost=2.1).cost.total(2)
    Fraction(21, 5)
    >>> Good("Loans", cost=[(10, 1), (5, 2)]).supply
    15
    """

    name: str
    supply: Quantity
    cost: Cost
    position: Position | None
    reserve: Cost | None = field(default=None, metadata=STORED_COST)
    """What mechanisms take for its cost; None for the cost itself. Where the lowest bid wins, its ceiling."""
    points: Quantity = field(default=1, metadata=stored(Field.quantity))
    """What a unit counts against a bidder's eligibility."""
    opening: Fraction | None = field(default=None, metadata=stored(Field.money))
    """Its price in the first round of a clock; None for its reserve."""
    step: Fraction | None = field(default=None, metadata=stored(Field.money))
    """The percentage by which a clock raises its price; None for the auction's own."""

    __repr__ = brief_repr

    def __init__(
        self,
        name: str,
        supply: Amount | None = None,
        cost: GivenCost = _FREE,
        position: Position | None = None,
        *,
        reserve: GivenCost | None = None,
        points: Amount = 1,
        opening: Amount | None = None,
        step: Amount | None = None,
        extra: Extra = (),
    ) -> None:
        _require_text(name, "a good's name")
        vars(self).update(reserve=reserve, points=points, opening=opening, step=step)
        with located(f"Good {name}"):
            cost = given_cost(cost)
            coerce_stored(self)
            if supply is None:
                supply = next((cap for cap in (cost.cap, (self.reserve or cost).cap) if cap is not None), 1)
            supply = supply if type(supply) is int else given(supply, "supply").quantity()
            position = _given_position(position)
        vars(self).update(name=name, supply=supply, cost=cost, position=position, extra=extra)


@dataclass(frozen=True, init=False)
class Node(Record):
    """A package in the cost function graph (Finster 2025, Definition 5), with its added cost for each copy.

    `links` are the smaller packages whose costs it bears too. The arcs to its single goods are implied.

    >>> Node("A + B + C", cost=[-1, 0], links=["A + B"]).cost.cap
    2
    """

    bundle: Bundle
    cost: Cost
    links: tuple[Bundle, ...]
    position: Position | None

    def __init__(
        self,
        bundle: Goods,
        cost: GivenCost = _FREE,
        links: Iterable[Goods] = (),
        position: Position | None = None,
        *,
        extra: Extra = (),
    ) -> None:
        parts = tuple(given_bundle(link, "links") for link in given_list(links, "links"))
        vars(self).update(bundle=given_bundle(bundle, "bundle"), cost=given_cost(cost), links=parts)
        vars(self).update(position=_given_position(position), extra=extra)


@dataclass(frozen=True)
class Bidder(Record):
    """A name, and bids in one of the languages.

    >>> from solvers import Units
    >>> Bidder("Treasury", Units([3, 2]), seller=True).valuation.language
    'units'
    """

    name: str
    valuation: Valuation
    seller: bool = False
    """Whether these bids are the seller's own values for keeping goods."""
    _: KW_ONLY
    strategy: Strategy = field(default=SINCERE, metadata=stored(Strategy.read))
    """Unless it is sincere, the valuation holds the bidder's true values and not its bids."""
    eligibility: Quantity | None = field(default=None, metadata=stored(Field.quantity))
    """The most points that it may bid for."""
    seats: tuple[Seat, ...] = field(default=(), metadata=stored(Seat.read_list))

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        _require_text(self.name, "a bidder's name")
        if not isinstance(self.valuation, Valuation):
            cause = f"expected bids in a language, such as Packages(…), found {self.valuation!r:.40}"
            raise InputError(cause, f"Bidder {self.name}")
        if type(self.seller) is not bool:
            vars(self).update(seller=given(self.seller, f"Bidder {self.name}, seller").flag())
        with located(f"Bidder {self.name}"):
            coerce_stored(self)

    @property
    def only_recorded(self) -> bool:
        """Whether it has recorded bids and no values."""
        return bool(self.seats) and not any(self.valuation.amounts())

    def seat(self, mechanism: str) -> Seat | None:
        """Its recorded bids in this mechanism. None if it is simulated there."""
        return next((seat for seat in self.seats if seat.mechanism == mechanism), None)


@dataclass(frozen=True)
class Economy:
    """Everything that a result depends on, and that a scenario can change.

    A `stored` field added here is read, saved, compared and shared by scenarios with no other change.
    """

    goods: tuple[Good, ...] = ()
    bidders: tuple[Bidder, ...] = ()
    packaging: tuple[Node, ...] = ()
    capacity: Quantity | None = field(default=None, metadata=stored(Field.quantity))
    _: KW_ONLY
    sale: str = field(default="", metadata=stored(lambda sale: sale.text() and sale.choice(SALES)))
    """The kind of sale, which chooses its `words`: one of `SALES`, or empty."""
    units: Notation = field(default=Notation(), metadata=stored(Notation.read))
    wins: Wins = field(default="highest", metadata=stored(lambda wins: wins.choice(get_args(Wins))))
    lot: Quantity = field(default=1, metadata=stored(Field.quantity))
    """Of which every quantity is a multiple."""
    groups: tuple[Group, ...] = field(default=(), metadata=stored(Group.read_list))
    caps: tuple[Cap, ...] = field(default=(), metadata=stored(Cap.read_list))


@dataclass(frozen=True, repr=False)
class Market(Economy, Record):
    """An economy, with the project around it: its title, notes, scenarios, views and chosen mechanism.

    `goods` may be a dict of supplies, and `bidders` a dict of bids, by name. `packaging` is the cost function
    graph, and `capacity` the most units sold in all. Use `dataclasses.replace` to make a variant.

    >>> from solvers import Packages, Units
    >>> Market({"A": 1, "B": 2}, {"North": Packages({"A + B": 9}), "South": Units([4, 3])}, title="Lots")
    <Market 'Lots': 2 goods, 3 units, 2 bidders (packages, units)>
    """

    title: str = ""
    notes: str = ""
    workspace: Workspace = field(default_factory=Workspace)
    terms: Terms = field(default=Terms(), compare=False, kw_only=True)
    """In a `plain` market, the way back to the user's. It is never saved."""

    def __post_init__(self) -> None:
        vars(self).update(
            goods=_records(self.goods, Good, "goods"),
            bidders=_records(self.bidders, Bidder, "bidders"),
            packaging=_records(self.packaging, Node, "packaging"),
        )
        coerce_stored(self)
        _require_text(self.title, "title")
        _require_text(self.notes, "notes")
        if any(bidder.valuation.goods_needed for bidder in self.bidders):
            vars(self).update(bidders=tuple(map(self._seated, self.bidders)))

    def _seated(self, bidder: Bidder) -> Bidder:
        bids = bidder.valuation.on_goods(self.names)
        return bidder if bids is bidder.valuation else replace(bidder, valuation=bids)

    def __repr__(self) -> str:
        counts = {"good": len(self.goods), "unit": self.supply.size, "bidder": len(self.bidders)}
        sizes = ", ".join(f"{show_money(n)} {noun}{'s' * (n != 1)}" for noun, n in counts.items())
        languages = f" ({', '.join(sorted(self.languages))})" if self.bidders else ""
        lowest = ", lowest wins" * self.lowest_wins
        return f"<Market{f' {self.title!r}' if self.title else ''}: {sizes}{languages}{lowest}>"

    def _repr_html_(self) -> str:
        """The first rows of its goods, packages and bids, for a notebook."""
        goods = ((good.name, good.supply, spell_cost(good.cost)) for good in self.goods)
        tables: dict[str, Listing] = {"Goods": (("Good", "Supply", "Cost"), goods)}
        if reserves := [(good.name, spell_cost(good.reserve)) for good in self.goods if good.reserve]:
            tables["Reserves"] = ("Good", self.words.reserve.capitalize()), reserves
        if self.groups:
            curves = ((one, map(spell_cost, (one.cost, one.reserve or one.cost))) for one in self.groups)
            groups = ((one.name, ", ".join(one.goods), *both) for one, both in curves)
            tables["Groups"] = ("Group", "Goods", "Cost", "Reserve"), groups
        if self.caps:
            caps = ((cap.name, cap.weights, cap.most(self.supplies)) for cap in self.caps)
            tables["Caps"] = ("Cap", "Weights", "Limit"), caps
        if self.packaging:
            nodes = ((node.bundle, spell_cost(node.cost)) for node in self.packaging)
            tables["Packaging"] = ("Package", "Added cost"), nodes
        for kind in dict.fromkeys(type(bidder.valuation) for bidder in self.bidders):
            own = [(one.name, one.valuation) for one in self.bidders if type(one.valuation) is kind]
            tables[kind.title] = kind.listing(own, self.supplies)
        plans = ((one.name, one.strategy) for one in self.bidders if not one.strategy.sincere)
        if shading := [(name, one.factor, one.deduction, one.budget, one.least) for name, one in plans]:
            tables["Strategies"] = ("Bidder", "Factor", "Deduction", "Budget", "Least"), shading
        limit = "" if self.capacity is None else f"<p>Most units sold in all: {show_money(self.capacity)}</p>"
        limit += f"<p>Lot: {show_money(self.lot)}</p>" * (self.lot != 1)
        listed = (
            f"<p>{escape(title)}</p>{html_table(columns, (map(self._text, row) for row in rows))}"
            for title, (columns, rows) in tables.items()
        )
        return f"<p><b>{escape(repr(self)[1:-1])}</b></p>{limit}{''.join(listed)}"

    def _text(self, cell: Cell) -> str:
        if isinstance(cell, Bundle):
            return self.spell(cell)
        return show_money(cell) if isinstance(cell, int | Fraction) else cell or ""

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The goods' names."""
        return tuple(good.name for good in self.goods)

    @cached_property
    def order(self) -> Mapping[str, int]:
        """Each good's index, by name."""
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def supply(self) -> Bundle:
        return Bundle((good.name, good.supply) for good in self.goods)

    @cached_property
    def supplies(self) -> Mapping[str, int]:
        """Unlike `supply`, it names the goods of which there are none."""
        return {good.name: good.supply for good in self.goods}

    @property
    def room(self) -> int:
        """The most units that the supply and the capacity allow. `Seller.room` counts the groups too."""
        return self.supply.size if self.capacity is None else min(self.supply.size, self.capacity)

    @property
    def capacity_binds(self) -> bool:
        """Whether the capacity keeps the seller from selling her whole supply."""
        return self.room < self.supply.size

    @property
    def languages(self) -> frozenset[str]:
        return frozenset(bidder.valuation.language for bidder in self.bidders)

    @property
    def quasilinear(self) -> bool:
        """Whether every bidder has values in money, so that welfare is defined."""
        return all(bidder.valuation.quasilinear for bidder in self.bidders)

    @property
    def in_packages(self) -> bool:
        """Whether every bidder names the packages that it wants."""
        return all(bidder.valuation.agents is not None for bidder in self.bidders)

    @property
    def in_dots(self) -> bool:
        """Whether it has bidders, all with product-mix bids."""
        return self.languages == {"dots"}

    @property
    def stated(self) -> "Market":
        """The market as its user stated it: itself, unless it is a `plain` one."""
        return self.terms.stated or self

    @property
    def lowest_wins(self) -> bool:
        return self.wins == "lowest"

    @property
    def discreet(self) -> bool:
        """Whether whatever shows it must leave out the individual bids."""
        return self.units.discreet

    @property
    def has_reserves(self) -> bool:
        return any(good.reserve for good in self.goods) or any(group.reserve for group in self.groups)

    @property
    def words(self) -> Words:
        """What its users call its parts."""
        return words_of("tender" if self.in_yields else self.sale, lowest=self.stated.lowest_wins)

    @cached_property
    def in_yields(self) -> bool:
        """Whether it is a tender that the lowest bids win. With no kind of sale, its bids and units tell."""
        stated = self.stated
        if self.sale or not (stated.lowest_wins and stated.in_dots):
            return stated.lowest_wins and self.sale == "tender"
        bids = (bidder.valuation for bidder in stated.bidders)
        rates = stated.units.price.casefold().startswith(("%", "bp"))
        return rates or any(isinstance(one, Dots) and any(one.noncompetitive) for one in bids)

    @cached_property
    def notation(self) -> Notation:
        """Its `units`, with what they leave unsaid filled in. Show every number by this.

        Prices have the decimals of the bids. A yield times an amount is no money, so its unit says that.
        """
        units = self.units
        if units.decimals is None:
            places = (bidder.valuation.decimals for bidder in self.stated.bidders)
            units = replace(units, decimals=max(places, default=0))
        if self.in_yields and not units.money:
            product = f"{units.price or self.words.price} × {units.quantity or self.words.quantity}"
            units = replace(units, money=product + f" ÷ {show_money(units.per)}" * (units.per != 1))
        return units

    @property
    def unnamed(self) -> bool:
        """Whether its one good has only the name that stands in for none."""
        return self.names == (ANY_GOOD,)

    def row_name(self, bundle: Bundle) -> Bundle | str:
        """In a table of prices, where the stand-in for a name would read as a quantity."""
        return "All" if self.unnamed and bundle.size == 1 else bundle

    def bids_title(self, language: type[Valuation]) -> str:
        """Nobody calls a tender's bids product-mix bids."""
        tender = self.sale == "tender" or self.in_yields or len(self.goods) == 1
        return "Bids" if tender and self.in_dots and language is Dots else language.title

    def seat_options(self, mechanism: str) -> dict[str, str]:
        """The options under which the bids recorded for this mechanism were made."""
        return dict(next((seat.options for one in self.bidders if (seat := one.seat(mechanism))), ()))

    def spell(self, bundle: Bundle) -> str:
        """The bundle as "A + 2 B"."""
        return spell_bundle(bundle, self.order)

    def amounts(self) -> Iterator[Fraction]:
        """Money of which every value and cost in the market is a whole combination."""
        reserved: tuple[Good | Group, ...] = (*self.goods, *self.groups)
        for item in reserved:
            yield from item.cost.amounts
            yield from item.reserve.amounts if item.reserve else ()
        for node in self.packaging:
            yield from node.cost.amounts
        for bidder in self.bidders:
            yield from bidder.valuation.amounts()

    def with_costs(self, change: Callable[[Fraction], Fraction]) -> Self:
        """With each amount of money on the seller's side changed."""

        def changed(item: Any) -> Any:
            reserve = item.reserve and item.reserve.revalued(change)
            return replace(item, cost=item.cost.revalued(change), reserve=reserve)

        goods, groups = tuple(map(changed, self.goods)), tuple(map(changed, self.groups))
        nodes = tuple(replace(node, cost=node.cost.revalued(change)) for node in self.packaging)
        return replace(self, goods=goods, groups=groups, packaging=nodes)

    def with_economy(self, other: Economy) -> Self:
        """This project around the other's economy."""
        return replace(self, **{part.name: getattr(other, part.name) for part in fields(Economy)})

    @property
    def economy(self) -> "Market":
        """Without the project around it."""
        return Market().with_economy(self)

    @cached_property
    def economics(self) -> "Market":
        """Its economy without the layout of the cost graph: just what a result depends on."""
        goods = tuple(replace(good, position=None) for good in self.goods)
        nodes = tuple(replace(node, position=None) for node in self.packaging)
        return replace(self.economy, goods=goods, packaging=nodes)

    def same_economics(self, other: "Market") -> bool:
        """Whether a result for one is a result for the other."""
        return self is other or self.economics == other.economics


def _records(items: Any, kind: type, place: str) -> tuple[Any, ...]:
    """From a list of the records, or from a dict of their first two arguments."""
    if all_of(items, kind):
        return items
    records = tuple(starmap(kind, items.items()) if isinstance(items, Mapping) else given_list(items, place))
    for index, item in enumerate(records):
        if not isinstance(item, kind):
            raise InputError(f"expected a {kind.__name__}, found {item!r:.40}", f"{place}[{index}]")
    return records


def _require_text(text: object, place: str) -> None:
    if not isinstance(text, str):
        raise InputError(f"expected text, found {text!r:.40}", place)


def read_position(position: Field) -> Position | None:
    if position.data is None:
        return None
    numbers = [_coordinate(number) for number in position]
    if len(numbers) != 2:
        raise position.error("a position is two numbers")
    return numbers[0], numbers[1]


def _coordinate(number: Field) -> float:
    """Not money: a float may have more places than money can."""
    if isinstance(number.data, Decimal) and number.data.is_finite() and number.data.adjusted() < MAX_DIGITS:
        return float(number.data)
    return float(number.money())


def _given_position(position: Position | None) -> Position | None:
    if all_of(position, float) and len(position) == 2:
        return position
    return read_position(given(position, "position"))
