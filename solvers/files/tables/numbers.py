"""Numbers as people write them: "1.234,50 €", "$1,234.50", "(3)", "2.5%"."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from solvers.encoding.bulk import Memo, Ticks, ticks_of
from solvers.encoding.json_text import excerpt
from solvers.errors import InputError
from solvers.files.doubts import Doubts, Unclear
from solvers.files.tables.cells import stored_ticks
from solvers.files.tables.headings import NUMBER_ROLES
from solvers.files.tables.sheets import UNCALCULATED
from solvers.files.tables.table import SourceColumn, SourceTable, tidy
from solvers.money import Quantity, as_quantity, format_money, parse_money

_CODES = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}
_CURRENCY = (
    r"(?:US|[ACR]|NZ|HK)?\$|[€£¥₹₩₽₪₺]|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|ISK|PLN|CZK|HUF"
    r"|kr\.?|zł|Kč|Fr\.|bps?"
)
_WRITTEN = re.compile(
    rf"(?P<open>\()? *(?P<sign>[-+])? *(?P<before>{_CURRENCY})? *(?P<inner>[-+(])? *"
    r"(?P<digits>[0-9.,][0-9.,' ]*?)(?P<power>[eE][-+]?[0-9]+| */ *[0-9]+)?"
    rf" *(?P<percent>%)? *(?P<shut>\))? *(?P<after>{_CURRENCY})? *(?P<last>[-)])?"
)
_ALIKE = str.maketrans("−–—\u2009’０１２３４５６７８９．，％", "--- '0123456789.,%")
_BLANK = re.compile(rf"(?:{_CURRENCY})? *-* *(?:{_CURRENCY})?|(?i:n/?a|none|null|no bid)")
_GROUPS = r"[1-9]\d{{0,2}}(?P<by>[{0}' ])(?:\d{{2,3}}(?P=by))*\d{{3}}"
_SPELLED = {
    ".": re.compile(rf"(?P<whole>\d*|{_GROUPS.format(',')})(?:\.(?P<part>\d*))?"),
    ",": re.compile(rf"(?P<whole>\d*|{_GROUPS.format('.')})(?:,(?P<part>\d+))?"),
}
_SIMPLE = {".": re.compile(r"[0-9.\n-]*"), ",": re.compile(r"[0-9,\n-]*")}
_THREE_PLACES = {mark: re.compile(rf"[{mark}]\d{{3}}(?!\d)") for mark in ".,"}
_DAY_AND_MONTH = re.compile(r"0\d/\d+|\d+/0\d")
_TICKS = {"x": "1", "✓": "1", "✔": "1", "y": "1", "yes": "1", "true": "1", "n": "0", "no": "0", "false": "0"}
_MARKS = {"point": ".", "comma": ","}
_SAMPLE = 200


def _written(cell: str) -> re.Match[str] | None:
    return _WRITTEN.fullmatch(tidy(cell).translate(_ALIKE).removeprefix("'")) if len(cell) < 200 else None


def _readings(written: re.Match[str]) -> dict[str, str]:
    """The digits as a plain decimal, by each decimal mark under which they make sense."""
    found = {}
    for mark, pattern in _SPELLED.items():
        spelled = pattern.fullmatch(written["digits"])
        if spelled and (spelled["whole"] or spelled["part"]) and not (written["power"] and spelled["by"]):
            whole = spelled["whole"].replace(spelled["by"] or " ", "")
            found[mark] = f"{whole or 0}.{spelled['part']}" if spelled["part"] else whole
    return found


def is_blank(cell: str) -> bool:
    return not cell or bool(_BLANK.fullmatch(tidy(cell[:50]).translate(_ALIKE)))


def is_number(cell: str) -> bool:
    return cell.casefold() in _TICKS or _written(cell) is not None


def roughly(cell: str, mark: str) -> float:
    """The cell's size, with this decimal mark if it could have either; 0 if it is no number."""
    readings = _readings(written) if (written := _written(cell)) else {}
    return float(readings.get(mark) or next(iter(readings.values()), 0))


