"""Tooltip texts for the train, conflicts, restriction or tracks under the pointer."""

from collections.abc import Iterator

from railgui.i18n import tr
from railgui.model.clock import DAY, format_duration, format_time
from railgui.model.days.running import past_events
from railgui.model.edits.assumptions import PlaceValue
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import calendar_words
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check
from railgui.rules.conflict import describe, state_words
from railgui.views.graph.day_words import day_name
from railgui.views.graph.layers.restrictions import caption, planned_works
from railgui.views.graph.picking import TrainHit
from railgui.views.graph.value_words import value_evidence, value_summary

_MAX_CONFLICTS = 3


def train_tooltip(project: Project, hit: TrainHit) -> str:
    """Describe a train, and the times of the run or stop that was hit.

    On a day it says which day's run that is, and whether its times are planned, actual or expected.
    """
    train, network = project.trains[hit.train], project.network
    call = train.expected[hit.position]
    title = _title(project, train)
    if late := delay_at(train, call.departure if hit.is_run else call.arrival):
        text = "{duration} late" if late > 0 else "{duration} early"
        title.append(tr(text, duration=format_duration(abs(late))))
    if train.locked:
        title.append(tr("locked"))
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
    return "\n".join((" · ".join(title), times, duration))


def not_running_tooltip(project: Project, planned: Train, hit: TrainHit) -> str:
    """Describe a run that is cancelled or removed, with its planned times."""
    state = tr("cancelled") if planned.id in project.trains else tr("removed")
    times = _times(project, planned.calls, 2 * hit.position + hit.is_run)
    title = " · ".join((*_title(project, planned), state))
    return title + "\n" + tr("Planned: {times}", times=times)


def _title(project: Project, train: Train) -> list[str]:
    title = [train.number, train.category]
    if project.is_day_view:
        named = project.date or project.weekday is not None
        day = day_name(project, train.day)
        text = "extra train, {day}" if train.one_off else "run of {day}" if named else "{day}"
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
    if past > first:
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


def conflicts_tooltip(checked: Check, rows: list[int]) -> str:
    """Describe the first few conflicts among these rows of `checked.marks`."""
    conflicts = [describe(checked.project, checked.marks, row) for row in rows[:_MAX_CONFLICTS]]
    lines = [f"{state_words(c).capitalize()}: {c.message}" for c in conflicts]
    if len(rows) > len(lines):
        lines.append(tr("and {n} more", n=len(rows) - len(lines)))
    return "\n".join(lines)


def restriction_tooltip(project: Project, item: Restriction) -> str:
    """Describe a closure or slow order, with its place, its period and its days."""
    period = "–".join(format_time(time - item.day * DAY) for time in (item.start, item.end))
    lines = [caption(project.network, item), f"{item.place(project.network)} {period}"]
    if works := planned_works(project, item):
        days = calendar_words(works.calendar) if works.calendar else tr("every day")
        lines.append(tr("Planned works: {days}", days=days))
        if project.is_day_view:
            lines.append(tr("A change here is for this day alone"))
    return "\n".join(lines)
