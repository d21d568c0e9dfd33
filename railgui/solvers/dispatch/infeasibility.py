"""Explains an infeasible request by a small set of constraints that cannot all hold.

The method is a deletion filter. Groups of constraints (locks, pins, closures and so on) are removed
as long as the rest is still proved infeasible. A group that cannot be removed is halved.
"""

import time
from dataclasses import replace
from typing import Literal

from railgui.i18n import listing, tr
from railgui.model.clock import format_time
from railgui.model.operations.closure import Closure, Restriction
from railgui.solvers.dispatch.disturbance import Disturbance
from railgui.solvers.dispatch.engine.search import SchedulingSearch
from railgui.solvers.dispatch.request import Pin
from railgui.solvers.dispatch.result import Blockers
from railgui.solvers.dispatch.translation.precedences import describe_pin
from railgui.solvers.dispatch.translation.scope import Scope
from railgui.solvers.dispatch.translation.source import TranslationSource
from railgui.solvers.dispatch.translation.translator import Translator

_Constraint = int | Pin | Restriction | Literal["links", "now"]  # a number is a train's id
_ONE_TRY_S = 1.0


def blockers_of(disturbance: Disturbance, scope: Scope, deadline: float) -> Blockers:
    """Return a set of constraints that is infeasible. It may not be minimal if time runs out."""
    project, request = disturbance.project, disturbance.request
    constraints: list[_Constraint] = [*project.slow_orders, *project.closures]
    constraints += ["links"] if project.links else []
    constraints += ["now"] if project.now else []
    constraints += [*filter(disturbance.is_fixed, project.trains), *request.pins]
    groups = [constraints]
    while groups and time.monotonic() < deadline:
        group = groups.pop()
        rest = [constraint for constraint in constraints if constraint not in group]
        if _is_infeasible(disturbance, _as_blockers(rest), scope, deadline):
            constraints = rest
        elif len(group) > 1:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
    return _as_blockers(constraints)


def describe_blockers(disturbance: Disturbance, blockers: Blockers) -> str:
    """Return the message that tells the user why no timetable exists."""
    project = disturbance.project
    things = [
        tr(
            "the locked train {number}" if train.locked else "the held train {number}",
            number=train.number,
        )
        for train in map(project.trains.__getitem__, blockers.trains)
    ]
    things += [tr('the pin "{pin}"', pin=describe_pin(project, pin)) for pin in blockers.pins]
    things += [
        tr(
            "the closure of {place} from {start} to {end}"
            if isinstance(item, Closure)
            else "the slow order on {place} from {start} to {end}",
            place=item.place(project.network),
            start=format_time(item.start),
            end=format_time(item.end),
        )
        for item in blockers.restrictions
    ]
    if blockers.links:
        things.append(tr("the links between trains"))
    if blockers.now:
        things.append(tr("what happened before {now}", now=format_time(project.now or 0)))
    if not things:
        if project.is_day_view:
            return tr("No timetable fits what has already happened.")
        return tr("The railway has no room for all these trains every day.")
    causes = [c.message for c in disturbance.deadlocks if {*c.train_ids} == {*blockers.trains}]
    return " ".join([tr("No timetable fits {things}.", things=listing(things)), *causes[:1]])


def _as_blockers(constraints: list[_Constraint]) -> Blockers:
    return Blockers(
        tuple(each for each in constraints if isinstance(each, int)),
        tuple(each for each in constraints if isinstance(each, Pin)),
        tuple(each for each in constraints if isinstance(each, Restriction)),
        "links" in constraints,
        "now" in constraints,
    )


def _is_infeasible(given: Disturbance, kept: Blockers, scope: Scope, deadline: float) -> bool:
    """Whether a short search proves the problem infeasible with only the `kept` constraints."""
    project, request = given.project, given.request
    scenario = replace(
        project.scenario,
        closures=tuple(item for item in project.closures if item in kept.restrictions),
        slow_orders=tuple(item for item in project.slow_orders if item in kept.restrictions),
        links=project.links if kept.links else (),
    )
    freed = [t for t in project.trains.values() if t.locked and t.id not in kept.trains]
    relaxed = replace(project.with_scenario(scenario), now=project.now if kept.now else None)
    relaxed = relaxed.with_trains(replace(train, locked=False) for train in freed)
    request = replace(request, held=request.held & set(kept.trains), pins=kept.pins)
    disturbance = Disturbance(
        given.check.updated(relaxed), request, replace(given.applied, now=relaxed.now)
    )
    if disturbance.deadlocks:
        return True
    translator = Translator(
        TranslationSource(disturbance), Scope(scope.trains, scope.slack, limits_waiting=False)
    )
    search = SchedulingSearch(translator.problem, min(deadline, time.monotonic() + _ONE_TRY_S))
    return next(iter(search)).infeasible
