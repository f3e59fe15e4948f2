"""The controls that say which markets are drawn, and what runs on them."""

import shlex
from collections.abc import Mapping
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from solvers.errors import InputError
from solvers.market import Market
from solvers.studies.generators import PARAMETERS, Recipe, parameters_of, sources
from solvers.studies.noise import USUAL_SPREAD
from solvers.studies.simulation import USUAL_RUNS, Source, read_source, usual_contenders
from workbench.views.studies.controls import NumberField, labelled
from workbench.views.studies.draws import MechanismsButton, ShockFields
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import boxed, column, row
from workbench.widgets.text import Label, sentence

_PARAMETERS_A_ROW = 4


class SimulationSettings(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._market = Market()
        self._source = Choice("Markets", self._source_chosen, 18)
        titles = ((name, f"Random: {title[:1].lower()}{title[1:]}") for name, title in sources().items())
        self._source.offer(
            [("shock", "Shocks to this market"), ("noise", "Noise on each bid"), *titles], "shock"
        )
        self._defaults = {"noise": USUAL_SPREAD, "runs": USUAL_RUNS, "seed": 1}
        self._defaults |= {name: getattr(Recipe, name) for name in PARAMETERS}
        self._entries = {
            "noise": NumberField(
                "Noise in percent", self._edited, "How far each bid may move, up or down", 4
            ),
            "runs": NumberField("Number of markets", self._edited, digits=7),
            "seed": NumberField("Seed", self._edited, "The same seed gives the same markets", 5),
            **{
                name: NumberField(parameter.title, self._edited, sentence(parameter.help), 5)
                for name, parameter in PARAMETERS.items()
            },
        }
        self._labels = {name: Label(parameter.title) for name, parameter in PARAMETERS.items()}
        self._noise, self._grid = boxed(labelled("Noise %", self._entries["noise"])), QGridLayout()
        self._parameters = boxed(self._grid)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        for name, label in self._labels.items():
            label.setBuddy(self._entries[name])
            for widget in (label, self._entries[name]):
                widget.setParent(self._parameters)
        self._shock = ShockFields(self._edited)
        self.mechanisms = MechanismsButton(
            "Mechanisms to simulate",
            lambda: self._read_source().specimen(),
            lambda: usual_contenders(self._read_source()),
            self._edited,
            lambda contender: contender.title_in(Market() if "random" in self._typed() else self._market),
        )
        counts = labelled("Markets", self._entries["runs"]), labelled("Seed", self._entries["seed"])
        first = row((self._source, 1), self._noise, *counts, spacing=10)
        self.setLayout(
            column(first, self._shock, self._parameters, row(Label("Mechanisms"), (self.mechanisms, 1)))
        )
        self.restore({})

    def follow(self, market: Market) -> None:
        self._market = market
        self._shock.follow(market)
        self.mechanisms.follow()

    def state(self) -> dict[str, str]:
        """As `read_simulation` takes it."""
        state = self._typed()
        with suppress(InputError):
            state["mechanisms"] = shlex.join(map(str, self.mechanisms.contenders()))
        return state

    def restore(self, state: Mapping[str, str]) -> None:
        self._source.pick(state.get("random", "noise" if "noise" in state else "shock"))
        for name, entry in self._entries.items():
            entry.setText(state.get(name, str(self._defaults[name])))
        self._shock.restore(state)
        self.mechanisms.restore(state)
        self._show_parameters()

    def _typed(self) -> dict[str, str]:
        kind = self._source.value
        names = ["noise"] if kind == "noise" else parameters_of(kind)
        typed = {name: self._entries[name].text().strip() for name in (*names, "runs", "seed")}
        if kind == "shock":
            return {"shock": self._shock.text} | typed
        return typed if kind == "noise" else {"random": kind} | typed

    def _read_source(self) -> Source:
        return read_source(self._typed(), self._market)

    def _show_parameters(self) -> None:
        kind = self._source.value
        shown = parameters_of(kind)
        self._noise.setVisible(kind == "noise")
        self._shock.setVisible(kind == "shock")
        self._parameters.setVisible(bool(shown))
        for name, label in self._labels.items():
            for side, widget in enumerate((label, self._entries[name])):
                self._grid.removeWidget(widget)
                widget.setVisible(name in shown)
                if name in shown:
                    line, place = divmod(shown.index(name), _PARAMETERS_A_ROW)
                    self._grid.addWidget(widget, line, 3 * place + side)
        for place in range(_PARAMETERS_A_ROW - 1):
            self._grid.setColumnStretch(3 * place + 2, 1)

    def _source_chosen(self) -> None:
        self._show_parameters()
        self._edited()

    def _edited(self) -> None:
        self.mechanisms.follow()
        self.changed.emit()
