"""Importing a table of records as a plan with calendars, and a record for each date."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from railgui.errors import InputError
from railgui.formats.common.dates import with_date_to_show
from railgui.formats.common.draft import Draft, DraftTrain
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from railgui.formats.records.rows import parsed_rows, row_note, table_of
from railgui.formats.records.runs import Run, RunFinder
from railgui.i18n import tr
from railgui.inference.railway import infer_railway
from railgui.model.days.record import NOT_RECORDED, LogEntry, OperatingDay, RecordedTimes, RunChange
from railgui.model.project import Days, Mode, Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call
from railgui.model.timetable.train import Train
from railgui.model.validation import validate, within
from railgui.progress import step


def read(source: Source, _options: ReadOptions) -> Project:
    """Read the records. Runs with the same number and planned times are one train of the plan."""
    draft = Draft(source.title)
    with step(0, 0.2):
        table = table_of(source, draft.notes)
    finder = RunFinder(cache(draft.station))
    alike: dict[tuple[str, tuple[Call, ...]], list[Run]] = defaultdict(list)
    with step(0.2, 0.7):
        for run in finder.runs(parsed_rows(table, draft.notes)):
            alike[run.number, run.calls].append(run)
    draft.notes += (row_note(table, rows, tr(text)) for text, rows in finder.faults.items())
    if not alike:
        text = "{name} has no run with planned times at two stations"
        raise InputError((table.faults and table.faults.first) or tr(text, name=source.name))
    groups = list(alike.values())
    with within(source.name):
        for first, *others in groups:
            dates = Calendar.of(run.date for run in (first, *others))
            place = table.place(first.row)
            draft.add(DraftTrain(first.number, place, list(first.calls), calendar=dates))
        _note_variants(groups, draft.notes)
        plan = infer_railway(with_date_to_show(draft.project()))
        runs = [(train, run) for key, train in plan.trains.items() for run in groups[key - 1]]
        plan = plan.with_scenario(replace(plan.scenario, days=_days(runs)))
        return validate(replace(plan, mode=Mode.DAY))


def _note_variants(groups: Sequence[Sequence[Run]], notes: list[str]) -> None:
    variants = Counter(runs[0].number for runs in groups)
    if count := sum(n > 1 for n in variants.values()):
        text = "Train numbers with other planned times or missing calls on some dates: {n}."
        notes.append(tr(text, n=count))


def _days(runs: Sequence[tuple[Train, Run]]) -> Days:
    rows: dict[datetime.date, list[tuple[int, int, int, int, int]]] = defaultdict(list)
    cancelled: dict[datetime.date, list[RunChange]] = defaultdict(list)
    for train, run in runs:
        rows[run.date] += _recorded(train, run)
        if run.cancelled:
            decided = replace(train, cancelled=True, calendar=None)
            cancelled[run.date].append(RunChange(train.id, decided, frozenset({"cancelled"})))
    days: dict[datetime.date | None, OperatingDay] = {}
    for number, date in enumerate(sorted(rows), 1):
        entry = LogEntry(
            number, tr("Cancellations from the records"), changes=tuple(cancelled[date])
        )
        recorded = RecordedTimes.of(rows[date]) if rows[date] else None
        if day := OperatingDay((entry,) if entry.changes else (), recorded=recorded):
            days[date] = day
    return days


def _recorded(train: Train, run: Run) -> Iterator[tuple[int, int, int, int, int]]:
    """Yield a run's rows for `RecordedTimes`. Its train also has the passes that the run skips."""
    stations, position = train.calls.stations, -1
    for call, *times in zip(run.calls, run.actual[::2], run.actual[1::2], strict=True):
        position = stations.index(call.station, position + 1)
        if max(times) != NOT_RECORDED:
            yield (
                train.id,
                call.station,
                stations[:position].count(call.station),
                times[0],
                times[1],
            )
