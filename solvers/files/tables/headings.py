"""What a column's heading says about its role, and which rows are headings."""

import re
from collections.abc import Sequence
from functools import lru_cache

ROLES = {
    "bidder": "Bidder",
    "quantity": "Quantity",
    "value": "Value",
    "good": "A good",
    "bundle": "Good or bundle",
    "agent": "Agent",
    "marginal": "Marginal value",
    "unit": "Unit number",
    "reference": "Reference",
    "side": "Buy or sell",
    "type": "Competitive or not",
    "eligibility": "Eligibility",
    "bids": "A bidder's bids",
    "rung": "Amounts at a price",
    "ignore": "Left out",
}
"""Each role of a column in a bid table, and its name for users."""
BID_NUMBERS = ("quantity", "value", "marginal", "good", "bids", "rung")
"""The roles of the columns that hold the bids' own numbers."""

_WORDS = {
    "bidder": "bidder, bidder name, buyer, buyer name, name, participant, bank, counterparty, company, firm, "
    "operator, bidder id, buyer id, bieter, enchérisseur, soumissionnaire, acheteur, postor, "
    "supplier, seller, vendor, contractor, dealer, primary dealer",
    "agent": "agent, agent id, xor group",
    "quantity": "quantity, qty, weight, units, volume, bid quantity, max quantity, maximum quantity, "
    "number of units, nominal, nominal amount, notional, face value, par amount, menge, quantité, cantidad",
    "value": "value, bid, price, valuation, bid value, bid price, bid amount, amount, offer, package value, "
    "unit price, price per unit, rate, bid rate, spread, bid spread, "
    "willingness to pay, gebot, wert, preis, valeur, prix, precio",
    "bundle": "bundle, package, good, item, lot, product, licence, license, combination, paket",
    "marginal": "marginal, marginal value, marginal valuation, marginal bid, marginal price, mv",
    "unit": "unit, unit number, unit no",
    "reference": "ref, reference, bid ref, bid reference, bid id, ticket, order id, order ref",
    "eligibility": "eligibility, eligibility point, initial eligibility",
    "ignore": "id, no, nr, number, index, row, line, bid no, bid nr, bid number, "
    "date, time, timestamp, submitted, round, note, comment, remark, description, status, "
    "year, month, auction, auction id, currency, email, phone, account, account no, account number, code, "
    "bank code, rank, max, maximum, min, minimum, average, mean, total, grand total, sum, unnamed 0",
}
AMOUNTS = ("amount", "bid amount")
"""Money in a package bid, and a quantity in a tender for loans."""
RATES = {"%": 100, "bp": 10_000, "bps": 10_000}
"""The units of a price that is a part of the quantity, and how many of each make the whole."""
KINDS_OF_GOOD = ("tenor", "term", "maturity", "collateral", "security", "instrument", "isin")
"""Beside a quantity and a price, these say which good a bid is for."""
_CURVE = {
    "quantity": f"supply, available, stock, {_WORDS['quantity']}, amount, on offer, amount on offer, "
    "amount offered, number of lot, lots available, number of block",
    "cost": "cost, unit cost, cost per unit, marginal cost, price, kosten, coût",
    "reserve": ", ".join(
        f"{bound} {price}".strip()
        for bound in ("reserve", "floor", "ceiling", "minimum", "min", "maximum", "max")
        for price in ("price", "rate", "spread", "yield", "bid rate", "price per lot", "per lot", "")
        if price not in ("per lot", "") or bound[0] != "m"
    ),
}
_TERM_WORDS = {
    "caps": {
        "name": "cap, cap name, spectrum cap",
        "goods": "good, band, weight",
        "limit": "limit, maximum, max, at most",
        "share": "share, maximum share, max share",
        "bidders": "bidder, applies to",
        "held": "held, holding, existing holding",
    },
    "groups": {"name": "group, group name", "goods": "good", **_CURVE},
    "goods": {
        "name": "good, good name, item, product, lot, licence, license, name, gut, band, category, "
        f"lot category, collateral set, {', '.join(KINDS_OF_GOOD)}",
        **_CURVE,
        "points": "point, eligibility point, points per lot, activity point",
        "opening": "opening, opening price, opening bid, starting price",
        "step": "price step, clock step",
        "limit": "cap, cap per bidder, bidder cap, limit per bidder, maximum per bidder",
    },
    "bidders": {
        "name": _WORDS["bidder"],
        "eligibility": f"{_WORDS['eligibility']}, point",
        "factor": "factor",
        "deduction": "deduction",
        "budget": "budget",
        "least": "least, least bid",
    },
    "sale": {"name": "rule, parameter", "setting": "value, setting"},
}
"""The tables of a sale's terms, by what a row is about. A row's name is in the column of the role "name"."""
_TERM_TEXTS = {"name", "goods", "bidders", "held", "setting"}
NUMBER_ROLES = {*BID_NUMBERS, *(role for words in _TERM_WORDS.values() for role in words)} - _TERM_TEXTS
"""Of the columns that hold numbers, in any table."""


