"""What the constructions of Dobzinski et al. (2014) share: the paper's section 3, and selling leftovers."""

from collections import deque
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeVar

from solvers.mechanisms.bundling.demand import Lot, merged
from solvers.mechanisms.bundling.oracle import Holdings, LotSale, Oracle

Key = TypeVar("Key")
Objective = Literal["welfare", "revenue"]


class Construction(NamedTuple):
    """An equilibrium, with what its theorem promises."""

    sale: LotSale
    story: str
    """How the lots came about."""
    guarantee: Fraction | None = None
    """The share of the best welfare that the proof promises for a market of this size, if it promises any."""
    of: Objective = "welfare"
    """What is promised to reach that share."""


def heaviest_bin(
    values: Mapping[Key, Fraction], copies: Mapping[Key, int] | None = None
) -> dict[Key, Fraction]:
    """Lemma 3.6: the entries in the range [v, 2v) that holds the most value, v being one of the values."""

    def total(entries: Mapping[Key, Fraction]) -> Fraction | int:
        return sum(value * (copies[key] if copies else 1) for key, value in entries.items())

    floors = sorted(set(values.values()), reverse=True)
    return max(
        ({key: value for key, value in values.items() if v <= value < 2 * v} for v in floors), key=total
    )


def bin_share(count: int) -> Fraction:
    """The least share of the total that the heaviest bin holds, of at most `count` values.

    The values below total / (2 × count) hold under half of it, and the others fit ⌊log₂ count⌋ + 2 bins.
    """
    return Fraction(1, 2 * (count.bit_length() + 1))


def lift(oracle: Oracle, partial: LotSale) -> LotSale:
    """Lemma 3.3: from lots whose holders are content to an equilibrium with no less revenue."""
    return _Procedure(oracle, list(partial.values()), list(partial)).run()[0]


def sell_out(oracle: Oracle, lots: Sequence[Lot]) -> LotSale:
    """Lemma 3.5: an equilibrium from k lots that are each worth their price to k bidders.

    Free lots need no such bidders.
    """
    sale, unsold = _Procedure(oracle, lots).run()
    for lot in unsold:
        if lot.price:
            takers = (one for one in oracle.everyone if one not in sale)
            sale[next(one for one in takers if oracle.value(one, lot.goods) >= lot.price)] = lot
    for lot in unsold:
        if not lot.price:
            host = next(iter(sale), 0)
            sale[host] = merged([lot, sale[host]] if sale else [lot])
    return sale


class _Procedure:
    """Theorem 3.1: lots only merge, prices only rise, a held lot stays held, and everyone ends content.

    A lot is known by its place in the first list. A merged lot takes the place of one of its parts.
    """

    def __init__(self, oracle: Oracle, lots: Sequence[Lot], holders: Sequence[int] = ()) -> None:
        self._oracle = oracle
        self._lots = dict(enumerate(lots))
        self._holders = dict(enumerate(holders))
        self._pool = deque(bidder for bidder in oracle.everyone if bidder not in holders)

    def run(self) -> tuple[LotSale, list[Lot]]:
        """The lots that are sold, and the others."""
        fallbacks = None
        while self._pool:
            fallbacks = fallbacks or self._raise_prices()
            bidder = self._pool.popleft()
            if wanted := self._demand(bidder, list(self._lots))[1]:
                self._serve(bidder, wanted, fallbacks)
                fallbacks = None
        sale = {bidder: self._lots[place] for place, bidder in self._holders.items()}
        return sale, [lot for place, lot in self._lots.items() if place not in self._holders]

    def _demand(self, bidder: int, places: Sequence[int]) -> tuple[Fraction, list[int]]:
        choice = self._oracle.demand(bidder, [self._lots[place] for place in places])
        return choice.gain, [places[index] for index in choice.lots]

    def _raise_prices(self) -> dict[int, list[int]]:
        """Until every holder has a fallback: other lots, or none, that he likes as much as his own."""
        oracle, lots, active, fallbacks = self._oracle, self._lots, dict(self._holders), {}
        while active:
            others = [place for place in lots if place not in active]
            choices = {place: self._demand(bidder, others) for place, bidder in active.items()}
            leads = {
                place: oracle.value(bidder, lots[place].goods) - lots[place].price - choices[place][0]
                for place, bidder in active.items()
            }
            first = min(leads, key=leads.__getitem__)
            for place in active:
                lots[place] = Lot(lots[place].goods, lots[place].price + leads[first])
            fallbacks[active.pop(first)] = choices[first][1]
        return fallbacks

    def _serve(self, bidder: int, wanted: list[int], fallbacks: dict[int, list[int]]) -> None:
        while len(wanted) == 1:
            displaced, self._holders[wanted[0]] = self._holders.get(wanted[0]), bidder
            if displaced is None:
                return
            bidder, wanted = displaced, fallbacks[displaced]
        if wanted:
            self._pool.extend(self._holders.pop(place) for place in wanted if place in self._holders)
            self._lots[wanted[0]] = merged(self._lots.pop(place) for place in wanted)
            self._holders[wanted[0]] = bidder


def with_leftovers(oracle: Oracle, members: Sequence[int], holdings: Holdings, opening: str) -> Construction:
    """Each member must value each unit that he holds at least as much as any other member does.

    Theorem 6.1 (case 2) and Theorem 7.1 (uniform matroids, case b) add the leftovers to the lot of whoever
    values that union most. Another bidder may then want the enlarged lot, so as printed they give no
    equilibrium. This repair does, but the paper's bounds are not proved for it.
    """
    own = {bidder: holdings[bidder] for bidder in members if bidder in holdings}
    sales = (_hosted(oracle, members, own, host) for host in members)
    story = (
        f"{opening} Their goods became lots priced at their values, and the other goods joined one of them. "
        "The other bidders were then let in."
    )
    return Construction(lift(oracle, max(sales, key=lambda sale: merged(sale.values()).price)), story)


def _hosted(oracle: Oracle, members: Sequence[int], own: Holdings, host: int) -> LotSale:
    oracle.control.check()
    holdings = oracle.completed(own, host)
    pile = holdings.pop(host)
    while pile:
        keenest = max(members, key=lambda bidder: (oracle.value(bidder, pile), bidder not in holdings))
        if keenest not in holdings:
            holdings[keenest] = pile
            break
        pile += holdings.pop(keenest)
    return {bidder: Lot(goods, oracle.value(bidder, goods)) for bidder, goods in holdings.items()}
