"""Who wins what, shown while the payments are still being found."""

from PySide6.QtWidgets import QWidget

from solvers.mechanisms.registry import find
from workbench.results.allocation import AllocationSheet
from workbench.state.solving import Result
from workbench.widgets.layouts import column, row
from workbench.widgets.notice import Notice
from workbench.widgets.text import Label, OneLine


class EarlyAllocation(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.method, self.notice = OneLine("muted"), Notice(narrow=True)
        self.sheet = AllocationSheet("Allocation so far", brief=True)
        title = row((self.method, 1), Label("Still solving", "warning"))
        self.setLayout(column(title, self.notice, (self.sheet, 1), spacing=8))

    def show_result(self, result: Result) -> None:
        market, outcome = result.market, result.outcome
        self.method.say(find(outcome.mechanism).title)
        self.notice.say(f"Not the whole result, and not yet checked. {outcome.verdict}", "warning")
        self.sheet.show_outcome(market, outcome)
