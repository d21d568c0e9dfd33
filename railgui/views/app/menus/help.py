"""The Help menu."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMenu, QMessageBox, QTextBrowser

from railgui import __version__
from railgui.i18n import tr
from railgui.views.app.command_search import CommandSearch
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.basic import column

_GESTURES = (
    ("Click a train", "Selects it and shows its handles; Ctrl adds to the selection"),
    ("Shift+drag on empty space", "Selects the trains in a box"),
    ("Drag a train", "Moves the whole train, and any other selected trains"),
    ("Drag a train that is under way", "Holds it at its next station; its past stays"),
    ("Drag a ring on the now line", "Reports how late that train is, or where it is"),
    ("Drag a handle before now", "Reports that time, or corrects its report"),
    ("Ctrl+drag a train", "Finds a conflict-free path for it while you drag"),
    ("Drag a handle", "Moves that time and all later ones"),
    ("Alt+drag a handle", "Moves that time alone"),
    ("Ctrl+drag a handle", "Moves the departure, which turns a pass into a stop"),
    ("Shift while dragging", "Snaps to the second"),
    ("Esc", "Cancels the drag, leaves the tool, or clears the selection"),
    ("Drag a category onto the graph", "Adds a train on a free path; Shift reverses it"),
    ("P, then drag", "Asks for a path: drag right to leave after a time, left to arrive by it"),
    ("T, then click", "Draws a train, one time for each click; double-click finishes"),
    ("C or S, then drag a box", "C closes those sections; S adds a slow order"),
    ("X, or the buttons under the graph", "Chooses the tracks that the selected closure closes"),
    ("Drag a box or its edge", "Moves or resizes a closure or slow order"),
    ("Click the margin", "Confirms or corrects the tracks of a station, section or stretch"),
    ("Drag the now line", "Sets the time before which solvers change nothing"),
    ("Wheel, Ctrl+wheel", "Zooms time, zooms distance"),
    ("Drag empty space, Shift+wheel", "Pans"),
    ("Left, Right", "Nudges the selection, or else pans"),
    ("Drag a bar of a chart to another row", "Pins the train to that platform, or that locomotive"),
    ("Click a faint freight path", "Shows why it was not chosen; the panel can include it"),
    ("Click the curve of time against energy", "Picks that way of driving"),
    (
        "In a layout, drag",
        "Draws track, or moves it. Ctrl+click two ends to see their routes",
    ),
    ("In a layout, Space and arrows", "Select, move and draw without a mouse"),
    ("Ctrl+Tab, Ctrl+PgDown", "Moves to the next part of the window, or the next tab"),
    ("In a table", "Type a time as 714, 7.14, 7:14:30 or +5. It fills all selected rows"),
)


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the command search, the list of gestures and the About box to the menu."""
    window.action_registry.add(
        menu, tr("&Find a command…"), lambda: CommandSearch(window), "Ctrl+Shift+P", "magnify"
    )
    window.action_registry.add(
        menu, tr("&Gestures"), lambda: _show_gestures(window), "F1", "gesture-tap"
    )
    about = tr(
        "railgui {version}\nA workbench for railway dispatchers and timetable planners.\n\n"
        "Free software under the MIT licence.",
        version=__version__,
    )
    window.action_registry.add(
        menu, tr("&About railgui"), lambda: QMessageBox.about(window, "railgui", about)
    )


def _show_gestures(window: WindowLayout) -> None:
    rows = "".join(
        f"<tr><td><b>{html.escape(tr(how))}</b></td><td>{html.escape(tr(what))}</td></tr>"
        for how, what in _GESTURES
    )
    dialog, text = QDialog(window), QTextBrowser()
    text.setHtml(f"<table cellpadding=4>{rows}</table>")
    dialog.setWindowTitle(tr("Gestures"))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setLayout(column(text, margin=6))
    dialog.resize(780, 640)
    dialog.show()
