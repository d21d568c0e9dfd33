"""The Layout tab of the Station page."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QMenu, QSplitter, QToolButton, QWidget

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.station import templates
from railgui.model.station.edits import replace_layout
from railgui.model.station.layout import Layout
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.views.editors.station_layouts import make_layout
from railgui.views.solvers.platforming.inspector import LayoutInspector
from railgui.views.solvers.platforming.layout_editor import LayoutEditor, LayoutTool
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import (
    STRETCH,
    Refresher,
    button,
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
_OFFER_BELOW_PX = 45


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
        self._map_action = menu.addAction(tr("The map"), self._from_map)
        self.from_map = button(tr("Make the layout from the map"), self._from_map)
        # The offer lies on the empty drawing, under its hint.
        self.editor.setLayout(
            offer := column(STRETCH, row(STRETCH, self.from_map, STRETCH), STRETCH)
        )
        offer.setContentsMargins(0, _OFFER_BELOW_PX * 2, 0, 0)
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
        self._offer_map()
        self.editor.show_layout(view_model.drawing)
        self.inspector.refresh()
        self._enable()

    def _offer_map(self) -> None:
        view_model, geography = self._view_model, self._view_model.workbench.project.geography
        is_mapped = view_model.station in geography.points
        self._map_action.setEnabled(is_mapped)
        self.from_map.setVisible(is_mapped and not view_model.drawing.segments)
        hint = tr("Start from a template, or take the track tool and drag to draw.")
        if is_mapped:
            hint = tr("This station has no layout yet. Draw one, or take it from the map.")
        elif geography.map:
            hint = f"{tr('This station was not found on the map.')} {hint}"
        self.editor.hint, self.editor.credit = hint, view_model.credit

    def _from_map(self) -> None:
        self.editor.fitted = True
        self._set_tool(LayoutTool.SELECT)
        make_layout(self, self._view_model.workbench, self._view_model.settings.station)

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
        """Take a file's only layout, or that of the same name. Entries are tied by name too."""
        network, station = (
            self._view_model.workbench.project.network,
            self._view_model.settings.station,
        )
        name = network.name(station)
        neighbours = {network.name(key).casefold(): key for key in network.neighbours(station)}

        def layout_in(file: Project) -> Layout | None:
            layouts = {file.network.name(k).casefold(): each for k, each in file.layouts.at.items()}
            return (
                next(iter(layouts.values())) if len(layouts) == 1 else layouts.get(name.casefold())
            )

        title = tr("Open a railML layout")
        missing = tr(
            "It holds neither the tracks of {name}, nor those of just one station.", name=name
        )
        found = file_dialogs.project_to_take_from(self, title, layout_in, missing)
        if found and (layout := layout_in(found)):
            own = {each.id: neighbours.get(each.name.casefold()) for each in found.network.stations}
            segments = (
                replace(s, toward=None if s.toward is None else own[s.toward])
                for s in layout.segments
            )
            self._replace(replace(layout, segments=tuple(segments)), found.notes)

    def _replace(self, layout: Layout, notes: tuple[str, ...] = ()) -> None:
        station = self._view_model.settings.station
        self.editor.fitted = True
        self._view_model.workbench.edit(
            tr("Start a layout"), lambda project: replace_layout(project, station, layout, notes)
        )
        self._set_tool(LayoutTool.SELECT)
