"""A bidder in any language, written as a table of package bids."""

from solvers.control import Control
from solvers.errors import NotApplicable
from solvers.market.bundle import NOTHING, Bundle
from solvers.market.languages.base import Valuation
from solvers.market.languages.packages import PackageBid, Packages
from solvers.market.offer import every_bundle
from solvers.money import ZERO


def to_packages(valuation: Valuation, supply: Bundle, control: Control | None = None) -> Packages:
    """One agent that values every bundle within the supply as the bidder does.

    It bids only on bundles that are worth more than all their parts. Raises `NotApplicable` if there are too
    many bundles to list.
    """
    if not valuation.quasilinear:
        raise NotApplicable("two reports are no values in money, so they cannot be written as package bids")
    control = control or Control()
    bundles, values, bids = every_bundle(supply), {NOTHING: ZERO}, []
    units = {good: Bundle({good: -1}) for good in supply}
    for done, bundle in enumerate(bundles):
        if not done % 64:
            control.report("Valuing every bundle", done / len(bundles))
        control.check()
        values[bundle] = valuation.value(bundle)
        if all(values[bundle + units[good]] < values[bundle] for good in bundle):
            bids.append(PackageBid(bundle, values[bundle]))
    return Packages((tuple(bids),) if bids else ())
