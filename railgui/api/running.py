"""Running time against energy, for a train of the timetable or for rolling stock on a track."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from railgui.api.arguments import Time, call_position, seconds_of, station_id
from railgui.api.forms import view_to_solve
from railgui.api.results import Report, report, table_rows, with_inputs
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR, format_duration
from railgui.model.infrastructure.router import Route, Router
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.values import require_range
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Result, Status
from railgui.solvers.running import messages
from railgui.solvers.running.front import Front, front_of
from railgui.solvers.running.run import DrivenRun, run_on
from railgui.solvers.running.solve import RunningRequest, RunningResult, solve
from railgui.solvers.running.timetable import DWELL_S
from railgui.solvers.running.trip import CannotRunError as CannotRunError
from railgui.solvers.running.trip import trip_over

_REPORTED_POINTS = 12


@dataclass(frozen=True)
class TrackRun(Result):
    """The result of `run_track`, which never has a proposal.

    `front` holds the running times with their least energy. `driven` is the run for the time
    that was asked, or else the fastest, and `objective` is its energy in kWh.
    """

    front: Front | None = None
    driven: DrivenRun | None = None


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
) -> RunningResult:
    """Find the least energy for each running time of a train in the timetable.

    Args:
        project: The timetable.
        train: The train's number.
        origin, destination: The part of its route to study; by default all of it.
        time_s: Propose the run that uses the least energy within this time, counted from the
            departure at `origin` and including dwells. The run takes no account of other trains,
            so it may add conflicts, even at the timetable's own time. To keep the booked meets,
            use `spread` without `time_s`.
        spread: Propose to spread the train's time reserve so that it uses less energy.
        stock: The name of rolling stock, the project's or a typical one. By default the train's
            own, or else a typical train that suits it.
        dwell_s: How long it stands at stops for which the timetable gives no dwell.
        leave_early: Let it leave stops before their planned times.
        now: No time before this changes; by default the project's present time.

    Returns:
        The `front`, with the arrays `time_s` and `energy_kwh`, and the proposed run as `driven`.
        If `time_s` cannot be met, the status is infeasible, with a `reason`.

    Raises:
        InputError: A name is unknown, a station is not on the train's route, or the stock cannot
            run there.
    """
    project = view_to_solve(project, now)
    own = project.find_train(train)
    request = RunningRequest(
        own.id,
        call_position(project, own, origin),
        call_position(project, own, destination, len(own.calls) - 1),
        spread,
        stock=stock,
        typical=typical_trains(),
        dwell_s=dwell_s,
        leave_early=leave_early,
        now=seconds_of(now),
    )
    result = with_inputs(solve(Traffic(project), request), project, time_s=time_s)
    if time_s is None or result.front is None:
        return result
    if (point := result.front.within(time_s)) is None:
        reason = messages.too_fast(result.front, time_s)
        return replace(result, status=Status.INFEASIBLE, proposal=None, reason=reason)
    return result.picked(point)


def run_track(
    project: Project,
    stock: str | os.PathLike[str],
    origin: str | None = None,
    destination: str | None = None,
    *,
    time_s: float | None = None,
    non_stop: bool = False,
    dwell_s: float = 0.0,
    start_kmh: float = 0.0,
    end_kmh: float = 0.0,
) -> TrackRun:
    """Find the least energy for each running time of rolling stock, without a timetable.

    Args:
        project: The track, such as a file of TTOBench or railtoolkit that `open` has read.
        stock: A file of rolling stock, or the name of the project's or of a typical train.
        origin, destination: Where it runs; by default the ends of the first line.
        time_s: Choose the run that uses the least energy within this time; by default the fastest.
        non_stop: Pass the stations on the way instead of stopping.
        dwell_s: How long it stands at each stop.
        start_kmh, end_kmh: Its speeds at the two ends.

    Returns:
        The `front` and the chosen run, `driven`. If the train cannot make the run, or not in that
        time, the status is infeasible, with a `reason`.

    Raises:
        InputError: The project has no line, a name is unknown, the file holds no traction data,
            or a value is out of range.
    """
    route = _route(project, origin, destination)
    require_range("A dwell in seconds", dwell_s, 0, HOUR)
    stops = {} if non_stop else dict.fromkeys(range(1, len(route) - 1), dwell_s)
    if (consist := find_consist(project, name := os.fspath(stock))) is None:
        text = '"{stock}" is neither a file nor rolling stock with traction. There is: {names}'
        raise InputError(tr(text, stock=name, names=listing(list(_consists(project)), 12)))
    trip = replace(trip_over(project, route, consist, stops), start_kmh=start_kmh, end_kmh=end_kmh)
    try:
        front = front_of(trip, time_s or 0)
    except CannotRunError as error:
        return TrackRun(Status.INFEASIBLE, reason=str(error))
    if (point := 0 if time_s is None else front.within(time_s)) is None:
        result = TrackRun(
            Status.INFEASIBLE, reason=messages.too_fast(front, time_s or 0), front=front
        )
    else:
        driven = run_on(front, point)
        result = TrackRun(Status.FEASIBLE, objective=driven.energy_kwh, front=front, driven=driven)
    return with_inputs(result, project, time_s=time_s)


def find_consist(project: Project, stock: str) -> Consist | None:
    """Return the rolling stock in the file `stock`, or of that name. None if there is neither."""
    if stock not in project.physics.consists and Path(stock).exists():
        if not (found := registry.read(Path(stock)).physics.consists):
            raise InputError(tr("{name} holds no train with its traction", name=Path(stock).name))
        return next(iter(found.values()))
    known = _consists(project)
    return next((known[name] for name in known if name.casefold() == stock.casefold()), None)


def _consists(project: Project) -> dict[str, Consist]:
    return {**dict(typical_trains()), **project.physics.consists}


def _route(project: Project, origin: str | None, destination: str | None) -> Route:
    if not project.network.lines:
        raise InputError(tr("The project holds no track to run on"))
    line = project.network.lines[0].stations
    if not (origin or destination):
        return line
    first = station_id(project, origin) if origin else line[0]
    last = station_id(project, destination) if destination else line[-1]
    return Router(project.network).shortest(first, last)


@table_rows.register
def _driving_card(result: RunningResult | TrackRun) -> list[list[str]]:
    if result.front is None or result.status is Status.INFEASIBLE:
        raise InputError(result.reason)
    departure = result.departure if isinstance(result, RunningResult) else 0
    return messages.card_rows(result.driven or run_on(result.front, 0), departure)


@report.register
def _report(result: RunningResult | TrackRun) -> Report:
    if (front := result.front) is None:
        nothing: dict[str, object] = {"least_time_s": None, "front": [], "reason": result.reason}
        return Report(nothing, result.reason, ok=False)
    points = [
        {"time_s": round(time, 3), "energy_kwh": round(kwh, 4)}
        for time, kwh in zip(front.time_s.tolist(), front.energy_kwh.tolist(), strict=True)
    ]
    data: dict[str, object] = {"least_time_s": points[0]["time_s"], "front": points}
    if result.status is Status.INFEASIBLE:
        return Report(data | {"reason": result.reason}, result.reason, ok=False)
    shown = np.unique(np.linspace(0, len(front) - 1, _REPORTED_POINTS).round().astype(int)).tolist()
    text = "{a} to {b}: the least energy for some of {n} running times"
    lines = [tr(text, a=front.trip.names[0], b=front.trip.names[-1], n=len(front))]
    lines += [
        f"{format_duration(round(front.time_s[i])):>18}{messages.energy(front.energy_kwh[i]):>14}"
        for i in shown
    ]
    time_s = result.solved_with.get("time_s")
    if time_s is not None and (point := front.within(time_s)) is not None:
        data["picked"] = points[point]
        text = "The least energy for {time:g} s is {energy}."
        lines.append(tr(text, time=time_s, energy=messages.energy(front.energy_kwh[point])))
    return Report(data, "\n".join(lines))
