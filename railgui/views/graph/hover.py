"""Tooltip texts for the train, conflicts, restriction or tracks under the pointer."""

from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time
from railgui.model.edits.assumptions import PlaceValue
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Restriction
from railgui.model.project import Project
from railgui.model.timetable.calls import Call
from railgui.rules.checker import Check
from railgui.rules.conflict import describe, state_words
from railgui.views.graph.layers.restrictions import caption
from railgui.views.graph.picking import TrainHit
from railgui.views.graph.value_words import value_evidence, value_summary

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
        if call.arrival_estimated:
            dwell = tr("Waits about {duration}; the file gives only the departure", duration=dwell)
        detail = f"{here} {_arrival(call)}–{format_time(call.departure)}\n{dwell}"
    else:
        onward = train.expected[hit.position + 1]
        seconds, km = (
            onward.arrival - call.departure,
            network.section(call.station, onward.station).km,
        )
        speed = tr(", {speed:.0f} km/h", speed=3600 * km / seconds) if seconds else ""
        detail = (
            f"{here} {'≈' * call.estimated}{format_time(call.departure)} → "
            f"{network.name(onward.station)} {_arrival(onward)}\n"
            f"{format_duration(seconds)}{speed}"
        )
    return " · ".join(title) + "\n" + detail


def _arrival(call: Call) -> str:
    return "≈" * (call.estimated or call.arrival_estimated) + format_time(call.arrival)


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
    """Describe a closure or slow order, with its place and period."""
    period = f"{format_time(item.start)}–{format_time(item.end)}"
    return f"{caption(project.network, item)}\n{item.place(project.network)} {period}"
