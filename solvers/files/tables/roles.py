"""The role of each column of a bid table, and so the language of its bids."""

from collections.abc import Sequence

from solvers.errors import InputError
from solvers.files.doubts import COLUMN, Doubts, Unclear, excerpt
from solvers.files.supply import matching
from solvers.files.tables import headings
from solvers.files.tables.numbers import is_blank, is_number
from solvers.files.tables.table import Column, Table

_SINGLE = ("bidder", "agent", "quantity", "value", "bundle", "unit")
_SAMPLE = 2000


def assign_roles(table: Table, known: Sequence[str], doubts: Doubts) -> None:
    """From the user's answers, else the headings, else the cells. `known` are the goods named elsewhere."""
    free = [column for column in table.columns if not _take_answer(column, doubts)]
    for column in free:
        role = headings.bid_role(column.heading)
        if role == "ignore" and matching(column.heading, known):
            role = None
        column.role = role or "good"
    for column in free:
        if (
            headings.plain(column.heading) == "bid"
            and len(table.having("value") + table.having("quantity")) > 1
        ):
            if _is_serial(column, table.one("bidder")) and table.having("good") + table.having("bundle"):
                column.role = "ignore"
            elif _is_text(column):
                column.role = "ignore" if table.having("good") + table.having("bundle") else "bundle"
    _settle_amount(table, free, doubts)
    for column in free:
        if column.role == "good" and not matching(column.heading, known):
            column.role = _role_by_cells(table, column)
    _settle_twins(table, free, known)
    for column in free:
        if column.role == "good" and column.heading and table.having("bundle"):
            column.role = "ignore"
        if column.role == "ignore" and any(column.cells):
            doubts.warn(f"{table.place(None, column)} is left out")
        elif column.role in ("bidder", "bundle") and headings.bid_role(column.heading) != column.role:
            doubts.warn(f"{table.place(None, column)} is taken to name the {column.role}")


def _settle_amount(table: Table, free: list[Column], doubts: Doubts) -> None:
    """In "Bank, Amount, Rate" the amount is how much the bank wants."""
    values = table.having("value")
    if table.having("quantity") or not any(headings.is_per_unit(one.heading) for one in values):
        return
    for column in values:
        if column in free and headings.plain(column.heading) in headings.AMOUNTS:
            column.role = "quantity"
            doubts.warn(f"{table.place(None, column)} is taken for the quantity")


def _take_answer(column: Column, doubts: Doubts) -> bool:
    """A column is named by its heading, or by "#" and its number."""
    for name in (f"#{column.number}", column.heading.casefold()):
        for key, role in doubts.answers.items():
            if key.casefold() == COLUMN + name:
                if role.casefold() not in headings.ROLES:
                    raise InputError(
                        f"--assume {key} is one of {', '.join(headings.ROLES)}, not {excerpt(role)}"
                    )
                column.role = role.casefold()
                doubts.used.add(key)
                return True
    return False


def _filled(column: Column) -> list[str]:
    return [cell for cell in column.cells[:_SAMPLE] if not is_blank(cell)]


def _is_text(column: Column) -> bool:
    cells = _filled(column)
    return bool(cells) and not any(map(is_number, cells))


def _is_serial(column: Column, bidder: Column | None) -> bool:
    """Whether the cells count 1, 2, 3, through the table or for each bidder."""
    cells = _filled(column)
    if len(cells) > 1 and any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)):
        return True
    counts: dict[str, int] = {}
    name = ""
    for owner, cell in zip(bidder.cells if bidder else (), column.cells[:_SAMPLE], strict=False):
        name = owner or name
        counts[name] = counts.get(name, 0) + 1
        if cell and cell != str(counts[name]):
            return False
    return max(counts.values(), default=0) > 1


