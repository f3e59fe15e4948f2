"""Selling the leftovers among bidders with room to spare.

Theorem 6.1 (case 2) and Theorem 7.1 (uniform matroids, case b) of Dobzinski et al. (2014) add the leftovers
to the lot of whoever values that union most. Another bidder may then want the enlarged lot, so as printed
they give no equilibrium. This repair does, but the paper's bounds are not proved for it.
"""

from collections.abc import Sequence

from solvers.mechanisms.bundling.construction import Construction
from solvers.mechanisms.bundling.demand import Lot, merged
from solvers.mechanisms.bundling.economy import Economy, Holdings, Sale
from solvers.mechanisms.bundling.procedure import lift


def with_leftovers(
    economy: Economy, members: Sequence[int], holdings: Holdings, opening: str
) -> Construction:
    """Each member must value each unit that he holds at least as much as any other member does."""
    own = {bidder: holdings[bidder] for bidder in members if bidder in holdings}
    sales = (_hosted(economy, members, own, host) for host in members)
    story = (
        f"{opening} Their goods became lots priced at their values, and the other goods joined one of them. "
        "The other bidders were then let in."
    )
    return Construction(lift(economy, max(sales, key=lambda sale: merged(sale.values()).price)), story)


def _hosted(economy: Economy, members: Sequence[int], own: Holdings, host: int) -> Sale:
    economy.control.check()
    holdings = economy.completed(own, host)
    pile = holdings.pop(host)
    while pile:
        keenest = max(members, key=lambda bidder: (economy.value(bidder, pile), bidder not in holdings))
        if keenest not in holdings:
            holdings[keenest] = pile
            break
        pile += holdings.pop(keenest)
    return {bidder: Lot(goods, economy.value(bidder, goods)) for bidder, goods in holdings.items()}
