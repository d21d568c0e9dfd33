"""The popup that finds a command by its name."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
)

from railgui.i18n import tr
from railgui.views.app.commands import WindowCommand, menu_commands, part_commands
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.basic import column, label
from railgui.views.widgets.theme import current_theme

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class CommandSearch(QFrame):
    """Lists the commands whose names and places hold all the words typed. Enter runs one."""

    def __init__(self, window: WindowLayout) -> None:
        # A popup leaves the window active, and gives the focus back before the command runs.
        super().__init__(window, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.Box)
        self.setAccessibleName(tr("Find a command"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window = window
        self._commands, self._parts = list(menu_commands(window)), part_commands(window)
        self.found: list[WindowCommand] = []
        self.field = QLineEdit(placeholderText=tr("Type a part of a command's name"))
        self.list = QTreeWidget(columnCount=3)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.nothing = label(
            tr("No command has all these words. Try fewer, or others."), faint=True
        )
        self.setLayout(column(self.field, self.nothing, self.list, margin=8))
        self.field.textChanged.connect(lambda: self._show_matches(None))
        self.field.returnPressed.connect(self._run)
        self.field.installEventFilter(self)
        self.list.itemClicked.connect(self._run)
        # One part a turn, so that typing goes on while the pages are looked through.
        self.loading = QTimer(self, interval=0)
        self.loading.timeout.connect(self._load_part)
        self.loading.start()
        self._show_matches(None)
        self.resize(720, 420)
        self.move(window.mapToGlobal(QPoint((window.width() - self.width()) // 2, 60)))
        self.show()
        self.field.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self.list, event)
            return True
        return False

    @property
    def _chosen(self) -> WindowCommand | None:
        item = self.list.currentItem()
        return self.found[self.list.indexOfTopLevelItem(item)] if item else None

    def _load_part(self) -> None:
        if (commands := next(self._parts, None)) is None:
            self.loading.stop()
        else:
            self._commands += commands
        self._show_matches(self._chosen if self.list.currentIndex().row() > 0 else None)

    def _show_matches(self, chosen: WindowCommand | None) -> None:
        words, faint = self.field.text().casefold().split(), QColor(current_theme().faint)

        def rank(command: WindowCommand) -> tuple[bool, ...]:
            name = command.path[-1].casefold()
            in_name = all(word in name for word in words)
            return name.split() != words, not in_name, not command.enabled

        def matches(command: WindowCommand) -> bool:
            text = " ".join((*command.path, command.other_words)).casefold()
            return all(word in text or word in articles for word in words)

        articles = tr("a an the").split() if len(words) > 1 else []
        self.found = sorted(filter(matches, self._commands), key=rank)
        self.nothing.setVisible(not (self.found or self.loading.isActive()))
        self.list.clear()
        for command in self.found:
            *place, name = command.path
            item = QTreeWidgetItem(self.list, [name, " › ".join(place), command.keys])
            for index in range(command.enabled, 3):
                item.setForeground(index, faint)
        row = self.found.index(chosen) if chosen in self.found else 0
        if first := self.list.topLevelItem(row):
            self.list.setCurrentItem(first)

    def _run(self) -> None:
        if (command := self._chosen) is None:
            return
        self.loading.stop()
        self.close()
        self._window.action_registry.refresh()
        if not command.enabled:
            text = tr("“{name}” is not available now", name=command.path[-1])
            self._window.workbench.refused.emit(text)
        else:
            command.run()
