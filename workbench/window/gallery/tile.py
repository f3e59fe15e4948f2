"""One example in the gallery."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from workbench.examples import Example
from workbench.widgets.layouts import column
from workbench.widgets.text import Label
from workbench.widgets.theme import colours

_PICTURE_HEIGHT = 170


class Tile(QPushButton):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self.setProperty("role", "tile")
        self.setAccessibleName(example.title)
        self.setAccessibleDescription(example.story)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._layout = column(
            _Thumbnail(example),
            Label(example.title, "heading", wrap=True, size=1.1),
            Label(example.story, wrap=True),
            Label(f"Try: {example.suggestion}", "muted", wrap=True),
            None,
            Label(example.source, "muted", wrap=True, size=0.85),
            margin=12,
        )
        self.setLayout(self._layout)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def sizeHint(self) -> QSize:
        return self._layout.minimumSize()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


class _Thumbnail(QWidget):
    def __init__(self, example: Example) -> None:
        super().__init__()
        self._example = example
        self.setFixedHeight(_PICTURE_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        # Qt caches pixmaps by file name, and only those that are scrolled to are ever read.
        picture = QPixmap(str(self._example.thumbnail(dark=colours().dark)))
        target = QRectF()
        target.setSize(picture.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
        target.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawPixmap(target, picture, QRectF(picture.rect()))
