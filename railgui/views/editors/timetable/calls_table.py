"""The timetable of the selected train."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtWidgets import QSplitter

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.days.reports import announce_delay
from railgui.model.edits.times import CallTime, replace_call
from railgui.model.edits.trains import report_delay
from railgui.model.edits.typed_times import ESTIMATED, TypedTime, retype, shown_time
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.legs import Leg
from railgui.model.timetable.train import Train
from railgui.views.editors.timetable.train_tables import TrainProperties
from railgui.views.widgets.codecs import DURATION, FLAG, TEXT, WHOLE, Codec, blank_as_zero
from railgui.views.widgets.tables.model import Cell, CellInput, CellStyle
from railgui.views.widgets.tables.records import Field, Records
from railgui.views.widgets.tables.sheet import Sheet

_DURATION = blank_as_zero(DURATION)
_SIDES = {1: CallTime.ARRIVAL, 2: CallTime.DEPARTURE}  # by column
_DELAY_IN_PLAN, _DELAY_ON_DAY = 6, 3


class _Row(NamedTuple):
    train: Train
    position: int
    call: Call

    @property
    def is_first(self) -> bool:
        return self.position == 0

    @property
    def has_next(self) -> bool:
        return self.position < len(self.train.calls) - 1

    @property
    def is_intermediate(self) -> bool:
        return self.has_next and not self.is_first


def time_cell(train: Train, position: int, side: CallTime) -> Cell:
    """Make the cell for a call's arrival or departure, marked if the time is estimated.

    A day's run shows its actual time, in bold, or else the expected one.
    """
    calls = train.expected if train.day_state else train.calls
    call, last = calls[position], len(calls) - 1
    text = shown_time(call, side, position == 0, position == last)
    events = {2 * position + (side is CallTime.DEPARTURE)}
    if call.arrival == call.departure and (position in (0, last) or not call.stop):
        events = {2 * position, 2 * position + 1}
    if not events.isdisjoint(train.actual_times):
        return Cell(text.lstrip(ESTIMATED), CellStyle.STRONG, tip=tr("As reported"))
    about = tr("Estimated from the distance") if call.estimated else ""
    if call.arrival_estimated and side is CallTime.ARRIVAL:
        about = tr("Estimated: the file gives only the departure, and the train seems to wait here")
    return Cell(text, CellStyle.ASSUMED if about else CellStyle.PLAIN, tip=about)


class _CallRecords(Records[int, _Row]):
    _train_id = -1

    def find_keys(self) -> Sequence[int]:
        train = self.workbench.selection.current
        self._train_id = train.id if train else -1
        self.fields = _fields(self.project.is_day_view)
        return range(len(train.calls) if train else 0)

    def get(self, project: Project, key: int) -> _Row:
        train = project.trains[self._train_id]
        if key >= len(train.calls):
            raise InputError(tr("The train no longer has this call"))
        return _Row(train, key, train.calls[key])

    def put(self, project: Project, key: int, record: _Row) -> Project:
        return replace_call(project, self._train_id, key, record.call)

    @property
    def _delay_column(self) -> int:
        return _DELAY_ON_DAY if self.project.is_day_view else _DELAY_IN_PLAN

    def editable(self, row: int, column: int) -> bool:
        if column == self._delay_column:
            return self.get(self.project, row).has_next
        return column in _SIDES or super().editable(row, column)

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        """Apply typed times together and last, since they may cut the train short."""
        times = [TypedTime(row, _SIDES[c], text) for row, c, text in entries if c in _SIDES]
        project = super().apply_input(project, entries)
        for row, column, text in entries:
            if column == self._delay_column and self.editable(row, column):
                report = announce_delay if project.is_day_view else report_delay
                project = report(project, self._train_id, row, _DURATION.parse(text))
        train = project.trains[self._train_id]
        return retype(project, Leg.whole(train), train.calls.stations, times) if times else project


def _call_field(title: str, name: str, codec: Codec[Any], tip: str, **more: Any) -> Field[_Row]:
    return Field(
        title,
        lambda _, row: Cell(codec.show(getattr(row.call, name)), numeric=codec.numeric),
        lambda _, row, text: row._replace(call=row.call._replace(**{name: codec.parse(text)})),
        tip=tip,
        **more,
    )


def _stopping(_: Project, row: _Row, text: str) -> _Row:
    call = row.call
    if FLAG.parse(text):
        return row._replace(call=call._replace(stop=True, estimated=False))
    return row._replace(call=call._replace(stop=False, departure=call.arrival, least_dwell_s=0))


def _running(_: Project, row: _Row) -> Cell:
    calls = row.train.expected
    seconds = calls[row.position + 1].arrival - calls[row.position].departure
    return Cell(format_duration(seconds), CellStyle.FAINT, numeric=True)


def _delay(_: Project, row: _Row) -> Cell:
    reported = sum(d.seconds for d in row.train.delays if d.position == row.position)
    carried = row.train.expected[row.position].departure - row.call.departure
    return Cell(
        _DURATION.show(reported), CellStyle.ALERT, True, placeholder=_DURATION.show(carried)
    )


def _planned_call(row: _Row) -> Call | None:
    plan = row.train.planned
    position = dict(shared_calls(row.train.calls, plan)).get(row.position)
    return None if position is None else plan[position]


def _planned(_: Project, row: _Row) -> Cell:
    call = _planned_call(row)
    times = dict.fromkeys((call.arrival, call.departure) if call else ())
    return Cell("–".join(map(format_time, times)), CellStyle.FAINT)


def _lateness(_: Project, row: _Row) -> Cell:
    """Show how late the train leaves a call, or at its last one, arrives."""
    planned, call = _planned_call(row), row.train.expected[row.position]
    if planned is None:
        return Cell()
    late = call.departure - planned.departure if row.has_next else call.arrival - planned.arrival
    text = format_duration(late, signed=True) if late else ""
    return Cell(text, CellStyle.ALERT if late > 0 else CellStyle.PLAIN, True)


def _fields(on_day: bool) -> list[Field[_Row]]:
    how = tr("Type 714, 7.14, 7:14:30 or +5. Later times follow.")
    if on_day:
        how = tr("Reported in bold, else expected. What you type here is a decision.") + "\n" + how
    report = tr("Type the minutes to report that it leaves here so late")
    of_day: list[Field[_Row]] = [
        Field(tr("Delay"), _lateness, tip=report),
        Field(tr("Planned"), _planned),
    ]
    of_plan: list[Field[_Row]] = [Field(tr("Delay"), _delay, tip=report)]
    has_next = {"applies": lambda row: row.has_next}
    return [
        Field(tr("Station"), lambda p, row: p.network.name(row.call.station)),
        Field(
            tr("Arrival"), lambda _, r: time_cell(r.train, r.position, CallTime.ARRIVAL), tip=how
        ),
        Field(
            tr("Departure"),
            lambda _, r: time_cell(r.train, r.position, CallTime.DEPARTURE),
            tip=how,
        ),
        *(of_day if on_day else ()),
        Field(
            tr("Stops"),
            lambda _, row: Cell(FLAG.show(row.call.stop), checked=row.call.stop),
            _stopping,
            applies=lambda row: row.is_intermediate,
        ),
        _call_field(tr("Track"), "track", TEXT, tr("The station track that it uses")),
        Field(tr("Run on"), _running, applies=lambda row: row.has_next),
        *(() if on_day else of_plan),
        _call_field(
            tr("Least stop"), "least_dwell_s", _DURATION, tr("The shortest dwell"), **has_next
        ),
        _call_field(
            tr("Least run"),
            "least_run_s",
            _DURATION,
            tr("The least time to the next station"),
            **has_next,
        ),
        _call_field(
            tr("Line track"),
            "section_track",
            blank_as_zero(WHOLE),
            tr("Its track to the next station, where there are more than two"),
            **has_next,
        ),
    ]


class TrainTimetable(QSplitter):
    """The Train tab: the selected train's calls, beside the selection's properties."""

    def __init__(self, workbench: Workbench) -> None:
        super().__init__()
        self.calls = Sheet(_CallRecords(workbench, ()), tr("Select a train to see its times."))
        self.properties = TrainProperties(workbench)
        workbench.selection.changed.connect(self.calls.refresher.update)
        self.addWidget(self.calls)
        self.addWidget(self.properties)
        self.setStretchFactor(0, 1)
        self.setSizes([760, 300])
        self.properties.hide()
        workbench.selection.changed.connect(
            lambda: self.properties.setVisible(bool(workbench.selection.ids))
        )