def _by_word(words: dict[str, str]) -> dict[str, str]:
    return {word + plural: role for role in words for word in words[role].split(", ") for plural in ("s", "")}


_BID_ROLES = _by_word(_WORDS) | {"units": "quantity"}
_TERM_ROLES = {kind: _by_word(words) for kind, words in _TERM_WORDS.items()}
_YIELD = re.compile(r"\b(?:yields?|ytm|yld|discount|rendite|rendement)\b")
_PER_UNIT = re.compile(rf"price|rate|spread|preis|prix|precio|\bper\b|{_YIELD.pattern}")
_PRICE_WORD = re.compile(rf"\b(?:price|rate|spread|cost|quote|ask|per)\b|{_YIELD.pattern}")
_QUANTITY_WORD = re.compile(r"\b(?:quantity|qty|volume|nominal|amount|size|tonnes|tons|number of|no of)\b")
_LOWEST_WINS = re.compile(
    rf"\b(?:cost|quote|ask|supplier|seller|vendor|contractor|procurement|buyback)s?\b|{_YIELD.pattern}"
)
_EITHER_WINS = re.compile(r"\b(?:rate|spread|offer|margin|fee)s?\b")
_SUM = re.compile(r"\b(?:totals?|sum|cum|cumul\w*|running|aggregate|all)\b")
_ASIDE = re.compile(r"\b(?:comment|remark|status|ref|reference)s?\b")
_TERMS = re.compile(r"\b(?:limit|budget|reserve|points|deposit|score|total|cumulative|allotted|allocated)\b")
_PARTING = re.compile(
    rf"\b(?:status|round|auction|tender|operation|date|year|month|currency|{'|'.join(KINDS_OF_GOOD)})\b"
)
_PAIRED = {
    role: re.compile(rf"(?:bid )?(?:{words})(?:[ _:]+(?:of |for )?|(?=\d)|$)(.*)|(.+?)[ _]+(?:{words})", re.I)
    for role, words in (
        ("quantity", "quantity|qty|volume|amount|nominal"),
        ("value", "price|rate|spread|yield"),
    )
}
_MONEY = r"(?:[$€£¥%]|usd|eur|gbp|chf|jpy|bps?)"
_REMARK = re.compile(rf"[(（][^()（）]*[)）]|\[[^\[\]]*\]|[ _](?:in )?{_MONEY}\s*$")
_MONEY_REMARK = re.compile(rf"\s*[(（\[](?:in )?{_MONEY}\s?(?:m|k|bn)?(?:/\w+)?[)）\]]$", re.IGNORECASE)
_UNIT = re.compile(rf"[(（\[](?:in )?([^()\[\]]{{1,20}})[)）\]]$|[ _](?:in )?({_MONEY})$", re.IGNORECASE)
_PRICE_OF = re.compile(r"(?:price|value|bid)[ _:]+(?:(?:of|for|on)[ _]+)?(.+)|(.+?)[ _]+price", re.I | re.S)
_NTH_UNIT = re.compile(
    r"(?:marginal value|marginal|mv|m|unit|value|v|value of unit) ?(\d{1,6})"
    r"|(\d{1,6})(?:st|nd|rd|th)(?: unit)?"
)


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """ "Bid_Value (€)" is "bid value"."""
    words = _REMARK.sub(" ", heading[:200].casefold()).replace("#", " no ")
    return " ".join(re.sub(r"[\W_]+", " ", words).split())


def bid_role(heading: str) -> str | None:
    """None for a heading that is no known word, as a good's name is not."""
    return _BID_ROLES.get(plain(heading)) or _BID_ROLES.get(
        plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    )


def loose_role(heading: str) -> str | None:
    """The role that one word of an unknown heading suggests, as in "Interest rate" and "Number of lots"."""
    words = plain(heading)
    return "value" if _PRICE_WORD.search(words) else "quantity" if _QUANTITY_WORD.search(words) else None


def pairs(cells: Sequence[str]) -> list[tuple[str, int, int]]:
    """For "A amount, A rate, B amount, B rate": what each pair has in common, and where its two stand."""
    bare = [_REMARK.sub("", cell[:200]).strip() for cell in cells]
    quantities, prices = (
        [
            (found[1] or found[2] or "", at)
            for at, cell in enumerate(bare)
            if (found := pattern.fullmatch(cell))
        ]
        for pattern in _PAIRED.values()
    )
    if not quantities[1:] or [stem for stem, _ in quantities] != [stem for stem, _ in prices]:
        return []
    return [(stem, first, second) for (stem, first), (_, second) in zip(quantities, prices, strict=True)]


def term_roles(kind: str, cells: Sequence[str]) -> list[str | None]:
    """The role of each heading in this kind of table. Beside the goods' names, "Lots" counts them."""
    roles = [_TERM_ROLES[kind].get(plain(cell)) for cell in cells]
    names = [at for at, role in enumerate(roles) if role == "name"]
    for at in names if names[1:] else ():
        roles[at] = "quantity" if plain(cells[at]) == "lots" else "name"
    return roles


