"""The result in full: who wins what, the prices and the checks."""

from PySide6.QtWidgets import QWidget

from solvers import summary
from solvers.market import Market
from solvers.mechanisms.ledger import ledger_of
from solvers.outcome import Check, Outcome
from workbench.results.allocation import AllocationSheet
from workbench.state.bench import Bench
from workbench.state.solving import Result
from workbench.widgets.empty import OrEmpty
from workbench.widgets.layouts import boxed, clear, column, row, scrolling
from workbench.widgets.notice import Sign
from workbench.widgets.pane import Pane
from workbench.widgets.sheet import TableSheet
from workbench.widgets.text import Label, button, tip
from workbench.widgets.theme import colours

_MOST_TURNED = 3
"""With more goods, the statistics keep a row for each even in a narrow pane."""


class ResultPage(Pane):
    """Shows the latest result, stale or not: the pane around it says which."""

    takes_turns = False

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._drawn: tuple[Result, bool] | None = None

    def watched(self) -> tuple[object, ...]:
        return self.bench.solving.result, self.bench.selection.picked, colours()

    def refresh(self) -> None:
        if result := self.bench.solving.result:
            if not (self._drawn and self._drawn[0] is result and self._drawn[1] == colours().dark):
                self._drawn = result, colours().dark
                self.show_outcome(result.market, result.outcome)
            self.show_selection(result.outcome)

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        raise NotImplementedError

    def show_selection(self, outcome: Outcome) -> None:
        """Light up what the user has picked elsewhere."""


class AllocationTable(ResultPage):
    def __init__(self, bench: Bench, *, brief: bool = False, wide: bool = False) -> None:
        """`brief` leaves out the bidders' values and gains."""
        super().__init__(bench)
        self.sheet = AllocationSheet("Allocation", brief=brief, wide=wide)
        self.sheet.rows_picked.connect(self._pick)
        self.setLayout(column(self.sheet))

    def title(self, market: Market, outcome: Outcome) -> str:
        return "Allotment" if summary.published(market, outcome) else "Allocation"

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self.sheet.show_outcome(market, outcome, steady=self.bench.dragger is not None)

    def show_selection(self, outcome: Outcome) -> None:
        bidder = self.bench.selection.picked.bidder
        if bidder not in self.sheet.selected_rows():
            self.sheet.select_rows([] if bidder is None else [bidder])

    def _pick(self, rows: tuple[int, ...]) -> None:
        if len(rows) == 1 and self.bench.outcome:
            self.bench.selection.pick(bidder=rows[0])


class Prices(ResultPage):
    """Or the statistics, which hold them."""

    def __init__(self, bench: Bench, *, wide: bool = False) -> None:
        super().__init__(bench)
        self._wide, self._by_price = wide, True
        self.sheet = TableSheet("Prices", wrap=True)
        self.sheet.rows_picked.connect(self._pick)
        self._content = OrEmpty(self.sheet)
        self.setLayout(column(self._content))

    def title(self, market: Market, outcome: Outcome) -> str:
        told = ledger_of(outcome) if self._wide else summary.published(market, outcome)
        return "Statistics" if told else "Prices"

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        self._by_price = True
        if self.title(market, outcome) == "Prices":
            table = summary.price_table(market, outcome)
        elif self._wide or len(market.goods) > _MOST_TURNED:
            table = summary.statistics_table(market, outcome)
        else:
            table, self._by_price = summary.statistics_by_measure(market, outcome), False
        self.sheet.show_table(table, market, tips=table.tips)
        if outcome.prices:
            self._content.show_content()
        elif outcome.status == "solved":
            message = "This mechanism sets a payment for each winner, shown under Allocation."
            self._content.show_empty("No price list", message)
        elif outcome.status == "stopped":
            self._content.show_empty("No prices yet", "Solving stopped before any were found.")
        else:
            self._content.show_empty("No prices clear this market", "The tab Why has the proof.")

    def show_selection(self, outcome: Outcome) -> None:
        package = self.bench.selection.picked.package
        rows = [at for at, price in enumerate(outcome.prices) if price.bundle == package and self._by_price]
        if not set(rows) & set(self.sheet.selected_rows()):
            self.sheet.select_rows(rows)

    def _pick(self, rows: tuple[int, ...]) -> None:
        outcome = self.bench.outcome
        if len(rows) == 1 and self._by_price and outcome and rows[0] < len(outcome.prices):
            self.bench.selection.pick(package=outcome.prices[rows[0]].bundle)


class Checks(ResultPage):
    def __init__(self, bench: Bench, *, brief: bool) -> None:
        """`brief` leaves out the offer to check again."""
        super().__init__(bench)
        self._brief, self._list = brief, column(spacing=10)
        self.again = button("Check again", bench.solving.check_again, icon_name="shield-search")
        self.again.setToolTip(tip("Solve from scratch, with a fresh model, whatever is not yet proved"))
        area = scrolling(boxed(column(self._list, None, margin=4)))
        area.setAccessibleName("Checks")
        self.setLayout(column(row(self.again, None), (area, 1)))

    def watched(self) -> tuple[object, ...]:
        return *super().watched(), self.bench.outcome is None, self.bench.solving.busy

    def refresh(self) -> None:
        super().refresh()
        self.again.setEnabled(self.bench.outcome is not None and not self.bench.solving.busy)

    def show_outcome(self, market: Market, outcome: Outcome) -> None:
        clear(self._list)
        self.again.setVisible(not (self._brief or all(check.settled for check in outcome.checks)))
        self._list.addWidget(Label(summary.checks_sentence(outcome), "heading", wrap=True))
        for check in sorted(outcome.checks, key=lambda check: (check.passed is not False, check.settled)):
            self._list.addWidget(_entry(check))


def _entry(check: Check) -> QWidget:
    sign, proved = Sign(), check.passed and check.settled
    if check.passed is False:
        look = "close-circle", "bad" if check.promised else "warning"
    elif check.passed is None:
        look = "minus-circle", "muted"
    else:
        look = ("check-circle", "good") if proved else ("help-circle", "warning")
    sign.show_icon(*look, check.result)
    texts = column(Label(check.name if proved else f"{check.result}: {check.name}", wrap=True), spacing=1)
    if evidence := summary.check_evidence(check):
        texts.addWidget(Label(evidence, "muted", wrap=True))
    return boxed(row(column(sign, None), (texts, 1), spacing=8))
