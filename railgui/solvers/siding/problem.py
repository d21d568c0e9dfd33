"""Reduces a project to the siding model, and checks the model's assumptions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import format_duration
from railgui.model.days.overlay import run_histories
from railgui.model.days.record import ReportKind
from railgui.model.days.unresolved import past_events
from railgui.model.operations.closure import SlowOrder
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calls import Call
from railgui.model.timetable.lateness import due_time
from railgui.model.timetable.train import Train
from railgui.rules.closures import slow_run_s
from railgui.rules.coupled_movements import connected
from railgui.rules.separation import Margin, Separation
from railgui.rules.traffic import Traffic
from railgui.solvers.siding.dynamic_programme import SidingLine
from railgui.solvers.siding.request import Assumption, SidingRequest
from railgui.solvers.siding.timing import LineState, SidingJob, SidingMargins

# A wait in the loop is recorded with this least dwell, to distinguish it from a required stop.
WAIT_DWELL_S = 1


class AssumptionError(Exception):
    """The project breaks an `assumption` of the model. `trains` are the ids of those at fault."""

    def __init__(self, assumption: Assumption, reason: str, trains: Iterable[int] = ()) -> None:
        super().__init__(reason)
        self.assumption, self.trains = assumption, tuple(trains)


def needs_stop(call: Call) -> bool:
    """Whether a call at the siding is a required stop, not a pass or a wait from this solver."""
    return (call.stop or call.departure > call.arrival) and call.least_dwell_s != WAIT_DWELL_S


def _as_one(portions: list[SidingJob]) -> SidingJob:
    """Return the job of a movement: as slow and as urgent as any portion, with all their weight."""
    _, _, ready, through, waiting, dwell, due, weight = zip(*portions, strict=True)
    slowest = [(max(t[0] for t in runs), max(t[1] for t in runs)) for runs in (through, waiting)]
    return SidingJob(
        *portions[0][:2], max(ready), slowest[0], slowest[1], max(dwell), min(due), sum(weight)
    )


def _announced_late(project: Project) -> set[int]:
    """Return the runs with a reported delay, which no decision can let leave sooner."""
    if not project.is_day_view:
        return set()
    found = set()
    for key, history in run_histories(project).items():
        delays = (each for each in history.reports if each.kind is ReportKind.DELAYED)
        if any({(each.station, each.visit): each.seconds for each in delays}.values()):
            found.add(key)
    return found


class SidingProblem:
    """A request in terms of the siding model. Raises `AssumptionError` if it does not fit.

    `trains` carry the request's due times and weights. Those that have `started` keep their times
    and make up the `start` state; the others are the `jobs`. `zero` is the earliest departure of a
    job. The `slow_orders` are applied to every job, whatever their times.
    """

    def __init__(
        self, traffic: Traffic, request: SidingRequest, slow_orders: Iterable[SlowOrder] = ()
    ) -> None:
        project = traffic.project
        self.project, self.request, self.slow_orders = project, request, tuple(slow_orders)
        self.now = max(request.now or 0, project.now or 0)
        self.stations = [project.network.station(key) for key in request.stations]
        self.sections = [project.network.section(*step) for step in pairwise(request.stations)]
        self.trains = {train.id: train for train in self._chosen()}
        self.calls = {key: list(train.expected) for key, train in self.trains.items()}
        self._check_routes()
        self.followers = self._merge_portions()
        self.started = [t for t in self.trains.values() if past_events(t, self.now) > 1]
        free = self._free_trains()
        self.zero = min(self.calls[train.id][0].departure for train in free)
        self._announced = _announced_late(project)
        self._rule_s = cache(partial(required_times, project))
        self.jobs = [_as_one([self._job(each) for each in self.portions_of(t.id)]) for t in free]
        siding = project.network.station_index(request.stations[1])
        self.has_loop = bool(traffic.capacity.room[siding] > 1)
        margins, self.margins_are_exact = self._margins(traffic.separation)
        self.start = LineState(margins)
        for train in self.started:
            self.start = self.start.after_running(self._end(train), self.calls[train.id])
        runs = [job.waiting[:: -1 if job.end else 1] for job in self.jobs]
        slowest = max(run[0] for run in runs), max(run[1] for run in runs)
        self.line = SidingLine(slowest, self.start.spacing.gap, self.start.spacing.clearance)
        self._check_asked_gap()

    @property
    def alike(self) -> bool:
        """Whether all trains have the same running times, waiting or not, and none must stop."""
        return all(
            job.through == job.waiting == self.line.runs[:: -1 if job.end else 1] and not job.dwell
            for job in self.jobs
        )

    @property
    def can_use_programme(self) -> bool:
        """Whether the dynamic programme can supply an order, exact or not."""
        return self.has_loop and self.line.beta < min(self.line.runs)

    @property
    def programme_is_exact(self) -> bool:
        """Whether the dynamic programme's order is optimal for this model."""
        return (
            self.can_use_programme
            and self.alike
            and self.start.spacing.blocks == (None, None)
            and all(job.ready == self.zero for job in self.jobs)
            and all(left + self.line.beta <= self.zero for _, left in self.start.runs)
        )

    def _chosen(self) -> Iterator[Train]:
        dues, weights = dict(self.request.dues), dict(self.request.weights)
        for key in self.request.trains:
            if key not in self.project.trains:
                raise InputError(tr("There is no train with id {id}", id=key))
            train = self.project.trains[key]
            if key in dues or key in weights:
                train = replace(
                    train, due=dues.get(key, train.due), weight=weights.get(key, train.weight)
                )
            yield train

    def _refuse(self, kind: Assumption, trains: list[Train], text: str, **values: object) -> None:
        """Raise an `AssumptionError` if there are any such `trains`."""
        if trains:
            numbers = listing([train.number for train in trains], 4)
            raise AssumptionError(kind, tr(text, trains=numbers, **values), (t.id for t in trains))

    def _check_routes(self) -> None:
        routes = [list(self.request.stations), list(self.request.stations[::-1])]
        self._refuse(
            Assumption.ROUTE,
            [t for t in self.trains.values() if t.cancelled or t.calls.stations not in routes],
            "Every train must run between {a} and {b} and no further. Not so: {trains}.",
            a=self.stations[0].name,
            b=self.stations[2].name,
        )

    def _merge_portions(self) -> dict[int, list[Train]]:
        """Keep one train of each movement in `trains`, and return the others by its id."""
        project = self.project
        couplings = [
            each
            for each in project.couplings
            if not self.trains.keys().isdisjoint((each.first, each.second))
            and not (project.trains[each.first].cancelled or project.trains[each.second].cancelled)
        ]
        ends = set(self.request.stations[::2])
        self._refuse(
            Assumption.ROUTE,
            [
                self.trains[key]
                for each in couplings
                for key in (each.first, each.second)
                if key in self.trains
                and (
                    {each.start, each.end} != ends
                    or each.days_later
                    or not {each.first, each.second} <= self.trains.keys()
                )
            ],
            "Coupled trains must all be chosen, and stay coupled throughout. Not so: {trains}.",
        )
        return {
            leader: [self.trains.pop(key) for key in others]
            for (leader, *others), _ in connected((each.first, each.second) for each in couplings)
        }

    def portion_jobs(self, job: SidingJob) -> list[SidingJob]:
        """Return a job for each train of a movement, with that train's own due time."""
        return [job._replace(train=t.id, due=self._job(t).due) for t in self.portions_of(job.train)]

    def portions_of(self, train: int) -> list[Train]:
        """Return a scheduled train and those that are coupled to it."""
        return [self.trains[train], *self.followers.get(train, ())]

    def _free_trains(self) -> list[Train]:
        free = [t for t in self.trains.values() if past_events(t, self.now) <= 1]
        if not free:
            text = "Every train has arrived or is under way: {trains}."
            self._refuse(Assumption.READY, self.started, text)
        self._refuse(
            Assumption.READY,
            [each for train in free for each in self.portions_of(train.id) if each.locked],
            "Every train that has yet to leave must be free to move. Locked: {trains}.",
        )
        return free

    def _end(self, train: Train) -> int:
        return int(self.calls[train.id][0].station != self.request.stations[0])

    def _job(self, train: Train) -> SidingJob:
        origin, siding, destination = self.calls[train.id]
        stops = needs_stop(siding)
        into = self._run_times(train, origin, siding)
        onward = self._run_times(train, siding, destination)
        released = self.request.release_together and train.id not in self._announced
        return SidingJob(
            train.id,
            self._end(train),
            self.zero if released else origin.departure,
            (into[stops], onward[stops]),
            (into[True], onward[True]),
            max(siding.departure - siding.arrival, siding.least_dwell_s) if stops else 0,
            due_time(train),
            train.weight,
        )

    def _run_times(self, train: Train, a: Call, b: Call) -> tuple[int, int]:
        """Return the running time between two calls, without and with a stop at the siding."""
        rule = self._rule_s(train.category, train.stock, a.station, b.station)
        leaves_siding = a.station == self.request.stations[1]
        passing, stopping = (
            rule.of(stop, b.stop) if leaves_siding else rule.of(a.stop, stop)
            for stop in (False, True)
        )
        planned = b.arrival - a.departure
        if planned == stopping and (a if leaves_siding else b).least_dwell_s == WAIT_DWELL_S:
            planned = passing  # the rest is what an earlier wait cost in braking or starting
        slowed = (o for o in self.slow_orders if {o.a, o.b} == {a.station, b.station})
        slow_s = (slow_run_s(self.project.network, order) for order in slowed)
        least = max(1, planned, a.least_run_s, *slow_s)
        return max(least, passing), max(least, stopping)

    def _margins(self, separation: Separation) -> tuple[SidingMargins, bool]:
        """Return the model's margins, and whether they are no stricter than the rules.

        The model has one time between trains for all margins and pairs, so it takes the longest.
        """
        network, route = self.project.network, self.request.stations
        first, siding, last = map(network.station_index, route)
        sections = [network.section_index(*step) for step in pairwise(route)]
        among = partial(separation.margins_among, trains=list(self.trains.values()))
        headways = [among(Margin.HEADWAY, section) for section in sections]
        merged = [
            *headways,
            among(Margin.ARRIVAL_GAP, siding),
            *(among(Margin.CLEARANCE, end) for end in (first, last)),
        ]
        least_clearance, clearance = among(Margin.CLEARANCE, siding)
        gap = max(1, self.request.beta_s or 0, clearance, *(most for _, most in merged))
        # A distance is never more than the whole section, so one train at a time keeps it.
        one, other = (
            most if separation.absolute[section] else 0 if separation.by_distance[section] else None
            for section, (_, most) in zip(sections, headways, strict=True)
        )
        clearance = max(0, clearance)
        exact = least_clearance == clearance and all(least == gap for least, _ in merged)
        return SidingMargins(gap, clearance, (one, other)), exact

    def _check_asked_gap(self) -> None:
        asked, shortest = self.request.beta_s, min(self.line.runs)
        if asked is not None and asked >= shortest:
            reason = tr(
                "The time between trains must be less than both running times, "
                "but it is {gap} and one of them is {run}.",
                gap=format_duration(asked),
                run=format_duration(shortest),
            )
            raise AssumptionError(Assumption.BETA, reason)