def _role_by_cells(table: Table, column: Column) -> str:
    """For a heading that names no role."""
    word = headings.plain(column.heading)
    if word in headings.LOWEST_WINS:
        raise Unclear(
            f"{table.place(None, column)}: the highest bid wins here, so turn these into prices",
            f", or read them as they are with {_offer(column, 'value')}",
        )
    if word in headings.KINDS_OF_GOOD and table.having("value") and table.having("quantity"):
        return "ignore" if table.having("bundle") else "bundle"
    if _is_text(column):
        if (
            not table.having("bundle")
            and table.having("value")
            and any("+" in cell for cell in _filled(column))
        ):
            return "bundle"
        if not table.having("bidder"):
            return "bidder"
        # A column of "12 kg" or "#REF!" was meant to hold numbers, and must not vanish.
        meant = any(cell[0].isdigit() or cell[0] in "#=" for cell in _filled(column))
        others = [one for one in table.having("good") + table.having("bundle") if one is not column]
        if not column.heading or (others and not meant and len(column.cells) > 1):
            return "ignore"
        if not others and table.having("value") and not meant:
            return "bundle"
    return "ignore" if not column.heading and column is table.columns[0] else "good"


def _settle_twins(table: Table, free: list[Column], known: Sequence[str]) -> None:
    """Of "Bidder ID" and "Bidder name" one will do, and a good may be called "Value"."""
    for role in _SINGLE:
        for column in reversed(table.having(role)):
            twins = table.having(role)
            if len(twins) > 1 and column in free:
                if matching(column.heading, known):
                    column.role = "good"
                elif any(one not in free for one in twins) or (
                    role == "bidder" and _same_groups(twins) and headings.plain(column.heading).endswith("id")
                ):
                    column.role = "ignore"
    if len(twins := table.having("bidder")) > 1 and _same_groups(twins):
        for column in twins[1:]:
            column.role = "ignore"
    if not table.having("bidder") and (agent := table.one("agent")) and agent in free:
        agent.role = "bidder"


def _same_groups(columns: list[Column]) -> bool:
    rows = set(zip(*(column.cells for column in columns), strict=True))
    return all(len(set(column.cells)) == len(rows) for column in columns)


def _refuse_twins(table: Table) -> None:
    for role in _SINGLE:
        if len(twins := table.having(role)) > 1:
            names = f"columns {twins[0].label} and {twins[1].label}"
            raise Unclear(
                f"{names} could both be the {role}", f"; {_offer(twins[1], 'ignore')} leaves one out"
            )


def _refuse_unheaded(table: Table) -> None:
    for column in table.having("good"):
        if not column.heading:
            index = next(index for index, cell in enumerate(column.cells) if cell)
            raise Unclear(
                f"{table.place(index, column)}: {excerpt(column.cells[index])} has no heading; "
                "a comma within a number or a name needs quotes",
                f", or {_offer(column, 'ignore')} leaves it out",
            )


def _offer(column: Column, role: str) -> str:
    return f'--assume "{COLUMN}#{column.number}={role}"'


def choose_language(table: Table, known: Sequence[str], doubts: Doubts) -> str:
    """ "dots", "packages", "grid" or "units". Columns get the roles that they have in that language."""
    _refuse_twins(table)
    quantity, value, goods = table.one("quantity"), table.one("value"), table.having("good")
    if goods and not quantity and not value and (unit := table.one("unit")) and not table.having("marginal"):
        unit.role, quantity = "quantity", unit
    if table.having("marginal") or table.having("unit"):
        return _as_units(table, doubts)
    _refuse_unheaded(table)
    if bundle := table.one("bundle"):
        if not value:
            raise Unclear(f"{table.place()} has bundles but no column of values, headed Value or Bid")
        return _with_bundle(table, bundle, value, doubts) if quantity else "packages"
    if not goods:
        if not value:
            raise Unclear(f"{table.place()} has no column of prices or values")
        if not quantity:
            return _as_units(table, doubts)
        return _one_good(table, quantity, value, doubts)
    if quantity and value:
        doubt = (
            f"{table.place()} has both {quantity.label}, as product-mix bids do, "
            f"and {value.label}, as package bids do"
        )
        choices = {
            "dots": f"product-mix bids, leaving out {value.label}",
            "packages": f"package bids, leaving out {quantity.label}",
        }
        language = doubts.ask("language", doubt, choices)
        (value if language == "dots" else quantity).role = "ignore"
        return language
    if value and headings.plain(value.heading) in headings.AMOUNTS:
        ticked = all(cell.casefold() in ("0", "1", "x") for good in goods for cell in _filled(good))
        choices = {"dots": "it is read as a quantity", "packages": "it is read as the value of a package"}
        doubt = f"{table.place(None, value)} could be a quantity or money"
        if doubts.ask("language", doubt, choices, "packages" if ticked else None) == "dots":
            value.role, quantity = "quantity", value
    if quantity or value:
        return "dots" if quantity else "packages"
    return _only_numbers(table, goods, known, doubts)


