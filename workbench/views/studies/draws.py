"""The controls that say how values are drawn, and which mechanisms run on the draws."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from solvers.errors import InputError
from solvers.market import Market
from solvers.mechanisms.advice import in_titles
from solvers.mechanisms.wording import counted, listed
from solvers.studies.contender import Contender, contenders
from solvers.studies.noise import SHOCKS, Shock, usual_shock
from solvers.studies.simulation import read_contenders
from workbench.views.studies.controls import NumberField
from workbench.widgets.actions import refill
from workbench.widgets.layouts import column, row
from workbench.widgets.text import Label, caption, sentence, set_role, tip

_TITLES = {"bidder": "By {bidder}", "good": "By {good}", "common": "All together", "bid": "By bid"}


class ShockFields(QWidget):
    """A percentage for each kind of shock, over a sentence that says what they draw."""

    def __init__(self, edited: Callable[[], object]) -> None:
        super().__init__()
        self._edited, self._words = edited, Label(wrap=True)
        self._usual, self._chosen = str(usual_shock(Market())), False
        self._fields = {kind: NumberField("", self._enter, digits=4) for kind in _TITLES}
        self._labels, self._terms = {kind: Label() for kind in _TITLES}, Market().words
        for kind, label in self._labels.items():
            label.setBuddy(self._fields[kind])
        fields = (row(self._labels[kind], field, spacing=5) for kind, field in self._fields.items())
        self.setLayout(column(row(*fields, None, spacing=10), self._words, spacing=4))

    @property
    def text(self) -> str:
        """As `Shock.parse` takes it."""
        return ",".join(f"{kind}={field.text().strip() or 0}" for kind, field in self._fields.items())

    def restore(self, state: Mapping[str, str]) -> None:
        self._chosen = "shock" in state
        self._show(state.get("shock", self._usual))

    def follow(self, market: Market) -> None:
        """Until the user has a say, the shock suits the market."""
        usual = str(usual_shock(market))
        if usual != self._usual and not self._chosen:
            self._show(usual)
        self._usual, self._terms = usual, market.words
        self._explain()

    def _show(self, shock: str) -> None:
        given = dict(part.partition("=")[::2] for part in shock.split(","))
        for kind, field in self._fields.items():
            field.setText(given.get(kind, "0"))
        self._explain()

    def _enter(self) -> None:
        self._chosen = True
        self._explain()
        self._edited()

    def _explain(self) -> None:
        for kind, field in self._fields.items():
            title, meaning = (one[kind].format_map(self._terms._asdict()) for one in (_TITLES, SHOCKS))
            self._labels[kind].setText(f"{title} %")
            field.setAccessibleName(f"Shock {title.lower()}")
            field.setToolTip(tip(sentence(meaning)))
        try:
            text, role = Shock.parse(self.text).sentence(self._terms), "muted"
        except InputError as error:
            text, role = sentence(str(error)), "bad"
        self._words.setText(text)
        set_role(self._words, role)


class MechanismsButton(QPushButton):
    """Names the chosen mechanisms, and drops a menu to tick them in. The first two may raise `InputError`."""

    def __init__(
        self,
        name: str,
        sample: Callable[[], Market],
        usual: Callable[[], tuple[Contender, ...]],
        edited: Callable[[], object],
        title: Callable[[Contender], str],
    ) -> None:
        super().__init__()
        self._sample, self._usual, self._edited, self._title = sample, usual, edited, title
        self.picked: tuple[Contender, ...] | None = None
        """None until the user has a say, and then the usual ones follow the markets."""
        self.choices, self._variants = QMenu(name, self), QMenu("With other options", self)
        self.setAccessibleName("Mechanisms")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMenu(self.choices)
        self.choices.setToolTipsVisible(True)
        self.choices.aboutToShow.connect(self._fill)

    def contenders(self) -> tuple[Contender, ...]:
        return self._usual() if self.picked is None else self.picked

    def restore(self, state: Mapping[str, str]) -> None:
        self.picked = None
        with suppress(InputError, KeyError):
            self.picked = read_contenders(state["mechanisms"])
        self.follow()

    def follow(self) -> None:
        with suppress(InputError):
            titles = list(map(self._title, self.contenders()))
            names = listed(titles, 20) or "Choose mechanisms"
            self.setText(caption(names if len(names) < 72 else counted(len(titles), "mechanism")))
            self.setToolTip(tip(names))

    def _fill(self) -> None:
        refill(self.choices)
        refill(self._variants)
        try:
            sample, picked = self._sample(), self.contenders()
        except InputError as error:
            self.choices.addAction(caption(sentence(str(error)))).setEnabled(False)
            return
        for contender in dict.fromkeys((*contenders(variants=True), *picked)):
            menu = self._variants if contender.options and contender not in picked else self.choices
            refusal = contender.refusal(sample)
            if menu is self.choices or not refusal:
                entry = QAction(
                    caption(self._title(contender)), menu, checkable=True, checked=contender in picked
                )
                entry.setEnabled(contender in picked or not refusal)
                summary = contender.mechanism.worded(sample).summary
                entry.setToolTip(tip(in_titles(refusal, contender.name) if refusal else summary))
                entry.triggered.connect(partial(self._toggle, picked, contender))
                menu.addAction(entry)
        self.choices.addMenu(self._variants)

    def _toggle(self, picked: tuple[Contender, ...], contender: Contender, *_: object) -> None:
        others = tuple(one for one in picked if one != contender)
        self.picked = others if contender in picked else (*picked, contender)
        self.follow()
        self._edited()
