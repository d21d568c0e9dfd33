"""Exporting the active scenario as a GTFS feed."""

import csv
import datetime
import io
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.decided_plan import decided_plan
from railgui.formats.common.trains.workings import DatedTrip, block_steps
from railgui.formats.gtfs import columns, linked_trips, published_stops
from railgui.formats.gtfs.calendar import Service
from railgui.formats.gtfs.published_stops import PublishedStops
from railgui.formats.gtfs.publisher import AGENCY_HEADER, ROUTES_HEADER, Missing, Publisher
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, format_time
from railgui.model.measures.parts import public_number
from railgui.model.project import Project
from railgui.model.timetable.boarding import NOT_PUBLIC, PUBLIC
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import WeeklyPeriod
from railgui.model.timetable.feed_ids import Trip
from railgui.model.timetable.train import LinkKind, Train
from railgui.model.values import unused_name

_TRIPS_HEADER = "route_id,service_id,trip_id,trip_short_name,block_id,trip_headsign,direction_id"
_STOP_TIMES_HEADER = (
    "trip_id,stop_sequence,stop_id,arrival_time,departure_time,"
    "pickup_type,drop_off_type,timepoint,shape_dist_traveled"
)
_YEAR = datetime.timedelta(364)
_LINE_BREAKS = re.compile(r"[\r\n\t]+")
Rows = Iterable[Sequence[object]]


def write(project: Project, path: Path) -> list[str]:
    """Write a zip with every date, and return warnings of what it lacks.

    Cancelled trains are left out. Without dates it is valid for a year from the project's date, or
    else from today, and one-off trains run on the first day only.
    """
    project = decided_plan(project)
    trains = [train for train in project.trains.values() if not train.cancelled]
    if not trains:
        raise InputError(tr("A GTFS feed needs at least one train"))
    warnings = Missing.of(project, trains).warnings()
    sources = _source_trips(project)
    ids, blocks = _trip_ids(project, trains, sources), _blocks(project)
    if project.dated:
        service_of = _dated_services(project, trains, warnings)
    else:
        service_of = _weekly_services(project, trains, warnings)
    services = dict.fromkeys(service_of.values())
    stops, publisher = PublishedStops(project, trains), Publisher(project)
    trips, stop_times = [], list[Sequence[object]]()
    for train in trains:
        key, source = ids[train.id], sources.get(train.id)
        signs = _signs(train, source) if source else ("", "")
        route, service = publisher.route_id(train, source), service_of[train.id].name
        trips.append((route, service, key, public_number(train), blocks.get(train.id), *signs))
        stop_times += _stop_times(project, train, key, stops.of_train(train, source))
    tables: dict[str, tuple[str, Rows]] = {
        "agency": (AGENCY_HEADER, publisher.agency_rows()),
        "stops": (published_stops.HEADER, stops.rows()),
        "routes": (ROUTES_HEADER, publisher.route_rows()),
        "trips": (_TRIPS_HEADER, trips),
        "stop_times": (_STOP_TIMES_HEADER, stop_times),
    }
    transfers = dict.fromkeys(linked_trips.transfer_rows(project, ids, stops.sole_stop))
    warnings += linked_trips.unwritten_links(project)
    optional: dict[str, tuple[str, Rows]] = {
        "calendar": (",".join(columns.WEEKS), [r for s in services for r in s.weeks_rows()]),
        "calendar_dates": (",".join(columns.DATES), [r for s in services for r in s.dates_rows()]),
        "transfers": (linked_trips.HEADER, list(transfers)),
    }
    tables |= {name: table for name, table in optional.items() if table[1]}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, (header, rows) in tables.items():
            text, lines = io.StringIO(), rows if rows is stop_times else map(_on_one_line, rows)
            csv.writer(text).writerows([header.split(","), *lines])
            archive.writestr(f"{name}.txt", text.getvalue().encode(errors="replace"))
    write_atomically(path, content.getvalue())
    return warnings


def _signs(train: Train, trip: Trip) -> tuple[str, str]:
    """Return the headsign, unless the train now ends elsewhere, and the direction."""
    is_whole = trip.stops and trip.stops[-1].station == train.calls.destination
    return trip.headsign if is_whole else "", trip.direction if trip.direction in ("0", "1") else ""


def _on_one_line(row: Sequence[object]) -> Sequence[object]:
    return [_LINE_BREAKS.sub(" ", cell).strip() if isinstance(cell, str) else cell for cell in row]


