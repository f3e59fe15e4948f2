"""Why the market, as it is now, has no result, and what the user can do about that."""

from functools import partial
from typing import NamedTuple

from solvers.mechanisms.registry import advised
from solvers.mechanisms.rounds.pace import suggested_increment
from solvers.mechanisms.wording import without_advice
from workbench.state.bench import Bench
from workbench.widgets.notice import Offer
from workbench.widgets.text import sentence


class Standing(NamedTuple):
    heading: str
    message: str
    offer: Offer | None = None


def standing(bench: Bench) -> Standing | None:
    """None if the result is current."""
    solving = bench.solving
    if not (bench.market.goods and bench.market.bidders):
        missing = "bidders" if bench.market.goods else "goods and bidders"
        return Standing("No result yet", f"Add {missing} on the left. Prices and winners will appear here.")
    if bench.outcome:
        return None
    if solving.busy:
        return Standing("Solving…", "You can go on editing meanwhile.")
    if solving.blocked:
        problem = solving.problems[0]
        return Standing(
            "The market has a problem",
            str(problem),
            ("Go to it", partial(bench.place_requested.emit, problem.path)),
        )
    if solving.refusal:
        return _refusal(bench)
    if solving.stopping:
        return Standing("Stopped", "The best result so far is on its way.", ("Run again", solving.run))
    slow = "Solving takes too long for live mode." if solving.live and solving.slow else ""
    return Standing("Not solved yet", slow or "Run solves the market as it is now.", ("Run", solving.run))


def _refusal(bench: Bench) -> Standing:
    solving = bench.solving
    name = solving.question.mechanism
    if increment := suggested_increment(solving.refusal):
        choose = partial(solving.show, name, dict(solving.question.options) | {"increment": increment})
        return Standing("Too many rounds", solving.refusal, (f"Use an increment of {increment}", choose))
    reason = solving.refusal.removeprefix(f"{name} does not apply. ")
    other = advised(reason, bench.market)
    offer = (
        (f"Use {other.title}", partial(solving.choose, other.name)) if other and other.name != name else None
    )
    heading = "This cannot be solved" if reason == solving.refusal else "This mechanism does not apply"
    return Standing(heading, sentence(without_advice(reason) if offer else reason), offer)
