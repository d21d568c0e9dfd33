"""Writing the running of one day, or of all recorded days, as a table of records."""

import datetime
from collections.abc import Iterable, Iterator
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.records.columns import COLUMNS, OPTIONAL
from railgui.formats.tables.output import write_table
from railgui.formats.tables.value_kinds import TIME, OutputCell
from railgui.formats.tables.writer import Rows
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.days.overlay import histories
from railgui.model.days.views import day_shown, on_date, plan_view
from railgui.model.measures.cutting import ends_short, starts_short
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.timeline import trains_of_the_day
from railgui.model.timetable.train import Train, day_of


@collector_paused()
def write(project: Project, path: Path | str, all_days: bool = False) -> None:
    """Write the day shown, or all days with a record: as a workbook for .xlsx, and else as CSV."""
    plan = plan_view(project)
    days: Iterator[Project] = iter([plan])
    if all_days and plan.dated:
        if not (dates := _recorded_dates(plan)):
            raise InputError(tr("No day has a record yet"))
        days = (on_date(plan, date) for date in dates)
    rows: Rows = [row for day in days for row in _rows(day_shown(day))]
    used = [
        at for at, name in enumerate(COLUMNS) if name not in OPTIONAL or any(r[at] for r in rows)
    ]
    write_table("records", [[row[at] for at in used] for row in (COLUMNS, *rows)], Path(path))


def _recorded_dates(plan: Project) -> list[datetime.date]:
    """Return the dates with a record, and those of the runs that their logs mention."""
    dates = set()
    for date, day in plan.scenario.days.items():
        runs = histories([(0, entry) for entry in day.log if entry.in_force])
        if date:
            dates |= {date + datetime.timedelta(n) for n in (0, *map(day_of, runs))}
    return sorted(dates)


def _date_of(day: Project) -> datetime.date:
    """Return the day's date. Without one, it is the date on which the day was worked on."""
    made = (entry.made.date() for entry in day.operating_day.log if entry.made)
    return day.date or next(made, datetime.date.today())


def _latest_now(day: Project) -> int | None:
    """Return the present time on this day, or the later one of the next day."""
    date = day.operating_date
    following = day.scenario.days.get(date + datetime.timedelta(1)) if date else None
    if following is None or following.now is None:
        return day.now
    return max(day.now or 0, following.now + DAY)


def _rows(day: Project) -> Iterator[list[OutputCell]]:
    date, now = _date_of(day).isoformat(), _latest_now(day)
    runs = sorted(_runs_in_parts(day), key=lambda parts: parts[0].planned.departure)
    for train, *later in runs:
        planned = _planned_times(train)
        actual = {key: time for part in (train, *later) for key, time in _by_call(part, now)}
        assumed = actual.keys() - {k for part in (train, *later) for k, _ in _by_call(part, None)}
        # A train that was cut short keeps its planned rows. One that was diverted has its own.
        calls = train.planned if _keeps_route(train) else train.calls
        for (key, position), call in zip(calls.positions.items(), calls, strict=True):
            times = [*planned.get(key, (None, None)), *(actual.get((*key, n)) for n in (0, 1))]
            if call.estimated and times[2:] == [None, None] and 0 < position < len(calls) - 1:
                continue
            yield [
                *(date, train.number, day.network.name(call.station)),
                *("" if time is None else TIME.show(time) for time in times),
                "" if call.stop else "0",
                "1" if all(part.cancelled for part in (train, *later)) else "",
                "1" if (*key, 0) in assumed or (*key, 1) in assumed else "",
            ]


def _runs_in_parts(day: Project) -> Iterable[list[Train]]:
    """Return the day's trains, each with the later parts that keep to its planned route."""
    trains = {train.id: train for train in trains_of_the_day(day)}
    runs = {key: [train] for key, train in trains.items()}
    for key, part in trains.items():
        whole = trains.get(first_part_id(part), part)
        if whole is not part and part.day_state and _keeps_route(whole) and _keeps_route(part):
            runs[whole.id] += runs.pop(key)
    return runs.values()


def _keeps_route(train: Train) -> bool:
    return train.calls.positions.keys() <= train.planned.positions.keys()


def _by_call(train: Train, now: int | None) -> Iterator[tuple[tuple[int, int, int], int]]:
    """Yield each actual time with its station, its visit, and 1 if it is a departure."""
    keys, last = list(train.calls.positions), 2 * len(train.calls) - 1
    for event, time in _actual_times(train, now).items():
        if ends_short(train) and event >= last - 1:
            yield (*keys[-1], 0), time
        elif starts_short(train) and event <= 1:
            yield (*keys[0], 1), time
        else:
            yield (*keys[event // 2], event % 2), time


def _planned_times(train: Train) -> dict[tuple[int, int], tuple[int, int]]:
    times = ((call.published_arrival, call.departure) for call in train.planned)
    return dict(zip(train.planned.positions, times, strict=True))


def _actual_times(train: Train, now: int | None) -> dict[int, int]:
    """Return the reported times by event, and the decided ones that were run before `now`."""
    if now is None or train.cancelled or (train.calls == train.planned and not train.one_off):
        return train.actual_times
    planned = dict(
        zip(train.planned.positions, train.planned.table[:, TIMES].tolist(), strict=True)
    )
    run = {}
    for (key, position), call, expected in zip(
        train.calls.positions.items(), train.calls, train.expected, strict=True
    ):
        times = (call.arrival, expected.arrival), (call.departure, expected.departure)
        for departs, (time, ran) in enumerate(times):
            decided = train.one_off or key not in planned or planned[key][departs] != time
            if decided and not call.estimated and time == ran < now:
                run[2 * position + departs] = time
    return run | train.actual_times
