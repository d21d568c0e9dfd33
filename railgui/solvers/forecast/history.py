"""Collects the planned and actual times of the days before a date, to learn from."""

import datetime
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY, MINUTE
from railgui.model.columns import Columns
from railgui.model.days.live.feed_record import FactKind
from railgui.model.days.record import NOT_RECORDED, OperatingDay, ReportKind
from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Column, call_table
from railgui.model.timetable.timeline import NOWHERE
from railgui.model.timetable.train import DAY_STEP, Train
from railgui.model.values import Flags, Ints
from railgui.solvers.forecast.events import interleaved

# Only the latest days are read, until there are this many rows of actual times.
_MOST_ROWS = 300_000
# Records are often to the minute, so smaller differences say nothing.
_RESOLUTION_S = MINUTE


class PastDays(NamedTuple):
    """Some days of a project, latest first, each with its distance from the day forecast."""

    network: Network
    trains: tuple[Train, ...]
    days: tuple[tuple[int, OperatingDay], ...]


@dataclass(frozen=True, eq=False)
class Records(Columns):
    """A row for each actual time, with the rows of a `run` together and in running order.

    A `point` is twice the number of a station, plus 1 for a departure. The run was to leave its
    `origin` station at `start`. `held` marks a loss of time behind another train of the records.
    """

    day: Ints
    run: Ints
    point: Ints
    planned: Ints
    late: Ints
    origin: Ints
    start: Ints
    held: Flags


def past_days(projects: list[Project], date: datetime.date | None) -> list[PastDays]:
    """Return the days before `date` that have actual times. The first project with a day gives it.

    Without a date, all days count as past.
    """
    found, seen = [], set[datetime.date]()
    for project in projects:
        days = {
            day: record
            for day, record in project.scenario.days.items()
            if day and day not in seen and (not date or day < date) and has_actual_times(record)
        }
        if days:
            seen.update(days)
            today = (date or datetime.date.max).toordinal()
            offsets = {day.toordinal() - today: days[day] for day in sorted(days, reverse=True)}
            own = tuple((n, _until_midnight(record, n)) for n, record in offsets.items())
            found.append(
                PastDays(project.network, tuple(project.scenario.plan.trains.values()), own)
            )
    return found


def _until_midnight(day: OperatingDay, offset: int) -> OperatingDay:
    """Leave out what a feed adds to last night's record, so that the history stays the same."""
    return replace(day, now=None, feed=day.feed and day.feed.known_at(-offset * DAY - 1))


def has_actual_times(day: OperatingDay) -> bool:
    return bool(day.recorded or day.feed or _typed_rows(day))


def records_of(sources: list[PastDays], stations: dict[str, int]) -> Records:
    """Return the times before the midnight that starts the day forecast.

    `stations` numbers the stations by `station_key`, and is given those that it lacks.
    """
    parts = [_records(source, stations) for source in sources]
    return Records.joined(
        [replace(each, run=each.run * len(parts) + n) for n, each in enumerate(parts)]
    )


def station_key(name: str) -> str:
    return " ".join(name.casefold().split())


def _call_rows(trains: Ints, stations: Ints, wanted: Ints) -> Ints:
    """Return the row of each `wanted` train id, station id and visit among some calls, or -1."""
    if not len(trains):
        return np.full(len(wanted), -1)
    keys = (trains << 31) + stations
    order = keys.argsort(kind="stable")
    key = (wanted[:, 0] << 31) + wanted[:, 1]
    at = keys[order].searchsorted(key) + wanted[:, 2]
    rows = order[at.clip(0, len(order) - 1)]
    return np.where((at < len(order)) & (keys[rows] == key), rows, -1)


def _typed_rows(day: OperatingDay) -> list[tuple[int, ...]]:
    """Return the actual times in a day's log, as rows of `RecordedTimes`."""
    return [
        _row(*report[:3], report.kind is ReportKind.DEPARTED, report.seconds)
        for entry in day.log
        if entry.in_force
        for report in entry.reports
        if report.kind is not ReportKind.DELAYED and report.run < DAY_STEP
    ]


