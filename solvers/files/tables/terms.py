"""The tables that give a sale's terms: its goods, groups, caps and bidders, and rules of the whole sale."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from solvers.encoding.json_text import excerpt
from solvers.encoding.limits import MAX_GOODS, within
from solvers.errors import InputError, located
from solvers.files.doubts import Doubts
from solvers.files.tables import headings
from solvers.files.tables.numbers import Numbers, is_blank
from solvers.files.tables.rows import clean, owners, rows_by_name
from solvers.files.tables.table import Block, SourceColumn, SourceTable, looks_numeric, read_block, tidy
from solvers.files.tables.units import scaled_amount
from solvers.files.terms import EVERY, SaleTerms, Stated, cap_on
from solvers.market import Bundle, Cap, Cost, Group, Step, Strategy
from solvers.market.keyed import stored_keys
from solvers.market.notation import SALES
from solvers.money import ZERO, Quantity, as_quantity, parse_quantity

SALE_ROWS = {
    "sale": "Kind of sale",
    "wins": "Wins",
    "zeros": "Zeros",
    "lot": "Lot",
    "capacity": "Capacity",
    "price": "Unit of price",
    "quantity": "Unit of quantity",
    "money": "Unit of money",
    "per": "Totals divided by",
    "decimals": "Decimals",
}
"""The rows of a table of the whole sale's rules, by the field or answer that each gives."""

_ROW_KEYS = {title.casefold(): key for key, title in SALE_ROWS.items()} | {"lot size": "lot"}
_NOUNS = {"goods": "good", "groups": "group", "caps": "cap", "bidders": "bidder", "sale": "rule"}
_HOLDING = re.compile(r"(.+?)\s*[:=]\s*([^:=]+)")


def read_terms(blocks: Sequence[Block], unit: str, doubts: Doubts) -> SaleTerms:
    """`unit` is that of the bids' quantities."""
    found = SaleTerms()
    for block in blocks:
        reader = _TermReader(block, unit, doubts)
        terms = reader.read()
        for name in terms.goods.keys() & found.goods.keys():
            if again := terms.goods[name].keys() & found.goods[name].keys():
                cause = f"the {max(again)} of {name or 'the goods'} is given in another table too"
                raise reader.table.error(None, None, cause)
        found += terms
    within(len(found.goods), MAX_GOODS, "goods")
    return found


def curve(units: Sequence[Quantity], amounts: Sequence[Fraction]) -> Cost:
    """One step is one amount for every unit; several are a supply curve."""
    return Cost(steps=tuple(map(Step, units, amounts))) if units[1:] else Cost(amounts[0])


