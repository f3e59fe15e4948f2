"""The role of each column of a bid table: from the user's answers, else its heading, else its cells."""

import statistics
from collections.abc import Sequence

from solvers.encoding.json_text import excerpt
from solvers.errors import InputError
from solvers.files.doubts import COLUMN, Doubts
from solvers.files.names import matching
from solvers.files.tables import headings
from solvers.files.tables.layouts import is_noncompetitive, is_void, is_wide, two_sides
from solvers.files.tables.shapes import Shapes
from solvers.files.tables.table import SourceColumn, SourceTable, looks_numeric
from solvers.mechanisms.wording import listed

_SINGLE = ("bidder", "agent", "quantity", "value", "bundle", "unit", "side", "type", "eligibility")
_MEANINGS = {
    "bidder": "it names the bidder",
    "agent": "it names the bidder's agent",
    "quantity": "it is read as the quantity",
    "value": "it is read as the price or value",
    "good": "it is read as a good of that name",
    "bundle": "it names the good",
    "unit": "it numbers the units",
    "bids": "it is read as a bidder of that name",
    "side": "it says who buys and who sells",
    "ignore": "it is left out",
}
_UNUSUAL = "the heading is not a usual one"
_MOST_JUDGED = 50
"""More columns than this with unknown headings are goods."""


