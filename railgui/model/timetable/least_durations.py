"""How quickly a train can get through its calls, by using the reserves that are known."""

from itertools import pairwise

from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import Call
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.meet_waits import meet_waits
from railgui.model.timetable.train import Train, plan_id


def least_dwell(call: Call) -> int:
    """Return a stop's least dwell if it has one, and otherwise the planned dwell."""
    return call.least_dwell_s if call.stop and call.least_dwell_s else call.departure - call.arrival


def least_dwells(project: Project, train: Train) -> list[int]:
    """Return the least dwell at each call. A wait that the plan has for a meet is a reserve.

    If the meet stays, the rules keep the train waiting. It never leaves before its time.
    """
    found = list(map(least_dwell, calls := list(train.calls)))
    key = plan_id(train.id) if train.part_of is None else train.part_of
    if any(found[1:-1]) and (planned := project.scenario.plan.trains.get(key)):
        waits = meet_waits(project).dwells_without(key)
        for own, theirs in shared_calls(train.calls, planned.calls) if waits else ():
            if theirs in waits and 0 < own < len(calls) - 1 and not calls[own].least_dwell_s:
                found[own] = min(found[own], waits[theirs])
    return found


def least_durations(project: Project, train: Train) -> list[int]:
    """Return the least seconds of each stage: 2i is the stay at call i, and 2i + 1 the next run.

    None is more than the stage takes now, and no resolved timetable has a shorter stage.
    """
    found = []
    for (call, following), dwell in zip(
        pairwise(train.calls), least_dwells(project, train), strict=False
    ):
        run = (project, train.category, train.stock, call.station, following.station)
        least = usual = following.arrival - call.departure
        if call.least_run_s or knows_running_time(*run):
            least = max(call.least_run_s, required_times(*run).of(call.stop, following.stop))
        found += [min(dwell, call.departure - call.arrival), min(least, usual)]
    return [*found, 0]
