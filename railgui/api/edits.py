"""Edit trains, restrictions and the railway. Each function returns a new project.

An edit may cause conflicts; `check` finds them. Trains and restrictions belong to the active
scenario, and stations and sections to all scenarios. An edit of trains changes the plan on all
their days, or the day shown alone, as the project's mode says. Given `dates`, it changes the plan
on those, by making variants.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from railgui.api.arguments import (
    Dates,
    Time,
    as_list,
    calendar_of,
    call_position,
    one_of,
    seconds_of,
    station_id,
)
from railgui.api.forms import edited, trains_edited
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.views import day_shown
from railgui.model.edits import couplings, restrictions, times
from railgui.model.edits import trains as train_edits
from railgui.model.edits.sections import update_section
from railgui.model.edits.stations import update_station
from railgui.model.infrastructure.network import Block
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Train
from railgui.solvers.insertion.routes import reasonable_routes


def add_train(
    project: Project,
    origin: str,
    destination: str,
    departure: Time,
    category: str,
    *,
    via: str | Iterable[str] = (),
    number: str = "",
) -> Project:
    """Return the project with one more train, regardless of conflicts. `insert` avoids them.

    Args:
        project: The project to edit.
        origin, destination: The first and the last station. The train takes the shortest route,
            or a reasonable one on which it need not reverse.
        departure: When it leaves the origin.
        category: The category whose running times and stops it gets.
        via: Stations that the route must pass.
        number: Its number; by default the next free one of the category.

    Raises:
        InputError: A name is unknown, there is no route, or the number is taken.
    """
    a, b, *between = (station_id(project, name) for name in (origin, destination, *as_list(via)))
    route = reasonable_routes(project, a, b, tuple(between))[0]
    leaves = seconds_of(departure)
    return edited(
        project,
        "Add a train",
        lambda view: train_edits.add_from_category(view, category, route, leaves, number),
    )


def shift(
    project: Project, trains: str | Iterable[str], seconds: int, *, dates: Dates | None = None
) -> Project:
    """Return `project` with all times of one or more `trains` so many `seconds` later.

    A negative shift makes them earlier. A train of the plan that then leaves before 00:00 moves to
    the service day before. `dates` limit the change to those days of the plan.

    Raises:
        InputError: A train is unknown or locked, or would change before the present time.
    """
    return trains_edited(
        project, "Move trains", trains, dates, lambda p, ids: times.shift_trains(p, ids, seconds)
    )


def retime(
    project: Project,
    train: str,
    station: str,
    *,
    arrival: Time | None = None,
    departure: Time | None = None,
    dates: Dates | None = None,
) -> Project:
    """Return the project with new times for one call. The train's later times move along.

    Args:
        project: The project to edit.
        train: The train's number.
        station: Where the call is. If the train comes twice, its first call is meant.
        arrival: The new arrival. Given alone, it keeps the dwell.
        departure: The new departure. Given alone, it changes the dwell, so a pass becomes a stop.
        dates: Limit the change to these days of the plan.

    Raises:
        InputError: No time is given, the train is unknown or locked or does not come to the
            station, or its times would be out of order.
    """

    def retimed(view: Project, ids: list[int]) -> Project:
        for key in ids:
            view = _retimed(
                view, view.trains[key], station, seconds_of(arrival), seconds_of(departure)
            )
        return view

    return trains_edited(project, "Change times", train, dates, retimed)


def _retimed(
    project: Project, own: Train, station: str, arrives: int | None, leaves: int | None
) -> Project:
    position = call_position(project, own, station)
    call = own.calls[position]
    if arrives is not None and leaves is not None:
        stop = call.stop or leaves > arrives
        call = call._replace(arrival=arrives, departure=leaves, stop=stop, estimated=False)
        return times.replace_call(project, own.id, position, call)
    if arrives is not None:
        side, seconds = times.CallTime.ARRIVAL, arrives - call.arrival
    elif leaves is not None:
        side, seconds = times.CallTime.DEPARTURE, leaves - call.departure
    else:
        raise InputError(tr("Give an arrival, a departure or both"))
    return times.move_time(project, own.id, position, side, seconds)


def join(
    project: Project, train: str, portion: str, start: str | None = None, end: str | None = None
) -> Project:
    """Return the project with two trains coupled into one movement.

    From then on, an edit or a solver that moves one of them moves the other too.

    Args:
        project: The project to edit.
        train: The number of the train whose times hold.
        portion: The number of the train that moves to match.
        start, end: Where they join and divide; by default, the ends of their longest common route.

    Raises:
        InputError: A name is unknown, the trains do not share the route or never run on the same
            day, or a locked train would have to move.
    """
    a, b = (None if name is None else station_id(project, name) for name in (start, end))
    return trains_edited(
        project,
        "Join",
        [train, portion],
        None,
        lambda p, ids: couplings.join(p, ids[0], ids[1], a, b),
    )


def divide(project: Project, train: str, portion: str, at: str | None = None) -> Project:
    """Return `project` with `train` and `portion` apart from station `at` on, or all the way.

    Both keep their times, so they conflict until one is moved.

    Raises:
        InputError: A name is unknown, or the trains are not coupled there.
    """
    key = None if at is None else station_id(project, at)
    return trains_edited(
        project,
        "Divide",
        [train, portion],
        None,
        lambda p, ids: couplings.divide(p, ids[0], ids[1], key),
    )


def cancel(
    project: Project,
    trains: str | Iterable[str],
    cancelled: bool = True,
    *,
    dates: Dates | None = None,
) -> Project:
    """Return `project` with one or more `trains` cancelled: they stay listed, but do not run.

    With `cancelled` false, they run again. `dates` limit the change to those days of the plan.

    Raises:
        InputError: A train is unknown or locked.
    """
    text = "Cancel trains" if cancelled else "Restore trains"
    return trains_edited(
        project, text, trains, dates, lambda p, ids: train_edits.set_cancelled(p, ids, cancelled)
    )


def remove(project: Project, trains: str | Iterable[str], *, dates: Dates | None = None) -> Project:
    """Return `project` without one or more `trains`, and without their links.

    `dates` limit the change to those days of the plan.

    Raises:
        InputError: A train is unknown or locked.
    """
    return trains_edited(project, "Remove trains", trains, dates, train_edits.remove_trains)


def close(
    project: Project,
    a: str,
    b: str,
    start: Time,
    end: Time,
    tracks: int | None = None,
    *,
    dates: Dates | None = None,
    towards: str | None = None,
    latest: Time | None = None,
) -> Project:
    """Return the project with a closure on the day shown, or with engineering works.

    Args:
        project: The project to edit.
        a, b: Every section of the shortest route between these stations closes. Name one station
            twice to close its own tracks.
        start, end: When the closure begins and ends.
        tracks: How many tracks close; by default all.
        dates: Put it into the plan, on these days.
        towards: Either `a` or `b`. Only the track that trains towards it usually take closes.
        latest: When it ends at the latest, if `end` is an estimate.

    Raises:
        InputError: A station is unknown, there is no route, or the end is not after the start.
    """
    ends = station_id(project, a), station_id(project, b)
    overrun_s = 0 if latest is None else seconds_of(latest) - seconds_of(end)
    closure = Closure(*ends, seconds_of(start), seconds_of(end), count=tracks, overrun_s=overrun_s)
    if towards is not None:
        goal = station_id(project, towards)
        if goal not in ends or closure.at_station or tracks not in (None, 1):
            raise InputError(tr("towards closes one track of a line, and names one of its ends"))
        closure = replace(closure, count=None, names=("1" if goal == ends[1] else "2",))
    return _restrict(project, closure, dates)


def slow_order(
    project: Project,
    a: str,
    b: str,
    start: Time,
    end: Time,
    speed_kmh: float,
    *,
    dates: Dates | None = None,
) -> Project:
    """Return the project with a temporary speed limit.

    Args:
        project: The project to edit.
        a, b: The limit covers every section of the shortest route between these stations.
        start, end: When it begins and ends.
        speed_kmh: The limit.
        dates: Put it into the plan, on these days. By default it holds on the day shown.

    Raises:
        InputError: A station is unknown or named twice, there is no route, the end is not after
            the start, or the speed is out of range.
    """
    ends = station_id(project, a), station_id(project, b)
    order = SlowOrder(*ends, seconds_of(start), seconds_of(end), speed_kmh=speed_kmh)
    return _restrict(project, order, dates)


def change_section(
    project: Project,
    a: str,
    b: str,
    *,
    km: float | None = None,
    tracks: int | None = None,
    block: str | None = None,
    headway_s: int | None = None,
    min_distance_m: int | None = None,
    speed_kmh: float | None = None,
    max_mass_t: float | None = None,
) -> Project:
    """Return the project with new values for a section. A value that is not given stays.

    Args:
        project: The project to edit.
        a, b: The stations at its ends, in either order.
        km: Its length.
        tracks: Its number of tracks.
        block: How following trains are kept apart: "headway", "absolute" or "distance".
        headway_s: The least time between following trains.
        min_distance_m: The least distance between them, under the "distance" rule.
        speed_kmh: Its speed limit.
        max_mass_t: The mass of the heaviest train that may use it.

    Raises:
        InputError: No section joins the stations, or a value is out of range.
    """
    section = project.network.section(station_id(project, a), station_id(project, b))
    changes = _given(
        km=km,
        tracks=tracks,
        block=None if block is None else one_of(Block, block),
        headway_s=headway_s,
        min_distance_m=min_distance_m,
        speed_kmh=speed_kmh,
        max_mass_t=max_mass_t,
    )
    assumed = section.assumed.difference(changes)
    return day_shown(update_section(project, replace(section, **changes, assumed=assumed)))


def change_station(
    project: Project,
    station: str,
    *,
    name: str | None = None,
    tracks: int | None = None,
    clearance_s: int | None = None,
    arrival_gap_s: int | None = None,
    turn_s: int | None = None,
    crossover: bool | None = None,
) -> Project:
    """Return the project with new values for a station. A value that is not given stays.

    Args:
        project: The project to edit.
        station: Its present name.
        name: Its new name.
        tracks: How many trains it holds at once.
        clearance_s: How long a track stays blocked after a train has left it.
        arrival_gap_s: The least time between arrivals from different directions.
        turn_s: The least time to turn a train here. `correct` can say that none can turn.
        crossover: Whether trains can change between the tracks of a double line here.

    Raises:
        InputError: The station is unknown, the new name is taken, or a value is out of range.
    """
    changes = _given(
        name=name,
        tracks=tracks,
        clearance_s=clearance_s,
        arrival_gap_s=arrival_gap_s,
        turn_s=turn_s,
        crossover=crossover,
    )
    old = project.network.find_station(station)
    new = replace(old, **changes, assumed=old.assumed.difference(changes))
    return day_shown(update_station(project, new))


def _given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _restrict(project: Project, whole: Restriction, dates: Dates | None) -> Project:
    """Add a copy of a restriction for each section between its ends, or one for its station."""
    route = (whole.a,) if whole.at_station else Router(project.network).shortest(whole.a, whole.b)
    if dates is not None:
        calendar = calendar_of(dates)
        whole = replace(
            whole, repeats=True, calendar=None if calendar == Calendar.weekly() else calendar
        )
    parts = restrictions.covering(project.network, whole, route)
    text = "Close tracks" if isinstance(whole, Closure) else "Slow order"
    return edited(project, text, lambda view: restrictions.swap_restrictions(view, (), parts))
