"""Exporting the active scenario as a GTFS feed."""

import csv
import datetime
import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.decided_plan import decided_plan
from railgui.formats.common.workings import block_steps
from railgui.formats.gtfs import columns, linked_trips
from railgui.formats.gtfs.calendar import Service
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, format_time
from railgui.model.measures.parts import public_number
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import WeeklyPeriod
from railgui.model.timetable.train import LinkKind, Train

_RAIL = 2
_STOP, _STATION = 0, 1
# The stop_id of each track, by the id of its station.
Platforms = dict[int, dict[str, str]]
Rows = Iterable[Sequence[object]]


def write(project: Project, path: Path) -> None:
    """Write a zip with every date. Cancelled trains are left out.

    Without dates it is valid for a year from the project's date, or else from today, and one-off
    trains run on the first day only.
    """
    project = decided_plan(project)
    trains = [train for train in project.trains.values() if not train.cancelled]
    if not trains:
        raise InputError(tr("A GTFS feed needs at least one train"))
    routes = {category.name: n for n, category in enumerate(project.categories, 1)}
    blocks, platforms = _blocks(project), _platforms(trains)
    service_of = _dated_services(trains) if project.dated else _weekly_services(project, trains)
    services = dict.fromkeys(service_of.values())
    tables: dict[str, tuple[str, Rows]] = {
        "agency": (
            "agency_id,agency_name,agency_url,agency_timezone",
            [(1, project.name or tr("Railway"), "https://example.invalid", "Etc/UTC")],
        ),
        "stops": _stops(project, platforms),
        "routes": (
            "route_id,agency_id,route_short_name,route_type,route_color",
            [(routes[c.name], 1, c.name, _RAIL, c.colour[1:]) for c in project.categories],
        ),
        "trips": (
            "route_id,service_id,trip_id,trip_short_name,block_id",
            [
                (
                    routes[t.category],
                    service_of[t.id].name,
                    t.id,
                    public_number(t),
                    blocks.get(t.id),
                )
                for t in trains
            ],
        ),
        "stop_times": (
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type,timepoint,shape_dist_traveled",
            (row for train in trains for row in _stop_times(project, train, platforms)),
        ),
    }
    optional: dict[str, tuple[str, Rows]] = {
        "calendar": (",".join(columns.WEEKS), [r for s in services for r in s.weeks_rows()]),
        "calendar_dates": (",".join(columns.DATES), [r for s in services for r in s.dates_rows()]),
        "transfers": (linked_trips.HEADER, list(linked_trips.transfer_rows(project, platforms))),
    }
    tables |= {name: table for name, table in optional.items() if table[1]}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, (header, rows) in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows([header.split(","), *rows])
            archive.writestr(f"{name}.txt", text.getvalue())
    write_atomically(path, content.getvalue())


def _dated_services(trains: list[Train]) -> dict[int, Service]:
    """Map each train's id to the service for its dates."""
    calendars = dict.fromkeys(train.running_days for train in trains)
    services = {dates: Service.of(f"dates{n}", dates) for n, dates in enumerate(calendars, 1)}
    return {train.id: services[train.running_days] for train in trains}


def _weekly_services(project: Project, trains: list[Train]) -> dict[int, Service]:
    """Map each train's id to a service for its weekdays, or for the first day alone."""
    first = project.date or datetime.date.today()
    if project.date is None and project.weekday is not None:
        first += datetime.timedelta((project.weekday - first.weekday()) % 7)
    last = first + datetime.timedelta(364)
    periods = {f"days{train.days}": WeeklyPeriod(train.days, first, last) for train in trains}
    periods["once"] = WeeklyPeriod(EVERY_DAY, first, first)
    services = {name: Service(name, period.calendar, period) for name, period in periods.items()}
    return {t.id: services["once" if t.one_off else f"days{t.days}"] for t in trains}


def _platforms(trains: list[Train]) -> Platforms:
    """Give a stop_id to each track that a train uses."""
    found: Platforms = {}
    for calls in (train.calls for train in trains if train.calls.tracks):
        for station, track in zip(calls.stations, calls.tracks, strict=True):
            if track:
                own = found.setdefault(station, {})
                own.setdefault(track, f"{station}:{len(own) + 1}")
    return found


def _stops(project: Project, platforms: Platforms) -> tuple[str, Rows]:
    """A station with platforms is their parent, and that of a stop for calls with no platform."""
    header, rows = "stop_id,stop_name,stop_lat,stop_lon", list[Sequence[object]]()
    for station in project.network.stations:
        place, parent = (station.name, station.latitude, station.longitude), f"station{station.id}"
        if own := platforms.get(station.id):
            rows.append((parent, *place, _STATION, None, None))
            rows += [
                (k, *place, _STOP, parent, code) for code, k in {"": station.id, **own}.items()
            ]
        else:
            rows.append((station.id, *place, *((_STOP, None, None) if platforms else ())))
    return header + ",location_type,parent_station,platform_code" * bool(platforms), rows


def _stop_times(project: Project, train: Train, platforms: Platforms) -> Iterator[Sequence[object]]:
    """Yield a train's rows. A pass is written as a stop with no pickup and no drop-off."""
    distances = accumulate(project.network.lengths_km(train.calls.stations), initial=0.0)
    for sequence, (call, km) in enumerate(zip(train.calls, distances, strict=True), 1):
        times = (format_time(time, full=True) for time in (call.published_arrival, call.departure))
        yield (
            train.id,
            sequence,
            platforms[call.station][call.track] if call.track else call.station,
            *times,
            *[int(not call.stop)] * 2,
            int(not call.estimated),
            round(km, 6),
        )


def _blocks(project: Project) -> dict[int, int]:
    """Map each train in a chain of same-day workings to the chain's first train."""
    blocks: dict[int, int] = {}
    links = [k for k in project.links if k.kind is LinkKind.WORKING and not k.days_later]
    for link in sorted(links, key=lambda link: project.trains[link.first].calls.span):
        blocks[link.second] = blocks.setdefault(link.first, link.first)
    if not project.dated:
        return blocks
    # A block links whichever of its trains run on a date. Where that is wrong, transfers.txt alone
    # gives the workings.
    members, linked = defaultdict(list), {(link.first, link.second) for link in links}
    for train in sorted(map(project.trains.__getitem__, blocks), key=lambda t: t.calls.span):
        if not train.cancelled:
            members[blocks[train.id]].append(linked_trips.DatedTrip(train, train.running_days))
    wrong = {
        block
        for block, own in members.items()
        if any((first.id, second.id) not in linked for first, second, _ in block_steps(own))
    }
    return {key: block for key, block in blocks.items() if block not in wrong}
