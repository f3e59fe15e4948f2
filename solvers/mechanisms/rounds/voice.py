"""How an auction in rounds speaks to its user: in units, not lots, and in costs where the lowest bid wins."""

from fractions import Fraction
from typing import NamedTuple

from solvers.market import Bundle, Market
from solvers.money import show_money


class Direction(NamedTuple):
    """A way in which a price moves."""

    verb: str
    state: str
    arrow: str


_RISE, _FALL = Direction("rise", "rising", "▲"), Direction("fall", "falling", "▼")


class Voice:
    """Takes the numbers of its market, plain or not, and gives the user's. Its words are those of a sale.

    >>> from solvers import Good, Packages
    >>> from solvers.market.plain import plain
    >>> coal = Market([Good("Coal", reserve=10)], {"Ash": Packages({"Coal": 4})}, wins="lowest")
    >>> voice = Voice(plain(coal))
    >>> f"{voice.bidders_want} more, so the price {voice.up.verb}s to {voice.price('Coal', Fraction(3))}"
    'suppliers offer more, so the price falls to 7'
    """

    def __init__(self, market: Market) -> None:
        self._market, self.terms, self.words = market, market.terms, market.words
        self.lowest = market.stated.lowest_wins
        self.up, self.down = (_FALL, _RISE) if self.lowest else (_RISE, _FALL)
        """How the user's price moves as the plain one rises, and as it falls."""
        buying = self.words.seller == "buyer"
        self.want, self.offer = ("offer", "want") if buying else ("want", "offer")
        """What bidders do, and what the seller does."""
        self.outbids, self.keep = ("undercuts", "go without") if buying else ("outbids", "keep")
        self.demanded = "supplied" if buying else "demanded"
        self.bidders_want = f"{self.words.bidder}s {self.want}"
        self.seller_offers = f"the {self.words.seller} {self.offer}s"

    def price(self, good: str, price: Fraction) -> str:
        return show_money(self.terms.price(good, price))

    def count(self, lots: int) -> str:
        return show_money(self.terms.quantity(lots))

    def units(self, lots: int) -> str:
        return f"{self.count(lots)} unit" + "s" * (self.terms.quantity(lots) != 1)

    def spell(self, lots: Bundle) -> str:
        return self._market.spell(self.terms.bundle(lots))