def _source_trips(project: Project) -> dict[int, Trip]:
    """Map the id of each train that came from a feed to the first trip that it runs."""
    found: dict[int, Trip] = {}
    for trip in project.feed.trips:
        for train in project.feed.trains_of(trip, project.scenario):
            if trip.id and train.id not in found and train.running_days & trip.dates:
                found[train.id] = trip
    return found


def _trip_ids(project: Project, trains: list[Train], sources: Mapping[int, Trip]) -> dict[int, str]:
    """Give each train the id of its trip. Variants, and departures by headway, get a suffix."""
    ids, taken, given = {}, {trip.id for trip in project.feed.trips}, set()
    for train in trains:
        trip = sources.get(train.id)
        if trip and trip.start is None and trip.id not in given:
            given.add(key := trip.id)
        else:
            taken.add(key := unused_name(f"{trip.id}-{train.id}" if trip else str(train.id), taken))
        ids[train.id] = key
    return ids


def _dated_services(project: Project, trains: list[Train], notes: list[str]) -> dict[int, Service]:
    """Map each train's id to the service for its dates, which keeps any name from the source."""
    names = {trip.dates: trip.service for trip in reversed(project.feed.trips)}
    calendars = dict.fromkeys(train.running_days for train in trains)
    known = [day for dates in calendars for day in (dates.first, dates.last) if day]
    end = min(max(known), datetime.date.max - _YEAR) + _YEAR
    if not all(dates.last for dates in calendars):
        notes.append(tr("Trains that have no last date run until {date} in the feed.", date=end))
    services, taken = {}, set[str]()
    for number, dates in enumerate(calendars, 1):
        taken.add(name := unused_name(names.get(dates) or f"dates{number}", taken))
        services[dates] = Service.of(name, dates & Calendar.weekly(last=end))
    return {train.id: services[train.running_days] for train in trains}


def _weekly_services(project: Project, trains: list[Train], notes: list[str]) -> dict[int, Service]:
    """Map each train's id to a service for its weekdays, or for the first day alone."""
    first = project.date or datetime.date.today()
    if project.date is None and project.weekday is not None:
        first += datetime.timedelta((project.weekday - first.weekday()) % 7)
    last = first + _YEAR
    text = "The project has no dates, so the feed runs from {first} to {last}."
    notes.append(tr(text, first=first, last=last))
    periods = {f"days{train.days}": WeeklyPeriod(train.days, first, last) for train in trains}
    periods["once"] = WeeklyPeriod(EVERY_DAY, first, first)
    services = {name: Service(name, period.calendar, period) for name, period in periods.items()}
    return {t.id: services["once" if t.one_off else f"days{t.days}"] for t in trains}


def _stop_times(
    project: Project, train: Train, trip_id: str, stops: Iterable[str | None]
) -> Iterator[Sequence[object]]:
    """Yield a train's rows. A pass is written as a stop with no pickup and no drop-off."""
    distances = accumulate(project.network.lengths_km(train.calls.stations), initial=0.0)
    listed = (each for each in zip(stops, train.calls, distances, strict=True) if each[0])
    rules = {rule[:2]: rule[2:] for rule in project.feed.boarding_of(train, project.scenario)}
    visits = Counter[int]()
    for sequence, (stop, call, km) in enumerate(listed, 1):
        times = (format_time(time, full=True) for time in (call.published_arrival, call.departure))
        own = rules.get((call.station, visits[call.station]), PUBLIC) if call.stop else NOT_PUBLIC
        visits[call.station] += call.stop
        yield trip_id, sequence, stop, *times, *map(int, own), int(not call.estimated), round(km, 6)


def _blocks(project: Project) -> dict[int, int]:
    """Map each train in a chain of same-day workings to the chain's first train."""
    blocks: dict[int, int] = {}
    links = [k for k in project.links if k.kind is LinkKind.WORKING and not k.days_later]
    for link in sorted(links, key=lambda link: project.trains[link.first].calls.span):
        blocks[link.second] = blocks.setdefault(link.first, link.first)
    # A block links whichever of its trains run on a date, and they may not overlap. Where that is
    # wrong, transfers.txt alone gives the workings.
    members, linked = defaultdict(list), {(link.first, link.second) for link in links}
    for train in sorted(map(project.trains.__getitem__, blocks), key=lambda t: t.calls.span):
        if not train.cancelled:
            members[blocks[train.id]].append(DatedTrip(train, train.running_days))
    wrong = {
        block
        for block, own in members.items()
        if any(
            (a.id, b.id) not in linked or a.calls[-1].departure > b.calls[0].published_arrival
            for a, b, _ in block_steps(own)
        )
    }
    return {key: block for key, block in blocks.items() if block not in wrong}
