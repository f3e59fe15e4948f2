"""Project files of format version 1, read so that they give the results that they gave."""

from collections.abc import Iterable
from dataclasses import replace

from solvers.files.project import economy
from solvers.market import Bidder, Good, Market
from solvers.market.fields import Field
from solvers.market.keyed import stored_keys
from solvers.market.languages import Dots
from solvers.market.languages.dots.codec import BID_NOTES
from solvers.market.model import Economy
from solvers.market.workspace import Workspace

_DOT_KEYS = frozenset({"values", "weight"})


def set_aside_later_keys(project: Field) -> None:
    """Rename, in place, the keys that meant nothing in version 1, lest they now change a price.

    Every `stored` field but the capacity came later.
    """
    _set_aside(project, stored_keys(Workspace))
    for scenario in project.get("scenarios", []):
        _set_aside(scenario, ("open", "changes"))
    for keys in (project, *project.get("scenarios", [])):
        _set_aside(keys, (key for key in stored_keys(Economy) if key != "capacity"))
        for good in keys.get("goods", []):
            _set_aside(good, stored_keys(Good))
        for bidder in keys.get("bidders", []):
            _set_aside(bidder, stored_keys(Bidder))
            bids = bidder.get("bids")
            if type(bids.data) is list and not all(
                type(bid) is dict and bid.keys() == _DOT_KEYS for bid in bids.data
            ):
                for bid in bids:
                    if type(bid.data) is dict:
                        _set_aside(bid, BID_NOTES)


def _set_aside(record: Field, keys: Iterable[str]) -> None:
    for key in keys:
        if record.get(key).data is not None:
            record[key].warn(
                "this key has no effect in a file of version 1", '; write "version": 2 to use it'
            )
            name = f"{key} (version 1)"
            while name in record.data:
                name += "'"
            record.data[name] = record.data.pop(key)
        record.data.pop(key, None)


def read_economy(keys: Field) -> Market:
    """In version 1 a dot bid's 0 was a blank."""
    market = economy.read_economy(keys)
    bidders = (
        replace(one, valuation=replace(one.valuation, zeros=None)) if isinstance(one.valuation, Dots) else one
        for one in market.bidders
    )
    return replace(market, bidders=tuple(bidders))
