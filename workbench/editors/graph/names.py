"""The names in the boxes of the cost graph, from whole ones down to letters."""

from collections import Counter
from collections.abc import Mapping

from solvers.market import Bundle, Market
from solvers.market.bundle import spell_bundle
from solvers.market.edits import letters
from solvers.market.graph_layout import Layout
from solvers.market.problem import Path

Names = dict[Path, tuple[str, ...]]
"""Each box's name, in the pieces between which a line may break."""


def _whole_names(market: Market, layout: Layout) -> Names:
    return {at: _pieces(market, at, bundle, {}) for at, bundle in layout.bundles.items()}


def _by_key_words(market: Market, layout: Layout) -> Names:
    """ "North + Eastfield" for North Harbour and Eastfield Park."""
    keys = _key_words(market)
    names = {at: _pieces(market, at, bundle, keys) for at, bundle in layout.bundles.items()}
    return names | _everything(market, layout)


def _by_stems(market: Market, layout: Layout) -> Names:
    """ "Nor+Eas", unless two goods would share one."""
    stems = {name: word[:3] for name, word in _key_words(market).items()}
    if len({stem.casefold() for stem in stems.values()}) < len(stems) or not all(
        map(str.isalpha, stems.values())
    ):
        return _by_letters(market, layout)
    return _whole_names(market, layout) | _coded(market, layout, stems) | _everything(market, layout)


def _by_letters(market: Market, layout: Layout) -> Names:
    """ "N+E". A good's box is the key to its letter."""
    initials = [name[:1].upper() for name in market.names]
    distinct = len(set(initials)) == len(initials) and all(map(str.isalpha, initials))
    codes = dict(zip(market.names, initials if distinct else letters(), strict=False))
    names = _coded(market, layout, codes)
    for index, name in enumerate(market.names):
        key = [f"{codes[name]}:"] if codes[name] != name and market.packaging else []
        names["goods", index] = (*key, *name.split())
    return names


def _key_words(market: Market) -> dict[str, str]:
    """For each good, the first word of its name that no other good has, or else the whole name."""
    counts = Counter(word for name in market.names for word in set(name.casefold().split()))
    return {
        name: next(
            (word for word in name.split() if counts[word.casefold()] == 1 and _is_telling(word)), name
        )
        for name in market.names
    }


def _is_telling(word: str) -> bool:
    """A number alone would be read as a count of units."""
    return word[0].isalpha() and word.casefold() not in ("a", "an", "and", "at", "in", "of", "the", "to")


def _pieces(market: Market, place: Path, bundle: Bundle, keys: Mapping[str, str]) -> tuple[str, ...]:
    if place[0] == "goods":
        return tuple(market.names[int(place[1])].split())
    terms = (
        spell_bundle(Bundle({keys.get(good, good): bundle[good]}), {}) for good in _goods(market, bundle)
    )
    return tuple(f"+ {term}" if at else term for at, term in enumerate(terms))


def _coded(market: Market, layout: Layout, codes: Mapping[str, str]) -> Names:
    """Of the packages only."""

    def term(good: str, units: int) -> str:
        return f"{units if units != 1 else ''}{codes.get(good, good)}"

    return {
        at: ("+".join(term(good, bundle[good]) for good in _goods(market, bundle)),)
        for at, bundle in layout.bundles.items()
        if at[0] != "goods"
    }


def _everything(market: Market, layout: Layout) -> Names:
    """A short name for the package of one of each good, if they are many."""
    name, whole = f"All {len(market.goods)} {market.words.good}s", Bundle.of(*market.names)
    return {at: (name,) for at, bundle in layout.bundles.items() if bundle == whole and len(whole) > 3}


def _goods(market: Market, bundle: Bundle) -> list[str]:
    return sorted(bundle, key=lambda good: market.order.get(good, len(market.order)))


NAMINGS = _whole_names, _by_key_words, _by_stems, _by_letters
"""The fullest first."""
