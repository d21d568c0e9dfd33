"""Exporting the active scenario as railML 2.4."""

import datetime
import re
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from railgui import __version__
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.decided_plan import decided_plan
from railgui.formats.railml import assumed
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, format_time
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import parts_of
from railgui.model.timetable.calls import Call
from railgui.model.timetable.train import Train

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_MASK = 3 * 366


def write(project: Project, path: Path) -> list[str]:
    """Write the stations as timing points, each track of each section, the stock and the trains.

    Returns a warning if the project has more than that, or if some of it is only assumed.
    """
    project = decided_plan(project)
    root = Element("railml", version="2.4", xmlns="https://www.railml.org/schemas/2018")
    metadata = _add(root, "metadata")
    for tag, text in (("title", project.name), ("source", f"railgui {__version__}")):
        _add(metadata, tag, xmlns="http://purl.org/dc/elements/1.1/").text = _NOT_IN_XML.sub(
            " ", text
        )
    _infrastructure(_add(root, "infrastructure", id="infrastructure"), project)
    formations = {each.name: f"formation{n}" for n, each in enumerate(project.stock, 1)}
    if project.stock:
        listed = _add(_add(root, "rollingstock", id="rollingstock"), "formations")
        for each in project.stock:
            _add(
                listed,
                "formation",
                id=formations[each.name],
                name=each.name,
                length=_decimal(each.length_m),
                bruttoWeight=_decimal(each.mass_t),
            )
    if project.trains:
        _timetable(_add(root, "timetable", id="timetable"), project, formations)
    indent(root)
    write_atomically(path, tostring(root, "utf-8", xml_declaration=True) + b"\n")
    others = {
        tr("station layouts"): project.layouts.at,
        tr("links"): project.links,
        tr("couplings"): project.couplings,
        tr("closures"): project.closures,
        tr("slow orders"): project.slow_orders,
    }
    lacking = [name for name, present in others.items() if present]
    warnings = assumed.warnings(project.network)
    if lacking:
        warnings.append(tr("The file lacks the project's {parts}.", parts=listing(lacking)))
    return warnings


def _decimal(number: float | None) -> str | None:
    """Format a length or a mass. The schema allows no exponent, and three decimals of a tonne."""
    return None if number is None else f"{number:.3f}".rstrip("0").removesuffix(".")


def _add(parent: Element, tag: str, /, **values: object) -> Element:
    """Append a child element with these attributes, leaving out those that are None."""
    texts = {
        key: _NOT_IN_XML.sub(" ", str(value)) for key, value in values.items() if value is not None
    }
    return SubElement(parent, tag, texts)


def _infrastructure(parent: Element, project: Project) -> None:
    network, zone = project.network, project.feed.time_zone or None
    tracks = _add(parent, "tracks") if network.sections else Element("")
    for index, section in enumerate(network.sections, 1):
        for number in range(1, section.tracks + 1):
            key = f"track{index}_{number}"
            track = _add(tracks, "track", id=key, description=assumed.of_section(section))
            topology = _add(track, "trackTopology")
            for tag, metres, at in (
                ("trackBegin", 0, section.a),
                ("trackEnd", _decimal(1000 * section.km), section.b),
            ):
                end = _add(topology, tag, id=f"{key}_{tag}", pos=metres)
                _add(end, "macroscopicNode", ocpRef=f"ocp{at}")
    points = _add(parent, "operationControlPoints") if network.stations else Element("")
    for station in network.stations:
        ocp = _add(
            points,
            "ocp",
            id=f"ocp{station.id}",
            name=station.name,
            description=assumed.of_station(station),
            timezone=zone,
        )
        if station.latitude is not None and station.longitude is not None:
            _add(
                ocp,
                "geoCoord",
                coord=f"{station.latitude} {station.longitude}",
                epsgCode="urn:ogc:def:crs:EPSG::4326",
            )