def _as_units(table: Table, doubts: Doubts) -> str:
    if not table.having("marginal"):
        if not (value := table.one("value")):
            raise Unclear(f"{table.place()} numbers the units but has no column of marginal values")
        value.role = "marginal"
    if len(table.having("marginal")) == 1 and headings.plain(table.having("marginal")[0].heading) in (
        "marginals",
        "marginal values",
    ):
        # One heading over the values that follow it in the row.
        for column in table.having("good"):
            column.role = "good" if column.heading else "marginal"
    for column in table.having("good") + table.having("bundle") + table.having("value"):
        if column.heading:
            column.role = "ignore"
            doubts.warn(f"{table.place(None, column)} is left out: marginal values are for units of any good")
    _refuse_unheaded(table)
    return "units"


def _with_bundle(table: Table, bundle: Column, value: Column, doubts: Doubts) -> str:
    """Bidder, Good, Quantity, Price."""
    if headings.is_per_unit(value.heading) and not any("+" in cell for cell in bundle.cells):
        return "dots"
    choices = {"dots": "it is a price for each unit", "packages": "it is for the whole quantity or nothing"}
    return doubts.ask("language", f"{table.place(None, value)} could be for one unit or for all", choices)


def _one_good(table: Table, quantity: Column, value: Column, doubts: Doubts) -> str:
    """Bidder, Quantity, Price."""
    if headings.is_per_unit(value.heading):
        return "dots"
    choices = {
        "dots": "it is a price for each unit, up to the quantity",
        "packages": "it is for the whole quantity, and a bidder wins one row at most",
    }
    if _is_serial(quantity, table.one("bidder")):
        choices["units"] = "it is the marginal value of the first unit, the second and so on"
    language = doubts.ask("language", f"{table.place(None, value)} could be for one unit or for all", choices)
    if language == "units":
        quantity.role, value.role = "unit", "marginal"
    return language


def _only_numbers(table: Table, goods: list[Column], known: Sequence[str], doubts: Doubts) -> str:
    """Bidder, and columns that could be goods or units."""
    if any("+" in column.heading and not matching(column.heading, known) for column in goods):
        terms = [term.strip() for column in goods for term in column.heading.split("+")]
        # "AA+" is a rating, and no sum.
        if all(terms):
            return "grid"
    named = any(matching(column.heading, known) for column in goods)
    if named or any(headings.unit_number(column.heading) is None for column in goods):
        counting = [column.heading for column in goods] == [str(n + 1) for n in range(len(goods))]
        doubt = f"{table.place()} has no column headed Quantity (product-mix bids) or Value (package bids)"
        choices = {
            "dots": "each row is read as a bid for one unit, with a price for each good",
            "units": "each row is read as the marginal values of the first unit, the second and so on",
        }
        if doubts.ask("language", doubt, choices, "units" if counting and not named else None) == "dots":
            return "dots"
    for column in goods:
        column.role = "marginal"
    return "units"
