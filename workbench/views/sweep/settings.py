"""The controls that say what is swept."""

import itertools
from collections.abc import Mapping
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from solvers.errors import InputError
from solvers.market import Market
from solvers.market.problem import Path
from solvers.money import format_money, parse_money
from solvers.studies.contender import Contender, contenders
from solvers.studies.numbers import Number, number_at, numbers, owner_of, owners, parse_path, spell_path
from solvers.studies.ranges import sweep_values, usual_span
from solvers.studies.sweep import Sweep, why_no_shading
from workbench.views.studies.controls import NumberField, labelled
from workbench.widgets.choice import Choice
from workbench.widgets.layouts import column, row
from workbench.widgets.text import set_role, tip

_MOST_LISTED = 400
"""Of one bidder's numbers. Any other is reached from its cell."""


def _first(market: Market) -> Path:
    """What its designer is likeliest to ask about: a tender's size, or else the first good's reserve."""
    if not market.goods or market.sale == "tender":
        return "goods", 0, "supply"
    return next(numbers(market, ("goods", 0))).path


class SweepSettings(QWidget):
    changed = Signal()
    """By the user."""

    def __init__(self) -> None:
        super().__init__()
        self._market = Market()
        self.number: Number | None = None
        self._spelled = ""
        self._owner = Choice("Whose number", self._owner_chosen, 8)
        self._name = Choice("Number", self._number_chosen, 12)
        self._shading = QCheckBox("Keep true values")
        self._shading.setToolTip(tip("Vary only what the bidder reports, to see whether misreporting pays"))
        self._shading.clicked.connect(self.changed)
        self._ends = {
            key: NumberField(
                key.title(), self.changed.emit, "Leave it empty for a range that suits the market"
            )
            for key in ("from", "to", "step")
        }
        self._rival = Choice("Second mechanism", self.changed.emit, 8)
        self._rival.setToolTip(tip("A second mechanism, drawn beside the one chosen in the tool bar"))
        what = row((labelled("Vary", self._owner), 2), (self._name, 3), self._shading)
        ends = (labelled(key.title(), entry) for key, entry in self._ends.items())
        self.setLayout(column(what, row(*ends, (labelled("Beside", self._rival), 1), spacing=10)))

    def follow(self, market: Market) -> None:
        """Offer this market's numbers. The chosen one is found by its name, or else by its place."""
        self._market, before, self.number = market, self.number, None
        first = _first(market)
        path = before.path if before else first
        with suppress(InputError):
            path = parse_path(market, self._spelled)
        with suppress(InputError):
            self._show(number_at(market, path))
            return
        if market.goods:
            self.choose(market, first)

    def choose(self, market: Market, path: Path) -> None:
        """Raises `InputError` if no number is there."""
        number, self._market = number_at(market, path), market
        self._clear_range()
        self._shading.setChecked(number.scales_bids)
        self._show(number)

    def sweep(self, market: Market, contender: Contender) -> Sweep:
        """Raises `InputError` if the settings make no sense."""
        if not self.number:
            raise InputError("there is nothing to vary; add a good")
        number = number_at(market, self.number.path)
        given = {}
        for key, entry in self._ends.items():
            set_role(entry, "")
            try:
                given[key] = parse_money(entry.text()) if entry.text().strip() else None
            except InputError as error:
                set_role(entry, "bad")
                raise InputError(f"{key.title()}: {error}") from None
        usual = usual_span(market, number, given["from"], given["to"])
        for entry, value in zip(self._ends.values(), (usual.start, usual.stop, usual.step), strict=True):
            entry.suggest(format_money(value, grouped=True))
        field = tuple(dict.fromkeys(filter(None, (contender, self._rival.value))))
        shading = self._shading.isChecked() and not why_no_shading(market, number)
        return Sweep(
            market,
            number,
            sweep_values(market, number, given["from"], given["to"], given["step"]),
            field,
            shading,
        )

    def state(self) -> dict[str, str]:
        state = {
            "number": self._spelled,
            **{key: entry.text().strip() for key, entry in self._ends.items()},
            "shade": "yes" * self._shading.isChecked(),
            "beside": str(self._rival.value or ""),
        }
        return {key: value for key, value in state.items() if value}

    def restore(self, market: Market, state: Mapping[str, str]) -> bool:
        """False if it names a number that the market lacks."""
        try:
            self.choose(market, parse_path(market, state.get("number", "")))
        except InputError:
            self.follow(market)
            return not state.get("number")
        for key, entry in self._ends.items():
            entry.setText(state.get(key, ""))
        self._shading.setChecked(state.get("shade") == "yes")
        self._rival.pick(
            next((one for one in contenders(variants=True) if str(one) == state.get("beside")), None)
        )
        return True

    def _show(self, number: Number) -> None:
        market, owner = self._market, owner_of(number.path)
        self.number, self._spelled = number, spell_path(market, number.path)
        self._owner.offer(owners(market).items(), owner)
        listed = {one.path: one.name for one in itertools.islice(numbers(market, owner), _MOST_LISTED)}
        self._name.offer((listed | {number.path: number.name}).items(), number.path)
        self._shading.setVisible(not why_no_shading(market, number))
        rival = self._rival.value
        field = (
            one for one in contenders(variants=True) if one == rival or not one.mechanism.why_not(market)
        )
        self._rival.offer(
            [(None, "no other mechanism"), *((one, one.title_in(market)) for one in field)], rival
        )

    def _clear_range(self) -> None:
        for entry in self._ends.values():
            entry.clear()

    def _owner_chosen(self) -> None:
        self._user_chose(next(numbers(self._market, self._owner.value)).path)

    def _number_chosen(self) -> None:
        self._user_chose(self._name.value)

    def _user_chose(self, path: Path) -> None:
        if not self.number or path != self.number.path:
            self.choose(self._market, path)
            self.changed.emit()
