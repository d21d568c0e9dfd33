"""Clear the conflicts of a timetable, or solve a DISPLIB dispatching problem."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from railgui.api.arguments import Time, as_list, one_of, station_id, train_ids
from railgui.api.forms import at_time, view_to_solve
from railgui.api.results import Report, project_of, report, table_rows, with_inputs
from railgui.errors import InputError
from railgui.formats import displib
from railgui.i18n import tr
from railgui.model.days.instruction import Instruction
from railgui.model.days.views import day_view
from railgui.model.measures.categories import DEFAULT_CANCEL_PRICE
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.dispatch import solve
from railgui.solvers.dispatch.baseline import DispatchBaseline
from railgui.solvers.dispatch.displib import DisplibResult, solve_displib
from railgui.solvers.dispatch.messages import outcome_words, summary
from railgui.solvers.dispatch.orders.table import OrderState, order_table, place_of
from railgui.solvers.dispatch.request import (
    DEFAULT_TIME_LIMIT_S,
    DispatchObjective,
    DispatchRequest,
    Measure,
    MeasureRule,
    MeetPin,
    OrderPin,
    Pin,
)
from railgui.solvers.dispatch.result import Order, Outcome, Resolution

TrainMeasure = tuple[str, str] | tuple[str, str, str]

RESOLVE_MEASURES = [measure.value for measure in Measure]
RESOLVE_CANCEL_PRICE = DEFAULT_CANCEL_PRICE
RESOLVE_TIME_LIMIT_S = DEFAULT_TIME_LIMIT_S
RESOLVE_OBJECTIVES = [objective.value for objective in DispatchObjective]


def resolve(
    project: Project,
    *,
    objective: str = "delay",
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    locked: str | Iterable[str] = (),
    pins: Iterable[tuple[str, str, str] | tuple[str, str, str, str]] = (),
    clear_possible: bool = False,
    now: Time | None = None,
    allow: str | Iterable[str] = (),
    cancel_price: float = DEFAULT_CANCEL_PRICE,
    forbid: Iterable[TrainMeasure] = (),
    force: Iterable[TrainMeasure] = (),
    compare: bool = False,
    keep_series: bool = False,
) -> Resolution:
    """Find the dispatching orders that clear a timetable's conflicts with the least delay.

    Args:
        project: The timetable, with its delays and closures.
        objective: What to minimise: "delay" (weighted, over all stops), "worst" (the largest
            delay), "lateness" (the largest, against due times) or "weighted" (arrival times).
        time_limit_s: How long to search.
        locked: Trains that must not change, besides those locked in the project.
        pins: Decisions to keep. `(train, other, station)` makes the two meet at that station.
            `(train, other, a, b)` sends `train` first into the section between `a` and `b`.
        clear_possible: Also clear the possible conflicts that no disturbance touches.
        now: No time before this changes; by default the project's present time.
        allow: The measures that may be used on the day shown: "turn", "cancel" and "reroute".
        cancel_price: The minutes of delay that are as bad as one lost stop, for the categories
            that have no price of their own.
        forbid, force: Measures that a train must not take, or must: `(train, measure)`, or
            `(train, "turn", station)`.
        compare: Also give other `plans`, and what each costs if the closures last longest.
        keep_series: In the plan, change all trains of a regular-interval series alike.

    Returns:
        The `orders`, the delays, the `lost_stops`, and in `unmended` the conflicts that no order
        can clear. If there is no solution, a `reason` and the `blockers`.

    Raises:
        InputError: A name or the objective is unknown, a pin does not fit its trains, or a value
            is out of range.
    """
    allowed = frozenset(one_of(Measure, name) for name in as_list(allow))
    wishes = [*((each, False) for each in forbid), *((each, True) for each in force)]
    project = day_view(project) if allowed or wishes else view_to_solve(project, now)
    if keep_series and project.is_day_view:
        raise InputError(
            tr("A series can be kept regular only in the plan, and not on a day that is being run")
        )
    request = DispatchRequest(
        one_of(DispatchObjective, objective),
        time_limit_s,
        frozenset(train_ids(project, locked)),
        tuple(_pin(project, pin) for pin in pins),
        clear_possible,
        allow=allowed,
        rules=tuple(_rule(project, *wish) for wish in wishes),
        cancel_price=cancel_price,
        compares=compare,
        keeps_series=keep_series,
    )
    traffic = Traffic(at_time(project, now))
    result = last_of(solve.resolve(traffic, request))
    baseline = DispatchBaseline.of(request, result)
    options = {"objective": request.objective, "now": now}
    plans = tuple(with_inputs(plan, project, **options) for plan in result.plans)
    return with_inputs(replace(result, plans=plans), project, **options, baseline=baseline)


def is_displib(path: str | os.PathLike[str]) -> bool:
    """Return whether the file at `path` is a DISPLIB problem, which `open` does not read."""
    return displib.is_problem(Path(path))


def resolve_displib(
    path: str | os.PathLike[str], *, time_limit_s: float = DEFAULT_TIME_LIMIT_S
) -> DisplibResult:
    """Solve the DISPLIB problem in the file at `path`, searching for at most `time_limit_s`.

    Returns:
        The `status`, the proved `bound`, and the best `solution`, or None if none was found.

    Raises:
        InputError: The file is not a valid problem, or the time limit is out of range.
    """
    request = DispatchRequest(time_limit_s=time_limit_s)
    return last_of(solve_displib(displib.read_problem(Path(path)), request.time_limit_s))


def save_displib(result: DisplibResult, path: str | os.PathLike[str]) -> None:
    """Write the solution in a `result` of `resolve_displib` to `path`, in DISPLIB's format.

    Raises:
        InputError: There is no solution, or the file cannot be written.
    """
    if result.solution is None:
        raise InputError(report(result).text)
    displib.write_solution(result.solution, Path(path))


def _rule(project: Project, names: TrainMeasure, forced: bool) -> MeasureRule:
    if isinstance(names, str) or len(names) not in (2, 3):
        raise InputError(tr("Name a train and a measure, and for a turn perhaps a station"))
    measure = one_of(Measure, names[1])
    if len(names) == 3 and measure is not Measure.TURN:
        raise InputError(tr("Only a turn takes a station"))
    station = station_id(project, names[2]) if len(names) == 3 else None
    return MeasureRule(project.find_train(names[0]).id, measure, forced, station)


def _pin(project: Project, names: tuple[str, ...]) -> Pin:
    if len(names) not in (3, 4):
        raise InputError(tr("A pin is two trains, and then a station or the ends of a section"))
    first, second = train_ids(project, names[:2])
    stations = [station_id(project, name) for name in names[2:]]
    return (MeetPin if len(stations) == 1 else OrderPin)(first, second, *stations)


@report.register
def _report(result: Resolution) -> Report:
    project = project_of(result)
    data: dict[str, object] = {
        "status": result.status.value,
        "objective": result.objective,
        "bound": result.bound,
    }
    if result.proposal is None:
        blockers = [project.trains[key].number for key in result.blockers.trains]
        return Report(data | {"reason": result.reason, "locked": blockers}, result.reason, ok=False)
    data |= {
        "total_delay_s": result.total_delay_s,
        "weighted_delay_s": result.weighted_delay_s,
        "worst_delay_s": result.worst_delay_s,
        "lost_stops": result.lost_stops,
        "back_to_plan_s": result.back_to_plan,
        "first_come": result.first_come,
        "changed": [train.number for train in result.proposal.trains],
        "orders": [order.line for order in result.orders],
        "decisions": [_decision(project, order) for order in result.orders],
        "standing": [each.order.line for each in result.standing],
        "countermanded": [each.order.line for each in result.countermanded],
        "meet_changes": [change.sentence for change in result.meet_changes],
        "advice": result.advice,
        "unmended": result.unmended,
    }
    hint = [result.turn_hint.sentence] if result.turn_hint else []
    if result.title:
        data |= {"title": result.title, "turn_hint": hint[0] if hint else None}
    if result.plans:
        data["plans"] = [_plan_data(plan) for plan in result.plans]
    lines = [
        tr("Optimal" if result.status is Status.OPTIMAL else "Best found so far; not proved"),
        *summary(result, result.solved_with["objective"]),
        *(f"{plan.title}: {outcome_words(plan.outcome)}" for plan in result.plans),
        *result.advice,
        *hint,
        *(f"  {each.line}" for each in result.orders),
        *(tr("No order can clear this: {conflict}", conflict=each) for each in result.unmended),
    ]
    return Report(data, "\n".join(lines), not result.unmended)


def _decision(project: Project, order: Order) -> dict[str, object]:
    return {
        "time_s": order.time,
        "kind": order.action.value,
        "train": order.number,
        "station": place_of(project, order.station),
        "text": order.sentence,
    }


@table_rows.register
def _order_rows(result: Resolution) -> list[list[str]]:
    if result.proposal is None:
        raise InputError(result.reason)
    orders: list[tuple[Instruction, OrderState]] = [
        *((each.order, OrderState.STANDING) for each in result.standing),
        *((each.order, OrderState.COUNTERMANDED) for each in result.countermanded),
        *((order, OrderState.NEW) for order in result.orders),
    ]
    return order_table(project_of(result), sorted(orders, key=lambda each: each[0].time))


def _plan_data(plan: Resolution) -> dict[str, object]:
    def figures(outcome: Outcome) -> dict[str, object]:
        values = outcome._asdict()
        values["back_to_plan_s"] = values.pop("back_to_plan")
        return values

    longest = plan.if_longest and figures(plan.if_longest)
    return {
        "title": plan.title,
        "objective": plan.objective,
        **figures(plan.outcome),
        "if_longest": longest,
    }


@report.register
def _displib_report(result: DisplibResult) -> Report:
    solution = result.solution
    cost = solution and solution.objective_value
    data: dict[str, object] = {
        "status": result.status.value,
        "objective": cost,
        "bound": result.bound,
    }
    if solution is None:
        proved = result.status is Status.INFEASIBLE
        text = (
            "The problem has no solution."
            if proved
            else "No answer was found within the time limit."
        )
        return Report(data | {"reason": tr(text)}, tr(text), ok=False)
    return Report(data, tr("Objective {objective}, bound {bound} ({status})", **data))
