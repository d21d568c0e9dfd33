"""The table of closures and slow orders."""

from collections.abc import Callable, Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.days.items import days_later, items_of
from railgui.model.edits.restrictions import (
    changed_from_now,
    ending_at,
    on_days,
    restrictions_of,
    swap_restrictions,
)
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import (
    Closure,
    Restriction,
    SegmentClosure,
    SlowOrder,
    is_failure,
)
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.views.editors.timetable.running_days import days_field
from railgui.views.graph.layers.restrictions import caption
from railgui.views.widgets.codecs import NAMES, NUMBER, TEXT, TIME, WHOLE, optional
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords, attribute_field
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


def places(network: Network) -> dict[str, tuple[int, int]]:
    """Map the name of each section and station to its two ends. A station is both ends."""
    sections = {network.section_name(s.a, s.b): (s.a, s.b) for s in network.sections}
    return sections | {station.name: (station.id, station.id) for station in network.stations}


def _kind(project: Project, item: Restriction) -> str:
    if is_failure(item):
        return caption(project, replace(item, note=""))
    if isinstance(item, SegmentClosure) and item.failure:
        return tr("Failure")
    return tr("Slow order") if isinstance(item, SlowOrder) else tr("Closure")


def _kind_choices(_: Project, item: Restriction) -> list[str]:
    return [tr("Closure"), tr("Failure")] if isinstance(item, SegmentClosure) else list(_kinds())


def _place_choices(project: Project, item: Restriction) -> list[str]:
    own = isinstance(item, SegmentClosure)
    return [item.place(project.network)] if own else list(places(project.network))


def _count_field() -> Field[Restriction]:
    """Make the column for how many tracks are closed. Another number drops their names."""
    codec = optional(WHOLE)

    def show(_: Project, item: Restriction) -> Cell:
        assert isinstance(item, Closure)
        return Cell(codec.show(len(item.names) or item.count), numeric=True, placeholder=tr("all"))

    def change(_: Project, item: Restriction, text: str) -> Restriction:
        assert isinstance(item, Closure)
        count = None if text.strip().lower() == tr("all") else codec.parse(text)
        is_same = item.names and count == len(item.names)
        return item if is_same else replace(item, count=count, names=())

    tip = tr("How many are closed")
    return Field(tr("Tracks"), show, change, applies=lambda i: isinstance(i, Closure), tip=tip)


def _closed_tracks_field() -> Field[Restriction]:
    """Make the column that names the closed tracks, or the closed segment of a layout."""
    names = attribute_field(
        tr("Which"), "names", NAMES, tr("The closed tracks; else the last ones")
    )

    def change(project: Project, item: Restriction, text: str) -> Restriction:
        if isinstance(item, SegmentClosure):
            segment = project.layouts.at[item.a].find(text)
            return replace(item, segment=segment.id, title=segment.title)
        assert isinstance(item, Closure)
        return replace(item, names=NAMES.parse(text))

    return replace(
        names,
        show=lambda p, i: i.title if isinstance(i, SegmentClosure) else names.show(p, i),
        change=change,
        applies=lambda item: not isinstance(item, SlowOrder),
    )


def _moved(project: Project, item: Restriction, text: str) -> Restriction:
    if (ends := places(project.network).get(text.strip())) is None:
        raise InputError(tr('"{text}" is neither a section nor a station', text=text.strip()))
    if isinstance(item, SegmentClosure) and ends != (item.a, item.b):
        raise InputError(tr("{name} belongs to this station's layout", name=item.title))
    return replace(item, a=ends[0], b=ends[1])


def _retimed(_: Project, item: Restriction, text: str) -> Restriction:
    """Set the start. If it reaches or passes the end, move the end by as much."""
    start = TIME.parse(text)
    if item.day < 0 and start >= item.end:  # a time of the evening before
        start -= DAY
    return replace(item, start=start, end=item.end + (start - item.start) * (start >= item.end))


def _latest_field() -> Field[Restriction]:
    """Make the column for the latest end of a closure whose end is an estimate."""

    def show(_: Project, item: Restriction) -> Cell:
        overrun_s = item.overrun_s if isinstance(item, Closure) else 0
        return Cell(TIME.show(item.end + overrun_s) if overrun_s else "", numeric=True)

    def change(_: Project, item: Restriction, text: str) -> Restriction:
        assert isinstance(item, Closure)
        return replace(item, overrun_s=TIME.parse(text) - item.end if text.strip() else 0)

    tip = tr("If the end is an estimate: when the closure ends at the latest")
    return Field(tr("Latest"), show, change, applies=lambda i: isinstance(i, Closure), tip=tip)


