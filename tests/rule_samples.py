"""For each field of a market, a market without it and the same one with it."""

from dataclasses import replace

from solvers import Cap, Dots, Good, Group, Market, Node, Seat

BASE = Market(
    [Good("Apples", 4), Good("Pears", 4)],
    {"Ash": Dots([({"Apples": 9, "Pears": 8}, 4)]), "Birch": Dots([({"Apples": 7, "Pears": 6}, 4)])},
)
GROUP, CAP = Group("Fruit", ["Apples", "Pears"], 1), Cap("Half", {"Apples": 1, "Pears": 1}, 3)
NODES = [Node("2*Apples + Pears", 1), Node("Apples + Pears", 1)]

SAMPLES = {
    "capacity": (6, -1),
    "sale": ("tender", None),
    "wins": ("lowest", None),
    "lot": (2, 0),
    "units.price": ("bp", None),
    "units.quantity": ("MWh", None),
    "units.money": ("EUR", None),
    "units.per": (100, 0),
    "units.decimals": (3, -1),
    "goods.supply": (1, -1),
    "goods.cost": (2, -1),
    "goods.reserve": (2, [(2, 5), (2, 1)]),
    "goods.points": (2, -1),
    "goods.opening": (3, -1),
    "goods.step": (20, -1),
    "packaging": (NODES, [Node("Apples + Plums")]),
    "packaging.cost": (2, -9),
    "packaging.links": (["Apples + Pears"], ["2*Pears"]),
    "groups": ([GROUP], [Group("Empty")]),
    "groups.goods": (["Apples"], ["Plums"]),
    "groups.cost": (2, -1),
    "groups.reserve": (2, [(2, 5), (2, 1)]),
    "caps": ([CAP], [Cap("Empty")]),
    "caps.weights": ({"Apples": 2}, {"Plums": 1}),
    "caps.limit": (2, -1),
    "caps.share": (0.25, -1),
    "caps.bidders": (["Ash"], ["Elm"]),
    "caps.held": ({"Ash": 1}, {"Elm": 1}),
    "bidders.seller": (True, None),
    "bidders.strategy.factor": (0.5, -1),
    "bidders.strategy.deduction": (2, -1),
    "bidders.strategy.budget": (12, -1),
    "bidders.strategy.least": (8.5, -1),
    "bidders.eligibility": (2, -1),
    "bidders.seats": (
        [Seat("clock", [{"round": 1, "quantities": {"Apples": 2}}])],
        [Seat("clock", [{"round": 1, "quantities": {"Plums": 2}}])],
    ),
}
"""A value for each field, which names Apples or Ash if it can, and a faulty one if there is any."""


def value_at(holder, key):
    """In a list, the first record's."""
    for name in key.split("."):
        holder = getattr(holder[0] if isinstance(holder, tuple) else holder, name)
    return holder


def with_value(holder, key, value):
    if isinstance(holder, tuple):
        return with_value(holder[0], key, value), *holder[1:]
    name, _, rest = key.partition(".")
    changes = {name: with_value(getattr(holder, name), rest, value) if rest else value}
    return replace(holder, **changes, **({"limit": None} if name == "share" else {}))


def without_and_with(key):
    part, _, rest = key.partition(".")
    before = replace(BASE, **{part: SAMPLES[part][0]}) if rest and part in SAMPLES else BASE
    if key == "bidders.strategy.least":
        before = with_value(before, "bidders.strategy.deduction", 1)
    return before, with_value(before, key, SAMPLES[key][0])