class Roles:
    """A guess is a question with a likely answer, so that it is told and can be corrected.

    `known` are the goods named elsewhere. A column that bears one's name is never doubted.
    """

    def __init__(self, table: SourceTable, known: Sequence[str], doubts: Doubts) -> None:
        self._table, self._known, self._doubts = table, known, doubts
        self._shapes = Shapes(table)
        self._free = [column for column in table.columns if not self._take_answer(column)]
        """The columns whose role no answer, given or likely, has settled."""
        for column in self._free:
            role = headings.bid_role(column.heading)
            aside = role in ("ignore", "reference", "eligibility") and self._is_known(column)
            column.role = role if role and not aside else "good"

    def settle(self) -> None:
        self._settle_bid_and_amount()
        self._settle_pairs()
        self._settle_by_word()
        self._settle_text()
        self._settle_ladder()
        if not is_wide(self._table):
            self._settle_twins()
            self._find_quantity()
            self._doubt_numbers()
            self._doubt_named_goods()
        for column in self._free:
            if column.role == "good" and column.heading and self._has("bundle"):
                column.role = "ignore"
            if column.role == "ignore" and any(column.cells):
                self._doubts.warn(f"{self._table.place(None, column)} is left out", plain=True)
            elif column.role in ("bidder", "bundle") and headings.bid_role(column.heading) != column.role:
                what = headings.ROLES[column.role].lower()
                self._doubts.warn(f"{self._table.place(None, column)} is taken to name the {what}")

    def _take_answer(self, column: SourceColumn) -> bool:
        """A column is named by its heading, or by "#" and its number."""
        for name in (f"#{column.number}", column.heading):
            if (role := self._doubts.answered(COLUMN + name)) is not None:
                if role.casefold() not in headings.ROLES:
                    roles = ", ".join(headings.ROLES)
                    raise InputError(f"--assume {COLUMN}{name} is one of {roles}, not {excerpt(role)}")
                column.role = role.casefold()
                return True
        return False

    def _ask(self, column: SourceColumn, doubt: str, roles: Sequence[str], likely: str | None = None) -> None:
        """Leaving the column out is always on offer."""
        choices = {role: _MEANINGS[role] for role in (*roles, "ignore")}
        key, place = COLUMN + self._table.name(column), self._table.place(None, column)
        column.role = self._doubts.ask(key, doubt, choices, likely, place)
        self._free.remove(column)

    def _has(self, *roles: str) -> bool:
        return all(map(self._table.having, roles))

    def _lacking(self, *roles: str) -> list[str]:
        return [role for role in roles if not self._has(role)]

    def _is_known(self, column: SourceColumn) -> bool:
        return any(matching(name, self._known) for name in headings.good_names(column.heading))

    def _names_known_goods(self, column: SourceColumn) -> bool:
        return bool(self._known) and any(
            matching(one, self._known) for one in self._shapes[column].filled[:20]
        )

    def _unknown(self) -> list[SourceColumn]:
        """The columns that are goods only because nothing says otherwise."""
        return [column for column in self._free if column.role == "good" and not self._is_known(column)]

    def _unknown_numbers(self) -> list[SourceColumn]:
        return [
            one
            for one in self._unknown()
            if one.heading and self._shapes[one].filled and not self._shapes[one].text
        ]

    def _per_unit(self) -> bool:
        return any(headings.is_per_unit(column.heading) for column in self._table.having("value"))

    def _settle_bid_and_amount(self) -> None:
        """ "Bid" may number the bids or name their goods. Beside a rate, "Amount" is how much is wanted."""
        table = self._table
        for column in self._free:
            if (
                headings.plain(column.heading) == "bid"
                and (table.having("value") + table.having("quantity"))[1:]
            ):
                named = self._has("good") or self._has("bundle")
                if self._shapes.counts_rows(column) and (named or table.having("value")[1:]):
                    column.role = "ignore"
                elif self._shapes[column].text:
                    column.role = "ignore" if named else "bundle"
        priced = self._per_unit() or any(
            headings.loose_role(one.heading) == "value" for one in self._unknown()
        )
        units = {headings.currency_of(one.heading) for one in table.having("good")}
        rates = units & headings.RATES.keys() and self._doubts.answered("language") != "packages"
        amounts = [one for one in self._free if headings.plain(one.heading) in headings.AMOUNTS]
        if (priced or rates) and len(amounts) == 1 and not self._has("quantity"):
            amounts[0].role = "quantity"

    def _settle_pairs(self) -> None:
        """Amount 1, Rate 1, Amount 2, Rate 2; or Buy, Sell, Price."""
        columns = self._table.columns
        for _, quantity, price in headings.pairs([column.heading for column in columns]):
            for column, role in ((columns[quantity], "quantity"), (columns[price], "value")):
                if column in self._free and not matching(column.heading, self._known):
                    column.role = role
        if self._per_unit() and not self._has("quantity"):
            for column in two_sides(self._unknown()):
                column.role = "quantity"

    def _settle_by_word(self) -> None:
        """For a heading such as "Interest rate" or "Number of lots", if it is the only one of its kind."""
        unknown = self._unknown_numbers()[:_MOST_JUDGED]
        for role in ("quantity", "value"):
            found = [column for column in unknown if headings.loose_role(column.heading) == role]
            yields = [column for column in found if headings.is_yield(column.heading)]
            if len(yields) == 1 and (self._per_unit() or found[1:]):
                # It restates the price beside it.
                yields[0].role = "ignore"
                found.remove(yields[0])
            if len(found) != 1 or self._has(role):
                continue
            column, goods = found[0], self._table.having("good")
            if role == "quantity":
                if self._shapes[column].largest > 1:
                    self._ask(column, _UNUSUAL, ["quantity", "good"], "quantity")
            elif not self._has("quantity") or self._has("bundle"):
                column.role = "value"
            elif any(one in goods and one is not column and not self._shapes[one].years for one in unknown):
                self._ask(column, "it could be the price or one good of several", ["value", "good"])
            elif headings.is_sum(column.heading) or not headings.priced_good(column.heading):
                column.role = "good" if any(map(self._is_known, goods)) else "value"

    def _settle_text(self) -> None:
        table, shapes = self._table, self._shapes
        for column in self._free:
            aside = column.role == "ignore" or (column.role == "good" and not self._is_known(column))
            if aside and not self._has("type") and self._is_type(column):
                column.role = "type"
        for column in self._unknown():
            unused = not any(column.cells) and (
                self._has("quantity", "value") or headings.is_remark(column.heading)
            )
            if headings.plain(column.heading) in headings.KINDS_OF_GOOD and self._has("value", "quantity"):
                column.role = "ignore" if self._has("bundle") else "bundle"
            elif unused or shapes[column].times or (shapes[column].flags and self._has("quantity")):
                column.role = "ignore"
            elif shapes[column].sides and not (
                self._names_known_goods(column) or headings.is_remark(column.heading)
            ):
                column.role = "side"
        texts = [one for one in self._unknown() if shapes[one].text]
        if not self._has("value"):
            texts = [one for one in texts if not all(map(is_noncompetitive, shapes[one].filled))]
        if not (self._has("bidder") or self._has("agent")):
            names = [one for one in texts if not (shapes[one].dates or self._holds_bundles(one))]
            names.sort(key=lambda one: (shapes[one].constant, shapes[one].references))
            if names:
                names[0].role = "bidder"
                texts.remove(names[0])
        for column in sorted(texts, key=lambda one: not self._holds_bundles(one)):
            self._settle_words(column, texts)
        if table.columns and (first := table.columns[0]) in self._unknown() and not first.heading:
            first.role = "ignore"

    def _is_type(self, column: SourceColumn) -> bool:
        """Whether it tells the non-competitive bids from the others. "NC" may be a bank or a place."""
        shape, heading = self._shapes[column], headings.plain(column.heading)
        if shape.largest or "competitive" in heading:
            return not shape.largest
        words = set(column.cells) - {""}
        said = {word.casefold() for word in words if is_noncompetitive(word)}
        if not said or headings.is_type(column.heading):
            return bool(said)
        others = [one for one in self._unknown() if one is not column and self._shapes[one].text]
        # Among goods, a column with no other word is that of the good which the bid is for.
        apart = (self._has("bidder") or others) and (self._has("value") or len(words) > len(said))
        return bool(apart) and any("comp" in word for word in said)

    def _holds_bundles(self, column: SourceColumn) -> bool:
        joined = any("+" in cell for cell in self._shapes[column].filled)
        return self._has("value") and (joined or self._names_known_goods(column))

    def _settle_words(self, column: SourceColumn, texts: Sequence[SourceColumn]) -> None:
        """A column of text that does not name the bidder."""
        shape = self._shapes[column]
        priced = [one for one in self._table.having("good") if one not in texts]
        remarks = not shape.full or any(map(is_void, shape.kinds))
        if headings.is_remark(column.heading) and not shape.references:
            column.role = "ignore"
        elif self._holds_bundles(column) and not self._has("bundle") and not remarks:
            column.role = "bundle"
        elif not (shape.dates or shape.references) and any(
            cell[0] in "0123456789#=" for cell in shape.filled
        ):
            # "12 kg" and "#REF!" were meant as numbers and must not vanish; "3M" may be a good.
            if self._has("quantity", "value") and not self._has("bundle"):
                self._ask(column, _UNUSUAL, ["bundle"])
        elif shape.references and column.heading and not self._has("reference"):
            column.role = "reference"
        elif not column.heading or remarks or self._has("bundle") or shape.references:
            column.role = "ignore"
        elif self._has("quantity", "value"):
            if shape.constant:
                column.role = "ignore"
            else:
                self._ask(column, _UNUSUAL, ["bundle", "bidder"])
        elif self._has("value") and not priced:
            likely = None if shape.constant or shape.dates else "bundle"
            self._ask(column, _UNUSUAL, ["bundle"], likely)
        elif len(column.cells) > 1 or shape.dates:
            column.role = "ignore"

    def _settle_ladder(self) -> None:
        """A column for each bidder, or for each price."""
        table, shapes, columns = self._table, self._shapes, self._unknown()
        if self._has("quantity") or not columns[1:] or not all(column.heading for column in columns):
            return
        if self._has("bidder"):
            numbers = [column.heading for column in columns if not is_noncompetitive(column.heading)]
            counting = numbers == [str(number + 1) for number in range(len(columns))]
            if not self._has("value") and all(map(looks_numeric, numbers)) and not counting:
                choices = {"ladder": "they are prices, over the amounts bid", "rows": "they name goods"}
                likely = None if all(map(str.isdigit, numbers)) else "ladder"
                if self._doubts.ask("layout", "the headings are numbers", choices, likely) == "ladder":
                    for column in columns:
                        column.role = "rung"
            return
        if not (self._has("value") or self._has("bundle")):
            return
        ticked = all(shapes[column].largest <= 1 for column in columns[:_MOST_JUDGED])
        prices = table.one("value")
        if prices and (ticked or not self._per_unit()) and not self._doubts.answered("layout"):
            return
        sure = not prices or self._has("bundle") or shapes[prices].distinct or len(table.rows) == 1
        choices = {
            "ladder": f"each is read as a bidder, over its {'amount at each price' if prices else 'bids'}",
            "rows": "they are goods, and each row is a bidder",
        }
        sums = [one for one in columns if headings.is_sum(one.heading) or headings.term_role(one.heading)]
        names = listed([one.label for one in columns if one not in sums] or ["the others"])
        doubt = f"no column names the bidder, and {names} hold numbers"
        if self._doubts.ask("layout", doubt, choices, "ladder" if sure else None) == "ladder":
            for column in columns[2:][-2:]:
                if column not in sums and shapes.derived(column):
                    self._ask(column, "it adds up other columns", ["bids"])
            for column in self._unknown():
                column.role = "ignore" if column in sums else "bids"

    def _settle_twins(self) -> None:
        """Of "Bidder ID" and "Bidder name" one will do, and a good may be called "Value"."""
        table = self._table
        for role in _SINGLE:
            for column in reversed(table.having(role)):
                twins = table.having(role)
                if twins[1:] and column in self._free:
                    if matching(column.heading, self._known):
                        column.role = "good"
                    elif any(one not in self._free for one in twins) or (
                        role == "bidder"
                        and _same_groups(twins)
                        and headings.plain(column.heading).endswith("id")
                    ):
                        column.role = "ignore"
            twins = table.having(role)
            for column in twins[1:]:
                if role == "bidder" and _same_groups(twins):
                    column.role = "ignore"
                elif column in self._free:
                    likely = "ignore" if self._shapes.derived(column) else None
                    self._ask(column, f"this or column {twins[0].label} could be the {role}", [role], likely)
                else:
                    raise InputError(f"columns {twins[0].label} and {column.label} cannot both be the {role}")
        if not self._has("bidder") and (agent := table.one("agent")) in self._free and agent:
            agent.role = "bidder"

    def _find_quantity(self) -> None:
        """Beside a price, a column of whole numbers is more likely how many are wanted than what."""
        shapes, numbers = self._shapes, self._unknown_numbers()
        if not self._has("value") or any(map(self._has, ("quantity", "unit", "marginal"))):
            return
        if self._doubts.answered("language") == "packages" or numbers[_MOST_JUDGED:]:
            return
        per_unit, doubt = self._per_unit(), "no column is headed Quantity, and this holds numbers"
        for column in list(self._free):
            shape = shapes[column]
            if self._has("quantity") or shape.years or shape.largest <= 1:
                continue
            if column.role == "bundle" and all(map(looks_numeric, shape.filled)):
                if self._names_known_goods(column):
                    continue
                if headings.plain(column.heading).endswith("s"):
                    self._ask(column, doubt, ["quantity", "bundle"], "quantity" if per_unit else None)
                elif per_unit or shape.largest > len(shape.cells):
                    self._ask(column, doubt, ["quantity", "bundle"], "bundle")
            elif column in numbers:
                alone = [one for one in self._table.having("good") if shapes[one].filled] == [column]
                roles = ["quantity"] if self._has("bundle") else ["quantity", "good"]
                # A package's units of a good are few, and often ticked or left empty.
                if per_unit and ((alone and all(shape.numbers)) or shape.largest >= 10):
                    self._ask(column, doubt, roles, "quantity" if alone else None)
                elif alone and min(shape.numbers) > 1 and "good" in roles and len(column.heading) > 2:
                    self._ask(column, doubt, roles, "good")
            elif (
                column.role == "ignore" and per_unit and not (numbers or shape.text or shapes.oddity(column))
            ):
                self._ask(column, doubt, ["quantity"])

    def _doubt_numbers(self) -> None:
        """Not every further column of numbers is a good."""
        shapes, numbers = self._shapes, self._unknown_numbers()
        if self._has("bundle"):
            if len(numbers) == 1 and not self._has("value"):
                self._ask(numbers[0], "no column is headed Price or Value", ["value"], "value")
            return
        if self._has("quantity", "value") and not self._doubts.answered("language"):
            for column in numbers:
                oddity = shapes.oddity(column)
                idle = oddity and (shapes[column].constant or not shapes[column].years)
                doubt = f"it {oddity}" if oddity else "it stands beside a quantity and a price"
                self._ask(
                    column, doubt, ["bundle", "good", *self._lacking("bidder")], "ignore" if idle else None
                )
            return
        goods = [column for column in self._table.having("good") if column.heading]
        for column in numbers if 1 < len(goods) <= _MOST_JUDGED else ():
            shape, oddity = shapes[column], shapes.oddity(column)
            usual = statistics.median(shapes[one].largest for one in goods if one is not column)
            apart = usual > 0 and shape.largest > 20 * usual
            if len(column.heading) <= 2 and column.heading.isupper():
                continue
            roles = ["good", *self._lacking("quantity", "bidder")]
            if headings.is_term(column.heading):
                self._ask(column, "the heading is not like a good's name", roles)
            elif apart and self._has("quantity") != self._has("value"):
                doubt = f"it {oddity or 'holds far larger numbers than the other goods'}"
                self._ask(column, doubt, roles, None if oddity else "good")
            elif oddity and len(shape.cells) > 2 and shape.largest > 1 and self._has("quantity"):
                self._ask(column, f"it {oddity}", roles, "good")

    def _doubt_named_goods(self) -> None:
        """Goods for which nobody competes are more likely the bids' own numbers."""
        column = self._table.one("bundle")
        if column and column in self._free and self._has("quantity") and not self._names_known_goods(column):
            shape = self._shapes[column]
            if shape.distinct and len(shape.cells) > 2:
                numbered = self._shapes.counts_rows(column)
                self._ask(
                    column, "no two bids name the same good", ["bundle"], None if numbered else "bundle"
                )


def _same_groups(columns: list[SourceColumn]) -> bool:
    rows = set(zip(*(column.cells for column in columns), strict=True))
    return all(len(set(column.cells)) == len(rows) for column in columns)