def _put(project: Project, index: int, item: Restriction) -> Project:
    old = restrictions_of(project)[index]
    if isinstance(old, Closure) and is_failure(old):
        overrun_s = item.overrun_s if isinstance(item, Closure) else 0
        if item != replace(old, end=item.end, overrun_s=overrun_s, note=item.note):
            raise InputError(tr("Only the end of a failure can change. Withdraw it in the log"))
    return swap_restrictions(project, [old], changed_from_now(project, old, item))


def _kinds() -> dict[str, type[Restriction]]:
    return {tr("Closure"): Closure, tr("Slow order"): SlowOrder}


def _converted(project: Project, item: Restriction, text: str) -> Restriction:
    if isinstance(item, SegmentClosure):
        if text.strip() not in _kind_choices(project, item):
            raise InputError(tr('"{text}" is neither a closure nor a failure', text=text.strip()))
        return replace(item, failure=text.strip() == tr("Failure"))
    if (kind := _kinds().get(text.strip())) is None:
        raise InputError(tr('"{text}" is neither a closure nor a slow order', text=text.strip()))
    shared = {field.name: getattr(item, field.name) for field in dataclass_fields(Restriction)}
    return item if isinstance(item, kind) else kind(**shared)


def _origin(project: Project, item: Restriction) -> Cell:
    """Say whether a day's restriction is the plan's, and whether it began on an earlier day."""
    works = (each for each in items_of(project.scenario.plan) if isinstance(each, Restriction))
    planned = any(days_later(each, item.day) == item for each in works)
    words = tr("planned works") if planned else tr("this day only")
    if item.day < 0:
        words = tr("planned works, from the day before") if planned else tr("from an earlier day")
    return Cell(words, CellStyle.FAINT)


def _fields(on_day: bool) -> list[Field[Restriction]]:
    no_segment: dict[str, Any] = {"applies": lambda item: not isinstance(item, SegmentClosure)}
    return [
        Field(tr("Kind"), _kind, _converted, _kind_choices),
        Field(
            tr("Place"),
            lambda p, i: i.place(p.network),
            _moved,
            _place_choices,
        ),
        replace(attribute_field(tr("Start"), "start", TIME), change=_retimed),
        replace(
            attribute_field(tr("End"), "end", TIME),
            change=lambda _, item, text: ending_at(item, TIME.parse(text)),
        ),
        _count_field(),
        _closed_tracks_field(),
        attribute_field(
            tr("km/h"), "speed_kmh", NUMBER, applies=lambda i: isinstance(i, SlowOrder)
        ),
        Field(tr("Days"), _origin, tip=tr("A change here holds for this day alone"))
        if on_day
        else days_field(tr("Days"), lambda item: item.calendar or Calendar.weekly(), on_days),
        attribute_field(tr("Note"), "note", TEXT, **no_segment),
        _latest_field(),
    ]


class _Restrictions(ListRecords[Restriction]):
    def find_keys(self) -> Sequence[int]:
        self.fields = _fields(self.project.is_day_view)
        return super().find_keys()


class RestrictionEditor(SheetEditor):
    """The Closures tab: a table of restrictions that shares its selection with the graph."""

    def __init__(self, workbench: Workbench, add: Callable[[], object]) -> None:
        self._workbench = workbench
        self._list = _Restrictions(
            workbench,
            (),
            restrictions_of,
            _put,
            workbench.listing.restrictions,
        )
        empty = tr(
            "No closures or slow orders. Draw one on the graph with its tool, or add it here."
        )
        super().__init__(
            Sheet(self._list, empty),
            (tr("Add…"), add),
            (tr("Remove a closure"), self._list.by_rows(_removed)),
        )
        self.sheet.picked.connect(self._select)
        workbench.selection.changed.connect(self.sheet.refresher.update)
        self._list.refreshed.connect(self._follow_selection)

    def _select(self) -> None:
        selection = self._workbench.selection
        selection.select(restrictions=self._list.items_in(self.sheet.selected_rows()))
        for item in selection.restrictions[:1]:
            selection.revealed.emit(FocusArea((item.a, item.b), item.start, item.end))

    def _follow_selection(self) -> None:
        if not self.sheet.hasFocus() and self.sheet.state() != Sheet.State.EditingState:
            chosen = self._workbench.selection.restrictions
            items = self._list.items_in(range(len(self._list.keys)))
            self.sheet.select_rows(row for row, item in enumerate(items) if item in chosen)


def _removed(project: Project, indices: list[int]) -> Project:
    items = restrictions_of(project)
    return swap_restrictions(project, [items[index] for index in indices], [])
