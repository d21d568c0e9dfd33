"""The Layout tab of the Station page."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QMenu, QSplitter, QToolButton, QWidget

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.station import templates
from railgui.model.station.edits import put_layout
from railgui.model.station.layout import Layout
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.views.solvers.platforming.inspector import LayoutInspector
from railgui.views.solvers.platforming.layout_editor import LayoutEditor, LayoutTool
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    column,
    icon_button,
    label,
    row,
    scroll_area,
)
from railgui.views.widgets.codecs import WHOLE
from railgui.views.widgets.forms import Entry, FormDialog, Picker

# Each tool's icon, name and usage hint.
_TOOLS = {
    LayoutTool.SELECT: (
        "cursor-default-outline",
        "Select",
        "Click or drag track. Shift+drag selects a box, and Ctrl+click adds.",
    ),
    LayoutTool.TRACK: (
        "vector-polyline-edit",
        "Draw track",
        "Drag to draw. Switches and crossings appear where lines meet.",
    ),
    LayoutTool.JOINT: (
        "format-horizontal-align-center",
        "Joint",
        "Click on plain track to cut it into two segments, or to join them.",
    ),
    LayoutTool.BUFFER: ("arrow-collapse-right", "Buffer stop", "Click on the end of a track."),
    LayoutTool.CROSSING: (
        "shuffle",
        "Slip or bridge",
        "Click on a crossing: single slip, the other one, double slip, bridge, diamond.",
    ),
    LayoutTool.SIGNAL: (
        "traffic-light-outline",
        "Signal",
        "Click on plain track: one way, the other, both, none.",
    ),
}
_TEMPLATES = ("Passing loop", "Through station", "Terminus")


class LayoutTab(QWidget):
    """The layout editor with its tool bar, its templates and the inspector."""

    def __init__(self, view_model: StationViewModel) -> None:
        super().__init__()
        self._view_model, self.editor = view_model, LayoutEditor(view_model)
        self.inspector, self._advice = (
            LayoutInspector(view_model, self.editor),
            label(faint=True, wrap=True),
        )
        self.tools: dict[LayoutTool, QToolButton] = {}
        group = QButtonGroup(self)
        for tool, (picture, name, _) in _TOOLS.items():
            self.tools[tool] = each = icon_button(picture, tr(name), partial(self._set_tool, tool))
            each.setCheckable(True)
            group.addButton(each)
        self.start = icon_button("shape-plus-outline", tr("Start from"), lambda: None, named=True)
        self.start.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.start.setMenu(menu := QMenu(self.start))
        for kind, name in enumerate(_TEMPLATES):
            menu.addAction(tr(name) + "…", partial(self._ask_template, kind))
        menu.addAction(tr("A railML file…"), self._import)
        self._on_selection = [
            icon_button("content-copy", tr("Copy (Ctrl+C)"), self.editor.copy),
            icon_button("delete-outline", tr("Delete (Del)"), self.editor.delete),
        ]
        bar = row(
            *self.tools.values(),
            self.start,
            STRETCH,
            self._on_selection[0],
            icon_button("content-paste", tr("Paste (Ctrl+V)"), self.editor.paste),
            self._on_selection[1],
            icon_button("fit-to-screen-outline", tr("Show it all (Home)"), self.editor.show_all),
            margin=1,
        )
        side, parts = (
            scroll_area(self.inspector),
            QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False),
        )
        side.setMinimumWidth(200)
        parts.addWidget(self.editor)
        parts.addWidget(side)
        parts.setStretchFactor(0, 1)
        parts.setSizes([2000, 200])
        self.setLayout(layout := column(bar, parts, row(self._advice, margin=3)))
        layout.setSpacing(0)
        layout.setStretch(1, 1)
        self._refresher = Refresher(self, view_model.workbench.document, self._refresh)
        self._refresher.follows_drags = False
        view_model.chosen.connect(self._on_station)
        self.editor.selected.connect(self._enable)
        self._set_tool(LayoutTool.SELECT)

    def show_contested(self, segments: tuple[int, ...]) -> None:
        """Clear the selection, and highlight the segments that an obstacle is about."""
        self.editor.select()
        self.editor.contested = segments

    def _set_tool(self, tool: LayoutTool) -> None:
        self.tools[tool].setChecked(True)
        self.editor.set_tool(tool)
        self.editor.setFocus()
        self._advice.setText(tr(_TOOLS[tool][2]))

    def _on_station(self) -> None:
        self.editor.select()
        self.editor.fitted = True
        self._refresher.update()

    def _refresh(self) -> None:
        view_model, station = self._view_model, self._view_model.station
        self.setEnabled(station is not None)
        network = view_model.workbench.project.network
        self.editor.faults = (
            [] if station is None else faults_of(network, station, view_model.drawing)
        )
        self.editor.show_layout(view_model.drawing)
        self.inspector.refresh()
        self._enable()

    def _enable(self) -> None:
        for each in self._on_selection:
            each.setEnabled(bool(self.editor.ids))

    def _ask_template(self, kind: int) -> None:
        view_model, dialog = self._view_model, FormDialog(self, tr(_TEMPLATES[kind]), tr("Draw it"))
        network = view_model.workbench.project.network
        station = network.station(view_model.settings.station)
        neighbours = [
            *((network.name(n), n) for n in network.neighbours(station.id)),
            (tr("no section"), None),
        ]
        sides: list[Picker[int | None]] = []
        for index, title in enumerate(
            ("Leads to",) if kind == 2 else ("On the left", "On the right")
        ):
            sides.append(dialog.form.add(tr(title), Picker(neighbours)))
            sides[-1].setCurrentIndex(min(index, len(neighbours) - 1))
        tracks = Entry(WHOLE, min(40, max(2, station.tracks or 4)))
        if kind:
            dialog.form.add(tr("Platform tracks"), tracks)
        if view_model.drawing.segments:
            dialog.form.add(
                "", label(tr("It replaces the present drawing. Undo brings that back."), True, True)
            )

        def made() -> Layout:
            left, right = sides[0].value, sides[-1].value
            if kind == 2:
                return templates.terminus(left, tracks.value)
            return (
                templates.through_station(left, right, tracks.value)
                if kind
                else templates.passing_loop(left, right)
            )

        dialog.ask(lambda: self._replace(made()))

    def _import(self) -> None:
        title, error_text = (
            tr("Open a railML layout"),
            tr("It does not hold the tracks of one station."),
        )
        if found := file_dialogs.project_to_take_from(
            self, title, lambda p: len(p.layouts.at) == 1, error_text
        ):
            (layout,) = found.layouts.at.values()
            segments = tuple(replace(each, toward=None) for each in layout.segments)
            self._replace(replace(layout, segments=segments), found.notes)

    def _replace(self, layout: Layout, notes: tuple[str, ...] = ()) -> None:
        station = self._view_model.settings.station

        def edit(project: Project) -> Project:
            # Clearing the layout first removes the work that refers to the old segments.
            project = put_layout(put_layout(project, station, Layout()), station, layout)
            return replace(project, notes=tuple(dict.fromkeys((*project.notes, *notes))))

        self.editor.fitted = True
        self._view_model.workbench.edit(tr("Start a layout"), edit)
        self._set_tool(LayoutTool.SELECT)
