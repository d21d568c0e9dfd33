"""Tooltip texts for the train, conflicts, restriction or tracks under the pointer."""

from collections.abc import Iterator

from railgui.i18n import listing, tr
from railgui.model.clock import DAY, format_delay, format_duration, format_time
from railgui.model.days.overdue import overdue_words
from railgui.model.days.running import past_events
from railgui.model.edits.assumptions import PlaceValue
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import Network
from railgui.model.measures.cutting import ends_short, starts_short
from railgui.model.measures.parts import cancelled_stretches, parts_of, public_number, running_calls
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import Train
from railgui.rules.checks.findings import Findings
from railgui.rules.conflict import describe, state_words
from railgui.views.graph.day_words import day_name
from railgui.views.graph.layers.restrictions import caption, planned_works
from railgui.views.graph.measures import Turn, diversions_of
from railgui.views.graph.picking import TrainHit
from railgui.views.graph.value_words import value_evidence, value_summary

_MAX_CONFLICTS = 3


def train_tooltip(project: Project, hit: TrainHit, proposed: bool = False) -> str:
    """Describe a train, and the times of the run or stop that was hit.

    On a day it says which day's run that is, and whether its times are planned, actual or expected.
    """
    train, network = project.trains[hit.train], project.network
    call = train.expected[hit.position]
    title = _title(project, train)
    if late := delay_at(train, call.departure if hit.is_run else call.arrival):
        text = "{duration} late" if late > 0 else "{duration} early"
        title.append(tr(text, duration=format_delay(abs(late))))
    if train.locked:
        title.append(tr("locked"))
    if proposed:
        title.append(tr("proposed"))
    onward = train.expected[hit.position + hit.is_run]
    if hit.is_run:
        seconds = onward.arrival - call.departure
        km = network.section(call.station, onward.station).km
        speed = tr(", {speed:.0f} km/h", speed=3600 * km / seconds) if seconds else ""
        duration = format_duration(seconds) + speed
    else:
        duration = format_duration(call.departure - call.arrival)
        if call.arrival_estimated:
            text = "Waits about {duration}; the file gives only the departure"
            duration = tr(text, duration=duration)
    first = 2 * hit.position + hit.is_run
    times = _times(project, train.expected, first)
    if project.is_day_view:
        times = "\n".join(_day_lines(project, train, first))
    return "\n".join((" · ".join(title), times, duration, *_measure_lines(project, train)))


def turn_tooltip(project: Project, turn: Turn) -> str:
    """Describe a turn: its station, its two trains and their times."""
    first, second = (public_number(project.trains[k]) for k in (turn.link.first, turn.link.second))
    return tr(
        "Turn at {place}, {duration}\n{first} arrives at {arrives}\n"
        "Its set leaves as {second} at {leaves}",
        place=project.network.name(turn.link.station),
        duration=format_duration(turn.leaves - turn.arrives),
        first=first,
        second=second,
        arrives=format_time(turn.arrives % DAY),
        leaves=format_time(turn.leaves % DAY),
    )


def bypassed_tooltip(project: Project, planned: Train, hit: TrainHit) -> str:
    """Describe the planned path of a diverted run, and say which way it goes instead."""
    times = _times(project, planned.calls, 2 * hit.position + hit.is_run)
    lines = [" · ".join(_title(project, planned)), tr("Planned: {times}", times=times)]
    parts = parts_of(project, planned.id)
    return "\n".join((*lines, *(line for part in parts for line in _measure_lines(project, part))))


