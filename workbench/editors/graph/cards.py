"""The cost function graph as a drawing, and the words on it."""

import math
from collections.abc import Callable, Mapping, Sequence

from PySide6.QtGui import QFontMetricsF

from solvers.market import Bundle, Good, Node, Problem
from solvers.market.graph import CostGraph, Escape, Usage
from solvers.market.graph_layout import arrange
from solvers.market.problem import Path
from solvers.mechanisms.wording import counted, listed
from solvers.money import show_money
from solvers.outcome import Outcome
from workbench.editors.canvas.drawing import Card, Drawing, Line, Mark
from workbench.editors.canvas.painting import ROW_HEIGHT, TITLE_SIZE
from workbench.widgets.figure import figure_font
from workbench.widgets.text import capitalised, sentence

_MOST_GUESTS = 7
"""How many packages outside the graph are drawn for escaping a cost. The list beneath has them all."""
_NARROWEST, _WIDEST = 118, 190
_GAP = 14, 24


def guests(graph: CostGraph, escapes: Sequence[Escape]) -> dict[Path, Bundle]:
    outside = [escape.package for escape in escapes if escape.package not in graph.places]
    return {("bid on", index): package for index, package in enumerate(outside[:_MOST_GUESTS])}


def escape_words(graph: CostGraph, escape: Escape) -> str:
    """ "A + B + C is bid on, but escapes the cap on B + C"."""
    parts = []
    for part in escape.parts:
        node = graph.market.packaging[int(graph.places[part][1])]
        amounts = node.cost.amounts
        kinds = ["cost" if max(amounts) > 0 else "discount"] if any(amounts) else []
        parts.append(
            f"the {' and '.join(kinds + ['cap'] * graph.can_bind(node))} on {graph.market.spell(part)}"
        )
    return f"{graph.market.spell(escape.package)} is bid on, but escapes {listed(parts, 3)}."


def _cost_words(vertex: Good | Node) -> str:
    amounts = vertex.cost.amounts or (vertex.cost.flat,)
    if len(set(amounts)) == 1:
        cost = f"cost {show_money(amounts[0])}"
    else:
        cost = f"cost {show_money(amounts[0])} to {show_money(amounts[-1])}"
    return (
        cost if isinstance(vertex, Good) or vertex.cost.cap is None else f"{cost} · cap {vertex.cost.cap:,}"
    )


def _use_words(vertex: Good | Node, limit: int | None, use: Usage) -> str:
    if isinstance(vertex, Good):
        return f"{use.steps:,} of {counted(vertex.supply, 'unit')} used"
    steps = counted(use.steps, "step") if limit is None else f"{use.steps:,} of {counted(limit, 'step')}"
    return f"{steps} used"


def _mark(problem: Problem | None) -> Mark:
    return "" if problem is None else "bad" if problem.blocking else "warning"


def draw_graph(
    graph: CostGraph,
    outcome: Outcome | None,
    escapes: Sequence[Escape] = (),
    problem_at: Callable[[Path], Problem | None] = lambda _: None,
) -> Drawing:
    outside = guests(graph, escapes)
    titles = {place: graph.market.spell(bundle) for place, bundle in (graph.bundles | outside).items()}
    usage = graph.usage(outcome.sale) if outcome else {}
    prices = dict(outcome.prices) if outcome else {}
    escaping = {escape.package: escape for escape in escapes}
    size = _card_size([titles[place] for place in graph.bundles], graph)
    positions = arrange(graph, (size[0] + _GAP[0], size[1] + _GAP[1]), outside)
    cards = {}
    for place, bundle in (graph.bundles | outside).items():
        vertex, use, problem = graph.vertices.get(place), usage.get(place), problem_at(place)
        limit = graph.limit(place) if vertex else None
        facts = [_cost_words(vertex)] if vertex else ["bid on, but", "not in the graph"]
        if vertex and use:
            facts.append(_use_words(vertex, limit, use))
        elif isinstance(vertex, Good):
            facts.append(counted(vertex.supply, "unit"))
        # A good's own copies are worth telling apart only where packages take its units too.
        result = [f"{use.copies:,} sold"] if use and graph.market.packaging else []
        if bundle in prices:
            result.append(f"{'at' if result else 'price'} {show_money(prices[bundle])}")
        notes = [sentence(problem.cause)] if problem else []
        notes += [escape_words(graph, escaping[bundle])] if bundle in escaping else []
        cards[place] = Card(
            positions[place],
            titles[place],
            _brief(titles[place], bundle),
            tuple(facts),
            " ".join(result),
            min(1, use.steps / limit) if use and limit else None,
            "ghost" if vertex is None else "filled" if isinstance(vertex, Good) else "plain",
            _mark(problem) or ("warning" if notes else ""),
            "\n".join(filter(None, [titles[place], *map(capitalised, facts), " ".join(result), *notes])),
            movable=vertex is not None,
            joins=isinstance(vertex, Node),
        )
    return Drawing(size, cards, _lines(graph, outside, problem_at))


def _lines(
    graph: CostGraph, outside: Mapping[Path, Bundle], problem_at: Callable[[Path], Problem | None]
) -> dict[Path, Line]:
    lines = {}
    for source, target, link in graph.arcs():
        if link:
            lines[link] = Line(source, target, mark=_mark(problem_at(link)))
        else:
            lines[*source, *target] = Line(source, target, implied=True)
    for source, package in outside.items():
        lines |= {(*source, *good): Line(source, good, implied=True) for good in graph.goods_of(package)}
    return lines


def _brief(title: str, bundle: Bundle) -> str:
    """ "ABC", as the literature writes it, where that leaves no doubt."""
    letters = all(len(good) == 1 and good.isalpha() and units == 1 for good, units in bundle.items())
    return title.replace(" + ", "" if letters else "+")


def _card_size(titles: Sequence[str], graph: CostGraph) -> tuple[int, int]:
    """Room for the longest title, on two rows if need be, and for a result, so that solving moves nothing."""
    title, fact = QFontMetricsF(figure_font(TITLE_SIZE, bold=True)), QFontMetricsF(figure_font(11))
    longest = max(map(title.horizontalAdvance, titles), default=0) + 14
    words = set[str]()
    for place, vertex in graph.vertices.items():
        limit = graph.limit(place)
        words |= {_cost_words(vertex), _use_words(vertex, limit, Usage(0, limit or 0))}
    facts = max(map(fact.horizontalAdvance, words), default=0) + 14
    wraps = longest > 0.8 * _WIDEST and bool(graph.market.packaging)
    width = max(_NARROWEST, min(_WIDEST, max(facts, 0.65 * longest if wraps else longest)))
    return math.ceil(width), (4 + wraps) * ROW_HEIGHT + 14