class _TermReader:
    def __init__(self, block: Block, unit: str, doubts: Doubts) -> None:
        self.table = read_block(block, doubts)
        self._kind, self._unit, self._doubts = block.terms, unit, doubts
        self._assign_roles(block.header >= 0)
        key, noun = self.table.having("name")[0], _NOUNS[self._kind]
        if self._kind != "sale":
            clean(self.table, key, noun, doubts, totals=self._kind == "goods")
        self._numbers = Numbers(self.table, doubts)
        names = key.cells if self._kind == "sale" else owners(self.table, key, noun, doubts)
        self._rows = rows_by_name(names)
        # In a table of the whole sale, each row's name is the heading of its one number.
        self._headings = tuple(names) if self._kind == "sale" else block.headings

    def read(self) -> SaleTerms:
        readers = (self._goods, self._groups, self._caps, self._bidders, self._sale)
        terms = dict(zip(_NOUNS, readers, strict=True))[self._kind]()
        return replace(terms, headings=self._headings)

    def _assign_roles(self, headed: bool) -> None:
        table = self.table
        words = [column.heading for column in table.columns]
        roles = headings.term_roles(self._kind, words) if headed else ["name", "quantity", "cost"]
        weighted = self._kind == "caps" and "goods" not in roles
        for column, role in itertools.zip_longest(table.columns, roles[: len(words)]):
            if role and (twin := table.one(role)):
                raise table.error(
                    None, None, f"columns {twin.label} and {column.label} mean the same; delete one"
                )
            if (
                not role
                and not column.heading
                and table.one("name")
                and any(map(looks_numeric, column.cells))
            ):
                row = next(row for row, cell in enumerate(column.cells) if cell)
                raise table.error(row, column, f"{excerpt(column.cells[row])} has no heading")
            column.role = role or ("good" if weighted and not headings.bid_role(column.heading) else "ignore")
            if column.role == "ignore":
                self._doubts.warn(f"{table.place(None, column)} is left out")

    def _amounts(self, role: str) -> list[Fraction | None]:
        """None for an empty cell, or where there is no such column."""
        if not (column := self.table.one(role)):
            return [None] * len(self.table.rows)
        return self._numbers.stated(column)

    def _texts(self, role: str) -> list[str]:
        column = self.table.one(role)
        return list(map(tidy, column.cells)) if column else [""] * len(self.table.rows)

    def _each(self, **columns: Sequence[Any]) -> dict[str, dict[str, Any]]:
        """For each name, what its rows state in these columns. Several rows must agree."""
        found: dict[str, dict[str, Any]] = {name: {} for name in self._rows}
        for (name, rows), (role, cells) in itertools.product(self._rows.items(), columns.items()):
            for row in rows:
                if cells[row] not in (None, "") and found[name].setdefault(role, cells[row]) != cells[row]:
                    raise self.table.error(row, self.table.one(role), f"an earlier row of {name} differs")
        return found

    def _curves(self, required: bool) -> dict[str, dict[str, Any]]:
        """Each name's supply, cost and reserve, from a row for each step."""
        table, quantity = self.table, self.table.one("quantity")
        units = self._numbers.supplies(quantity, required=required) if quantity else []
        prices = {role: self._amounts(role) for role in ("cost", "reserve") if table.one(role)}
        found: dict[str, dict[str, Any]] = {name: {} for name in self._rows}
        for name, rows in self._rows.items():
            sized = [row for row in rows if quantity and not is_blank(quantity.cells[row])]
            if rows[1:] and sized != rows:
                cause = f"{name} has several rows, so each needs the quantity of its step"
                raise table.error(min(set(rows) - set(sized)), quantity, cause)
            lengths = [units[row] for row in sized]
            if sized:
                found[name]["supply"] = as_quantity(sum(lengths))
            for role, column in prices.items():
                amounts = [column[row] for row in rows]
                if role == "reserve" and None in amounts:
                    if set(amounts) == {None}:
                        continue
                    raise table.error(rows[amounts.index(None)], table.one(role), "a number is missing")
                found[name][role] = curve(lengths, [amount or ZERO for amount in amounts])
            if found[name].keys() >= {"cost", "reserve"}:
                found[name] |= {role: _joined(found[name][role]) for role in prices}
        return found

    def _most(self) -> list[Stated | None]:
        """Each row's limit or share. A percentage is a share in either column."""
        found: list[Stated | None] = [None] * len(self.table.rows)
        for column in self.table.having("limit") + self.table.having("share"):
            marked = ["%" in cell or "%" in column.heading for cell in column.cells]
            column.cells = [cell.rstrip("% ") for cell in column.cells]
            for row, amount in enumerate(self._amounts(column.role)):
                if amount is None:
                    continue
                if found[row]:
                    raise self.table.error(row, column, "a cap has a limit or a share, and not both")
                percent = marked[row] or (column.role == "share" and amount > 1)
                found[row] = {"share": amount / 100} if percent else {column.role: amount}
        return found

    def _goods(self) -> SaleTerms:
        limits = self._each(limit=self._most())
        caps = (cap_on(name, own["limit"]) for name, own in limits.items() if own)
        others = self._each(**{role: self._amounts(role) for role in ("points", "opening", "step")})
        return SaleTerms(
            {name: own | others[name] for name, own in self._curves(True).items()}, caps=tuple(caps)
        )

    def _groups(self) -> SaleTerms:
        goods, groups = self._each(goods=self._texts("goods")), []
        for name, stated in self._curves(False).items():
            limit = stated.pop("supply", None)
            if limit is not None and not any(cost.steps for cost in stated.values()):
                role = "reserve" if "reserve" in stated else "cost"
                stated[role] = Cost(steps=(Step(limit, stated.get(role, Cost()).flat),))
            groups.append(Group(name, (goods[name].get("goods", EVERY),), **stated))
        return SaleTerms(groups=tuple(groups))

    def _caps(self) -> SaleTerms:
        table, caps = self.table, []
        weights = {one.heading: self._numbers.quantities(one, ticks=True) for one in table.having("good")}
        limits, (goods, bidders, held) = self._most(), map(self._texts, ("goods", "bidders", "held"))
        for name, (row, *more) in self._rows.items():
            if more:
                raise table.error(more[0], None, f"another cap is also named {excerpt(name)}")
            if not (most := limits[row]):
                raise table.error(row, None, "the limit is missing")
            counts = Bundle({good: column[row] for good, column in weights.items()} or {goods[row]: 1})
            covered = None if bidders[row].casefold() in ("", "all") else _names(bidders[row])
            with located(table.place(row, table.one("held"))):
                caps.append(Cap(name, counts, bidders=covered, held=_holdings(held[row]), **most))
        return SaleTerms(caps=tuple(caps))

    def _bidders(self) -> SaleTerms:
        found = self._each(eligibility=self._amounts("eligibility"))
        parts = self._each(**{role: self._amounts(role) for role in stored_keys(Strategy)})
        return SaleTerms(
            bidders={
                name: found[name] | ({"strategy": Strategy(**own)} if own else {})
                for name, own in parts.items()
            }
        )

    def _sale(self) -> SaleTerms:
        """A row that is not understood is left out, as such a table often holds dates and remarks too."""
        found, texts = SaleTerms(), self._texts("setting")
        for name, rows in self._rows.items():
            for row in (row for row in rows if texts[row]):
                try:
                    found += self._setting(name, row, texts[row])
                except InputError as error:
                    self._doubts.warn(f"{error.cause}, so the row is left out", self.table.place(row))
        return found

    def _setting(self, name: str, row: int, text: str) -> SaleTerms:
        def number() -> Any:
            cell = SourceColumn(2, name, [text.rstrip("% ")], "reserve")
            table = SourceTable(self.table.sheet, [cell], self.table.rows[row : row + 1])
            return Numbers(table, self._doubts).quantities(cell, required=True)[0]

        def quantity() -> Quantity:
            return scaled_amount(text, self._unit) or number()

        match _ROW_KEYS.get(headings.plain(name)), headings.term_role(name):
            case ("wins" | "zeros") as key, _:
                return SaleTerms(answers={key: text})
            case "sale", _ if text.casefold() in SALES:
                return SaleTerms(sale={"sale": text})
            case ("lot" | "capacity") as key, _:
                return SaleTerms(sale={key: quantity()})
            case ("price" | "quantity" | "money" | "per" | "decimals") as key, _:
                return SaleTerms(units={key: number() if key in ("per", "decimals") else text})
            case _, "quantity":
                return SaleTerms({EVERY: {"supply": quantity()}})
            case _, "reserve":
                return SaleTerms({EVERY: {"reserve": Cost(Fraction(number()))}})
            case _, "limit":
                most = {"share": Fraction(number(), 100)} if "%" in text + name else {"limit": quantity()}
                return SaleTerms(caps=(cap_on(EVERY, most),))
        raise InputError(f"{excerpt(name)} as {excerpt(text)} is no rule that is known here")


def _joined(cost: Cost) -> Cost:
    """Beside the steps of another curve, several rows of one amount are one step."""
    runs = [list(run) for _, run in itertools.groupby(cost.steps or (), lambda step: step.cost)]
    lengths = [as_quantity(sum(step.units for step in run)) for run in runs]
    return curve(lengths, [run[0].cost for run in runs]) if runs else cost


def _names(text: str) -> tuple[str, ...]:
    """Parted by semicolons, or by commas if there are none."""
    return tuple(filter(None, map(str.strip, text.split(";" if ";" in text else ", "))))


def _holdings(text: str) -> Bundle:
    found = {}
    for item in _names(text):
        if not (holding := _HOLDING.fullmatch(item)):
            raise InputError(f"{excerpt(item)} is no holding; write e.g. North: 10; East: 5")
        found[holding[1]] = parse_quantity(holding[2])
    return Bundle(found)
