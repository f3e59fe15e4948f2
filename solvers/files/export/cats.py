"""A market as a CATS file: one unit of each good, and bids that exclude each other by dummy goods."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from solvers.control import Control
from solvers.errors import InputError
from solvers.files.export.losses import Holds, Written, comment, left_out, rewritten, unheld
from solvers.market import Market
from solvers.market.validation import require_valid
from solvers.mechanisms.wording import counted, listed
from solvers.money import decimal_places, format_money

_HOLDS: Holds = {"goods": ["supply"], "bidders": []}


def write_cats(market: Market, control: Control) -> Written:
    require_valid(market)
    if market.lowest_wins:
        raise InputError("CATS has only bids of which the highest win")
    losses = list(_features(market))
    market = replace(market, goods=tuple(replace(good, supply=min(good.supply, 1)) for good in market.goods))
    market, others = rewritten(market, lambda bidder: bidder.valuation.agents is not None, "CATS")
    goods = {name: number for number, name in enumerate(market.supply)}
    head = [f"% good {number}: {comment(name)}" for name, number in goods.items()]
    lines: list[str] = []
    dummies = too_large = rounded = 0
    for bidder in market.bidders:
        control.check()
        first = len(lines)
        for agent in bidder.valuation.agents or ():
            bids = [bid for bid in agent if bid.bundle <= market.supply]
            too_large += len(agent) - len(bids)
            dummy = [len(goods) + dummies] if bids[1:] else []
            dummies += len(dummy)
            for bid in bids:
                rounded += decimal_places(bid.value) is None
                numbers = sorted(map(goods.__getitem__, bid.bundle)) + dummy
                lines.append("\t".join([str(len(lines)), _decimal(bid.value), *map(str, numbers), "#"]))
        if len(lines) > first:
            head.append(f"% bids {first} to {len(lines) - 1}: {comment(bidder.name)}")
    if not lines:
        raise InputError("; ".join(["there are no bids that CATS can hold", *others]))
    if too_large:
        losses.append(
            f"{counted(too_large, 'bid')} on more than one unit of a good, or on a good with no supply"
        )
    if rounded:
        losses.append(f"fractions; {counted(rounded, 'value')} had to be rounded")
    counts = [f"goods {len(goods)}", f"bids {len(lines)}", f"dummy {dummies}"]
    text = "\n".join([*head, "", *counts, "", *lines, ""])
    return Written(text.encode(), others + left_out(losses, "CATS"))


def _features(market: Market) -> Iterator[str]:
    if several := [good.name for good in market.goods if good.supply > 1]:
        yield f"the supply of {listed(several)}; it has one unit of each good"
    if absent := [good.name for good in market.goods if good.supply < 1]:
        yield f"goods with no supply ({listed(absent)})"
    if split := [bidder.name for bidder in market.bidders if (bidder.valuation.agents or ())[1:]]:
        yield f"the agents of {listed(split)} together; each becomes a bidder of its own"
    yield "the names of goods and bidders, except as comments"
    yield from unheld(market, _HOLDS)


def _decimal(value: Fraction) -> str:
    return repr(float(value)) if decimal_places(value) is None else format_money(value)