def term_role(heading: str) -> str | None:
    """Its role in a table of supply."""
    return _TERM_ROLES["goods"].get(plain(heading))


def is_per_unit(heading: str) -> bool:
    return bool(_PER_UNIT.search(plain(heading))) and not is_sum(heading)


def is_yield(heading: str) -> bool:
    return bool(_YIELD.search(plain(heading)))


def is_rate(heading: str) -> bool:
    return is_yield(heading) or bool({"rate", "spread"} & set(plain(heading).split()))


def bound_of(heading: str) -> str:
    """Which bids win under a reserve of this heading: "lowest" under a maximum. Empty if either may."""
    word = plain(heading).partition(" ")[0]
    if word in ("maximum", "max", "ceiling"):
        return "lowest"
    return "highest" if word in ("minimum", "min", "floor") else ""


def lowest_wins(heading: str) -> bool:
    return bool(_LOWEST_WINS.search(plain(heading)))


def either_wins(heading: str) -> bool:
    """A central bank that lends takes the highest rates, and one that borrows the lowest."""
    return bool(_EITHER_WINS.search(plain(heading)))


def is_sum(heading: str) -> bool:
    return bool(_SUM.search(plain(heading)))


def is_remark(heading: str) -> bool:
    return bool(_ASIDE.search(plain(heading)))


def is_type(heading: str) -> bool:
    return is_remark(heading) or bool({"type", "kind", "note", "notes"} & set(plain(heading).split()))


def is_term(heading: str) -> bool:
    """Whether it has a word for a term or a result of a bid, which a good's name seldom has."""
    return bool(_TERMS.search(plain(heading)))


def parts_rows(heading: str) -> bool:
    """Whether rows that differ in such a column may belong to different sales."""
    return bool(_PARTING.search(plain(heading)))


def unit_number(heading: str) -> int | None:
    """3 for "Unit 3", "MV3" or "3rd"."""
    found = _NTH_UNIT.fullmatch(plain(heading))
    return int(found[1] or found[2]) if found else None


def without_currency(heading: str) -> str:
    return _MONEY_REMARK.sub("", heading) or heading


def currency_of(heading: str) -> str:
    """ "€m" for "Weak (€m)"; empty if it names none."""
    return unit_of(heading).casefold() if without_currency(heading) != heading else ""


def unit_of(heading: str) -> str:
    """ "MWh" for "Volume (MWh)", and "%" for "Yield in %"; empty if it names none."""
    found = _UNIT.search(heading[-60:])
    return (found[1] or found[2]).strip() if found else ""


def priced_good(heading: str) -> str | None:
    """ "A" for "Price of A", "price_A" or "A price"."""
    found = _PRICE_OF.fullmatch(without_currency(heading)[:300])
    return found and (found[1] or found[2])


def good_names(heading: str) -> list[str]:
    """The names that the good under this heading may have elsewhere."""
    return [name for name in (heading, without_currency(heading), priced_good(heading)) if name]


def terms_kind(cells: Sequence[str]) -> str:
    """Which table of the sale's terms has these headings; empty if none has."""
    cells = [cell for cell in cells[:50] if cell]
    caps, groups, goods, bidders, sale = (set(term_roles(kind, cells)) for kind in _TERM_WORDS)
    own, words = {bid_role(cell) for cell in cells} - {"ignore"}, set(map(plain, cells))
    if "name" in caps and caps & {"limit", "share"} and "value" not in own:
        return "caps"
    if {"name", "goods"} <= groups and groups & _CURVE.keys() and not own & {"bidder", "value"}:
        return "groups"
    if "name" in goods and all(plain(cell) == "name" for cell in cells if bid_role(cell) == "bidder"):
        ruled = goods & {"reserve", "points", "opening"}
        # "Name, Quantity, A, B" is a table of bids.
        if "quantity" in goods and ("name" not in words or ruled or words & {"supply", "cost"}):
            return "goods"
        if ruled and "value" not in own and not words & {"name", "eligibility points"}:
            return "goods"
    if "name" in bidders and bidders - {"name", None}:
        others = [cell for cell, role in zip(cells, term_roles("bidders", cells), strict=True) if not role]
        if all(bid_role(cell) == "ignore" or plain(cell) == "deposit" for cell in others):
            return "bidders"
    return "sale" * ({"name", "setting"} <= sale and "bidder" not in own)


def header_score(cells: Sequence[str]) -> tuple[int, int]:
    """How much the row looks like the headings of bids: its known roles, then its width."""
    filled = [cell for cell in cells if cell.strip()]
    roles = {bid_role(cell) for cell in {*filled[:30], *filled[-30:]}} - {None, "ignore"}
    return (len(roles), len(filled)) if roles and len(filled) > 1 else (0, 0)
