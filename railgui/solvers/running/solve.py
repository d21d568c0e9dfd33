"""A train's front between two of its stations, and the spreading of its reserve."""

import time
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.calls import TIMES, Calls, Column
from railgui.model.physics.least import rule_s
from railgui.model.physics.physics import Physics
from railgui.model.project import Project
from railgui.model.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.result import Proposal, Result, Status
from railgui.solvers.running.front import Front, front_of
from railgui.solvers.running.run import Run, run_on
from railgui.solvers.running.spread import Spreading
from railgui.solvers.running.trip import trip_of


@dataclass(frozen=True)
class Request:
    """`first` and `last` are positions among the train's calls; None means its destination.

    To `spread` the reserve keeps the times at those two, and at the calls in `kept`.
    """

    train: int
    first: int = 0
    last: int | None = None
    spread: bool = False
    kept: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Running(Result):
    """`planned_s` is the timetable's time. `level` names the sections that have no profile.

    After spreading there is a proposal, unless nothing can be saved. The energy is then
    `objective`, and was `before_kwh`. `timed` makes a proposal of any point of the front.
    """

    front: Front | None = None
    train: Train | None = None
    first: int = 0
    last: int = 0
    planned_s: int = 0
    level: tuple[str, ...] = ()
    before_kwh: float | None = None

    def run(self, point: int) -> Run:
        assert self.front
        return run_on(self.front, point)

    def cheapest(self, physics: Physics, last: int) -> int:
        """Of the points up to `last`. A faster run is cheaper only if it beats a rise in price."""
        assert self.train
        departure = self.train.expected[self.first].departure
        points: list[int] = np.unique(np.linspace(0, last, 40).round().astype(int)).tolist()
        return min(points[::-1], key=lambda point: self.run(point).cost(physics, departure) or 0)

    def timed(self, project: Project, point: int) -> Proposal:
        """Later times move along, but a train that comes early to a stop still leaves on time."""
        assert self.train
        run, train, first = self.run(point), self.train, self.first
        calls, table = list(train.calls), train.calls.table.astype(np.int64)
        arrivals = (
            (calls[first].departure + run.arrives_s[run.course.stations[1:]].round())
            .astype(int)
            .tolist()
        )
        for at, arrival in enumerate(arrivals, first + 1):
            a, b = calls[at - 1 : at + 1]
            left = table[at - 1, Column.DEPARTURE]
            least = rule_s(project, train.category, train.stock, a.station, b.station).of(
                a.stop, b.stop
            )
            arrival = max(arrival, left + least, left + 1)
            table[at, TIMES] = arrival, arrival + b.departure - b.arrival
            table[at - 1, Column.LEAST_RUN], table[at, Column.ESTIMATED] = (
                min(a.least_run_s, arrival - left),
                0,
            )
        end = calls[self.last]
        if self.last < len(calls) - 1 and end.stop:
            table[self.last, Column.DEPARTURE] = max(
                table[self.last, Column.DEPARTURE], end.departure
            )
        table[self.last + 1 :, TIMES] += table[self.last, Column.DEPARTURE] - end.departure
        return Proposal((replace(train, calls=Calls.from_table(table, train.calls.tracks)),))


def solve(traffic: Traffic, request: Request) -> Running:
    """The speeds lie on a grid, so nothing here is proved the best."""
    started, project = time.monotonic(), traffic.project
    if (train := project.trains.get(request.train)) is None:
        raise InputError(tr("The train is no longer in the timetable."))
    first, last = request.first, len(train.calls) - 1 if request.last is None else request.last
    trip = trip_of(project, train, first, last)
    planned_s = train.calls[last].arrival - train.calls[first].departure
    steps = pairwise(train.calls.stations[first : last + 1])
    level = (
        project.network.section_name(*s)
        for s in steps
        if project.physics.profile(project.network, *s) is None
    )
    result = Running(
        Status.FEASIBLE, front=front_of(trip, planned_s), train=train, first=first, last=last
    )
    result = replace(result, planned_s=planned_s, level=tuple(level))
    if request.spread:
        spreading = Spreading(traffic, train, first, last, request.kept)
        spread, kwh = spreading.best()
        saves = kwh < spreading.before_kwh - 0.05
        kwh = kwh if saves else spreading.before_kwh
        result = replace(
            result,
            proposal=Proposal((spread,)) if saves else None,
            objective=kwh,
            before_kwh=spreading.before_kwh,
        )
    return replace(result, seconds=time.monotonic() - started)
