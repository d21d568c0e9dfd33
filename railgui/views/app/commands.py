"""Lists all that the window can be told to do: menu entries, tabs, and the buttons in them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QRadioButton,
    QTabBar,
    QTabWidget,
    QToolButton,
    QWidget,
)

from railgui.i18n import tr
from railgui.views.app.pages import PAGES
from railgui.views.app.solver_dock import PANELS
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.basic import CollapsibleSection

Path = tuple[str, ...]
# What the commands can write whose names begin so.
_FILE_KINDS = {
    "Print": "PDF",
    "Export the graph": "PDF SVG PNG picture",
    "Export the orders": "PDF CSV workbook",
}


class WindowCommand(NamedTuple):
    """`path` is the menu, page or tab in which the command stands, and ends with its own name.

    It is also found by its `other_words`.
    """

    path: Path
    run: Callable[[], object]
    keys: str = ""
    enabled: bool = True
    other_words: str = ""


def menu_commands(window: WindowLayout) -> Iterator[WindowCommand]:
    window.action_registry.refresh()
    for menu in window.menuBar().findChildren(QMenu):
        if menu.parent() is window.menuBar() and menu.title():
            yield from _entries(menu, ())


def _entries(menu: QMenu, path: Path) -> Iterator[WindowCommand]:
    menu.aboutToShow.emit()  # some menus fill themselves only then
    path = (*path, _plain(menu.title()))
    submenus = {each.menuAction(): each for each in menu.findChildren(QMenu)}
    for action in menu.actions():
        if action in submenus:
            yield from _entries(submenus[action], path) if action.isEnabled() else ()
        elif action.text() and action.isVisible():
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            name = _plain(action.text())
            kinds = (tr(each) for start, each in _FILE_KINDS.items() if name.startswith(tr(start)))
            yield WindowCommand(
                (*path, name), action.trigger, keys, action.isEnabled(), " ".join(kinds)
            )


def part_commands(window: WindowLayout) -> Iterator[list[WindowCommand]]:
    """Yield the tabs and buttons of each dock, page and panel. Making a page takes a moment."""

    def commands(title: str, sample: QWidget, show: Callable[[], QWidget]) -> list[WindowCommand]:
        return [
            WindowCommand(
                (title, *path), partial(_use, window, show, path), other_words=_menu_words(widget)
            )
            for path, widget in _controls(sample).items()
        ]

    def shown(dock: int) -> QWidget:
        window.docks[dock].show()
        if window.docks[dock].widget() is window.details:
            window.details.set_folded(False)
        return window.docks[dock]

    def panel(key: str) -> QWidget:
        window.show_panel(key)
        return window.solvers.current

    for dock in (0, 2):
        yield commands(window.docks[dock].windowTitle(), window.docks[dock], partial(shown, dock))
    for key, kind in PANELS.items():
        found = commands(tr(kind.title), window.solvers.panel(key), partial(panel, key))
        # The menu's entry works whichever of the panel's tabs is in front.
        yield [each for each in found if each.path[-1] != tr("Propose shifts")]
    for key, page in PAGES.items():
        sample = page.make(window.workbench)
        yield commands(tr(page.title), sample, partial(window.workspace.show_page, key))
        sample.deleteLater()


def _controls(root: QWidget) -> dict[Path, QWidget]:
    """Return the named buttons and the tabs in a widget, by their tabs' titles and their names."""
    found: dict[Path, QWidget] = {}
    for widget in root.findChildren(QWidget):
        outer = list(_outwards(widget, root))
        titles = [title for each in reversed(outer) if (title := _tab_title(each))]
        if _tab_title(widget):
            found[tuple(titles)] = widget
        elif isinstance(widget, QPushButton | QToolButton | QCheckBox | QRadioButton):
            is_part = any(isinstance(each, QTabBar | QLineEdit) for each in outer)
            if not is_part and (
                name := _plain(widget.text() or widget.accessibleName() or widget.toolTip())
            ):
                found.setdefault((*titles, name), widget)
    return found


def _use(window: WindowLayout, show: Callable[[], QWidget], path: Path) -> None:
    """Bring a tab or a button to the front, and press the button."""
    root = show()
    widget = _controls(root).get(path)
    for each in _outwards(widget, root) if widget else ():
        if tabs := _tabs_of(each):
            tabs.setCurrentWidget(each)
        elif isinstance(each, CollapsibleSection) and widget and not widget.isVisible():
            each.expand()
    if not (widget and widget.isVisible() and widget.isEnabled()):
        window.workbench.refused.emit(tr("“{name}” is not available now", name=path[-1]))
        return
    widget.setFocus()
    if isinstance(widget, QPushButton | QToolButton) and widget.menu():
        widget.showMenu()
    elif isinstance(widget, QAbstractButton):
        widget.click()


def _menu_words(widget: QWidget) -> str:
    """Return the entries of a button's menu, or "" for any other widget."""
    menu = widget.menu() if isinstance(widget, QPushButton | QToolButton) else None
    return " ".join(_plain(action.text()) for action in menu.actions()) if menu else ""


def _outwards(widget: QWidget, root: QWidget) -> Iterator[QWidget]:
    """Yield a widget and those around it, short of the root."""
    each: QWidget | None = widget
    while each is not None and each is not root:
        yield each
        each = each.parentWidget()


def _tabs_of(page: QWidget) -> QTabWidget | None:
    stack = page.parentWidget()
    tabs = stack.parentWidget() if stack else None
    return tabs if isinstance(tabs, QTabWidget) and tabs.indexOf(page) >= 0 else None


def _tab_title(page: QWidget) -> str:
    """Return the title of a tab's page without its count, or "" for any other widget."""
    tabs = _tabs_of(page)
    return _plain(tabs.tabText(tabs.indexOf(page))).partition(" (")[0] if tabs else ""


def _plain(text: str) -> str:
    return "&".join(part.replace("&", "") for part in text.split("&&")).rstrip("…").strip()
