"""The few modal questions. They all pass through here, so that users' text stays text in them."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

from workbench.widgets.text import caption, set_role

CANCEL = "Cancel"


def ask(parent: QWidget | None, heading: str, message: str, answers: Sequence[str], details: str = "") -> str:
    """The answer chosen. The first is the default, and Escape gives the last."""
    box = QMessageBox(parent)
    box.setWindowTitle("Auction Workbench")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(f"{heading}\n\n{message}".strip())
    box.setDetailedText(details)
    buttons = [box.addButton(caption(answer), QMessageBox.ButtonRole.ActionRole) for answer in answers]
    set_role(buttons[0], "primary")
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return next(
        (text for text, one in zip(answers, buttons, strict=True) if one is box.clickedButton()), answers[-1]
    )


def tell(parent: QWidget | None, heading: str, message: str, details: str = "") -> None:
    ask(parent, heading, message, ["OK"], details)


def ask_open_path(parent: QWidget, title: str, filters: str) -> Path | None:
    dialog = QFileDialog(parent, title, _last_folder(), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def ask_save_path(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    """`filters` is as "PDF (*.pdf);;Web page (*.html)". A name without an ending gets the chosen filter's."""
    dialog = QFileDialog(parent, title, _last_folder(), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def use_ending(chosen: str) -> None:
        ending = re.search(r"\*\.([\w.]+)", chosen)
        dialog.setDefaultSuffix(ending[1] if ending else "")

    use_ending(filters)
    dialog.filterSelected.connect(use_ending)
    dialog.selectFile(re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip())
    return _chosen(dialog)


def _last_folder() -> str:
    return str(QSettings().value("folder", ""))


def _chosen(dialog: QFileDialog) -> Path | None:
    accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    if not accepted:
        return None
    path = Path(dialog.selectedFiles()[0])
    QSettings().setValue("folder", str(path.parent))
    return path
