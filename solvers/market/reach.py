"""In words: what each scenario has of its own, and which scenarios an edit reaches."""

from collections.abc import Collection
from dataclasses import replace

from solvers.market.amendments import Amendment
from solvers.market.changes import STRATEGY, Change, by_name
from solvers.market.model import Market
from solvers.market.scenarios import base_of, open_scenario, scenarios_of

_NOUNS = {
    "sale": "kind of sale",
    "wins": "rule on which bid wins",
    "capacity": "limit on the total",
    "position": "place in the graph",
    "opening": "opening price",
    "seats": "recorded bids",
    "seller": "role",
    "weights": "goods counted",
    "held": "holdings",
    "extra": "unknown keys",
}
_MOST_NAMED = 3


def change_title(change: Change, base: Market) -> str:
    """As in "Level B: reserve, supply" and "without cap Low bands"."""
    words = base.words
    kind = {"goods": words.good, "bidders": words.bidder, "packaging": "package"}.get(change.part)
    kind = kind or change.part.removesuffix("s")
    if change.verb == "set":
        whole = {STRATEGY: f"every {words.bidder}'s strategy", "bidders": f"all {words.bidder}s and bids"}
        return (_NOUNS | whole).get(change.part, change.part)
    if change.verb == "order":
        return f"order of the {kind}s"
    name = change.name if change.part in ("goods", "bidders") else f"{kind} {change.name}".strip()
    if change.verb != "edit":
        return f"{'with' if change.verb == 'add' else 'without'} {name}"
    nouns = _NOUNS | {"reserve": words.reserve, "supply": words.supply, "bidders": f"{words.bidder}s"}
    shared, values = by_name(base, change.part).get(change.name), dict(change.value)
    # A curve brings the supply and the reserve with it, which need no mention where they are the base's.
    keys = [key for key, value in values.items() if not shared or value != getattr(shared, key)]
    own = (_bids(values[key]) if key == "valuation" else nouns.get(key, key) for key in keys or values)
    absent = "" if shared else " (not in the base now)"
    return f"{name}: {', '.join(own)}{absent}"


def _bids(own: object) -> str:
    if not isinstance(own, Amendment):
        return "all bids"
    count = sum(max(splice.removed, splice.added) for splice in own.splices)
    return f"{count:,} bid{'s' * (count != 1)}"


def changes_phrase(changes: Collection[Change], base: Market) -> str:
    titles = [change_title(change, base) for change, _ in zip(changes, range(_MOST_NAMED + 1), strict=False)]
    if len(changes) > len(titles):
        titles[-1] = f"{len(changes) - _MOST_NAMED:,} more"
    return "; ".join(titles)


def reach(market: Market) -> str:
    """Of an edit made now. Empty if there is only one scenario."""
    count = len(scenarios_of(market))
    if market.workspace.base:
        return "Edits stay in this scenario"
    return {1: "", 2: "Edits reach both scenarios"}.get(count, f"Edits reach all {count} scenarios")


def exceptions(before: Market, after: Market) -> str:
    """Which scenarios keep their own of what has changed in the base. Empty if none does."""
    same_base = before.workspace.base is after.workspace.base is not None
    if same_base or open_scenario(before) != open_scenario(after):
        return ""
    old, new, sentences = base_of(before), base_of(after), []
    for scenario in scenarios_of(after)[1:]:
        if kept := [part for change in scenario.changes if (part := _overruling(change, old, new))]:
            sentences.append(f"{scenario.name} keeps its own ({changes_phrase(kept, new)}).")
    return " ".join(sentences)


def _overruling(change: Change, old: Market, new: Market) -> Change | None:
    """As much of the change as covers a difference between the two."""
    if change.part == STRATEGY:
        strategies = [{one.strategy for one in market.bidders} for market in (old, new)]
        return change if strategies[0] != strategies[1] else None
    if change.verb == "order" or getattr(old, change.part) == getattr(new, change.part):
        return None
    if change.verb == "set":
        return change
    was, now = (by_name(market, change.part).get(change.name) for market in (old, new))
    if was == now or (was is None and change.verb == "edit"):
        return None
    if change.verb != "edit" or not (was and now):
        return change
    own = tuple((key, value) for key, value in change.value if getattr(was, key) != getattr(now, key))
    return replace(change, value=own) if own else None
