"""The full report of an insertion, as data for JSON or as lines of text."""

from dataclasses import asdict

from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.model.timetable.calendar_text import format_calendar
from railgui.rules.run_names import number_of_run
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.messages import details, headline
from railgui.solvers.insertion.result import Alternative, Insertion


def as_data(project: Project, result: Insertion, chosen: int = 0) -> dict[str, object]:
    """Return the report as plain data. `chosen` is the index of the main alternative."""
    if not result.alternatives:
        blockers = [
            {"kind": c.kind.value, "trains": c.trains, "place": c.place, "message": c.message}
            | ({"dates": format_calendar(c.dates)} if c.dates else {})
            for c in result.blockers
        ]
        return {
            "status": result.status.value,
            **dict.fromkeys(("departure_s", "arrival_s", "cost")),
            "reason": result.reason,
            "blockers": blockers,
            "nearest_deadline_s": result.nearest_deadline,
            "nearest_departure_s": result.nearest_departure,
        }
    alternatives = [_alternative(project, alternative) for alternative in result.alternatives]
    return {
        "status": _status(result, chosen).value,
        **alternatives[chosen],
        "bound": result.bound,
        "alternatives": alternatives,
    }


def as_lines(project: Project, result: Insertion, chosen: int, hourly_rate: float) -> list[str]:
    """Return the report as text: the `chosen` alternative with its calls, then the others."""
    if not result.alternatives:
        return [result.reason, *(f"  {conflict.message}" for conflict in result.blockers[:10])]
    best = result.alternatives[chosen]
    lines = [
        f"{headline(project, best.train)} ({_status(result, chosen)})",
        *details(project, best, hourly_rate),
    ]
    lines += [
        f"  {format_time(call.arrival, full=True)}  {format_time(call.departure, full=True)}"
        f"  {project.network.name(call.station)}"
        for call in best.train.calls
    ]
    for index, other in enumerate(result.alternatives):
        if index != chosen:
            lines.append(f"{index + 1}. {headline(project, other.train)}")
            lines += [f"   {line}" for line in details(project, other, hourly_rate)]
    return lines


def _status(result: Insertion, chosen: int) -> Status:
    return Status.FEASIBLE if chosen else result.status


def _alternative(project: Project, alternative: Alternative) -> dict[str, object]:
    name, train = project.network.name, alternative.train
    in_plan = not (train.one_off or project.is_day_view)
    return {
        "departure_s": train.calls[0].departure,
        "arrival_s": train.calls[-1].arrival,
        "cost": alternative.cost.total,
        "terms": asdict(alternative.cost),
        "late_s": alternative.late_s,
        "number": train.number,
        "dates": format_calendar(train.running_days) if in_plan else None,
        "waits": [
            {
                "station": name(wait.station),
                "seconds": wait.seconds,
                "trains": [number_of_run(project, key) for key in wait.train_ids],
                "closures": [closure.place(project.network) for closure in wait.closures],
            }
            for wait in alternative.waits
        ],
        "slowed": [
            {
                "train": project.trains[slowed.train_id].number,
                "forced_s": slowed.forced_s,
                "delay_s": slowed.delay_s,
                "cost": slowed.cost,
            }
            for slowed in alternative.slowed
        ],
        "calls": [
            {
                "station": name(call.station),
                "arrival_s": call.arrival,
                "departure_s": call.departure,
                "stop": call.stop,
            }
            for call in train.calls
        ],
    }
