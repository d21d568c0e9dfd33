"""Builds the printable documents: graph, timetable, station sheet, train schedule, log, orders.

Each takes a project in any form, and prints the plan or the day as `wording.printed_view` decides.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import accumulate, zip_longest

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, format_duration, format_minute, format_time
from railgui.model.days.instruction import Instruction
from railgui.model.days.log_text import delay_words, log_lines, run_name
from railgui.model.days.views import day_view
from railgui.model.infrastructure.network import Line
from railgui.model.infrastructure.router import Route
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.model.timetable.lateness import delay_at, planned_times
from railgui.model.timetable.legs import legs_along
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check, check
from railgui.views.graph.export import draw_graph, full_frame
from railgui.views.graph.strokes import LineDiagram
from railgui.views.printing.paper import Paper, Printout, project_subtitle
from railgui.views.printing.table import PrintedTable, table_printout, wrapped
from railgui.views.printing.wording import (
    RunningDays,
    as_run,
    day_notes,
    delay_text,
    printed_view,
    times_note,
    totals_note,
)
from railgui.views.widgets.scale import LineAxis

# Running days that take more letters than this go into a note under the timetable.
_LONGEST_DAYS = 12
_LONGEST_CATEGORY = 16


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
    project, heading = printed_view(checked.project), ""
    if project.is_day_view:
        heading = totals_note(project)
        if not checked.project.is_day_view:
            checked = check(project)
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
        partial(
            draw_graph, diagram, checked, each, title=heading, share=(each.end - each.start) / span
        )
        for each in views
    ]
    subtitle = project_subtitle(project, times_note(project) if project.is_day_view else "")
    return Printout(line.name, subtitle, Paper(paper, landscape=True), pages)


def working_timetable(project: Project, line: Line, paper: str = "A4") -> Printout:
    """Lay out a line's timetable, with a table for each direction that has trains."""
    project = printed_view(project)
    tables = [_one_way(project, line.stations[::way]) for way in (1, -1)]
    kind = "The day's running: {line}" if project.is_day_view else "Working timetable: {line}"
    title = tr(kind, line=line.name)
    note = tr("Times in brackets are passes.")
    return table_printout(
        title,
        project_subtitle(project, note),
        [t for t in tables if len(t.rows[0]) > t.header_columns],
        paper,
    )


def station_sheet(project: Project, station: int, paper: str = "A4") -> Printout:
    """Lay out a station's arrivals and departures, in order of arrival."""
    project = printed_view(project)
    name, days, on_day = project.network.name, RunningDays(project), project.is_day_view
    found = []
    for train in running_trains(project):
        calls = (
            list(train.expected if on_day else train.calls)
            if station in train.calls.stations
            else []
        )
        for at, call in enumerate(calls):
            if call.station == station:
                ends = (
                    name(calls[0].station) * bool(at),
                    name(calls[-1].station) * (at < len(calls) - 1),
                )
                last = _against_plan(train, at) if on_day else [_unless_daily(days(train))]
                cells = [
                    train.number,
                    *_times(call, at, len(calls)),
                    train.category,
                    *ends,
                    call.track,
                    *last,
                ]
                found.append((call.arrival if on_day else call.arrival % DAY, cells))
    heading = ["Train", "Arrives", "Leaves", "Category", "From", "To", "Track"]
    heading += ["Planned", "Delay"] if on_day else ["Days"]
    rows = [[tr(title) for title in heading], *(cells for _, cells in sorted(found))]
    return table_printout(
        tr("Arrivals and departures: {name}", name=name(station)),
        project_subtitle(project),
        [PrintedTable(rows, notes=day_notes(project) if on_day else ())],
        paper,
    )


def train_schedule(project: Project, train: Train, paper: str = "A4") -> Printout:
    """Lay out one train's calls, with kilometres, running times and stops."""
    project = printed_view(project)
    on_day = project.is_day_view and train.id in project.trains
    train = project.trains.get(train.id, train)
    network, calls = project.network, list(train.expected if on_day else train.calls)
    heading = ["Station", "km", "Running time", "Arrives", "Leaves", "Stop", "Track"]
    rows = [[tr(title) for title in heading + ["Planned", "Delay"] * on_day]]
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
                *(_against_plan(train, at) if on_day else ()),
            ]
        )
    names = {"number": run_name(project, train), "category": train.category}
    if on_day:
        late = delay_words(delay_at(train))
        title = tr("Train {number}, {category}", **names)
        note = tr("{times}. At its destination: {late}.", times=times_note(project), late=late)
    else:
        days = RunningDays(project)(train)
        title = tr("Train {number}, {category}, {days}", days=days, **names)
        note = tr("Runs {days}.", days=days)
    table = PrintedTable(rows, notes=[(0, tr("Cancelled.") if train.cancelled else note)])
    return table_printout(title, project_subtitle(project), [table], paper)


