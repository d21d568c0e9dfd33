"""A short list in a panel, of alternatives or of orders, that shows every line in full."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QListWidget


class Choices(QListWidget):
    hovered = Signal(int)  # -1 when the pointer leaves

    def __init__(self) -> None:
        super().__init__()
        self._texts: list[str] = []
        self.setWordWrap(True)
        self.setMouseTracking(True)
        self.setAlternatingRowColors(True)
        self.setSpacing(1)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entered.connect(lambda index: self.hovered.emit(index.row()))
        self.hide()

    def offer(self, texts: Sequence[str]) -> bool:
        """Says whether the list is another than before."""
        if list(texts) == self._texts:
            return False
        self._texts = list(texts)
        self.blockSignals(True)
        self.clear()
        self.addItems(self._texts)
        self.blockSignals(False)
        self.setVisible(bool(texts))
        self._fit()
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(-1)

    def _fit(self) -> None:
        """The panel scrolls, so the list need not."""
        self.doItemsLayout()
        bottom = self.visualItemRect(self.item(self.count() - 1)).bottom() if self.count() else 0
        self.setFixedHeight(bottom + 2 * self.frameWidth() + 2)