class Numbers:
    """Reads the numbers of one table. Only a cell such as "1,234" needs the others to say what it means."""

    def __init__(self, table: SourceTable, doubts: Doubts) -> None:
        self._table, self._doubts = table, doubts
        self.unit = ""
        """The sign, such as "€" or "%", of the prices that have been read."""
        self.decimals = 0
        """To how many places the first of those prices are padded with zeros."""
        self._currency: str | None = None

    def amounts(self, column: SourceColumn, *, required: bool = False, ticks: bool = False) -> Ticks:
        """An empty cell is 0 unless `required`. With `ticks`, "x" and "yes" are 1."""
        if (found := stored_ticks(column.cells, required)) is not None:
            return found
        texts = self._simple(column.cells, required)
        if texts is None:
            plain = Memo[str, str](lambda cell: self._plain_at(column, cell, required, ticks))
            texts = [plain[cell] for cell in column.cells]

        if column.role != "quantity":
            parts = (text.partition(".")[2] for text in texts[:_SAMPLE])
            self.decimals = max(
                [self.decimals, *(len(part) for part in parts if part.isdigit() and part[-1] == "0")]
            )

        def parse(text: str) -> Fraction:
            try:
                return parse_money(text)
            except InputError as error:
                raise self._table.error(texts.index(text), column, error) from None

        return ticks_of(texts, parse)

    def quantities(
        self, column: SourceColumn, *, required: bool = False, ticks: bool = False
    ) -> list[Quantity]:
        return list(map(as_quantity, self.amounts(column, required=required, ticks=ticks).fractions()))

    def stated(self, column: SourceColumn) -> list[Fraction | None]:
        """The amounts, with None for an empty cell."""
        pairs = zip(column.cells, self.amounts(column).fractions(), strict=True)
        return [None if is_blank(cell) else amount for cell, amount in pairs]

    def supplies(self, column: SourceColumn, *, required: bool) -> list[Quantity]:
        units = self.quantities(column, required=required)
        if min(units, default=0) < 0:
            raise self._table.error(units.index(min(units)), column, "a supply cannot be negative")
        return units

    def wholes(self, column: SourceColumn, *, required: bool = False, ticks: bool = False) -> list[int]:
        array, scale = self.amounts(column, required=required, ticks=ticks)
        if scale > 1 and (rest := array.astype(object) % scale != 0).any():
            index = int(rest.argmax())
            raise self._table.error(index, column, f"{excerpt(column.cells[index])} is not a whole number")
        return [count // scale for count in array.tolist()]

    def _simple(self, cells: Sequence[str], required: bool) -> list[str] | None:
        """The cells as plain decimals, if that takes no look at each."""
        joined = "\n".join(cells)
        mark = "," if "," in joined else "."
        if not _SIMPLE[mark].fullmatch(joined) or joined.count("\n") != len(cells) - 1:
            return None
        gaps = "\n\n" in f"\n{joined}\n"
        if "-\n" in joined + "\n" or (required and gaps) or self._given not in (None, mark):
            return None
        if _THREE_PLACES[mark].search(joined) and self._mark != mark:
            return None
        if mark == "," and re.search(r",\d*,|,(?!\d)", joined):
            return None
        # The new texts lie together in memory, which a column's cells do not, and are quicker to read.
        texts = joined.replace(",", ".").split("\n")
        return [text or "0" for text in texts] if gaps else texts

    def _plain_at(self, column: SourceColumn, cell: str, required: bool, ticks: bool) -> str:
        try:
            if ticks and cell.casefold() in _TICKS:
                return _TICKS[cell.casefold()]
            if not is_blank(cell):
                return self._plain(cell, counts=ticks or column.role == "quantity")
            if required:
                raise InputError("a number is missing")
            if cell[:1].casefold() == "n":
                place = self._table.place(column.cells.index(cell), column)
                self._doubts.warn(f"{excerpt(cell)} is read as an empty cell", place)
        except Unclear:
            raise
        except InputError as error:
            raise self._table.error(column.cells.index(cell), column, error) from None
        return "0"

    def _plain(self, cell: str, counts: bool) -> str:
        if cell == UNCALCULATED:
            raise InputError(f"this is {cell}; open the workbook in a spreadsheet program and save it")
        written = _written(cell)
        readings = _readings(written) if written else {}
        if not written or not readings or (counts and written["percent"]):
            raise InputError(f"{excerpt(cell)} is not a number")
        signs = "".join(written[part] or "" for part in ("open", "sign", "inner", "shut", "last"))
        if signs not in ("", "+", "-", "()"):
            raise InputError(f"{excerpt(cell)} is not a number")
        if _DAY_AND_MONTH.fullmatch(cell):
            raise InputError(f"{excerpt(cell)} looks like a date")
        if not counts:
            self._one_currency(written["before"] or written["after"], cell)
        if not self._is_text(cell):
            mark = "."
        elif len(set(readings.values())) > 1:
            mark = self._mark
        else:
            mark = self._given or next(iter(readings))
        if mark not in readings:
            raise InputError(
                f"{excerpt(cell)} is not a number with a decimal {'point' if mark == '.' else 'comma'}"
            )
        text = ("-" if signs in ("-", "()") else "") + readings[mark] + (written["power"] or "")
        if written["percent"] and self._per_hundred:
            return format_money(parse_money(text) / 100)
        self.unit = "%" if written["percent"] else self._currency or self.unit
        return text

    def _is_text(self, cell: str) -> bool:
        spelling = self._table.sheet.spelling
        return spelling is None or cell in spelling.written

    def _one_currency(self, sign: str | None, cell: str) -> None:
        if sign:
            sign = _CODES.get(sign, sign).rstrip(".").replace("bps", "bp")
            self._currency = self._currency or sign
            if sign != self._currency:
                raise InputError(f"{excerpt(cell)} is in {sign}, and other amounts are in {self._currency}")

    def _cells(self, *marks: str) -> Iterator[tuple[int, SourceColumn, str]]:
        for column in self._table.columns:
            if column.role in NUMBER_ROLES:
                for index, cell in enumerate(column.cells):
                    if any(mark in cell for mark in marks):
                        yield index, column, cell

    @cached_property
    def _given(self) -> str | None:
        given = self._doubts.answers.get("decimal")
        if given is not None and given.casefold() not in _MARKS:
            raise Unclear(f"--assume decimal is point or comma, not {excerpt(given)}")
        return given and _MARKS[given.casefold()]

    @cached_property
    def _mark(self) -> str:
        """The decimal mark in cells that could have either."""
        sheet = self._table.sheet
        if sheet.spelling is None and sheet.delimiter == "," and not self._given and not self._has(","):
            return "."
        shown: set[str] = set()
        hinted: set[str] = set()
        doubt = None
        for index, column, cell in self._cells(".", ","):
            if not (self._is_text(cell) and (written := _written(cell))):
                continue
            readings = _readings(written)
            if len(readings) == 1:
                shown.update(readings)
                if not (self._has(".") and self._has(",")):
                    break
            elif len(set(readings.values())) > 1:
                doubt = doubt or (index, column, cell, readings)
                if column.role == "quantity" and not written["digits"].endswith("000"):
                    hinted.update(mark for mark, digits in readings.items() if "." not in digits)
                if (written["before"] or " ") in "$£":
                    hinted.add(".")
        if doubt is None or (len(shown) == 1 and not self._given):
            return self._given or max(shown, default=".")
        index, column, cell, readings = doubt
        if sheet.delimiter == "," or (sheet.delimiter != ";" and not hinted and not self._has(",")):
            hinted = {"."}
        likely = next((name for name, mark in _MARKS.items() if hinted == {mark} and not shown), None)
        choices = {name: f"with a decimal {name} it is {readings[mark]}" for name, mark in _MARKS.items()}
        question, place = f"{excerpt(cell)} can be read in two ways", self._table.place(index, column)
        return _MARKS[self._doubts.ask("decimal", question, choices, likely, place)]

    def _has(self, mark: str) -> bool:
        return mark in self._marks_used

    @cached_property
    def _marks_used(self) -> set[str]:
        texts = ["".join(column.cells) for column in self._table.columns if column.role in NUMBER_ROLES]
        return {mark for mark in ".," if any(mark in text for text in texts)}

    @cached_property
    def _per_hundred(self) -> bool:
        """Whether 5% is 0.05. Where every amount is a percentage, the unit of money is the point."""
        index, column, cell = next(self._cells("%", "％"))
        priced = {one.role for _, one, _ in self._cells("%", "％")}
        mixed = any(one.role in priced and "%" not in text for _, one, text in self._cells(*"123456789"))
        doubt, place = f"{excerpt(cell)} is a percentage", self._table.place(index, column)
        choices = {"points": "5% is read as 5", "fraction": "5% is read as 0.05"}
        if mixed:
            doubt += ", and other amounts are not"
        return self._doubts.ask("percent", doubt, choices, None if mixed else "points", place) == "fraction"
