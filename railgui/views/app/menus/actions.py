"""Making actions, and keeping them enabled only while they can do something."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from railgui.views.widgets.theme import icon


class ActionRegistry(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.named: dict[str, QAction] = {}
        self._conditions: list[tuple[QAction, Callable[[], object]]] = []
        self._states: list[tuple[QAction, Callable[[], object]]] = []

    def add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: str | Sequence[str] = (),
        icon_name: str = "",
        when: Callable[[], object] | None = None,
        on: Callable[[], object] | None = None,
    ) -> QAction:
        """It is enabled `when` that holds, and ticked while it is `on`."""
        action = QAction(text, self)
        action.setShortcuts(
            [QKeySequence(key) for key in ([keys] if isinstance(keys, str) else keys)]
        )
        if icon_name:
            action.setIcon(icon(icon_name))
        plain = text.replace("&", "").rstrip("…")
        if keys:
            action.setToolTip(
                f"{plain} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})"
            )
        action.triggered.connect(lambda: act())
        action.triggered.connect(self.refresh)
        if when:
            self._conditions.append((action, when))
        if on:
            action.setCheckable(True)
            self._states.append((action, on))
        menu.addAction(action)
        self.named[plain] = action
        return action

    def refresh(self) -> None:
        for action, when in self._conditions:
            action.setEnabled(bool(when()))
        for action, on in self._states:
            action.setChecked(bool(on()))
