"""Which rows are data and whose they are: notes, totals, and names written once for several rows."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

from solvers.encoding.json_text import excerpt
from solvers.errors import InputError
from solvers.files.doubts import Doubts, Unclear
from solvers.files.names import folded
from solvers.files.tables.cells import restocked, stored
from solvers.files.tables.headings import BID_NUMBERS
from solvers.files.tables.numbers import Numbers, is_blank, is_number
from solvers.files.tables.table import SourceColumn, SourceTable, tidy

_TOTAL = re.compile(
    r"(?:(?:grand|sub|overall)[ -]?)?(?:totals?|sum|summe|gesamt|totaal|totale|σ|∑"
    r"|insgesamt|totalt|summa|suma|soma|razem|celkem|összesen|yhteensä|toplam|итого|всего|σύνολο|合計|合计|총계|합계)"
    r"(?: (?:of )?(?:all )?(?:bids|supply))? ?[:=]?|(?:(?:weighted )?(?:averages?|mean)|median):?"
)
_SUMMING = re.compile(r"\b(?:totals?|sum|all|aggregate|overall|summe)\b|gesamt", re.IGNORECASE)
_TRIFLES = re.compile(
    r"\s(?:plc|ltd|limited|inc|llc|ag|gmbh|s\.?a|n\.?v)\.?$|[\u0300-\u036f]"
    r"|[.,:;_'’\s](?!\d)|(?<!\d)[.,:;_'’\s]|(?<=[^\W\d])-(?=\w)"
)
_ASIDE = ("ignore", "reference", "type")
_TELLING_LENGTHS = range(6, 10_000)
_CHOICES = {"skip": "it is left out as a total", "keep": "it is read as a name"}
_SUBTOTAL = re.compile(r".+ (?:sub)?total:?|(?:sub)?total (?:for |of )?.+")


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell.casefold()))


def clean(
    table: SourceTable, key: SourceColumn | None, kind: str, doubts: Doubts, *, totals: bool = True
) -> None:
    """Leave only rows of data, each with the name of its bidder or good in the column `key`."""
    _drop_notes(table, key, doubts)
    if totals:
        _drop_totals(table, key, doubts)
    if key and "" in key.cells:
        # Before any row that bears a name can be left out.
        key.cells = owners(table, key, kind, doubts)


def _drop_notes(table: SourceTable, key: SourceColumn | None, doubts: Doubts) -> None:
    """Leave out each row that has a single cell of text, unless it names the owner of the rows below."""
    used = [column for column in table.columns if column is key or column.role not in _ASIDE]
    notes = set()
    if (
        len(table.rows) > 1
        and (is_blank(key.cells[0]) if key else table.having("bids"))
        and not any(is_number(one.cells[0]) for one in used)
    ):
        doubts.warn(f"{table.place(0)} is taken for a second line of headings, and is left out")
        table.drop({0})
    if key:
        key.cells = names = list(key.cells)
    for index in _sparse_rows(used):
        cells = [column.cells[index] for column in used]
        filled = len(cells) - cells.count("")
        if filled > 1:
            continue
        text = "".join(cells) or max((column.cells[index] for column in table.columns), key=len)
        if key and key.cells[index]:
            if key.cells[index + 1 : index + 2] == [""]:
                names[index + 1] = text
                notes.add(index)
                continue
        elif filled and (is_number(text) or not (cells[0] or " " in text)):
            continue
        doubts.warn(f"{excerpt(text)} stands alone in its row, and is left out", table.place(index))
        notes.add(index)
    table.drop(notes)


def _sparse_rows(columns: list[SourceColumn]) -> Iterable[int]:
    """At least the rows in which no more than one cell is filled."""
    pairs = enumerate(zip(*(column.cells for column in columns[:2]), strict=True))
    return (index for index, cells in pairs if len(cells) < 2 or not (cells[0] and cells[1]))


def _drop_totals(table: SourceTable, key: SourceColumn | None, doubts: Doubts) -> None:
    """A row is a total if it says so and adds up, or is no whole row. A bidder may be called Total."""
    labels = [column for column in table.columns if column.role in ("bundle", *_ASIDE) or column is key]
    marked: dict[int, str] = {}
    for column in [*labels, *table.columns[:1]]:
        words = {cell for cell in set(column.cells) if is_total(cell)}
        if column is key:
            names = set(column.cells)
            words |= {cell for cell in names if _is_subtotal(cell, names)}
        elif key and "" not in key.cells:
            continue
        if words:
            marked |= {
                index: cell
                for index, cell in enumerate(column.cells)
                if cell in words and (not key or column is key or not key.cells[index])
            }
    last = len(table.rows) - 1
    if key and last > 1 and not key.cells[last]:
        marked.setdefault(last, "")
    if marked:
        totals = _totals(table, dict(sorted(marked.items())), doubts)
        if len(totals) == 1 and (after := min(totals) + 1) <= last and is_total(marked[after - 1]):
            doubts.warn(f"{table.place(after)} follows the total, and is read like those above it")
        table.drop(totals)
    elif key and last > 1 and _last_is_total(table, key, doubts):
        table.drop({last})


def _last_is_total(table: SourceTable, key: SourceColumn, doubts: Doubts) -> bool:
    """For a last row such as "All banks". In a short table a bidder's row may add up by chance."""
    last, label = len(table.rows) - 1, key.cells[-1]
    hinted = bool(_SUMMING.search(label))
    if label in key.cells[:-1] or not (hinted or last in _TELLING_LENGTHS):
        return False
    sums = _running_sums(table, {last: label}, doubts)
    adding = [own[last] == running[last] for running, own in sums if own[last]]
    if not (adding and adding[0] and (hinted or (all(adding) and len(adding) > 1))):
        return False
    doubt = f"{excerpt(label)} adds up the rows above"
    return doubts.ask("totals", doubt, _CHOICES, "skip" if hinted else None, table.place(last)) == "skip"


