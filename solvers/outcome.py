"""What a mechanism returns: immutable, exact, and enough to show the result without knowing the mechanism."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from fractions import Fraction
from html import escape
from typing import Any, Literal, NamedTuple

from solvers.errors import InputError
from solvers.market.bundle import Bundle, spell_bundle
from solvers.market.notebook import html_table
from solvers.money import ZERO, exact_sum, show_money

Status = Literal["solved", "no-equilibrium", "stopped"]
Cell = str | int | Fraction | Bundle | None
"""None is an empty cell."""
KEYS = ("mechanism", "options", "status", "verdict", "welfare", "revenue", "cost", "bidders", "prices")
LATER_KEYS = ("rounds", "checks", "warnings", "details", "seconds")
"""Of the JSON result: those before its rounds, which may be very long, and the rest."""
_AWARD_KEYS = ("name", "bundles", "value", "payment", "seller")
_ROUND_KEYS = ("prices", "story", "demands", "supply", "over_demanded", "details")


class Price(NamedTuple):
    """The price of a good, a package or a lot."""

    bundle: Bundle
    price: Fraction


@dataclass(frozen=True)
class Award:
    """What one bidder wins and pays."""

    name: str
    bundles: tuple[Bundle, ...] = ()
    """One entry per package or lot, or one for all its goods under item prices; none for a loser."""
    value: Fraction = ZERO
    payment: Fraction = ZERO
    seller: bool = False
    """Whether this is the seller, who keeps these bundles and pays nothing."""
    bid: Fraction | None = None
    """What it bid for them, if it has a strategy. `value` is then its true value."""
    paid: bool = False
    """Whether the lowest bid wins, so that it receives the payment and `value` is what it asked."""

    @property
    def goods(self) -> Bundle:
        return self.bundles[0] if len(self.bundles) == 1 else Bundle.total(self.bundles)

    @property
    def surplus(self) -> Fraction:
        """Its true gain."""
        return self.payment - self.value if self.paid else self.value - self.payment


def sale_of(awards: Iterable[Award]) -> Counter[Bundle]:
    """The copies of each bundle that these bidders win."""
    return Counter(bundle for award in awards for bundle in award.bundles)


@dataclass(frozen=True)
class Check:
    """One claim about a result, and how it stood up."""

    name: str
    """The claim, as a short sentence: "No bidder would rather buy something else"."""
    passed: bool | None
    """None if it was too large to run."""
    detail: str = ""
    """The evidence: a counterexample if it failed, the limit if it did not run."""
    by_solver: bool = False
    """Whether it is only the word of the mechanism's own solver, which is not counted as a check passed."""
    promised: bool = True
    """False where the mechanism ran outside its assumptions, so that a failure is a finding, not a fault."""

    @property
    def settled(self) -> bool:
        """Whether it was really tested. If not, checking again may do so."""
        return self.passed is not None and not (self.passed and self.by_solver)

    @property
    def result(self) -> str:
        if self.passed is None:
            return "Not checked"
        return "Failed" if not self.passed else "Solver's word" if self.by_solver else "Passed"


@dataclass(frozen=True)
class Table:
    """An explanation that the window, the command line and reports all show as it is."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: str = ""
    subjects: tuple[int | Bundle | None, ...] = ()
    """What each row is about, if the window can pick it: a bidder's index or a package."""
    tips: tuple[str, ...] = ()
    """What each column means."""