def _measure_lines(project: Project, train: Train) -> Iterator[str]:
    """Yield a line for each way in which a running train departs from its planned route."""
    name, turns = project.network.name, [link for link in project.links if link.holds_track]
    if starts_short(train):
        place = name(train.calls.origin)
        sets = [public_number(project.trains[k.first]) for k in turns if k.second == train.id]
        text = "Starts at {place}, with the set of {other}" if sets else "Starts at {place}"
        yield tr(text, place=place, other=listing(sets))
    for (_, first, last), _ in diversions_of(train):
        route = [name(key) for key in train.calls.stations[first : last + 1]]
        text = "Diverted from {a} to {b} via {via}" if route[2:] else "Diverted from {a} to {b}"
        yield tr(text, a=route[0], b=route[-1], via=route[len(route) // 2])
    if ends_short(train):
        place = name(train.calls.destination)
        forms = [public_number(project.trains[k.second]) for k in turns if k.first == train.id]
        text = "Ends at {place}, and its set forms {other}" if forms else "Ends at {place}"
        yield tr(text, place=place, other=listing(forms))


def not_running_tooltip(project: Project, planned: Train, hit: TrainHit) -> str:
    """Describe a run that is removed, or cancelled wholly or in part, with its planned times."""
    state = tr("cancelled") if planned.id in project.trains else tr("removed")
    if planned.id in project.trains and (running := running_calls(parts_of(project, planned.id))):
        for stretch in cancelled_stretches(planned.calls, running):
            if stretch[0] <= hit.position < stretch[1]:
                a, b = (project.network.name(planned.calls[at].station) for at in stretch)
                state = tr("cancelled from {a} to {b}", a=a, b=b)
    times = _times(project, planned.calls, 2 * hit.position + hit.is_run)
    title = " · ".join((*_title(project, planned), state))
    return title + "\n" + tr("Planned: {times}", times=times)


def _title(project: Project, train: Train) -> list[str]:
    title = [public_number(train), train.category]
    if project.is_day_view:
        named = project.date or project.weekday is not None
        day = day_name(project, train.day)
        is_extra = train.one_off and train.part_of is None
        text = "extra train, {day}" if is_extra else "run of {day}" if named else "{day}"
        title.append(tr(text, day=day if named else day.lower()))
    return title


def _day_lines(project: Project, train: Train, first: int) -> Iterator[str]:
    """Yield the times of the event `first` and the next, and the plan's if they differ."""
    times = _times(project, train.expected, first)
    calls, in_plan = list(train.calls.positions), train.planned.positions
    ends = [in_plan.get(calls[event // 2]) for event in (first, first + 1)]
    planned = ""
    if ends[0] is not None and ends[1] == ends[0] + first % 2:
        planned = _times(project, train.planned, 2 * ends[0] + first % 2)
    past = past_events(train, project.now)
    if train.overdue_s and first >= max(train.actual_times, default=0):
        yield tr("Not reported: {overdue}", overdue=overdue_words(project, train))
        yield tr("At the earliest: {times}", times=times)
    elif past > first:
        reported = (first in train.actual_times, first + 1 in train.actual_times)
        times = _times(project, train.expected, first, reported)
        text = "Actual: {times}" if past > first + 1 else "Actual, then expected: {times}"
        yield tr(text, times=times)
    elif project.now is not None or times != planned:
        yield tr("Expected: {times}", times=times)
    if planned:
        yield tr("Planned: {times}", times=planned)


def _times(
    project: Project, calls: Calls, first: int, reported: tuple[bool, bool] = (False, False)
) -> str:
    """Word the stop or the run that begins with the event `first`. A day has clock times."""
    call, onward = calls[first // 2], calls[(first + 1) // 2]
    words = []
    for event, own, known in zip((first, first + 1), (call, onward), reported, strict=True):
        time = own.departure if event % 2 else own.arrival
        estimated = own.estimated or (own.arrival_estimated and not event % 2)
        text = format_time(time % DAY if project.is_day_view else time)
        words.append(tr("{time} (reported)", time=text) if known else "≈" * estimated + text)
    here, there = project.network.name(call.station), project.network.name(onward.station)
    return f"{here} {words[0]} → {there} {words[1]}" if first % 2 else f"{here} {'–'.join(words)}"


def margin_tooltip(network: Network, value: PlaceValue) -> str:
    """Describe the tracks of a section or station, with the evidence for them."""
    lines = value_summary(network, value), value_evidence(network, value)
    given = value.place(network).certainty("tracks") is Certainty.GIVEN
    hint = tr("Click to correct") if given else tr("Click to confirm or correct")
    return "\n".join(filter(None, (*lines, hint)))


def conflicts_tooltip(project: Project, marks: Findings, rows: list[int]) -> str:
    """Describe the first few conflicts among these rows of `marks`."""
    conflicts = [describe(project, marks, row) for row in rows[:_MAX_CONFLICTS]]
    lines = [f"{state_words(c).capitalize()}: {c.message}" for c in conflicts]
    if len(rows) > len(lines):
        lines.append(tr("and {n} more", n=len(rows) - len(lines)))
    return "\n".join(lines)


def restriction_tooltip(project: Project, item: Restriction) -> str:
    """Describe a closure or slow order, with its place, its period and its days."""
    period = "–".join(format_time(time - item.day * DAY) for time in (item.start, item.end))
    lines = [caption(project, item), f"{item.place(project.network)} {period}"]
    if isinstance(item, Closure) and item.overrun_s:
        lines.append(tr("{time} at the latest", time=format_time(item.end + item.overrun_s)))
    if works := planned_works(project, item):
        days = calendar_words(works.calendar) if works.calendar else tr("every day")
        lines.append(tr("Planned works: {days}", days=days))
        if project.is_day_view:
            lines.append(tr("A change here is for this day alone"))
    return "\n".join(lines)
