"""An index of which job holds which resource when, for finding conflicts."""

from bisect import bisect_left, insort
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from railgui.model.timetable.day_masks import alike_days
from railgui.solvers.dispatch.engine.problem import JobPath, Operation, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import CapacityResource, Resource, Use


class Hold(NamedTuple):
    """A use of a resource at definite times, which include the use's offset.

    It is `settled` if its operation is at its settled times.
    """

    enter: int
    leave: int
    job: int
    stage: int
    use: Use
    settled: bool


def holds_of(job: int, stage: int, operation: Operation, start: int, end: int) -> list[Hold]:
    """Return the holds of an operation that runs from `start` to `end`."""
    settled = operation.settled == (start, end)
    return [
        Hold(start + use.offset, end + use.offset, job, stage, use, settled)
        for use in operation.uses
    ]


def apart(resource: Resource, a: Hold, b: Hold) -> bool:
    """Whether two holds keep the resource's spacing in one order or the other."""
    spacing = resource.spacing(a.use, b.use)
    if spacing is not None and spacing.kept(a.enter, a.leave, b.enter, b.leave):
        return True
    spacing = resource.spacing(b.use, a.use)
    return spacing is not None and spacing.kept(b.enter, b.leave, a.enter, a.leave)


def groups_by_day(masks: Sequence[int], within: int) -> set[tuple[int, ...]]:
    """Group the indices of day masks: one group for each day in the mask `within`."""
    if all(mask & within == within for mask in masks):
        return {tuple(range(len(masks)))}
    return {
        tuple(index for index, mask in enumerate(masks) if mask & days)
        for days in alike_days(masks, within)
    }


def crowded_spans(spans: Iterable[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    """Return the periods in which at least `count` spans overlap. All ends are inclusive."""
    steps = sorted(step for first, last in spans for step in ((first, 1), (last + 1, -1)))
    found, present, since = [], 0, 0
    for time, step in steps:
        present += step
        if step > 0 and present == count:
            since = time
        elif step < 0 and present == count - 1:
            found.append((since, time - 1))
    return found


class Occupancy:
    """The paths of some or all jobs, indexed by resource and time. The paths may conflict."""

    def __init__(self, problem: SchedulingProblem, paths: Mapping[int, JobPath]) -> None:
        self.problem = problem
        self.paths: dict[int, JobPath] = {}
        self._rows: list[list[Hold]] = [[] for _ in problem.resources]
        self._longest = [0] * len(problem.resources)
        self._holds: dict[int, list[Hold]] = {}
        self.update(paths)

    def update(self, paths: Mapping[int, JobPath]) -> None:
        for job, path in paths.items():
            self.put(job, path)

    def put(self, job: int, path: JobPath) -> None:
        """Set the job's path. A partial path, which ends before the last stage, is allowed."""
        if self.paths.get(job) is path:
            return
        for hold in self._holds.get(job, ()):
            row = self._rows[hold.use.resource]
            del row[bisect_left(row, hold)]
        self.paths[job] = path
        self._holds[job] = holds = self.holds(job, path)
        for hold in holds:
            resource = hold.use.resource
            insort(self._rows[resource], hold)
            if hold.leave - hold.enter > self._longest[resource]:
                self._longest[resource] = hold.leave - hold.enter

    def holds(self, job: int, path: JobPath) -> list[Hold]:
        stages, times = self.problem.jobs[job].stages, path.times
        holds = []
        for k, choice in enumerate(path.choices):
            holds += holds_of(job, k, stages[k][choice], times[k], times[k + 1])
        return holds

    def near(self, use: Use, first: int, last: int) -> list[Hold]:
        """Return the holds that could conflict with this use from `first` to `last`."""
        resource, day_mask = use.resource, use.day_mask
        row, reach = self._rows[resource], self.problem.resources[resource].reach
        first -= reach
        low = bisect_left(row, (first - self._longest[resource],))
        high = bisect_left(row, (last + reach + 1,), low)
        return [hold for hold in row[low:high] if hold[1] >= first and hold[4][2] & day_mask]

    def conflicting_holds(self, hold: Hold, ignored: Container[int] = ()) -> list[Hold]:
        """Return the holds that conflict with this one, including its own job's on other days."""
        resource = self.problem.resources[hold.use.resource]
        others = [
            other
            for other in self.near(hold.use, hold.enter, hold.leave)
            if (other.job != hold.job or other.use.offset != hold.use.offset)
            and other.job not in ignored
        ]
        if isinstance(resource, CapacityResource):
            return (
                list(_over_capacity(resource, hold, others))
                if len(others) >= resource.capacity
                else []
            )
        exempt = hold.settled and resource.allows_existing_conflicts
        return [o for o in others if not (exempt and o.settled) and not apart(resource, hold, o)]

    def conflicting_jobs(self, job: int, path: JobPath | None = None) -> set[int]:
        """Return the jobs that conflict with the job's current path, or with `path` if given."""
        holds = self._holds[job] if path is None else self.holds(job, path)
        return {other.job for hold in holds for other in self.conflicting_holds(hold)}


def _over_capacity(pool: CapacityResource, hold: Hold, others: list[Hold]) -> Iterator[Hold]:
    for members in groups_by_day([other.use.day_mask for other in others], hold.use.day_mask):
        together = [others[index] for index in members]
        for time in {max(hold.enter, other.enter) for other in together}:
            present = [other for other in together if other.enter <= time <= other.leave]
            exempt = hold.settled and all(other.settled for other in present)
            if len(present) >= pool.capacity and not exempt:
                yield from present
