"""The Help menu."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QMenu, QMessageBox, QTextBrowser

from railgui import __version__
from railgui.i18n import tr
from railgui.views.app.window_layout import WindowLayout
from railgui.views.widgets.basic import column

_GESTURES = (
    ("Click a train", "Selects it and shows its handles; Ctrl adds to the selection"),
    ("Shift+drag on empty space", "Selects the trains in a box"),
    ("Drag a train", "Shifts it whole, with all that is selected"),
    ("Ctrl+drag a train", "Finds it a new conflict-free path as you go"),
    ("Drag a handle", "Moves that time and all later ones"),
    ("Alt+drag a handle", "Moves that time alone"),
    ("Ctrl+drag a handle", "Moves the departure, which turns a pass into a stop"),
    ("Shift while dragging", "Snaps to the second"),
    ("Esc", "Cancels the drag, puts the tool down, or clears the selection"),
    ("Drag a category onto the graph", "A conflict-free path follows; Shift turns it round"),
    ("P, then drag", "Asks for a path: forward to leave after, backward to arrive by"),
    ("T, then click", "Draws a train time by time; double-click finishes"),
    ("C or S, then drag a box", "Closes those sections, or slows them"),
    ("Drag a box or its edge", "Moves or resizes a closure or slow order"),
    ("Click the margin", "Confirms or corrects the tracks of a station, section or stretch"),
    ("Drag the now line", "Sets the time before which solvers change nothing"),
    ("Wheel, Ctrl+wheel", "Zooms time, zooms distance"),
    ("Drag empty space, Shift+wheel", "Pans"),
    ("Left, Right", "Nudges the selection, or else pans"),
    ("Drag a bar to another row", "Pins the train to that platform, or that locomotive"),
    ("Click a faint freight path", "Says what excludes it; the panel can force it in"),
    ("Click the time-energy front", "Picks that way of driving"),
    (
        "In a layout, drag",
        "Draws track, or moves it. Ctrl+click two ends to see their routes",
    ),
    ("In a layout, Space and arrows", "Select, move and draw without a mouse"),
    ("Ctrl+Tab, Ctrl+PgDown", "Moves to the next part of the window, or the next tab"),
    ("In a table", "Type 714, 7.14, 7:14:30 or +5. What is typed fills all selected rows"),
)


def build(window: WindowLayout, menu: QMenu) -> None:
    """Add the list of gestures and the About box to the menu."""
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
