"""Creates menu actions, and keeps their enabled and ticked states up to date."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from railgui.views.widgets.theme import icon


class ActionRegistry(QObject):
    """All the window's actions. `named` maps each one's text, without & or …, to the action."""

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
        """Add an action that calls `act` to a menu.

        It is enabled while `when()` is true. If `on` is given, it is ticked while `on()` is true.
        """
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
        """Re-evaluate every action's `when` and `on`."""
        for action, when in self._conditions:
            action.setEnabled(bool(when()))
        for action, on in self._states:
            action.setChecked(bool(on()))
