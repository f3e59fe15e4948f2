"""The few mechanisms that a kind of sale usually chooses among, under the names that its users know."""

from collections.abc import Iterable

from solvers.market import Market
from solvers.mechanisms.registry import find, natural_mechanism
from solvers.studies.contender import Contender

_SEALED = {"pay-as-bid": "", "vcg": "", "core": ""}
_UNIFORM, _AS_BID = "Uniform price", "Pay as bid"
_TENDER = {"tender": _UNIFORM, "tender:pricing=pay-as-bid": _AS_BID}
_ITEMS = {"product-mix": _UNIFORM, "walrasian": _UNIFORM, "pay-as-bid": _AS_BID, "vcg": ""}
_SPECTRUM = {"cca": "", "smra": "", "clock": "", **_SEALED}


def shortlist(market: Market) -> dict[Contender, str]:
    """Those that apply, with their titles; of several with one title, the first. Never empty."""
    natural = natural_mechanism(market)
    if market.sale == "spectrum":
        usual = _SPECTRUM
    elif natural in _TENDER or market.sale in ("tender", "liquidity"):
        usual = _TENDER | _ITEMS
    else:
        usual = _ITEMS if find(natural).prices == "items" and market.quasilinear else {natural: ""} | _SEALED
    found: dict[Contender, str] = {}
    for text, title in usual.items():
        contender = Contender.parse(text)
        if title not in found.values() and not contender.refusal(market):
            found[contender] = title or contender.title
    return found or {Contender(natural): find(natural).title}


def known_titles(market: Market, field: Iterable[Contender]) -> dict[Contender, str]:
    """The `shortlist`, without a title that another mechanism in the field has for its own."""
    owners = {one.title: one for one in field}
    return {one: title for one, title in shortlist(market).items() if owners.get(title, one) == one}
