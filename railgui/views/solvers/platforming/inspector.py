"""The side panel of the layout editor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from railgui.errors import InputError
from railgui.i18n import tr, tr_count
from railgui.model.station import drawing
from railgui.model.station.layout import EntryDirection, Layout, SegmentRole
from railgui.rules.interlocking.routes import station_routes_of
from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.platforming.layout_editor import LayoutEditor
from railgui.views.solvers.platforming.view_model import StationViewModel
from railgui.views.widgets.basic import STRETCH, column, label, tick_box, widget_with
from railgui.views.widgets.codecs import NUMBER, TEXT, WHOLE, Codec, optional
from railgui.views.widgets.forms import Entry, Form, Picker, show_error

_MOST_FAULTS = 30
_ROLES = {
    SegmentRole.PLAIN: "Plain track",
    SegmentRole.ENTRY: "Entry/exit",
    SegmentRole.PLATFORM: "Platform",
    SegmentRole.STABLING: "Stabling",
}
_WAYS = {
    EntryDirection.BOTH: "In and out",
    EntryDirection.IN: "In only",
    EntryDirection.OUT: "Out only",
}
_SETTINGS: dict[str, tuple[str, Codec[Any], str]] = {
    "set_s": ("Route setting, s", WHOLE, "How long before a train moves on to a route it is set"),
    "release_s": (
        "Route release, s",
        WHOLE,
        "How long after the tail has left a segment it is free",
    ),
    "speed_kmh": ("Straight, km/h", NUMBER, "On segments that have no speed of their own"),
    "turnout_kmh": ("Turnout, km/h", NUMBER, "On a route that takes the curve of a switch"),
    "shunting_kmh": ("Shunting, km/h", NUMBER, "Of shunting movements"),
}


class LayoutInspector(QWidget):
    """Edits the selected segments, or with no selection the layout's settings, and lists faults."""

    def __init__(self, view_model: StationViewModel, editor: LayoutEditor) -> None:
        super().__init__()
        self._view_model, self._editor = view_model, editor
        self._form, settings = Form(), Form()
        self.fields: dict[str, Any] = {
            "role": Picker((tr(text), role) for role, text in _ROLES.items()),
            "name": Entry(TEXT, ""),
            "toward": Picker[int | None](),
            "way": Picker((tr(text), way) for way, text in _WAYS.items()),
            "length_m": Entry(optional(NUMBER), None),
            "speed_kmh": Entry(optional(NUMBER), None),
        }
        titles = ("Kind", "Name", "Leads to", "Trains", "Length, m", "Speed, km/h")
        for title, (name, field) in zip(titles, self.fields.items(), strict=True):
            self._form.add(tr(title), field).changed.connect(partial(self._set, name))
        self.hostile = self._form.add("", tick_box(tr("Cannot be used at the same time")))
        self.hostile.setToolTip(tr("They cannot be used at once, although they do not touch"))
        self.hostile.clicked.connect(self._toggle_hostile)
        self.settings: dict[str, Entry[Any]] = {}
        for name, (title, codec, tooltip) in _SETTINGS.items():
            self.settings[name] = field = settings.add(tr(title), Entry(codec, 0))
            field.setToolTip(tr(tooltip))
            field.changed.connect(partial(self._set_setting, name))
        self._own, self._whole = widget_with(self._form), widget_with(settings)
        self.summary, self.faults = label(wrap=True), ChoiceList()
        self.faults.setAccessibleName(tr("Faults"))
        self.faults.currentRowChanged.connect(self._show_fault)
        self.setLayout(column(self._own, self._whole, self.summary, self.faults, STRETCH, margin=4))
        editor.selected.connect(self.refresh)

    def refresh(self) -> None:
        editor, layout = self._editor, self._editor.drawing
        self._own.setVisible(bool(editor.ids))
        self._whole.setVisible(not editor.ids and bool(layout.segments))
        for name, field in self.settings.items():
            field.set(getattr(layout, name))
        if editor.ids:
            self._show_segments(layout)
        self.summary.setText(self._summary(layout))
        self.faults.set_choices([fault.message for fault in editor.faults[:_MOST_FAULTS]])

    def _show_segments(self, layout: Layout) -> None:
        ids, network = self._editor.ids, self._view_model.workbench.project.network
        segment, fields = layout.by_id[ids[-1]], self.fields
        neighbours = network.neighbours(self._view_model.settings.station)
        fields["toward"].set_choices(
            [(tr("no section"), None), *((network.name(n), n) for n in neighbours)]
        )
        for name, field in fields.items():
            field.set(getattr(segment, name))
        fields["length_m"].setPlaceholderText(f"{segment.metres:g}")
        fields["speed_kmh"].setPlaceholderText(f"{layout.speed_kmh:g}")
        fields["name"].setPlaceholderText(segment.label)
        self._form.setRowVisible(fields["name"], len(ids) == 1)
        for name in ("toward", "way"):
            self._form.setRowVisible(
                fields[name], all(layout.by_id[k].role is SegmentRole.ENTRY for k in ids)
            )
        self._form.setRowVisible(self.hostile, len(ids) == 2)
        self.hostile.setChecked(any(set(pair) == set(ids) for pair in layout.hostile))

    def _summary(self, layout: Layout) -> str:
        ids, routes = self._editor.ids, self._editor.selected_routes()
        if routes is not None:
            text = tr_count(len(routes), "{n} route joins them", "{n} routes join them")
            truncated = tr(" (the shortest of more)") * (ids in station_routes_of(layout).truncated)
            return (
                text
                + truncated
                + tr(", in green. Track that conflicts with them is red." if routes else ".")
            )
        if len(ids) == 1:
            rivals = [
                layout.by_id[a if b in ids else b].label
                for a, b in layout.hostile
                if ids[0] in (a, b)
            ]
            if rivals:
                return tr("Cannot be used at the same time as {names}.", names=", ".join(rivals))
            terminal = layout.by_id[ids[0]].role is not SegmentRole.PLAIN
            return (
                tr("Ctrl+click another platform, entry or stabling track to see routes.") * terminal
            )
        if ids or not layout.segments:
            return ""
        counts = {"segments": len(layout.segments), "routes": len(station_routes_of(layout))}
        return tr("{segments} segments, {routes} routes.", **counts) + tr(" No faults.") * (
            not self._editor.faults
        )

    def _set(self, name: str) -> None:
        field, ids = self.fields[name], self._editor.ids
        self._edit(
            field, tr("Change a track"), lambda old: drawing.change(old, ids, **self._values(name))
        )

    def _values(self, name: str) -> dict[str, Any]:
        """Return the changes for one field. A new entry also gets a neighbour that has none yet."""
        values = {name: self.fields[name].value}
        if values.get("role") is SegmentRole.ENTRY and len(self._editor.ids) == 1:
            tied = {entry.toward for entry in self._view_model.drawing.having(SegmentRole.ENTRY)}
            neighbours = self._view_model.workbench.project.network.neighbours(
                self._view_model.settings.station
            )
            values["toward"] = next((each for each in neighbours if each not in tied), None)
        return values

    def _set_setting(self, name: str) -> None:
        field = self.settings[name]
        self._edit(field, tr("Change the layout"), lambda old: replace(old, **{name: field.value}))

    def _edit(self, field: QWidget, text: str, edit: Callable[[Layout], Layout]) -> None:
        try:
            layout = edit(self._view_model.drawing)
        except InputError as error:
            show_error(field, str(error))
        else:
            self._view_model.change(text, lambda _: layout)

    def _toggle_hostile(self) -> None:
        ids = self._editor.ids
        self._view_model.change(
            tr("Change which tracks conflict"), lambda old: drawing.toggle_hostile(old, *ids)
        )

    def _show_fault(self, row: int) -> None:
        if row >= 0 and (at := self._editor.faults[row].at):
            self._editor.bring_into_view(at)
            if segment := self._editor.segment_at(self._editor.scale.at(at)):
                self._editor.select(segment.id)
