"""The parts of a diagnosis, in the order in which they are worked out."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from importlib import import_module

from solvers.checks.properties import Answer
from solvers.control import Control, Limited
from solvers.diagnosis.bidders import bidder_report
from solvers.diagnosis.findings import Diagnosis, PropertyFinding, TimeBudget
from solvers.diagnosis.routes import best_welfare, headline, planned, tried, tried_with_packaging
from solvers.diagnosis.seller import dual_table, seller_findings
from solvers.diagnosis.theorems import Theorems
from solvers.errors import InputError
from solvers.market import Market
from solvers.market.plain import plain
from solvers.market.validation import require_valid
from solvers.mechanisms.restating import measures

SECONDS = 5.0
"""The time for each part: the theorems, each of the three mechanisms, the seller, and the bidders."""
MOST_BIDDERS = 200


def diagnose(market: Market, control: Control | None = None, seconds: float = SECONDS) -> Diagnosis:
    """Raises `InputError` for an invalid market."""
    return deque(stages(market, control or Control(), seconds), maxlen=1)[0]


def stages(market: Market, control: Control, seconds: float = SECONDS) -> Iterator[Diagnosis]:
    """The diagnosis, ever more complete."""
    require_valid(market)
    if not market.bidders:
        raise InputError("Bidders: there is nobody to diagnose; add a bidder")
    control.report("Looking for a theorem")
    import_module("networkx")  # Slow to load, which would otherwise use up the first question's time.
    solved = plain(market)
    theorems = Theorems(solved, TimeBudget(control, seconds))
    routes = [replace(one, guarantee=_measured(one.guarantee, solved)) for one in planned(market, theorems)]
    together = _all_measured(theorems.together(), solved)
    yield (found := Diagnosis(market, tuple(routes), together=together, bidders_note=_note(solved)))
    if market.packaging and market.quasilinear:
        control.report("Looking for item prices")
        routes[0] = tried_with_packaging(market, routes[0], control, seconds)
    for index, route in enumerate(routes):
        if route.applies:
            routes[index] = tried(market, route, control, seconds)
            settled = routes[index].clears or not any(later.applies for later in routes[index + 1 :])
            verdict = headline(market, routes) if settled else found.verdict
            yield (found := replace(found, routes=tuple(routes), verdict=verdict))
    control.report("Examining the seller")
    dual = dual_table(solved, control)
    found = replace(
        found,
        verdict=headline(market, routes),
        best_welfare=best_welfare(market, routes, Limited(control, seconds)),
        seller=_all_measured(seller_findings(solved, TimeBudget(control, seconds)), solved),
        dual=dual and replace(dual, note=" ".join([dual.note, *measures(solved)])),
    )
    control.check()
    yield found
    budget, listed = TimeBudget(control, seconds), solved.bidders[:MOST_BIDDERS]
    for index, bidder in enumerate(listed):
        control.report("Examining the bidders", index / len(listed))
        yield (
            found := replace(found, bidders=(*found.bidders, bidder_report(bidder, solved.supply, budget)))
        )


def _measures(solved: Market) -> list[str]:
    """How to read a counterexample's numbers."""
    shaded = any(not one.strategy.sincere for one in solved.stated.bidders)
    return ["Values here are the bids that the strategies make."] * shaded + measures(solved)


def _measured(answer: Answer, solved: Market) -> Answer:
    if answer.holds is False and any(map(str.isdigit, answer.detail)):
        return replace(answer, detail=" ".join([answer.detail, *_measures(solved)]))
    return answer


def _all_measured(findings: Iterable[PropertyFinding], solved: Market) -> tuple[PropertyFinding, ...]:
    return tuple(replace(one, answer=_measured(one.answer, solved)) for one in findings)


def _note(solved: Market) -> str:
    count = len(solved.bidders)
    notes = [f"Only the first {MOST_BIDDERS} of {count:,} bidders are listed."] * (count > MOST_BIDDERS)
    return " ".join(
        [*notes, *_measures(solved), *["Each bidder is tested without its caps."] * bool(solved.caps)]
    )
