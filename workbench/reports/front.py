"""Page one, for a reader who may go no further."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvers import summary
from solvers.checks.buying import in_users_words
from solvers.market import Market
from solvers.mechanisms.registry import find
from solvers.mechanisms.wording import counted, listed
from solvers.outcome import Outcome, Table
from workbench.reports.market_tables import without_empty_columns
from workbench.reports.parts import Fact, Front, Part, in_order
from workbench.views.exhibit import Exhibit
from workbench.views.supply.figures import figures as supply_figures

_MOST_WARNINGS = 8
_MOST_ROWS = 8
_MOST_FINDINGS = 6


def front(
    market: Market, outcome: Outcome, studies: Sequence[tuple[str, Exhibit]], *, whole: bool
) -> Front | None:
    """Unless it is `whole`, only the doubts about the result, which no choice of sections may hide."""
    warnings = outcome.warnings
    if (more := len(warnings) - _MOST_WARNINGS) > 0:
        warnings = (*warnings[:_MOST_WARNINGS], f"And {counted(more, 'more warning')}.")
    doubts = Front(outcome.verdict, summary.checks_sentence(outcome), _tone(outcome), warnings)
    if not whole:
        return doubts if warnings or doubts.tone != "good" else None
    totals = [one for one in summary.totals(market, outcome) if not (one.minor or outcome.awaits_bid)]
    return doubts._replace(totals=totals, parts=list(map(in_order, _parts(market, outcome, studies))))


def _tone(outcome: Outcome) -> str:
    if outcome.faulty:
        return "bad"
    proved = all(one.passed and one.settled for one in outcome.checks)
    return "good" if outcome.status == "solved" and proved else "warning"


def prices_table(market: Market, outcome: Outcome) -> Table:
    """Packages that are sold come first. It says so where prices by the unit are not what is paid."""
    table, prices = summary.price_table(market, outcome), outcome.item_prices
    if len(prices) < len(outcome.prices):
        return replace(table, rows=tuple(sorted(table.rows, key=lambda row: not row[-1])))
    if outcome.sold.keys() <= prices.keys() and outcome.revenue != sum(
        prices[good] * units for good, units in outcome.sold.items()
    ):
        return replace(table, note="Bidding ended at these. The payments follow another rule.")
    return table


def _parts(market: Market, outcome: Outcome, studies: Sequence[tuple[str, Exhibit]]) -> Iterator[Part]:
    words, mechanism = market.words, find(outcome.mechanism)
    buyers = counted(sum(not one.seller for one in market.bidders), words.bidder)
    goods = listed(market.names) if len(market.goods) <= 6 else counted(len(market.goods), words.good)
    rule = in_users_words(mechanism.summary, market)
    yield Fact("The auction", f"{buyers} bid{f' for {goods}' * (len(market.goods) > 1)}. {rule}")
    findings = [Fact(title, one.finding) for title, one in studies if one.finding]
    yield from findings[:_MOST_FINDINGS]
    if summary.published(market, outcome) and not market.goods[1:]:
        yield from (replace(one, title="") for one in supply_figures(market, outcome))
    if table := _outline(market, outcome):
        yield table
    briefs = [replace(one.brief, title=title) for title, one in studies if one.brief]
    yield from map(without_empty_columns, briefs[:1])


def _outline(market: Market, outcome: Outcome) -> Table | None:
    """A tender's goods, or else the winners, or else the prices: whichever is short."""
    if summary.published(market, outcome):
        table = summary.statistics_table(market, outcome)
        # The last column, the share filled at the stop-out, is left to the section of statistics.
        rows = tuple(row[:-1] for row in table.rows)
        by_good = Table(f"By {market.words.good}", table.columns[:-1], rows, table.note)
        return by_good if 1 < len(market.goods) <= _MOST_ROWS else None
    if 0 < len(outcome.winners) <= _MOST_ROWS:
        table = summary.allocation_table(market, outcome, detail=1)
        return replace(table, title="The winners", rows=tuple(table.rows[at] for at in outcome.winners))
    return prices_table(market, outcome) if 0 < len(outcome.prices) <= _MOST_ROWS else None