def day_log(project: Project, paper: str = "A4") -> Printout:
    """Lay out the log of the day shown, oldest entry first."""
    rows = [[tr(title) for title in ("No.", "Time", "Entered", "Kind", "Entry", "State")]]
    width = Paper(paper).content_rect.width() / 2
    for line in log_lines(project):
        entry = line.entry
        first, *rest = (
            each for text in (line.text, *line.details) for each in wrapped(text, width)
        )
        made = f"{entry.made:%Y-%m-%d %H:%M}" if entry.made else ""
        state = tr("withdrawn") * entry.withdrawn
        rows.append([str(entry.number), line.time, made, line.kind, first, state])
        rows += [["", "", "", "", text] for text in rest]
    table = PrintedTable(rows, notes=[(0, totals_note(day_view(project)) + ".")])
    return table_printout(tr("The day's log"), project_subtitle(project), [table], paper)


def orders(
    project: Project,
    groups: Sequence[tuple[str, Sequence[tuple[Instruction, str]]]],
    paper: str,
    plan_name: str = "",
    is_draft: bool = False,
) -> Printout:
    """Lay out orders under their headings, each with the words for its state.

    They are issued at the day's "now", or else at the time of printing.
    """
    time = f"{datetime.now():%H:%M}" if project.now is None else format_minute(project.now)
    issue = "DRAFT of {time}: not applied, do not pass on" if is_draft else "Issued at {time}"
    caption = " · ".join(filter(None, (tr(issue, time=time), plan_name)))
    rows = [[tr(title) for title in ("Time", "Order", "Reason", "State")]]
    width, headings, continued = Paper(paper).content_rect.width(), set(), set[int]()
    for heading, members in groups:
        if heading:
            headings.add(len(rows))
            rows.append(["", heading])
        for order, state in members:
            text, reason = wrapped(order.text, 0.46 * width), wrapped(order.reason, 0.31 * width)
            columns = [format_minute(order.time)], text, reason, [state]
            lines = [list(line) for line in zip_longest(*columns, fillvalue="")]
            continued.update(range(len(rows) + 1, len(rows) + len(lines)))
            rows += lines
    table = PrintedTable(rows, caption=caption, headings=headings, continued=continued)
    title = tr("Draft orders") if is_draft else tr("Orders")
    return table_printout(title, project_subtitle(project), [table], paper)


def _against_plan(run: Train, at: int) -> list[str]:
    """Format the planned time and the delay of a call: its departure, or the last one's arrival."""
    ends = at == len(run.calls) - 1
    planned, call = planned_times(run)[2 * at + (not ends)], run.expected[at]
    return [format_time(planned), delay_text((call.arrival if ends else call.departure) - planned)]


def _unless_daily(days: str) -> str:
    return "" if days == tr("daily") else days


def _times(call: Call, at: int, count: int) -> tuple[str, str]:
    """Format a call's arrival and departure. A pass has only a departure, in brackets."""
    arrival, departure = format_time(call.arrival), format_time(call.departure)
    stands = call.arrival < call.departure
    if not (call.stop or stands):
        return "", f"({departure})"
    return arrival * (bool(at) or stands), departure * (at < count - 1 or stands)


def _one_way(project: Project, route: Route) -> PrintedTable:
    """Build one direction's table. A station has an arrival row only if a train needs it."""
    on_day, name = project.is_day_view, project.network.name
    shown = {t.id: as_run(t) if on_day else t for t in running_trains(project)}
    legs = legs_along(route, shown.values())
    trains = [shown[leg.train] for leg in legs]
    rows = [
        [tr("Train"), "", *(train.number for train in trains)],
        [tr("Category"), "", *(_category_name(t) for t in trains)],
    ]
    if on_day:
        notes = day_notes(project)
        delays = (delay_text(delay_at(project.trains[train.id])) for train in trains)
        rows.append([tr("Delay at destination"), "", *delays])
    else:
        days, notes = _days_row(project, trains)
        rows += [[tr("Days"), "", *days]] * any(map(_unless_daily, days))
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
    return PrintedTable(rows, header_rows, 2, f"{name(route[0])} → {name(route[-1])}", notes)


def _category_name(train: Train) -> str:
    name = train.category
    return name if len(name) <= _LONGEST_CATEGORY else f"{name[: _LONGEST_CATEGORY - 1]}…"


def _days_row(plan: Project, trains: list[Train]) -> tuple[list[str], list[tuple[int, str]]]:
    """Return each column's running days, and the notes to which the long ones refer."""
    cells, notes, marks = [], [], dict[str, str]()
    for column, words in enumerate(map(RunningDays(plan), trains), 2):
        if len(words) > _LONGEST_DAYS:
            mark = marks.setdefault(words, f"[{len(marks) + 1}]")
            notes.append((column, f"{mark} {words}"))
        cells.append(marks.get(words, words))
    return cells, notes
