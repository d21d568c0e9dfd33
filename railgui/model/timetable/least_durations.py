"""How quickly a train can get through its calls, by using the reserves that are known."""

from itertools import pairwise

from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import knows_running_time, required_times
from railgui.model.timetable.calls import Call
from railgui.model.timetable.train import Train


def least_dwell(call: Call) -> int:
    """Return a stop's least dwell if it has one, and otherwise the planned dwell."""
    return call.least_dwell_s if call.stop and call.least_dwell_s else call.departure - call.arrival


def least_durations(project: Project, train: Train) -> list[int]:
    """Return the least seconds of each stage: 2i is the stay at call i, and 2i + 1 the next run.

    None is more than the stage takes now, and no resolved timetable has a shorter stage.
    """
    found = []
    for call, following in pairwise(train.calls):
        run = (project, train.category, train.stock, call.station, following.station)
        least = usual = following.arrival - call.departure
        if call.least_run_s or knows_running_time(*run):
            least = max(call.least_run_s, required_times(*run).of(call.stop, following.stop))
        found += [min(least_dwell(call), call.departure - call.arrival), min(least, usual)]
    return [*found, 0]
