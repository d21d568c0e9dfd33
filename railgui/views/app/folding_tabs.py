"""A tab widget that can fold to its tab bar."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from railgui.i18n import tr

_NO_LIMIT = 16_777_215  # Qt's QWIDGETSIZE_MAX


class FoldingTabs(QTabWidget):
    """A click on the current tab folds the pages away, and choosing any tab brings them back."""

    fold_changed = Signal()

    def __init__(self) -> None:
        super().__init__(documentMode=True)
        self.folded = False
        self.open_height = 0  # the height before the last fold
        (self._pages,) = self.findChildren(QStackedWidget)
        self.tabBar().setToolTip(tr("Click the tab in front to fold or unfold it"))
        self.tabBarClicked.connect(self._on_click)

    def set_folded(self, folded: bool) -> None:
        if folded == self.folded:
            return
        self.folded = folded
        self._pages.setVisible(not folded)
        if folded:
            self.open_height = self.height() if self.isVisible() else 0
            self.setFixedHeight(self.tabBar().sizeHint().height())
        else:
            self.setMinimumHeight(0)
            self.setMaximumHeight(_NO_LIMIT)
        self.fold_changed.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.tabBar().hasFocus() and event.key() == Qt.Key.Key_Space:
            self.set_folded(not self.folded)
        else:
            super().keyPressEvent(event)

    def _on_click(self, index: int) -> None:
        if index >= 0:
            self.set_folded(index == self.currentIndex() and not self.folded)