def _is_subtotal(cell: str, names: set[str]) -> bool:
    """ "North Total", where North is a bidder."""
    if "otal" not in cell.casefold() or not _SUBTOTAL.fullmatch(cell.casefold()):
        return False
    return re.sub(r"(?i)(?:sub)?total(?: for| of)?:?", "", cell).strip() in names


def _totals(table: SourceTable, marked: dict[int, str], doubts: Doubts) -> set[int]:
    sums = _running_sums(table, marked, doubts)
    needed = [column for column in table.columns if column.role in ("quantity", "value", "bundle")]
    goods = table.having("good")
    totals, start = set(), 0
    for index, label in marked.items():
        claims = [(running, own[index]) for running, own in sums if own[index]]
        adding = [claim in (running[index], running[index] - running[start]) for running, claim in claims]
        partial = any(is_blank(column.cells[index]) or column.cells[index] == label for column in needed) or (
            bool(goods) and all(is_blank(column.cells[index]) for column in goods)
        )
        place = table.place(index)
        if not label:
            total = bool(adding) and all(adding) and (partial or len(adding) > 1)
        elif partial:
            total = True
        else:
            sure = bool(adding) and (all(adding) or (adding[0] and index == len(table.rows) - 1))
            doubt = f"{excerpt(label)} " + (
                "adds up the rows above" if sure else "is not the sum of the rows above"
            )
            if doubts.ask("totals", doubt, _CHOICES, "skip" if sure else None, place) == "skip":
                totals.add(index)
                start = index
            continue
        if total:
            doubts.warn(f"{place} is a total, and is left out")
            totals.add(index)
            start = index
    return totals


def _running_sums(
    table: SourceTable, marked: dict[int, str], doubts: Doubts
) -> list[tuple[dict[int, int], dict[int, int]]]:
    """For each column that a marked row fills, at each: the sum of the unmarked rows above, and its own."""
    found = []
    notation = Numbers(table, Doubts(doubts.answers))
    for column in (one for role in BID_NUMBERS for one in table.having(role)):
        if not any(column.cells[index] for index in marked):
            continue
        cells = list(stored(column.cells))
        for index in marked:
            cells[index] = cells[index] if is_number(column.cells[index]) else ""
        numeric = replace(column, cells=restocked(column.cells, cells))
        try:
            ticks = notation.amounts(numeric, ticks=column.role == "good" and bool(table.having("value")))
        except Unclear:
            Numbers(table, doubts).amounts(numeric)
            raise
        except InputError:
            continue
        numbers, running, total, start = ticks.array.tolist(), {0: 0}, 0, 0
        for index in marked:
            running[index] = total = total + sum(numbers[start:index])
            start = index + 1
        found.append((running, {index: numbers[index] for index in marked}))
    return found


def owners(table: SourceTable, key: SourceColumn, kind: str, doubts: Doubts) -> list[str]:
    """The name in each row. An empty cell repeats the one above, as a merged cell does."""
    tidied = {cell: tidy(cell) for cell in dict.fromkeys(key.cells)}
    spellings: dict[str, str] = {}
    for cell, name in tidied.items():
        first = spellings.setdefault(folded(name), name)
        if first != name:
            if "case" not in doubts.questions:
                place = table.place(key.cells.index(cell), key)
                doubt = f"{excerpt(name)} is much like {excerpt(first)}"
                choices = {
                    "same": f"such names are read as one {kind}",
                    "distinct": f"they are different {kind}s",
                }
                doubts.ask("case", doubt, choices, "same", place)
            if doubts.answers.get("case", "").casefold() != "distinct":
                tidied[cell] = first
    names = [tidied[cell] for cell in key.cells]
    if "" in tidied.values():
        empty = names.index("")
        if empty == 0:
            raise table.error(0, key, f"the {kind}'s name is missing")
        doubts.warn(f"a row with no name belongs to the {kind} above it", table.place(empty, key))
        for index in range(empty, len(names)):
            names[index] = names[index] or names[index - 1]
    return names


def rows_by_name(names: Iterable[str]) -> dict[str, list[int]]:
    """The indices of each name's rows."""
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        rows.setdefault(name, []).append(index)
    return rows


def warn_of_lookalikes(names: Iterable[str], kind: str, doubts: Doubts) -> None:
    """Names that differ only in stops, accents or a company's ending are kept apart, but may be one."""
    firsts: dict[str, str] = {}
    for name in names:
        bare = _TRIFLES.sub("", unicodedata.normalize("NFKD", name).casefold())
        if folded(first := firsts.setdefault(bare, name)) != folded(name):
            doubts.warn(f"{excerpt(first)} and {excerpt(name)} are much alike, and are read as two {kind}")
