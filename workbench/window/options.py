"""The chosen mechanism's options, as fields made from its registry entry."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QFrame, QLineEdit, QWidget

from solvers.errors import InputError
from solvers.mechanisms.entry import Option, spell_option
from workbench.state.bench import Bench
from workbench.widgets.layouts import clear, row
from workbench.widgets.text import Label, button, caption, set_role, tip

_INLINE = 2
"""So many options fit the tool bar of a small screen. The rest are a click away."""

Field = QCheckBox | QComboBox | QLineEdit


class OptionsBar(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._options: tuple[Option, ...] = ()
        self._fields: list[tuple[Option, Field]] = []
        self._row = row(spacing=6)
        self.setLayout(self._row)
        self._popup = QFrame(self, Qt.WindowType.Popup)
        self._popup.setProperty("role", "card")
        self._form = QFormLayout(self._popup)
        bench.document.changed.connect(self._follow)
        self._follow()

    def reach(self) -> None:
        """Give the keyboard to the options."""
        if self._options[_INLINE:]:
            self._popup.adjustSize()
            corner = self.mapToGlobal(self.rect().bottomRight())
            self._popup.move(corner.x() - self._popup.width(), corner.y() + 4)
            self._popup.show()
            self._fields[_INLINE][1].setFocus()
        elif self._fields:
            self._fields[0][1].setFocus()
        else:
            self._bench.notified.emit("This mechanism has no options.")

    def _follow(self) -> None:
        question = self._bench.solving.question
        options = question.entry.worded(self._bench.market).options if question.entry else ()
        if options != self._options:
            self._rebuild(options)
        for option, field in self._fields:
            _show(field, option, dict(question.options).get(option.name, ""))

    def _rebuild(self, options: tuple[Option, ...]) -> None:
        self._options, self._fields = options, []
        clear(self._row)
        while self._form.rowCount():
            self._form.removeRow(0)
        for option in options[:_INLINE]:
            field = self._field(option)
            self._row.addSpacing(6)
            if option.kind != "flag":
                self._row.addWidget(Label(option.title, "muted"))
            self._row.addWidget(field)
        if options[_INLINE:]:
            self._row.addWidget(button("More…", self.reach))
            for option in (*options[_INLINE:], *options[:_INLINE]):
                self._form.addRow(Label("" if option.kind == "flag" else option.title), self._field(option))

    def _field(self, option: Option) -> Field:
        field = _make(option, partial(self._set, option))
        field.setAccessibleName(option.title)
        field.setToolTip(tip(option.help))
        self._fields.append((option, field))
        return field

    def _set(self, option: Option, text: str) -> None:
        question = self._bench.solving.question
        given = dict(question.options)
        # A field that is being removed still reports that it lost the focus.
        if option in self._options and text.strip() != given.get(option.name, ""):
            known = {one.name: given.get(one.name) for one in self._options}
            self._bench.solving.choose(question.mechanism, known | {option.name: text.strip()})


def _make(option: Option, choose: Callable[[str], object]) -> Field:
    if option.kind == "flag":
        box = QCheckBox(caption(option.title))
        box.clicked.connect(lambda: choose(spell_option(box.isChecked())))
        return box
    if option.kind == "choice":
        choices = QComboBox()
        for value, label in option.choices:
            choices.addItem(label, value)
        choices.activated.connect(lambda: choose(choices.currentData()))
        return choices
    line = QLineEdit(placeholderText=spell_option(option.default) or "automatic")
    line.setFixedWidth(
        line.fontMetrics().horizontalAdvance("automatic") * (2 if option.kind == "text" else 1) + 16
    )

    def hand_in() -> None:
        # Qt also reports a field that only lost the focus, as when another market is opened.
        if line.isModified():
            line.setModified(False)
            choose(line.text())

    line.editingFinished.connect(hand_in)
    return line


def _show(field: Field, option: Option, text: str) -> None:
    """A value that the option refuses stays in its field, marked, and the result says what is wrong."""
    try:
        value, refused = option.parse(text), False
    except InputError:
        value, refused = None, True
    if isinstance(field, QCheckBox):
        field.setChecked(bool(value))
    elif isinstance(field, QComboBox):
        field.setCurrentIndex(field.findData(value))
    else:
        set_role(field, "bad" if refused else "")
        if field.text() != text and not field.isModified():
            field.setText(text)
