"""The cost function graph as a drawing."""

from collections.abc import Callable, Mapping, Sequence

from solvers.market import Bundle, Good, Node, Problem
from solvers.market.graph import CostGraph, Escape
from solvers.market.graph_layout import Layout, Size
from solvers.market.problem import Path
from workbench.editors.canvas.drawing import CanvasCard, CanvasLink, CardRow, Drawing, Mark
from workbench.editors.graph.fitting import Text, fit
from workbench.editors.graph.words import SaleWords, cost_words, missing_link_words
from workbench.widgets.text import capitalised, sentence

_MOST_GUESTS = 7
"""How many packages outside the graph are drawn for lack of a link. The list beneath has them all."""


def guests(graph: CostGraph, escapes: Sequence[Escape]) -> dict[Path, Bundle]:
    outside = [escape.package for escape in escapes if escape.package not in graph.places]
    return {("bid on", index): package for index, package in enumerate(outside[:_MOST_GUESTS])}


def _mark(problem: Problem | None) -> Mark:
    return "" if problem is None else "bad" if problem.blocking else "warning"


def _text(graph: CostGraph, place: Path, bundle: Bundle, sales: SaleWords) -> Text:
    sale = CardRow(sales.summary(bundle), "accent" if sales.taken(bundle) else "muted")
    if (vertex := graph.vertices.get(place)) is None:
        return Text((CardRow("not in the graph", "muted"),), sale)
    if any(graph.limit(part) == 0 for part in graph.reached(bundle) if part != place):
        return Text((CardRow("not for sale", "muted"),), sale)
    matters = isinstance(vertex, Good) or any(vertex.cost.amounts) or vertex.cost.cap is not None
    return Text(
        tuple(CardRow(words, "text" if matters else "muted") for words in cost_words(vertex, graph.market)),
        sale,
    )


def draw_graph(
    graph: CostGraph,
    sales: SaleWords,
    room: Size,
    escapes: Sequence[Escape] = (),
    problem_at: Callable[[Path], Problem | None] = lambda _: None,
) -> Drawing:
    """Worded so as to be legible in this much room."""
    outside = guests(graph, escapes)
    layout, escaping = Layout(graph, outside), {escape.package: escape for escape in escapes}
    texts = {place: _text(graph, place, bundle, sales) for place, bundle in layout.bundles.items()}
    fitted, positions = fit(graph.market, layout, texts, room)
    cards = {}
    for place, bundle in layout.bundles.items():
        vertex, problem, title = graph.vertices.get(place), problem_at(place), graph.market.spell(bundle)
        limit, buyers = graph.limit(place) if vertex else None, tuple(sales.buyers.get(bundle, ()))
        facts = [row.text for row in (*texts[place].costs, texts[place].sale)]
        facts += [f"to {sales.sold_to(bundle)}"] if buyers else []
        notes = [sentence(problem.cause)] if problem else []
        notes += [missing_link_words(graph, escaping[bundle])] if bundle in escaping else []
        who = (
            f"{len(buyers):,} {graph.market.words.bidder.lower()}s"
            if buyers[1:]
            else "".join(sales.names(buyers))
        )
        cards[place] = CanvasCard(
            positions[place],
            title,
            fitted.rows[place],
            fitted.sizes[place],
            buyers,
            "" if bundle in sales.in_drawn and not buyers[1:] else who,
            float(min(1, sales.taken(bundle) / limit)) if limit and limit != 1 else None,
            "ghost" if vertex is None else "filled" if isinstance(vertex, Good) else "plain",
            _mark(problem) or ("warning" if notes else ""),
            "\n".join(filter(None, [title, *map(capitalised, facts), *notes])),
            movable=vertex is not None,
            joins=isinstance(vertex, Node),
        )
    return Drawing(cards=cards, lines=_lines(graph, outside, problem_at), bidders=graph.market.bidders)


def _lines(
    graph: CostGraph, outside: Mapping[Path, Bundle], problem_at: Callable[[Path], Problem | None]
) -> dict[Path, CanvasLink]:
    lines = {}
    for source, target, link in graph.arcs():
        if link:
            lines[link] = CanvasLink(source, target, mark=_mark(problem_at(link)))
        else:
            lines[*source, *target] = CanvasLink(source, target, implied=True)
    for source, package in outside.items():
        lines |= {
            (*source, *good): CanvasLink(source, good, implied=True) for good in graph.goods_of(package)
        }
    return lines
