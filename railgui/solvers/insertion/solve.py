"""From a request to a checked proposal."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.calls import Calls
from railgui.model.category import Category, styled_category
from railgui.model.clock import DAY, LATEST, MINUTE, format_duration, format_time
from railgui.model.pace import Pace, pace_at_speed, pace_like, pace_of_category
from railgui.model.project import Project
from railgui.model.request import Request
from railgui.model.routes import Router
from railgui.model.timeline import horizon
from railgui.model.train import Train
from railgui.model.values import unused_name
from railgui.rules.checker import conflicts_of
from railgui.rules.conflict import Conflict
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.graph import Graph
from railgui.solvers.insertion.search import Step, earliest_arrival, latest_path
from railgui.solvers.result import Proposal, Result, Status, UnsoundProposalError

_FIRST_SLACK_S = 15 * MINUTE


@dataclass(frozen=True)
class Insertion(Result):
    """The objective is the seconds from departure to arrival, or to the deadline if there is one.

    `fastest_s` is the run on a clear line. Where there is no path, `wanted` is that run at the
    time asked for, and `blockers` are its conflicts.
    """

    fastest_s: int = 0
    wanted: Train | None = None
    blockers: tuple[Conflict, ...] = ()

    @property
    def train(self) -> Train | None:
        return self.proposal.trains[0] if self.proposal else None


def insert(traffic: Traffic, request: Request) -> Insertion:
    """The best path on any reasonable route that moves no other train and adds no conflict."""
    started, project = time.perf_counter(), traffic.project
    routes = [request.route] if request.route else _routes(project, request)
    paces = [_pace(project, request, route) for route in routes]
    number = _number(project, request)
    found = [(steps, pace) for pace in paces if (steps := _best_path(traffic, request, pace))]
    if found:
        steps, pace = min(found, key=lambda pair: _rank(request, pair[0]))
        result = _accepted(traffic, request, pace, steps, number)
    else:
        result = _refused(traffic, request, min(paces, key=_fastest_s), number)
    return replace(result, seconds=time.perf_counter() - started)


def _routes(project: Project, request: Request) -> list[tuple[int, ...]]:
    return Router(project.network).reasonable(request.origin, request.destination)


def _pace(project: Project, request: Request, route: tuple[int, ...]) -> Pace:
    if request.category is not None:
        return pace_of_category(project, route, project.category(request.category))
    if request.speed_kmh is not None:
        return pace_at_speed(project.network, route, _plain_category(project), request.speed_kmh)
    if request.like is None or request.like not in project.trains:
        raise InputError(tr("The train to copy is no longer in the timetable"))
    return pace_like(project, route, project.trains[request.like])


def _plain_category(project: Project) -> Category:
    """A category for trains at a given speed: one that sets no running times of its own."""
    for category in project.categories:
        timed = category.speed_kmh or category.running_s or category.start_s or category.brake_s
        if category.name.startswith(tr("Extra")) and not (timed or category.stock):
            return category
    name = unused_name(tr("Extra"), {category.name for category in project.categories})
    return styled_category(name, len(project.categories))


def _number(project: Project, request: Request) -> str:
    taken = {train.number for train in project.trains.values()}
    if (number := request.number.strip()) in taken:
        raise InputError(tr("There is already a train {name}", name=number))
    return number or next(f"X{n}" for n in count(1) if f"X{n}" not in taken)


def _fastest_s(pace: Pace) -> int:
    return pace.fastest()[-1][0]


def _rank(request: Request, steps: list[Step]) -> tuple[int, ...]:
    departure, arrival, stops = steps[0].departure, steps[-1].arrival, sum(s.stop for s in steps)
    return (-departure, stops, arrival) if request.arrive_by else (arrival, -departure, stops)


def _too_heavy(project: Project, pace: Pace) -> bool:
    mass = project.stock_named(pace.stock or pace.category.stock).mass_t
    limits = [project.network.section(*step).max_mass_t for step in pairwise(pace.route)]
    return any(limit is not None and mass > limit for limit in limits)


def _last_arrival(project: Project, request: Request, pace: Pace) -> int:
    """Where the search gives up: a whole day after everything that happens only once."""
    return min(LATEST, max(horizon(project), request.time) + DAY + _fastest_s(pace))


def _periods(traffic: Traffic, request: Request, pace: Pace) -> Iterator[tuple[int, int]]:
    """Ever longer periods to search. The best path in one is the best there is, since any path
    that reaches outside it leaves earlier, or arrives later, than all of those inside.
    """
    fastest, slack = _fastest_s(pace), _FIRST_SLACK_S
    most = request.time - fastest
    if not request.arrive_by:
        most = _last_arrival(traffic.project, request, pace) - request.time - fastest
    # Going past the end of the index means building another, so stop there first.
    indexed, tried = traffic.until - request.time - fastest, -1
    while tried < most:
        tried = min(slack, most, indexed if not request.arrive_by and tried < indexed else most)
        if request.arrive_by:
            yield request.time - fastest - tried, request.time
        else:
            yield request.time, request.time + fastest + tried
        slack *= 4


def _best_path(traffic: Traffic, request: Request, pace: Pace) -> list[Step] | None:
    if _too_heavy(traffic.project, pace):
        return None
    for earliest, latest in _periods(traffic, request, pace):
        traffic = traffic.reaching(latest)
        graph = Graph(traffic, pace, request.stretch_percent, earliest, latest)
        bounded = request.window_s is not None and not request.arrive_by
        departures = (earliest, earliest + (request.window_s or 0) if bounded else latest)
        deadline = latest if request.arrive_by else earliest_arrival(graph, departures)
        if deadline is not None and (steps := latest_path(graph, departures, deadline)):
            return steps
    return None


def _proposal(project: Project, pace: Pace, calls: Calls, number: str) -> Proposal:
    category = pace.category
    key = project.next_train_id()
    train = Train(
        key, number, category.name, calls, category.weight, stock=pace.stock, one_off=True
    )
    return Proposal((train,), () if category in project.categories else (category,))


def _accepted(
    traffic: Traffic, request: Request, pace: Pace, steps: list[Step], number: str
) -> Insertion:
    project = traffic.project
    named = [project.network.section(*step).tracks > 2 for step in pairwise(pace.route)]
    calls = Calls.of(
        pace.call(position, step.arrival, step.departure, step.stop, step.track * names_track)
        for position, (step, names_track) in enumerate(zip(steps, [*named, False], strict=True))
    )
    proposal = _proposal(project, pace, calls, number)
    if conflicts := conflicts_of(traffic, proposal.apply(project), [proposal.trains[0].id]):
        raise UnsoundProposalError(conflicts[0].message)
    cost = (request.time if request.arrive_by else steps[-1].arrival) - steps[0].departure
    return Insertion(Status.OPTIMAL, proposal, cost, cost, fastest_s=_fastest_s(pace))


def _refused(traffic: Traffic, request: Request, pace: Pace, number: str) -> Insertion:
    project, fastest = traffic.project, _fastest_s(pace)
    departure = request.time - fastest if request.arrive_by else request.time
    if departure < 0:
        reason = tr(
            "The deadline is before the fastest run, which takes {duration} from 00:00. "
            "For the night after, ask for {time}.",
            duration=format_duration(fastest),
            time=format_time(request.time + DAY),
        )
        return Insertion(Status.INFEASIBLE, reason=reason, fastest_s=fastest)
    proposal = _proposal(project, pace, pace.calls(departure), number)
    wanted = proposal.trains[0]
    blockers = tuple(conflicts_of(traffic, proposal.apply(project), [wanted.id]))
    return Insertion(
        Status.INFEASIBLE,
        reason=_reason(blockers, wanted),
        fastest_s=fastest,
        wanted=wanted,
        blockers=blockers,
    )


def _reason(blockers: tuple[Conflict, ...], wanted: Train) -> str:
    trains = [number for c in blockers for number in c.trains if number != wanted.number]
    closures = [
        tr("the closure at {place}", place=c.place) for c in blockers if c.kind == "closure"
    ]
    names = list(dict.fromkeys(closures + trains))
    if not names:
        return tr("No path: {cause}", cause=blockers[0].message) if blockers else tr("No path.")
    sentence = "No path: {names} blocks it." if len(names) == 1 else "No path: {names} block it."
    return tr(sentence, names=listing(names, 6))
