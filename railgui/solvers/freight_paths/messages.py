"""The text that describes a selection of freight paths to the user."""

import math

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.common.result import Status
from railgui.solvers.freight_paths.result import (
    CandidatePath,
    CandidateStatus,
    DemandOutcome,
    PathSelection,
)

_STATUS_TEXTS = {
    CandidateStatus.CHOSEN: "It is chosen, as train {number}.",
    CandidateStatus.CONFLICT: "It conflicts with {trains}.",
    CandidateStatus.STATION_FULL: "A station has no room for it beside {trains}.",
    CandidateStatus.NOT_NEEDED: "It is free, but the demand is met without it.",
    CandidateStatus.FORCED_OUT: "You have forced it out.",
    CandidateStatus.REFUSED: "The checker finds that it conflicts with the timetable.",
}


def verdict(result: PathSelection) -> str:
    """Return a short statement of what is proved about the selection."""
    if result.status is Status.INFEASIBLE:
        return tr("No free path")
    if not result.refined:  # a train that is not among the candidates may still fit
        return tr("There may be room for more trains")
    if below_bound := round((result.bound or 0) - (result.objective or 0)):
        return tr_count(
            below_bound,
            "Another choice may fit {n} more train",
            "Another choice may fit up to {n} more trains",
        )
    if result.status is Status.OPTIMAL:
        return tr("Optimal among the candidates")
    if result.gap is None:
        return tr("Most trains; not proved the best of such sets")
    text = "Most trains; travel time at most {n}% above the least"
    if result.by_energy:
        text = "Most trains; energy at most {n}% above the least"
    return tr(text, n=math.ceil(100 * result.gap))


def headline(result: PathSelection) -> list[str]:
    """Return lines for the number of trains, their energy, the candidates and any notes."""
    count, wanted = len(result.chosen), [outcome.wanted for outcome in result.supplies]
    if None in wanted:  # as many trains as fit were asked for
        first = tr_count(count, "{n} more train fits today.", "{n} more trains fit today.")
    elif total := sum(filter(None, wanted)):
        first = tr_count(
            total,
            "{count} of {n} train has a path.",
            "{count} of {n} trains have a path.",
            count=count,
        )
    else:
        return [tr("All the demand is met by trains in the timetable.")]
    lines = [first]
    if count:
        lines.append(tr("Traction energy: {energy}", energy=format_energy(result.energy_kwh)))
    if result.paths:
        step = format_duration(result.step_s)
        lines.append(tr("Candidate paths: {n}, in steps of {step}", n=len(result.paths), step=step))
    return [*lines, *result.notes]


def format_energy(kwh: float | None) -> str:
    return tr("unknown") if kwh is None else tr("{kwh:,.0f} kWh", kwh=kwh)


def describe_outcome(project: Project, outcome: DemandOutcome) -> str:
    """Return a line on how far one row of the demand is met."""
    text = tr_count(outcome.chosen, "{n} train", "{n} trains")
    if outcome.wanted is not None:
        text = tr_count(
            outcome.demand.trains,
            "{count} of {n} train",
            "{count} of {n} trains",
            count=outcome.granted + outcome.chosen,
        )
    if outcome.granted:
        text += tr(" ({n} in the timetable)", n=outcome.granted)
    if outcome.energy_kwh is not None:
        text += tr(", using {energy}", energy=format_energy(outcome.energy_kwh))
    if outcome.reason:
        text += f". {outcome.reason}"
    return f"{outcome.demand.title(project.network)}: {text}"


def describe_train(project: Project, train: Train) -> str:
    """Return a train's number, and its origin and destination with their times."""
    return f"{train.number}  {_ends_and_times(project, train)}"


def _ends_and_times(project: Project, train: Train) -> str:
    name, calls = project.network.name, train.calls
    leaves, arrives = map(format_time, calls.span)
    return f"{name(calls[0].station)} {leaves} → {name(calls[-1].station)} {arrives}"


def describe_path(project: Project, result: PathSelection, path: CandidatePath) -> list[str]:
    """Return two sentences: a candidate's times, and why it was or was not chosen."""
    name, calls = project.network.name, path.train.calls
    facts = [_ends_and_times(project, path.train)]
    waits = [
        tr("{time} at {station}", time=format_duration(seconds), station=name(call.station))
        for call in calls
        if (seconds := call.departure - call.arrival) > call.least_dwell_s
    ]
    if waits:
        facts.append(tr("waits {waits}", waits=listing(waits, 3)))
    if path.energy_kwh is not None:
        facts.append(format_energy(path.energy_kwh))
    in_the_way = [each.train.number for each in result.chosen if each.train.id in path.excluders]
    status = tr(_STATUS_TEXTS[path.fate], number=path.train.number, trains=listing(in_the_way))
    return [", ".join(facts) + ".", status]
