"""The Edit menu."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from railgui.controller.tools import Tool
from railgui.i18n import tr
from railgui.inference.railway import can_infer
from railgui.model.edits.restrictions import swap_restrictions
from railgui.views.app.pages import PAGES
from railgui.views.app.window_layout import WindowLayout
from railgui.views.editors.inferred.commands import infer_again
from railgui.views.editors.network.dialogs import add_line
from railgui.views.editors.restrictions.dialog import RestrictionDialog
from railgui.views.editors.station_layouts import ask_for_layout
from railgui.views.editors.timetable.train_tables import delete_selected_trains
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.theme import icon

TOOLS = {
    Tool.SELECT: ("Select and move", "V", "cursor-default-outline"),
    Tool.ASK_PATH: ("Ask for a path", "P", "ray-start-arrow"),
    Tool.DRAW_TRAIN: ("Draw a train", "T", "pencil-outline"),
    Tool.CLOSE_TRACK: ("Close a track", "C", "boom-gate-outline"),
    Tool.SLOW_ORDER: ("Draw a slow order", "S", "speedometer-slow"),
}
_HINTS = {
    Tool.ASK_PATH: "Drag from a station and time to another station.",
    Tool.DRAW_TRAIN: "Click the train's times from station to station; double-click to finish.",
    Tool.CLOSE_TRACK: "Drag a box over the sections and the time to close; then choose the tracks.",
    Tool.SLOW_ORDER: "Drag a box over the sections and the time; set the speed under Closures.",
}


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add undo, the clipboard, the mouse tools and the pages to the menu."""
    workbench, add = window.workbench, partial(window.action_registry.add, menu)
    stack = workbench.document.undo_stack
    _add_undo_action(window, menu, "Undo", stack.createUndoAction(window, tr("&Undo")), ["Ctrl+Z"])
    _add_undo_action(
        window,
        menu,
        "Redo",
        stack.createRedoAction(window, tr("&Redo")),
        ["Ctrl+Shift+Z", "Ctrl+Y"],
    )
    menu.addSeparator()
    add(tr("&Copy"), partial(_in_sheet, Sheet.copy), "Ctrl+C", when=_focused_sheet)
    add(tr("&Paste"), partial(_in_sheet, Sheet.paste), "Ctrl+V", when=_focused_sheet)
    selection = workbench.selection
    add(
        tr("&Delete"),
        lambda: _delete(window),
        "Del",
        when=lambda: _focused_sheet() or selection.ids or selection.restrictions,
    )
    add(tr("Select &all"), lambda: _select_all(window), "Ctrl+A")
    add(tr("&Find a train"), window.finder.begin, "Ctrl+F", "magnify")
    menu.addSeparator()
    for tool, (text, key, icon_name) in TOOLS.items():
        action = add(
            tr(text),
            partial(_select_tool, window, tool),
            key,
            icon_name,
            when=lambda: window.workspace.graph and workbench.project.categories,
            on=partial(lambda wanted: workbench.tools.tool is wanted, tool),
        )
        window.restrict_to_graphs(action)
    next_tracks = add(
        tr("Close other tracks"),
        lambda: graph.track_choice.choose_next() if (graph := window.workspace.graph) else None,
        "X",
        when=lambda: selection.restrictions,
    )
    window.restrict_to_graphs(next_tracks)
    add(
        tr("Closure or slow &order…"),
        lambda: RestrictionDialog(window, workbench),
        when=lambda: workbench.project.network.stations,
    )
    conflicts = window.details.conflict_list
    add(tr("Accept the selected conflicts…"), conflicts.accept, when=lambda: conflicts.can_accept)
    add(
        tr("Un-accept the selected conflicts"),
        conflicts.withdraw,
        when=lambda: conflicts.can_withdraw,
    )
    menu.addSeparator()
    add(
        tr("Add a &line or branch…"),
        lambda: add_line(window, workbench),
        icon_name="source-branch-plus",
    )
    for name, kind in PAGES.items():
        if not kind.under_graph:
            add(tr(kind.title), partial(window.workspace.show_page, name), kind.shortcut, kind.icon)
    add(
        tr("Infer the railway again"),
        lambda: infer_again(window, workbench),
        when=lambda: can_infer(workbench.project),
    )
    add(
        tr("Station layout from the map…"),
        lambda: ask_for_layout(window, workbench),
        when=lambda: workbench.project.geography.points,
    )


def _add_undo_action(
    window: WindowLayout, menu: QMenu, name: str, action: QAction, keys: list[str]
) -> None:
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.setIcon(icon(name.lower()))
    menu.addAction(action)
    window.action_registry.named[tr(name)] = action


def _focused_sheet() -> Sheet | None:
    widget = QApplication.focusWidget()
    return widget if isinstance(widget, Sheet) else None


def _in_sheet(act: Callable[[Sheet], None]) -> None:
    if sheet := _focused_sheet():
        act(sheet)


def _delete(window: WindowLayout) -> None:
    workbench, sheet = window.workbench, _focused_sheet()
    ids, restrictions = workbench.selection.ids, workbench.selection.restrictions
    if sheet and (
        sheet.remove or sheet.selectionBehavior() is not Sheet.SelectionBehavior.SelectRows
    ):
        sheet.delete()
    elif sheet is None and ids:
        delete_selected_trains(workbench)
    elif sheet is None:
        workbench.attempt(tr("Remove a closure"), lambda p: swap_restrictions(p, restrictions, []))


def _select_all(window: WindowLayout) -> None:
    if sheet := _focused_sheet():
        sheet.selectAll()
    else:
        workbench = window.workbench
        workbench.selection.select(t.id for t in workbench.listing.trains(workbench.project))


def _select_tool(window: WindowLayout, tool: Tool) -> None:
    window.workbench.tools.set_tool(tool)
    window.workbench.announced.emit(tr(_HINTS.get(tool, "")))
    if graph := window.workspace.graph:
        window.workspace.show_line(graph.axis.line.name)
        graph.setFocus()
