"""Find a path for one more train."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace

from railgui.api.arguments import Dates, Time, as_list, calendar_of, one_of, seconds_of, station_id
from railgui.api.forms import at_time
from railgui.api.results import Report, project_of, report, with_inputs
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.days.views import day_view, plan_view
from railgui.model.operations.path_request import (
    DEFAULT_HOURLY_RATE,
    DEFAULT_STRETCH_PERCENT,
    Lateness,
    LateStep,
    Method,
    PathRequest,
    Stop,
)
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion import cost_profile as profiles
from railgui.solvers.insertion import solve
from railgui.solvers.insertion.baseline import InsertionBaseline
from railgui.solvers.insertion.messages import amount
from railgui.solvers.insertion.report import as_data, as_lines
from railgui.solvers.insertion.result import Insertion
from railgui.solvers.insertion.routes import reasonable_routes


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
    replaces: str | None = None,
    number: str = "",
    stretch_percent: float = DEFAULT_STRETCH_PERCENT,
    depart_from: Time | None = None,
    depart_to: Time | None = None,
    stops: Mapping[str, int] | Iterable[str | tuple[str, int]] = (),
    via: str | Iterable[str] = (),
    length_m: float | None = None,
    hourly_rate: float = DEFAULT_HOURLY_RATE,
    late_price: float | None = None,
    late_steps: Iterable[tuple[int, float]] = (),
    late_limit_s: int | None = None,
    slow_others: bool = False,
    delay_price: float | None = None,
    method: str = "dp",
    alternatives: int = 1,
    pick: int = 1,
    now: Time | None = None,
    dates: Dates | None = None,
) -> Insertion:
    """Find the cheapest conflict-free path for one more train.

    Give one of `arrive_by` and `depart_after`, and one of `like`, `category` and `speed_kmh`. With
    no prices, the train may not be late and no other train moves.

    Args:
        project: The timetable to fit the train into.
        origin, destination: Its first and last station.
        arrive_by: The deadline at the destination. The latest departure that meets it is found.
        depart_after: The earliest departure. The earliest arrival is found.
        like: The number of a train whose running times and stops are copied.
        category: The category whose running times and stops it gets.
        speed_kmh: A constant speed to run at.
        replaces: The number of an existing train that takes the path, instead of a new one. It
            keeps its running times unless one of the three options above is given.
        number: The new train's number; by default a free one.
        stretch_percent: How much longer than its best time it may take over a section.
        depart_from, depart_to: The window in which it must leave.
        stops: Further stops: station names, or names with their least dwell in seconds.
        via: Stations that the route must pass.
        length_m: It stands only on tracks that hold this length; by default that of its stock.
        hourly_rate: The price of an hour of its journey. At the default, costs are in seconds.
        late_price: Lets it miss `arrive_by`, at this price for each minute.
        late_steps: Lets it miss `arrive_by`. Each pair is seconds, and the price of being later.
        late_limit_s: Lets it miss `arrive_by` by at most this much.
        slow_others: Lets trains that have a price of delay be slowed.
        delay_price: The price of a minute's delay to trains that have none. Implies `slow_others`.
        method: The search: "dp", "shortest-path" or "enumerate". All find the same cost.
        alternatives: How many different paths to find, up to 5.
        pick: Which alternative to propose, counted from 1.
        now: The train does not leave before this; by default the project's present time.
        dates: Adds the train to the plan, with one path that is free on all these dates. Without
            them, the answer is for the day shown alone.

    Returns:
        The proposed `train`, its cost as `objective`, and all `alternatives`. If there is no path,
        a `reason`, the `blockers` and the `nearest_deadline` that could be met.

    Raises:
        InputError: A name is unknown, there is no route, options contradict each other or are out
            of range, or fewer alternatives were found than `pick` needs.
    """
    time = depart_after if arrive_by is None else arrive_by
    if time is None or None not in (arrive_by, depart_after):
        raise InputError(tr("Give either arrive_by or depart_after"))
    if dates is not None and (now is not None or replaces is not None):
        raise InputError(tr("Dates are for a new train of the plan: give no now, and replace none"))
    project = day_view(project) if dates is None else plan_view(project)
    ends = station_id(project, origin), station_id(project, destination)
    named = stops.items() if isinstance(stops, Mapping) else as_list(stops)
    pairs = ((stop, 0) if isinstance(stop, str) else stop for stop in named)
    extra_stops = tuple(Stop(station_id(project, name), dwell_s) for name, dwell_s in pairs)
    steps = tuple(LateStep(*step) for step in sorted(late_steps))
    may_be_late = steps or late_price is not None or late_limit_s is not None
    request = PathRequest(
        *ends,
        seconds_of(time),
        arrive_by is not None,
        category=category,
        like=None if like is None else project.find_train(like).id,
        speed_kmh=speed_kmh,
        number=number,
        stretch_percent=stretch_percent,
        route=_route(project, ends, as_list(via), extra_stops),
        depart_from=seconds_of(depart_from),
        depart_to=seconds_of(depart_to),
        stops=extra_stops,
        length_m=length_m,
        hourly_rate=hourly_rate,
        lateness=Lateness(late_price or 0.0, steps, late_limit_s) if may_be_late else None,
        slow_others=slow_others or delay_price is not None,
        delay_price=delay_price,
        method=one_of(Method, method),
        alternatives=alternatives,
        replaces=None if replaces is None else project.find_train(replaces).id,
        dates=None if dates is None else calendar_of(dates),
    )
    result = solve.insert(Traffic(at_time(project, now)), request)
    baseline = InsertionBaseline.of(request, result)
    return with_inputs(
        _picked(result, pick), project, request=request, now=now, pick=pick, baseline=baseline
    )


def cost_profile(result: Insertion) -> profiles.CostProfile:
    """Find the least cost of every departure of the day, for the request behind `result`.

    Returns:
        The profile. `at(second)` gives a cost, or None where there is no path, and `corners()`
        the whole line. The costs leave out knock-on delays.

    Raises:
        InputError: `result` did not come from `insert`.
    """
    return profiles.cost_profile(*_inputs(result))


def compare_methods(result: Insertion) -> tuple[solve.MethodResult, ...]:
    """Solve the request behind `result` again with each search method.

    Returns:
        For each `method`, its `status`, `cost` and `seconds`, or the `reason` why it gave none.

    Raises:
        InputError: `result` did not come from `insert`.
    """
    return solve.compare_methods(*_inputs(result))


@report.register
def insertion_report(result: Insertion, methods: bool = False, profile: bool = False) -> Report:
    """Describe a path, and on request the comparison of methods and the cost profile too."""
    project, chosen = project_of(result), result.solved_with["pick"] - 1
    rate = result.solved_with["request"].hourly_rate
    data, lines = as_data(project, result, chosen), as_lines(project, result, chosen, rate)
    if methods:
        trials = compare_methods(result)
        data["methods"] = [asdict(trial) for trial in trials]
        lines += [
            f"{trial.method:<14}{1000 * trial.seconds:8.1f} ms  "
            + (trial.reason if trial.cost is None else amount(trial.cost, rate))
            for trial in trials
        ]
    if profile:
        data["profile"] = corners = cost_profile(result).corners()
        lines += [
            f"{format_time(time, full=True)}  "
            + (tr("no path") if cost is None else amount(cost, rate))
            for time, cost in corners
        ]
    return Report(data, "\n".join(lines), bool(result.alternatives))


def _route(
    project: Project, ends: tuple[int, int], via: list[str], stops: tuple[Stop, ...]
) -> tuple[int, ...]:
    """Return the shortest route through `via`, preferring one that passes all stops.

    Without `via` the route is empty, which leaves the choice to the solver.
    """
    if not via:
        return ()
    routes = reasonable_routes(project, *ends, tuple(station_id(project, n) for n in via))
    return next((r for r in routes if all(stop.station in r for stop in stops)), routes[0])


def _picked(result: Insertion, pick: int) -> Insertion:
    if pick == 1 or not result.alternatives:
        return result
    if not 1 <= pick <= len(result.alternatives):
        text = "There is no alternative {pick}; {n} found"
        raise InputError(tr(text, pick=pick, n=len(result.alternatives)))
    path = result.alternatives[pick - 1]
    return replace(
        result, status=Status.FEASIBLE, proposal=path.proposal, objective=path.cost.total
    )


def _inputs(result: Insertion) -> tuple[Traffic, PathRequest]:
    project, now = project_of(result), result.solved_with["now"]
    return Traffic(at_time(project, now)), result.solved_with["request"]
