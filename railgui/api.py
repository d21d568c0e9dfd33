"""railgui for scripts and notebooks. It imports no Qt.

What `__all__` names is public, with the attributes of what these functions return. The rest of the
package may change. A project never changes: an edit, or `apply`, returns a new one.

Stations go by name and trains by number. A time is text such as "7:05", or seconds after midnight.
Bad input raises `InputError`.
"""

import datetime
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

from railgui.bundled import EXAMPLE
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.i18n import tr
from railgui.model.clock import format_time, parse_time
from railgui.model.edits import merge_projects, restrictions, trains
from railgui.model.infrastructure.router import Router
from railgui.model.operations import path_request as paths
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules import checker
from railgui.rules.conflict import Conflict
from railgui.rules.traffic import Traffic
from railgui.solvers.common.reapply import apply_to_later
from railgui.solvers.common.result import Proposal, Result, Status, last_of
from railgui.solvers.dispatch import request as dispatching
from railgui.solvers.dispatch import solve as dispatcher
from railgui.solvers.dispatch.result import Resolution
from railgui.solvers.freight_paths import request as freight
from railgui.solvers.freight_paths.result import PathSelection
from railgui.solvers.freight_paths.solve import select as select_paths
from railgui.solvers.insertion import solve as inserter
from railgui.solvers.locomotives import result as duties
from railgui.solvers.locomotives.solve import assign
from railgui.solvers.platforming import result as plans
from railgui.solvers.platforming import solve as planner
from railgui.solvers.running import solve as running
from railgui.solvers.running.messages import too_fast
from railgui.solvers.running.timetable import DWELL_S
from railgui.solvers.siding import request as meets
from railgui.solvers.siding.solve import solve as solve_siding

__all__ = [
    "EXAMPLE",
    "Conflict",
    "InputError",
    "Project",
    "Proposal",
    "Result",
    "Status",
    "Train",
    "add",
    "apply",
    "check",
    "close",
    "delay",
    "format_time",
    "insert",
    "locos",
    "open",
    "resolve",
    "run",
    "save",
    "select",
    "siding",
    "station",
]

T = TypeVar("T")
R = TypeVar("R", bound=Result)
P = ParamSpec("P")
Time = str | int


def _solver(solve: Callable[P, R]) -> Callable[P, R]:
    """Make a solver's result remember its project, for `apply`."""

    @wraps(solve)
    def remembering(*arguments: P.args, **options: P.kwargs) -> R:
        project = cast(Project, arguments[0] if arguments else options["project"])
        return replace(solve(*arguments, **options), solved_for=project)

    return remembering


def open(
    path: str | os.PathLike[str],
    *,
    date: datetime.date | None = None,
    routes: Iterable[str] | None = None,
    timetable: str | None = None,
) -> Project:
    """Any file or folder that railgui reads. The import report is the project's `notes`."""
    chosen = None if routes is None else frozenset(routes)
    return registry.read(Path(path), registry.ReadOptions(date, chosen, timetable))


def add(project: Project, other: Project) -> Project:
    """With the railway and the trains of `other` too. Stations are matched by name."""
    return merge_projects.add_project(project, other)


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """In the format that the ending names. Pictures need Qt, so `railgui convert` draws those."""
    if registry.is_picture(os.fspath(path)):
        raise InputError(tr("Save the project, and draw it with railgui convert"))
    registry.write(project, os.fspath(path))


def check(project: Project) -> list[Conflict]:
    """The conflicts of the scenario and the day shown."""
    return list(checker.check(project))


def delay(project: Project, train: str, seconds: int, at: str | None = None) -> Project:
    """Report that a train leaves a station so much later; by default its first."""
    late = project.find_train(train)
    return trains.report_delay(project, late.id, _position(project, late, at, 0), seconds)


def close(
    project: Project, a: str, b: str, start: Time, end: Time, tracks: int | None = None
) -> Project:
    """Close so many tracks, or all, between two stations. With `a` twice, in that station."""
    first, last = _station(project, a), _station(project, b)
    route = (first,) if first == last else Router(project.network).shortest(first, last)
    like = Closure(first, first, _seconds(start), _seconds(end), count=tracks)
    closures = restrictions.covering(like, route, like.start, like.end)
    return restrictions.swap_restrictions(project, (), closures)


def apply(project: Project, result: Result) -> Project:
    """With the result's proposal.

    The project may have changed since it was solved, as long as the proposal still fits it: it
    must overwrite no later change and cause no new conflict. Otherwise this raises `InputError`.
    """
    if result.proposal is None:
        if result.status in (Status.INFEASIBLE, Status.CANCELLED):
            raise InputError(result.reason or tr("There is no answer to apply"))
        return project
    return apply_to_later(result.proposal, result.solved_for or project, project)