def _timetable(parent: Element, project: Project, formations: dict[str, str]) -> None:
    trains = project.trains.values()
    periods = (_dated_periods if project.dated else _weekly_periods)(parent, trains)
    categories, listed = {}, _add(parent, "categories")
    for number, category in enumerate(project.categories, 1):
        categories[category.name] = _add(
            listed, "category", id=f"category{number}", name=category.name
        ).get("id")
    parts, whole = _add(parent, "trainParts"), _add(parent, "trains")
    for train in trains:
        cancelled = "true" if train.cancelled else None
        part = _add(
            parts,
            "trainPart",
            id=f"part{train.id}",
            trainNumber=train.number,
            categoryRef=categories[train.category],
            cancellation=cancelled,
        )
        if stock := train.stock or project.category(train.category).stock:
            _add(part, "formationTT", formationRef=formations[stock])
        _add(part, "operatingPeriodRef", ref=periods[train.running_days])
        _calls(_add(part, "ocpsTT"), train)
        own = _add(
            whole,
            "train",
            id=f"train{train.id}",
            type="operational",
            trainNumber=train.number,
            cancellation=cancelled,
        )
        _add(
            _add(own, "trainPartSequence", sequence=1),
            "trainPartRef",
            ref=f"part{train.id}",
            position=1,
        )


def _weekly_periods(parent: Element, trains: Iterable[Train]) -> dict[Calendar, str]:
    """Add an operating period for each set of weekdays, and return their ids."""
    periods, ids = _add(parent, "operatingPeriods"), {}
    for days in sorted({train.days for train in trains}):
        key = ids[Calendar.weekly(days)] = f"days{days}"
        _add(_add(periods, "operatingPeriod", id=key), "operatingDay", operatingCode=_code(days))
    return ids


def _dated_periods(parent: Element, trains: Iterable[Train]) -> dict[Calendar, str]:
    """Add an operating period for each calendar, and return their ids.

    Each has its weekdays and exceptions, and a bit mask too if the timetable is not very long.
    """
    calendars = dict.fromkeys(train.running_days for train in trains)
    first = min(each.first or datetime.date.min for each in calendars)
    last = max(each.last or datetime.date.max for each in calendars)
    end = None if last == datetime.date.max else last
    _add(
        _add(parent, "timetablePeriods"), "timetablePeriod", id="all", startDate=first, endDate=end
    )
    days = range(first.toordinal(), last.toordinal() + 1)
    periods = _add(parent, "operatingPeriods")
    ids = {calendar: f"dates{n}" for n, calendar in enumerate(calendars, 1)}
    for calendar, key in ids.items():
        mask = "".join("01"[calendar.has(d)] for d in days) if len(days) <= _LONGEST_MASK else None
        period = _add(periods, "operatingPeriod", id=key, timetablePeriodRef="all", bitMask=mask)
        weeks, added, removed = parts_of(calendar)
        for weekdays, start, end in weeks:
            code = _code(weekdays)
            _add(period, "operatingDay", operatingCode=code, startDate=start, endDate=end)
        for kind, dates in (("include", added), ("exclude", removed)):
            for date in dates:
                _add(period, "specialService", type=kind, singleDate=date)
    return ids


def _code(weekdays: int) -> str:
    return f"{weekdays:07b}"[::-1]


def _calls(parent: Element, train: Train) -> None:
    """Add a train's calls. Estimated times are left out, except at its ends."""
    calls: list[Call] = list(train.calls)
    for sequence, call in enumerate(calls, 1):
        kind = "stop" if call.stop else "pass"
        point = _add(
            parent,
            "ocpTT",
            ocpRef=f"ocp{call.station}",
            sequence=sequence,
            ocpType=kind,
            trackInfo=call.track or None,
        )
        if not call.estimated or sequence in (1, len(calls)):
            times: dict[str, object] = {}
            for key, time in (("arrival", call.published_arrival), ("departure", call.departure)):
                times |= {key: format_time(time % DAY, full=True), f"{key}Day": time // DAY or None}
            _add(point, "times", scope="scheduled", **times)
        if call.least_dwell_s:
            _add(
                _add(point, "stopDescription"), "stopTimes", minimalTime=f"PT{call.least_dwell_s}S"
            )
