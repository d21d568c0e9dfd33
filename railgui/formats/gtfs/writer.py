"""Exporting the active scenario as a GTFS feed."""

import csv
import datetime
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.gtfs import linked_trips
from railgui.i18n import tr
from railgui.model.clock import EVERY_DAY, WEEKDAYS, format_time
from railgui.model.project import Project
from railgui.model.timetable.train import LinkKind, Train

_RAIL = 2
Rows = Iterable[Sequence[object]]


def write(project: Project, path: Path) -> None:
    """Write a zip that is valid for a year from the project's date, or else from today.

    One-off trains run on the first day only, and cancelled trains are left out.
    """
    trains = [train for train in project.trains.values() if not train.cancelled]
    if not trains:
        raise InputError(tr("A GTFS feed needs at least one train"))
    routes = {category.name: n for n, category in enumerate(project.categories, 1)}
    blocks, first = _blocks(project), project.date or datetime.date.today()
    if project.date is None and project.weekday is not None:
        first += datetime.timedelta((project.weekday - first.weekday()) % 7)
    services = {_service(t): EVERY_DAY if t.one_off else t.days for t in trains}
    tables: dict[str, tuple[str, Rows]] = {
        "agency": (
            "agency_id,agency_name,agency_url,agency_timezone",
            [(1, project.name or tr("Railway"), "https://example.invalid", "Etc/UTC")],
        ),
        "stops": (
            "stop_id,stop_name,stop_lat,stop_lon",
            [(s.id, s.name, s.latitude, s.longitude) for s in project.network.stations],
        ),
        "routes": (
            "route_id,agency_id,route_short_name,route_type,route_color",
            [(routes[c.name], 1, c.name, _RAIL, c.colour[1:]) for c in project.categories],
        ),
        "calendar": (
            ",".join(["service_id", *map(str.lower, WEEKDAYS), "start_date", "end_date"]),
            [
                (
                    name,
                    *f"{days:07b}"[::-1],
                    f"{first:%Y%m%d}",
                    f"{first + datetime.timedelta(364 * (name != 'once')):%Y%m%d}",
                )
                for name, days in services.items()
            ],
        ),
        "trips": (
            "route_id,service_id,trip_id,trip_short_name,block_id",
            [
                (
                    routes[t.category],
                    _service(t),
                    t.id,
                    t.number,
                    blocks.get(t.id),
                )
                for t in trains
            ],
        ),
        "stop_times": (
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type,timepoint,shape_dist_traveled",
            (row for train in trains for row in _stop_times(project, train)),
        ),
    }
    if transfers := list(linked_trips.transfer_rows(project)):
        tables["transfers"] = linked_trips.HEADER, transfers
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, (header, rows) in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows([header.split(","), *rows])
            archive.writestr(f"{name}.txt", text.getvalue())
    write_atomically(path, content.getvalue())


def _service(train: Train) -> str:
    return "once" if train.one_off else f"days{train.days}"


def _stop_times(project: Project, train: Train) -> Iterator[Sequence[object]]:
    """Yield a train's rows. A pass is written as a stop with no pickup and no drop-off."""
    distances = accumulate(project.network.lengths_km(train.calls.stations), initial=0.0)
    for sequence, (call, km) in enumerate(zip(train.calls, distances, strict=True), 1):
        times = (format_time(time, full=True) for time in (call.published_arrival, call.departure))
        yield (
            train.id,
            sequence,
            call.station,
            *times,
            *[int(not call.stop)] * 2,
            int(not call.estimated),
            round(km, 6),
        )


def _blocks(project: Project) -> dict[int, int]:
    """Map each train in a chain of same-day workings to the chain's first train."""
    blocks: dict[int, int] = {}
    links = (
        link for link in project.links if link.kind is LinkKind.WORKING and not link.days_later
    )
    for link in sorted(links, key=lambda link: project.trains[link.first].calls.span):
        blocks[link.second] = blocks.setdefault(link.first, link.first)
    return blocks