@dataclass(frozen=True)
class Round:
    """One round of an auction. A sealed round has no prices."""

    prices: tuple[Price, ...] = ()
    story: str = ""
    """What happened in this round and why."""
    demands: tuple[tuple[Bundle, ...], ...] = ()
    """For each bidder, in the market's order, the bundles that it reported."""
    supply: tuple[Bundle, ...] = ()
    over_demanded: tuple[Bundle, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    phase: str = ""
    """The part of the auction that it belongs to, if there are several: "Clock", "Supplementary"."""
    tables: tuple[Table, ...] = field(default=(), compare=False, repr=False)
    """How the round is shown."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Outcome:
    """Who wins what and pays what, at which prices, and the checks of that. Money is in exact `Fraction`s.

    A mechanism leaves `checks`, `mechanism`, `options` and `seconds` to `solve`, and may leave `verdict`.

    >>> from solvers import Market, Packages, solve
    >>> outcome = solve(Market({"A": 1}, {"Ash": Packages({"A": 7}), "Birch": Packages({"A": 5.5})}))
    >>> outcome
    <Outcome of package-equilibrium: solved, welfare 7, revenue 5.5>
    >>> outcome.price("A"), outcome.item_prices
    (Fraction(11, 2), {'A': Fraction(11, 2)})
    >>> outcome.to_dict()["bidders"][0]
    {'name': 'Ash', 'bundles': [{'A': 1}], 'value': 7, 'payment': 5.5, 'seller': False}
    """

    status: Status = "solved"
    bidders: tuple[Award, ...]
    cost: Fraction = ZERO
    prices: tuple[Price, ...] = ()
    rounds: Sequence[Round] = ()
    checks: tuple[Check, ...] = ()
    verdict: str = ""
    """The result in a sentence or two that a non-economist can read."""
    tables: tuple[Table, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """For programs: lists and mappings of text, numbers and bundles."""
    warnings: tuple[str, ...] = ()
    mechanism: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    certificates: tuple[object, ...] = field(default=(), compare=False)
    """The mechanism's evidence for its promises, in the forms that `solvers.checks` defines."""
    assured: bool = True
    """False where the mechanism ran outside its assumptions, so that a broken promise is only a finding."""
    slack: Fraction = ZERO
    """How far out the price of a unit may be, where an auction ran at a coarse increment."""
    success: str = ""
    """A last sentence for the verdict, which `solve` adds only if no check fails."""
    ceilings: Fraction | None = None
    """Where the lowest bid wins: what is bought, at its ceilings. `revenue` is then the amount spent."""
    valued: bool = True
    """False if some bids were recorded for a bidder with no values, so that welfare and gains are unknown."""
    as_solved: "Outcome | None" = field(default=None, compare=False)
    """What the mechanism found and the checks judged, if the market's rules had it restated."""

    @property
    def winners(self) -> list[int]:
        """The buyers that win something, by index."""
        return [index for index, award in enumerate(self.bidders) if award.bundles and not award.seller]

    @property
    def awaits_bid(self) -> bool:
        """Whether it stopped for a person's bid. Nothing is sold yet, so its zeros are no result."""
        return "waiting" in self.details

    @property
    def welfare(self) -> Fraction:
        values = exact_sum(award.value for award in self.bidders)
        return values - self.cost if self.ceilings is None else self.ceilings - values

    @property
    def revenue(self) -> Fraction:
        return exact_sum(award.payment for award in self.bidders)

    @property
    def profit(self) -> Fraction:
        """The seller's: revenue, plus her value for what she keeps, less cost. A buyer's: its saving."""
        if self.ceilings is not None:
            return self.ceilings - self.revenue
        return sum((award.value for award in self.bidders if award.seller), self.revenue - self.cost)

    @property
    def sale(self) -> Counter[Bundle]:
        """Copies of each bundle that change hands or that the seller, as a bidder, keeps."""
        return sale_of(self.bidders)

    @property
    def sold(self) -> Bundle:
        """The units that go to buyers."""
        return Bundle.total(award.goods for award in self.bidders if not award.seller)

    @property
    def faulty(self) -> bool:
        """Whether a check failed that should hold."""
        return any(check.passed is False and check.promised for check in self.checks)

    @property
    def item_prices(self) -> dict[str, Fraction]:
        """The price of each good that has one, by its name."""
        return {good: price for bundle, price in self.prices if bundle.size == 1 for good in bundle}

    def price(self, goods: str | Mapping[str, int]) -> Fraction:
        """The price listed for a good, by its name, or for a package or lot, by its units of each good."""
        if not isinstance(goods, str | Mapping):
            raise InputError(f"{goods!r} is neither a good's name nor units by name, such as {{'A': 2}}")
        wanted = Bundle.of(goods) if isinstance(goods, str) else Bundle(goods)
        for bundle, price in self.prices:
            if bundle == wanted:
                return price
        some = ", ".join(_spell(bundle) for bundle, _ in self.prices[:6]) + ", …" * (len(self.prices) > 6)
        raise InputError(
            f"{goods!r} has no price; this result has {f'prices for {some}' if some else 'none'}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve --json` prints, in plain Python. Money is an int or the nearest float."""
        return dict(plain(self))

    def __repr__(self) -> str:
        welfare = show_money(self.welfare) if self.valued else "unknown"
        totals = f"welfare {welfare}, revenue {show_money(self.revenue)}"
        failed = ", a check failed" if self.faulty else ""
        return f"<Outcome of {self.mechanism or 'no mechanism'}: {self.status}, {totals}{failed}>"

    def _repr_html_(self) -> str:
        awards = [
            (one.name, ", ".join(map(_spell, one.bundles)), show_money(one.value), show_money(one.payment))
            for one in self.bidders
        ]
        prices = [(_spell(bundle), show_money(price)) for bundle, price in self.prices]
        checks = [(check.name, check.result) for check in self.checks]
        texts = (self.verdict, *(f"Warning: {warning}" for warning in self.warnings))
        return (
            f"<p><b>{escape(repr(self)[1:-1])}</b></p>"
            + "".join(f"<p>{escape(text)}</p>" for text in texts)
            + html_table(("Bidder", "Wins", "Value", "Pays"), awards)
            + html_table(("Goods", "Price"), prices)
            + html_table(("Claim", "Result"), checks)
        )


def _spell(bundle: Bundle) -> str:
    return spell_bundle(bundle, {})


def _number(money: Fraction) -> int | float:
    return int(money) if money.denominator == 1 else float(money)


def plain(data: Any, money: Callable[[Fraction], object] = _number) -> Any:
    """Any part of a result in dicts, lists, text and numbers, as JSON has it."""
    if data is None or isinstance(data, str | int | float):
        return data
    if isinstance(data, Fraction):
        return money(data)
    if isinstance(data, Outcome):
        data = {key: getattr(data, key) for key in (*KEYS, *LATER_KEYS)}
    elif isinstance(data, Round):
        data = {key: getattr(data, key) for key in _ROUND_KEYS} | (
            {"phase": data.phase} if data.phase else {}
        )
    elif isinstance(data, Award):
        data = {key: getattr(data, key) for key in _AWARD_KEYS} | (
            {} if data.bid is None else {"bid": data.bid}
        )
    elif is_dataclass(data):
        data = {part.name: getattr(data, part.name) for part in fields(data)}
    elif hasattr(data, "_asdict"):
        data = data._asdict()
    if isinstance(data, Mapping):
        return {str(key): plain(value, money) for key, value in data.items()}
    return [plain(item, money) for item in data]
