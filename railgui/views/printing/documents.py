"""Builds the printable documents: graph, working timetable, station sheet and train schedule."""

from dataclasses import replace
from functools import partial
from itertools import accumulate

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, EVERY_DAY, HOUR, format_days, format_duration, format_time
from railgui.model.infrastructure.network import Line
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.timetable.legs import legs_along
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.views.graph.export import draw_graph, full_frame
from railgui.views.graph.strokes import LineDiagram
from railgui.views.printing.paper import Paper, Printout, project_subtitle
from railgui.views.printing.table import PrintedTable, table_printout
from railgui.views.widgets.scale import LineAxis


def graph(
    checked: Check,
    line: Line,
    paper: str,
    hours: int | None,
    start: int | None = None,
    end: int | None = None,
    even: bool = False,
) -> Printout:
    """Lay out a line's graph with so many `hours` to a page, or on one page if that is None.

    `start` and `end` default to the hours in which trains run. A last page with fewer hours keeps
    the scale of the others. `even` spaces the stations evenly.
    """
    project = checked.project
    diagram = LineDiagram(project, LineAxis(project.network, line, even))
    view = full_frame(diagram)
    start = int(view.start) if start is None else start
    end = int(view.end) if end is None else end
    if start >= end:
        raise InputError(tr("The end must come after the start"))
    span = min(hours * HOUR, end - start) if hours else end - start
    views = (replace(view, start=t, end=min(t + span, end)) for t in range(start, end, span))
    pages = [
        partial(draw_graph, diagram, checked, each, share=(each.end - each.start) / span)
        for each in views
    ]
    return Printout(line.name, project_subtitle(project), Paper(paper, landscape=True), pages)


def working_timetable(project: Project, line: Line, paper: str = "A4") -> Printout:
    """Lay out a line's timetable, with a table for each direction that has trains."""
    tables = [_one_way(project, line.stations[::way]) for way in (1, -1)]
    title = tr("Working timetable: {line}", line=line.name)
    note = tr("Times in brackets are passes.")
    return table_printout(
        title,
        f"{project_subtitle(project)} · {note}",
        [t for t in tables if len(t.rows[0]) > t.header_columns],
        paper,
    )


def station_sheet(project: Project, station: int, paper: str = "A4") -> Printout:
    """Lay out a station's arrivals and departures, in order of arrival."""
    name = project.network.name
    found = []
    for train in running_trains(project):
        calls = list(train.calls) if station in train.calls.stations else []
        for at, call in enumerate(calls):
            if call.station == station:
                ends = (
                    name(calls[0].station) * bool(at),
                    name(calls[-1].station) * (at < len(calls) - 1),
                )
                days = format_days(train.days) * (train.days != EVERY_DAY)
                cells = [
                    train.number,
                    *_times(call, at, len(calls)),
                    train.category,
                    *ends,
                    call.track,
                    days,
                ]
                found.append((call.arrival % DAY, cells))
    heading = ["Train", "Arrives", "Leaves", "Category", "From", "To", "Track", "Days"]
    rows = [[tr(title) for title in heading], *(cells for _, cells in sorted(found))]
    return table_printout(
        tr("Arrivals and departures: {name}", name=name(station)),
        project_subtitle(project),
        [PrintedTable(rows)],
        paper,
    )


def train_schedule(project: Project, train: Train, paper: str = "A4") -> Printout:
    """Lay out one train's calls, with kilometres, running times and stops."""
    network, calls = project.network, list(train.calls)
    rows = [
        [
            tr(title)
            for title in ("Station", "km", "Running time", "Arrives", "Leaves", "Stop", "Track")
        ]
    ]
    for at, (call, km) in enumerate(
        zip(calls, accumulate(network.lengths_km(train.calls.stations), initial=0.0), strict=True)
    ):
        run = format_duration(call.arrival - calls[at - 1].departure) if at else ""
        dwell = format_duration(call.departure - call.arrival) * (call.departure > call.arrival)
        rows.append(
            [
                network.name(call.station),
                f"{km:.1f}",
                run,
                *_times(call, at, len(calls)),
                dwell,
                call.track,
            ]
        )
    title = tr(
        "Train {number}, {category}, {days}",
        number=train.number,
        category=train.category,
        days=format_days(train.days),
    )
    return table_printout(title, project_subtitle(project), [PrintedTable(rows)], paper)


def _times(call: Call, at: int, count: int) -> tuple[str, str]:
    """Format a call's arrival and departure. A pass has only a departure, in brackets."""
    arrival, departure = format_time(call.arrival), format_time(call.departure)
    stands = call.arrival < call.departure
    if not (call.stop or stands):
        return "", f"({departure})"
    return arrival * (bool(at) or stands), departure * (at < count - 1 or stands)


def _one_way(project: Project, route: Route) -> PrintedTable:
    """Build one direction's table. A station has an arrival row only if a train needs it."""
    name, legs = project.network.name, legs_along(route, running_trains(project))
    trains = [project.trains[leg.train] for leg in legs]
    rows = [
        [tr("Train"), "", *(train.number for train in trains)],
        [tr("Category"), "", *(t.category[:10] for t in trains)],
    ]
    if any(train.days != EVERY_DAY for train in trains):
        rows.append([tr("Days"), "", *(format_days(train.days) for train in trains)])
    header_rows = len(rows)
    for position, station in enumerate(route):
        places = ((train, leg.call_at(position)) for train, leg in zip(trains, legs, strict=True))
        cells = [
            ("", "") if at is None else _times(train.calls[at], at, len(train.calls))
            for train, at in places
        ]
        both = any(arrival and arrival != departure for arrival, departure in cells)
        own = [
            [tr(side), *(cell[n] for cell in cells)]
            for n, side in enumerate(("arr", "dep"))
            if both or n
        ]
        own = [row for row in own if any(row[1:])] or own[-1:]
        rows += [[name(station) * (not n), *row] for n, row in enumerate(own)]
    return PrintedTable(rows, header_rows, 2, f"{name(route[0])} → {name(route[-1])}")