@_solver
def insert(
    project: Project,
    origin: str,
    destination: str,
    *,
    arrive_by: Time | None = None,
    depart_after: Time | None = None,
    like: str | None = None,
    category: str | None = None,
    speed_kmh: float | None = None,
    number: str = "",
    late_price: float | None = None,
    delay_price: float | None = None,
    alternatives: int = 1,
) -> inserter.Insertion:
    """A path for one more train. A price for each minute lets it be late, or slow others."""
    time = depart_after if arrive_by is None else arrive_by
    if time is None or None not in (arrive_by, depart_after):
        raise InputError(tr("Give either arrive_by or depart_after"))
    request = paths.PathRequest(
        _station(project, origin),
        _station(project, destination),
        _seconds(time),
        arrive_by is not None,
        category=category,
        like=None if like is None else project.find_train(like).id,
        speed_kmh=speed_kmh,
        number=number,
        lateness=None if late_price is None else paths.Lateness(late_price),
        slow_others=delay_price is not None,
        delay_price=delay_price,
        alternatives=alternatives,
    )
    return inserter.insert(Traffic(project), request)


@_solver
def resolve(
    project: Project,
    *,
    objective: str = "delay",
    time_limit_s: float = dispatching.DEFAULT_TIME_LIMIT_S,
) -> Resolution:
    """Orders that clear the conflicts with the least weighted `delay`, or the least `worst` one."""
    request = dispatching.DispatchRequest(
        _one_of(dispatching.DispatchObjective, objective), time_limit_s
    )
    return last_of(dispatcher.resolve(Traffic(project), request))


@_solver
def siding(
    project: Project,
    stations: Sequence[str] = (),
    trains: Sequence[str] = (),
    *,
    objective: str = "lateness",
    release_together: bool = False,
) -> meets.SidingSchedule:
    """The best meets at one siding, for the largest `lateness` or the `weighted` arrivals."""
    request = replace(
        meets.request_for(project, stations, trains),
        objective=_one_of(meets.SidingObjective, objective),
        release_together=release_together,
    )
    return solve_siding(Traffic(project), request)


@_solver
def station(
    project: Project, name: str | None = None, *, time_limit_s: float = plans.DEFAULT_TIME_LIMIT_S
) -> plans.StationPlan:
    """The day's routes through a station; by default the busiest that has a layout."""
    request = planner.PlatformingRequest(planner.station_to_plan(project, name), time_limit_s)
    return last_of(planner.plan(Traffic(project), request))


@_solver
def run(
    project: Project,
    train: str,
    origin: str | None = None,
    destination: str | None = None,
    *,
    time_s: float | None = None,
    spread: bool = False,
    stock: str | None = None,
    dwell_s: int = DWELL_S,
    leave_early: bool = False,
    now: Time | None = None,
) -> running.Running:
    """A train's front of time against energy.

    It proposes the run that uses least energy within `time_s`, or else may `spread` the train's
    reserve. The train leaves no stop before its time unless it may `leave_early`, and stands for
    `dwell_s` where the timetable gives no dwell. With no `stock` named here or in the project, a
    typical train is assumed. No time before `now` changes; by default that is the project's.
    """
    own = project.find_train(train)
    request = running.RunningRequest(
        own.id,
        _position(project, own, origin, 0),
        _position(project, own, destination, len(own.calls) - 1),
        spread,
        stock=stock,
        typical=typical_trains(),
        dwell_s=dwell_s,
        leave_early=leave_early,
        now=None if now is None else _seconds(now),
    )
    result = running.solve(Traffic(project), request)
    if time_s is None or result.front is None:
        return result
    if (point := result.front.within(time_s)) is None:
        reason = too_fast(result.front, time_s)
        return replace(result, status=Status.INFEASIBLE, proposal=None, reason=reason)
    return result.picked(point)


@_solver
def select(
    project: Project,
    *,
    category: str | None = None,
    line: str | None = None,
    time_limit_s: float = freight.DEFAULT_TIME_LIMIT_S,
) -> PathSelection:
    """Paths for the freight demand. With none, or with a category or a line, as many as fit."""
    request = freight.FreightRequest(freight.spare_on(project, category, line), None, time_limit_s)
    return last_of(select_paths(Traffic(project), request))


@_solver
def locos(
    project: Project, *, time_limit_s: float = duties.DEFAULT_TIME_LIMIT_S
) -> duties.Assignment:
    """Duties for the project's fleet, or else for the least one. Applying approves them."""
    return last_of(assign(Traffic(project), duties.LocomotiveRequest(time_limit_s)))


def _seconds(time: Time) -> int:
    return parse_time(time) if isinstance(time, str) else time


def _station(project: Project, name: str) -> int:
    return project.network.find_station(name).id


def _position(project: Project, train: Train, name: str | None, default: int) -> int:
    if name is None:
        return default
    if (wanted := _station(project, name)) not in train.calls.stations:
        raise InputError(tr("{number} does not come to {name}", number=train.number, name=name))
    return train.calls.stations.index(wanted)


def _one_of(choices: Iterable[T], word: str) -> T:
    known = {str(choice): choice for choice in choices}
    if word not in known:
        raise InputError(tr('"{word}" is none of {words}', word=word, words=", ".join(known)))
    return known[word]
