"""The units that a table's headings and title state, and the kind of sale that they suggest."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from solvers.errors import InputError
from solvers.files.tables import headings
from solvers.files.tables.table import SourceColumn, SourceTable
from solvers.market import Market, Notation
from solvers.mechanisms.wording import listed
from solvers.money import Quantity, as_quantity, parse_money

_SIZES = {"k": 3, "thousand": 3, "m": 6, "mn": 6, "million": 6, "bn": 9, "billion": 9}
_SIGNS = {"usd": "$", "eur": "€", "gbp": "£", "jpy": "¥", "bps": "bp"}
_CURRENCY, _SIZE = r"(?P<sign>[$€£¥]|usd|eur|gbp|chf|jpy)? ?", rf" ?(?P<size>{'|'.join(_SIZES)})?"
_UNIT = re.compile(_CURRENCY + _SIZE, re.IGNORECASE)
# Three decimals could be thousands.
_NUMBER = r"(?P<number>(?:\d{1,3}(?:,\d{3}){1,6}|\d{1,20})(?:\.\d\d?)?)"
_AMOUNT = re.compile(_CURRENCY + _NUMBER + _SIZE, re.IGNORECASE)
_OFFER = re.compile(
    r"\b(?:on offer|amount offered|offering amount|(?:auction|tender|issue) size|supply)\b:? *"
    r"(.{1,40}?)[.,;]?(?:$|(?<=[.,;]) )",
    re.IGNORECASE,
)
_LIQUIDITY = re.compile(r"\b(?:repo|liquidity|refinancing)\b", re.IGNORECASE)
_DEBT = re.compile(
    r"\b(?:\d{1,3}[ -](?:day|week|month|year) )?(?:treasury )?(?:bill|bond|gilt)(?=s?\b)", re.I
)
_SPECTRUM = re.compile(r"\d ?[MG]Hz\b|\bspectrum\b", re.IGNORECASE)


def same_unit(one: str, other: str) -> bool:
    """Whether they agree, as far as both are stated: "£m" and "GBP million" do."""
    return not (one and other) or _standard(one) == _standard(other)


def _standard(unit: str) -> str:
    words = unit.casefold()
    if not (found := _UNIT.fullmatch(words)):
        return _SIGNS.get(words, words)
    return f"{_SIGNS.get(found['sign'], found['sign'] or '')}{_SIZES.get(found['size'], '')}"


def require_one_unit(units: Iterable[str], what: str) -> str:
    stated = sorted(set(units) - {""})
    if not all(same_unit(stated[0], unit) for unit in stated):
        raise InputError(f"the {what} are in {listed(stated)}; use one unit")
    return stated[0] if stated else ""


def stated_unit(cells: Iterable[str], role: str) -> str:
    """The one unit of money that the headings of this role in a table of supply state, if any do."""
    stated = (cell for cell in cells if headings.currency_of(cell) and headings.term_role(cell) == role)
    return require_one_unit(map(headings.unit_of, stated), "quantities" if role == "quantity" else "prices")


def scaled_amount(text: str, unit: str) -> Quantity | None:
    """ "£2bn" is 2,000 in "£m", and so is a bare "2,000". None where the two may be in other units."""
    if not (amount := _AMOUNT.fullmatch(text)):
        return None
    number, own = parse_money(amount["number"]), _UNIT.fullmatch(unit)
    if amount["size"] and own and unit and same_unit(amount["sign"] or "", own["sign"] or ""):
        sizes = [_SIZES.get((one["size"] or "").casefold(), 0) for one in (amount, own)]
        return as_quantity(number * Fraction(10) ** (sizes[0] - sizes[1]))
    return None if amount["size"] or not same_unit(amount["sign"] or "", unit) else as_quantity(number)


def offer_in(title: str, unit: str) -> tuple[str, Quantity] | None:
    """The words that give the supply, as "On offer: £2,000m" does, and that supply."""
    found = _OFFER.search(title[:1000])
    amount = found and scaled_amount(found[1], unit)
    return (found[0].strip(" .,;"), amount) if found and amount else None


def issue_in(title: str) -> list[str]:
    """The name of the debt that is on sale, such as "91-day Treasury bill", if the title has one."""
    return [name[0].upper() + name[1:] for name in _DEBT.findall(title[:1000])[:1]]


def units_of(table: SourceTable, language: str, in_cells: str) -> Notation:
    """Of a table as it was written. `in_cells` is the sign that its prices bear, if any."""
    by_unit, ladder = language == "dots", table.having("bids") + table.having("rung")
    prices = table.having("value") + table.having("marginal")
    spread = table.having("good") if language in ("dots", "grid") else []
    amounts = table.having("quantity") + (ladder if by_unit else [])
    price = _unit(prices, spread + ([] if by_unit else ladder), "prices") or in_cells
    quantity = _unit(table.having("quantity"), amounts, "quantities")
    if by_unit and (per := headings.RATES.get(price.casefold())):
        yearly = "" if any("price" in headings.plain(one.heading) for one in prices) else " a year"
        return Notation(price, quantity, quantity + yearly, Fraction(per)) if quantity else Notation(price)
    money, _, each = price.partition("/")
    plain = not by_unit or (same_unit(each, quantity) and not (quantity and _UNIT.fullmatch(quantity)))
    return Notation(price, quantity, money if plain and _UNIT.fullmatch(money) else "")


def _unit(headed: Sequence[SourceColumn], named: Sequence[SourceColumn], what: str) -> str:
    """In a good's or a bidder's name, brackets hold a unit only if that is money."""
    columns = [*headed, *(column for column in named if headings.currency_of(column.heading))]
    return require_one_unit((headings.unit_of(column.heading) for column in columns), what)


def kind_of_sale(table: SourceTable, title: str, market: Market, goods: Sequence[str]) -> str:
    """It changes no result, so a guess needs no warning. Empty if nothing suggests one."""
    words, unit = " ".join([title[:1000], *goods[:50]]), market.units.price.casefold()
    if market.in_dots:
        prices = table.having("value") + table.having("good")[:50]
        rates = unit in headings.RATES or any(headings.is_rate(one.heading) for one in prices)
        if not market.lowest_wins and (_LIQUIDITY.search(words) or (unit.startswith("bp") and goods[1:])):
            return "liquidity"
        if (market.lowest_wins and rates) or _DEBT.search(words) or table.one("type"):
            return "tender"
    return "procurement" if market.lowest_wins else "spectrum" if _SPECTRUM.search(words) else ""
