"""The list widget that panels use for alternatives, orders and other short results."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, Qt, Signal

from railgui.views.widgets.wrapping import WrappingList


class ChoiceList(WrappingList):
    """A list that is as tall as its wrapped items, and hidden while it is empty."""

    hovered = Signal(int)  # -1 when the pointer leaves

    def __init__(self) -> None:
        super().__init__()
        self._texts: list[str] = []
        self.setMouseTracking(True)
        self.setAlternatingRowColors(True)
        self.setSpacing(1)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entered.connect(lambda index: self.hovered.emit(index.row()))
        self.hide()

    def set_choices(self, texts: Sequence[str]) -> bool:
        """Replace the items if they differ, and return whether they did."""
        if list(texts) == self._texts:
            return False
        self._texts = list(texts)
        self.blockSignals(True)
        self.clear()
        self.addItems(self._texts)
        self.blockSignals(False)
        self.setVisible(bool(texts))
        self.fit_height()
        return True

    def set_remarks(self, remarks: Sequence[str]) -> None:
        """Give each item one more line, or with no remarks, take those away. The choice stays."""
        for row, text in enumerate(self._texts):
            self.item(row).setText("\n".join([text, *remarks[row : row + 1]]))
        self.fit_height()

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(-1)

    def fit_height(self) -> None:
        """Grow to show every item, since the panel around the list scrolls."""
        self.setFixedHeight(self.full_height())