def _feed_rows(day: OperatingDay) -> list[tuple[int, ...]]:
    return [
        _row(train, station, visit, kind == FactKind.DEPARTED, time)
        for train, run in (day.feed.runs.items() if day.feed else ())
        for (kind, station, visit), time in run.in_force().items()
        if kind <= FactKind.DEPARTED
    ]


def _row(train: int, station: int, visit: int, departs: bool, time: int) -> tuple[int, ...]:
    return train, station, visit, *((NOT_RECORDED, time) if departs else (time, NOT_RECORDED))


def _actual_rows(source: PastDays) -> tuple[Ints, Ints]:
    """Return the rows of the latest days, and the day of each. A correction comes last."""
    tables: list[Ints] = []
    for _, day in source.days:
        own = np.array(_feed_rows(day) + _typed_rows(day), np.int64).reshape(-1, 5)
        tables.append(np.concatenate([day.recorded.table, own]) if day.recorded else own)
        if sum(map(len, tables)) > _MOST_ROWS:
            break
    offsets = [offset for offset, _ in source.days[: len(tables)]]
    return np.concatenate(tables), np.repeat(offsets, list(map(len, tables)))


def _records(source: PastDays, stations: dict[str, int]) -> Records:
    network, calls = source.network, call_table(train.calls for train in source.trains)
    sizes = np.array([len(train.calls) for train in source.trains], np.int64)
    ids = np.repeat(np.array([train.id for train in source.trains], np.int64), sizes)
    station = calls[:, Column.STATION].astype(np.int64)
    table, days = _actual_rows(source)
    rows = _call_rows(ids, station, table[:, :3])
    times = table[:, 3:]
    known = (times != NOT_RECORDED) & (times + days[:, None] * DAY < 0) & (rows >= 0)[:, None]
    given, side = (each[::-1] for each in np.nonzero(known))
    event = 2 * rows[given] + side
    latest = np.unique((days[given] << 32) + event, return_index=True)[1]
    event, day, actual = event[latest], days[given[latest]], times[given[latest], side[latest]]

    origins = np.repeat(sizes.cumsum() - sizes, sizes)[event // 2]
    planned = calls[:, TIMES].astype(np.int64).ravel()
    run = np.unique((day << 32) + origins, return_inverse=True)[1]
    names = [stations.setdefault(station_key(s.name), len(stations)) for s in network.stations]
    index = network.station_indices(station)
    number = np.array(names, np.int64)[index]
    onward = network.section_indices(station, np.roll(station, -1))
    onward[sizes.cumsum() - 1] = NOWHERE
    section = interleaved(np.roll(onward, 1), onward)[event]
    records = Records(
        day,
        run,
        2 * number[event // 2] + event % 2,
        planned[event],
        actual - planned[event],
        number[origins],
        planned[2 * origins + 1],
        np.zeros(len(run), bool),
    )
    return replace(records, held=_held(network, records, section))


def _held(network: Network, records: Records, section: Ints) -> Flags:
    """Mark where a train lost time close behind a later one, or in meeting it on single track.

    The event graph adds such waits by itself.
    """
    actual = records.planned + records.late
    # A train is compared with the last that used the same end of the same section.
    single = np.array([*(s.tracks == 1 for s in network.sections), False])[section]
    place = np.where(single, records.point | 1, records.point)
    order = np.lexsort((actual, place, section, records.day))
    ahead, behind = order[:-1], order[1:]
    same_run = np.diff(records.run, prepend=-1) == 0
    late_before = np.where(same_run, np.roll(records.late, 1), 0).clip(0)
    headway = np.array([*(s.headway_s for s in network.sections), 0])[section[behind]]
    held = np.zeros(len(records), bool)
    held[behind] = (
        (place[ahead] == place[behind])
        & (section[ahead] == section[behind])
        & (records.day[ahead] == records.day[behind])
        & (actual[behind] - actual[ahead] <= headway + _RESOLUTION_S)
        & (
            np.minimum(records.late[ahead], records.late[behind])
            > late_before[behind] + _RESOLUTION_S
        )
    )
    return held
