"""The parts in which a run still runs, and what is lost against its plan."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from railgui.model.project import Project
from railgui.model.timetable.calls import Calls, Column
from railgui.model.timetable.lateness import shared_calls
from railgui.model.timetable.train import Train, plan_id, run_id


class StopsLost(NamedTuple):
    """The stops of a run that no part serves, and those served only after a cancelled stretch."""

    lost: int = 0
    beyond_cut: int = 0

    @property
    def charged(self) -> float:
        """The stops that are paid for. A cut strands through passengers, which counts as half."""
        return self.lost + self.beyond_cut / 2


def first_part_id(train: Train) -> int:
    """Return the id of the run that a train is, or is a later part of."""
    return train.id if train.part_of is None else run_id(train.part_of, train.day)


def public_number(train: Train) -> str:
    """Return a train's number, which for a later part such as 306/2 is that of its run."""
    return train.number if train.part_of is None else re.sub(r"/\d+$", "", train.number)


def parts_of(project: Project, train_id: int) -> list[Train]:
    """Return all parts of the run that a train belongs to, in running order."""
    key = first_part_id(project.trains[train_id])
    return _in_order(t for t in project.trains.values() if first_part_id(t) == key)


def part_at(project: Project, train: Train, time: int | None, station: int | None = None) -> Train:
    """Return the part that a run's number means: that which comes to `station`, or runs at `time`.

    A later part's own number means that part.
    """
    if train.part_of is not None:
        return train

    def misfit(part: Train) -> tuple[bool, bool, bool]:
        has_ended = time is not None and part.expected.arrival < time
        return station not in (None, *part.calls.stations), part.cancelled, has_ended

    return min(parts_of(project, train.id), key=misfit)


def changed_runs(project: Project) -> dict[int, list[Train]]:
    """Return the parts of each run that is cancelled, cut or diverted on the day shown, by id."""
    plan, found = project.scenario.plan.trains, dict[int, list[Train]]()
    for train in project.scenario.off_plan:
        planned = plan.get(plan_id(train.id))
        cancelled = train.cancelled and not (planned and planned.cancelled)
        if cancelled or train.part_of is not None or _has_other_stops(train):
            found.setdefault(first_part_id(train), []).append(train)
    for key, parts in found.items():
        if key in project.trains and project.trains[key] not in parts:
            parts.append(project.trains[key])
    return {
        key: _in_order(parts)
        for key, parts in found.items()
        if parts[0].planned.span[1] >= 0 and project.day_mask(project.trains.get(key, parts[0]))
    }


def lost_stops(project: Project) -> int:
    """Return how many stops of the plan are not served on the day shown."""
    runs = changed_runs(project).values()
    return sum(stops_lost(parts[0].planned, running_calls(parts)).lost for parts in runs)


def running_calls(parts: Iterable[Train]) -> list[Calls]:
    """Return the calls of those parts that are not cancelled."""
    return [part.calls for part in parts if not part.cancelled]


def stops_lost(planned: Calls, parts: Iterable[Calls]) -> StopsLost:
    """Count what is lost if only these parts of a run are served."""
    stops = set(stop_positions(planned))
    from_origin, later = set[int](), set[int]()
    for calls in parts:
        own, shared = set(stop_positions(calls)), shared_calls(calls, planned)
        served = from_origin if shared and shared[0][1] == 0 else later
        served.update(theirs for at, theirs in shared if at in own and theirs in stops)
    return StopsLost(len(stops - from_origin - later), len(later - from_origin))


def stop_positions(calls: Calls) -> list[int]:
    """Return the positions of the calls at which a train stops, with both its ends."""
    flags = calls.table[:, Column.STOP].tolist()
    return [at for at, stops in enumerate(flags) if stops or at in (0, len(flags) - 1)]


def cancelled_stretches(planned: Calls, parts: Iterable[Calls]) -> Iterator[tuple[int, int]]:
    """Yield the first and last position in `planned` of each stretch that no part runs over."""
    covered = set[int]()
    for calls in parts:
        shared = dict(shared_calls(calls, planned))
        covered.update(theirs for at, theirs in shared.items() if shared.get(at + 1) == theirs + 1)
    first = 0
    for position in range(len(planned)):
        if position in covered or position == len(planned) - 1:
            if position > first:
                yield first, position
            first = position + 1


def _has_other_stops(train: Train) -> bool:
    calls, planned = train.calls, train.planned
    return calls is not planned and (
        calls.stations != planned.stations
        or not set(stop_positions(planned)) <= set(stop_positions(calls))
    )


def _in_order(parts: Iterable[Train]) -> list[Train]:
    def start(part: Train) -> int:
        return next((theirs for _, theirs in shared_calls(part.calls, part.planned)), 0)

    return sorted(parts, key=lambda part: (start(part), part.id))
