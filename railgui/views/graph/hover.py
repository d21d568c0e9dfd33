"""Tooltip texts for the train, conflicts or restriction under the pointer."""

from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.rules.checker import Check
from railgui.rules.conflict import describe, state_words
from railgui.views.graph.layers.restrictions import caption
from railgui.views.graph.picking import TrainHit

_MAX_CONFLICTS = 3


def train_tooltip(project: Project, hit: TrainHit) -> str:
    """Describe a train, and the times of the run or stop that was hit."""
    train, network = project.trains[hit.train], project.network
    call = train.expected[hit.position]
    title = [train.number, train.category]
    if late := call.departure - train.calls[hit.position].departure:
        title.append(tr("{duration} late", duration=format_duration(late)))
    if train.locked:
        title.append(tr("locked"))
    here = network.name(call.station)
    if not hit.is_run:
        dwell = format_duration(call.departure - call.arrival)
        detail = f"{here} {format_time(call.arrival)}–{format_time(call.departure)}\n{dwell}"
    else:
        onward = train.expected[hit.position + 1]
        seconds, km = (
            onward.arrival - call.departure,
            network.section(call.station, onward.station).km,
        )
        speed = tr(", {speed:.0f} km/h", speed=3600 * km / seconds) if seconds else ""
        detail = (
            f"{here} {_time(call, call.departure)} → "
            f"{network.name(onward.station)} {_time(onward, onward.arrival)}\n"
            f"{format_duration(seconds)}{speed}"
        )
    return " · ".join(title) + "\n" + detail


def _time(call: Call, time: int) -> str:
    return ("≈" if call.estimated else "") + format_time(time)


def conflicts_tooltip(checked: Check, rows: list[int]) -> str:
    """Describe the first few conflicts among these rows of `checked.marks`."""
    conflicts = [describe(checked.project, checked.marks, row) for row in rows[:_MAX_CONFLICTS]]
    lines = [f"{state_words(c).capitalize()}: {c.message}" for c in conflicts]
    if len(rows) > len(lines):
        lines.append(tr("and {n} more", n=len(rows) - len(lines)))
    return "\n".join(lines)


def restriction_tooltip(project: Project, item: Restriction) -> str:
    """Describe a closure or slow order, with its place and period."""
    period = f"{format_time(item.start)}–{format_time(item.end)}"
    return f"{caption(project.network, item)}\n{item.place(project.network)} {period}"
