"""What a table's bids mean, once its columns have their roles: their language, and which of them win."""

from collections.abc import Sequence

from solvers.encoding.json_text import excerpt
from solvers.files.doubts import COLUMN, Doubts, Unclear
from solvers.files.names import matching
from solvers.files.tables import headings
from solvers.files.tables.layouts import sells
from solvers.files.tables.shapes import Shapes
from solvers.files.tables.table import SourceColumn, SourceTable
from solvers.market import Market
from solvers.mechanisms.wording import listed

WINNERS = {
    "highest": "the highest bids win, as when the bidders buy or borrow",
    "lowest": "the lowest bids win, as with yields or suppliers' prices",
}
"""The answers to the question "wins"."""
_EACH_OR_ALL = "it could be for one unit or for all"
_KINDS = {
    "dots": "bids priced by the unit",
    "packages": "package bids, each all or nothing",
    "grid": "package bids, each all or nothing",
    "units": "marginal values",
}


def describe(table: SourceTable, language: str, lowest: bool) -> str:
    """How the table was read, in one line."""
    names = headings.ROLES | {"good": "Goods", "bids": "Bidders", "rung": "Prices"}
    if language == "dots":
        names |= {"value": "Price", "bundle": "Good"}
    roles = "; ".join(
        f"{name.lower()}: {listed([column.label for column in columns])}"
        for role, name in names.items()
        if (columns := [column for column in table.having(role) if role != "ignore" or any(column.cells)])
    )
    return f"read as {_KINDS[language]}, of which the {'lowest' if lowest else 'highest'} win ({roles})"


def lowest_wins(
    table: SourceTable, language: str, known: Sequence[str], context: Market, title: str, doubts: Doubts
) -> bool:
    """Yields and sellers make it likely. Where the words could mean either, the `context`'s way is."""
    goods = table.having("good") if language in ("dots", "grid") else []
    unknown = [column for column in goods if not matching(column.heading, known)]
    priced, bidder = table.having("value") + table.having("marginal") + unknown, table.one("bidder")
    likely: str | None = "lowest"
    if column := next((one for one in priced if headings.lowest_wins(one.heading)), None):
        doubt = "the lowest of such bids is usually the best"
    elif column := bidder if bidder and headings.lowest_wins(bidder.heading) else None:
        doubt = "these bidders seem to sell"
    elif column := table.one("side") if any(sells(table)) else None:
        doubt = "every row sells"
    else:
        likely, doubt = context.wins, "the best bid could be the highest or the lowest"
        unusual = unknown[:1] if len(goods) == 1 and not headings.priced_good(goods[0].heading) else []
        if bidder and not headings.bid_role(bidder.heading) and not doubts.used:
            unusual.append(bidder)
        either = [one for one in priced if headings.either_wins(one.heading)]
        column = next(iter(either + [one for one in unusual if len(one.heading) > 2]), None)
        if context.sale == "tender" and any("price" in headings.plain(one.heading) for one in priced):
            likely = "highest"
        if not (column or context.lowest_wins or headings.lowest_wins(title) or doubts.answered("wins")):
            return False
    if likely != context.wins and (context.bidders or language == "units"):
        likely = None
    place = table.place(None, column) if column else ""
    return doubts.ask("wins", doubt, WINNERS, likely, place) == "lowest"


def choose_language(table: SourceTable, known: Sequence[str], doubts: Doubts) -> str:
    """ "dots", "packages", "grid" or "units". Columns get the roles that they have in that language."""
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
            f"{table.place()} has both {quantity.label}, as bids priced by the unit do, "
            f"and {value.label}, as package bids do"
        )
        choices = {
            "dots": f"bids priced by the unit, leaving out {value.label}",
            "packages": f"package bids, leaving out {quantity.label}",
        }
        language = doubts.ask("language", doubt, choices)
        (value if language == "dots" else quantity).role = "ignore"
        return language
    if value and headings.plain(value.heading) in headings.AMOUNTS:
        shapes = Shapes(table)
        ticked = all(shapes[good].kinds <= {"0", "1", "x"} for good in goods)
        choices = {"dots": "it is read as a quantity", "packages": "it is read as the value of a package"}
        doubt = f"{table.place(None, value)} could be a quantity or money"
        if doubts.ask("language", doubt, choices, "packages" if ticked else None) == "dots":
            value.role, quantity = "quantity", value
    if quantity or value:
        return "dots" if quantity else "packages"
    return _only_numbers(table, goods, known, doubts)


def _as_units(table: SourceTable, doubts: Doubts) -> str:
    if not table.having("marginal"):
        if not (value := table.one("value")):
            raise Unclear(f"{table.place()} numbers the units but has no column of marginal values")
        value.role = "marginal"
    words = [headings.plain(column.heading) for column in table.having("marginal")]
    if words in (["marginals"], ["marginal values"]):
        # One heading over the values that follow it in the row.
        for column in table.having("good"):
            column.role = "good" if column.heading else "marginal"
    for column in table.having("good") + table.having("bundle") + table.having("value"):
        if column.heading:
            column.role = "ignore"
            doubts.warn(f"{table.place(None, column)} is left out: marginal values are for units of any good")
    _refuse_unheaded(table)
    return "units"


def _with_bundle(table: SourceTable, bundle: SourceColumn, value: SourceColumn, doubts: Doubts) -> str:
    """Bidder, Good, Quantity, Price."""
    if headings.is_per_unit(value.heading) and not any("+" in cell for cell in bundle.cells):
        return "dots"
    choices = {"dots": "it is a price for each unit", "packages": "it is for the whole quantity or nothing"}
    return doubts.ask("language", _EACH_OR_ALL, choices, place=table.place(None, value))


def _one_good(table: SourceTable, quantity: SourceColumn, value: SourceColumn, doubts: Doubts) -> str:
    """Bidder, Quantity, Price."""
    if headings.is_per_unit(value.heading):
        return "dots"
    choices = {
        "dots": "it is a price for each unit, up to the quantity",
        "packages": "it is for the whole quantity, and a bidder wins one row at most",
    }
    if Shapes(table).counts_rows(quantity):
        choices["units"] = "it is the marginal value of the first unit, the second and so on"
    language = doubts.ask("language", _EACH_OR_ALL, choices, place=table.place(None, value))
    if language == "units":
        quantity.role, value.role = "unit", "marginal"
    return language


def _only_numbers(table: SourceTable, goods: list[SourceColumn], known: Sequence[str], doubts: Doubts) -> str:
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
        unnamed = [one for one in goods[:3] if goods[1:] and not (counting or matching(one.heading, known))]
        quantities = {f"quantity:{table.name(column)}": column for column in unnamed}
        choices |= {key: f"{one.label} is the quantity, beside prices" for key, one in quantities.items()}
        answer = doubts.ask("language", doubt, choices, "units" if counting and not named else None)
        if answer in quantities:
            quantities[answer].role = "quantity"
        if answer != "units":
            return "dots"
    for column in goods:
        column.role = "marginal"
    return "units"


def _refuse_unheaded(table: SourceTable) -> None:
    for column in table.having("good"):
        if not column.heading and any(column.cells):
            index = next(index for index, cell in enumerate(column.cells) if cell)
            raise Unclear(
                f"{excerpt(column.cells[index])} has no heading; "
                "a comma within a number or a name needs quotes",
                table.place(index, column),
                f', or --assume "{COLUMN}#{column.number}=ignore" leaves it out',
            )
