"""Removes the extra stops that a schedule can do without, at no cost.

The objective does not say where a train waits between two booked stops, and the search prefers to
go as far as it can. A dispatcher would sooner slow the train a little, or hold it at its platform.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from railgui.model.clock import MINUTE
from railgui.model.timetable.calls import Column
from railgui.solvers.dispatch.engine.problem import Job, JobPath, Operation
from railgui.solvers.dispatch.engine.schedule import Schedule
from railgui.solvers.dispatch.translation.translator import Place, Translator

# A longer stop is never replaced by slower running, and stays if another train comes meanwhile.
_SHORT_STOP_S = 3 * MINUTE


def without_extra_stops(
    translator: Translator, paths: Mapping[int, JobPath], schedule: Schedule
) -> Mapping[int, JobPath]:
    """Return `paths` with fewer extra stops. `schedule` holds those paths, and changes with them.

    No time after such a stop moves, and no arrival at a booked stop.
    """
    stops = [
        (place, position)
        for place in translator.places.values()
        if paths[place.job].changed and not place.shift
        for position in _extra_stops(place, paths[place.job])
    ]
    trial = _Trial(translator, paths, schedule)
    # A train may be able to arrive later only once the one behind it does.
    while (left := [stop for stop in stops if not trial.remove(*stop)]) != stops:
        stops = left
    return trial.paths


def _extra_stops(place: Place, path: JobPath) -> Iterator[int]:
    """Yield the positions at which a train stands although it was booked to pass."""
    times, calls = path.times[place.events], place.train_job.train.calls.table.tolist()
    for position, call in enumerate(calls[1:-1], 1):
        passes = not call[Column.STOP] and call[Column.ARRIVAL] == call[Column.DEPARTURE]
        if passes and times[2 * position] < times[2 * position + 1]:
            yield position


class _Trial:
    """A schedule from which stops are removed one at a time."""

    def __init__(
        self, translator: Translator, paths: Mapping[int, JobPath], schedule: Schedule
    ) -> None:
        self.translator, self.problem = translator, translator.problem
        self.paths, self._schedule = dict(paths), schedule

    def remove(self, place: Place, position: int) -> bool:
        """Make a train arrive at the time at which it leaves, if it can. Return whether it does."""
        job, stage, old = place.job, place.stage + 2 * position, self.paths[place.job]
        arrival, departure = old.times[stage : stage + 2]
        if arrival == departure:
            return True
        is_short = departure - arrival < _SHORT_STOP_S
        station = place.train_job.train.calls[position].station
        if not is_short and any(arrival < time <= departure for time in self._arrivals[station]):
            return False
        for slows in (True, False) if is_short else (False,):
            path = self._path_at(job, self._passing_times(place, stage, slows))
            if path and path.total <= old.total:
                self._schedule.put(job, path)
                if not self._schedule.conflicting_jobs(job):
                    self.paths[job] = path
                    return True
                self._schedule.put(job, old)
        return False

    def _passing_times(self, place: Place, stage: int, slows: bool) -> list[int]:
        """Return the job's times with the wait at `stage` moved back to where it last stands.

        If it `slows`, each run on the way takes up as much of the wait as it may.
        """
        path, stages = self.paths[place.job], self.problem.jobs[place.job].stages
        times, old = list(path.times), path.times
        times[stage] = times[stage + 1]
        for k in reversed(range(stage)):
            longest, most = old[k + 1] - old[k], stages[k][path.choices[k]].most
            if k % 2 and slows:
                longest = max(longest, min(each.most for each in stages[k]))
            elif not k % 2 and (longest or k <= place.stage or _is_stop(place, k)):
                longest = most
            if times[k + 1] - longest <= old[k]:
                break
            times[k] = times[k + 1] - longest
        return times

    def _path_at(self, job: int, times: list[int]) -> JobPath | None:
        """Return the job's path on the same tracks at these times, if it has one.

        The runs beside a stop that goes may need other operations, as they do not brake and start.
        """
        stages, old = self.problem.jobs[job].stages, self.paths[job]
        moved = [event for event, time in enumerate(times) if time != old.times[event]]
        first, end = max(0, moved[0] - 2), min(len(stages), moved[-1] + 3)

        def is_wanted(index: int, operation: Operation) -> bool:
            before = stages[first + index][old.choices[first + index]]
            is_open = moved[0] - 1 <= first + index <= moved[-1] + 1
            return operation.label == before.label if is_open else operation is before

        stretch = replace(self.problem, jobs=[Job(stages[first:end])])
        if (found := stretch.path_at(0, times[first : end + 1], is_wanted)) is None:
            return None
        choices = (*old.choices[:first], *found.choices, *old.choices[end:])
        return self.problem.path(job, choices, times)

    @cached_property
    def _arrivals(self) -> dict[int, list[int]]:
        """The times at which trains come to each station."""
        found = defaultdict(list)
        for key, place in self.translator.places.items():
            times = self.translator.real_times(key, self.paths)
            for station, time in zip(place.train_job.train.calls.stations, times[::2], strict=True):
                found[station].append(time)
        return found


def _is_stop(place: Place, stage: int) -> bool:
    return place.train_job.train.calls[(stage - place.stage) // 2].stop
