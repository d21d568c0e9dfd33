"""Edit trains, restrictions and the railway. Each function returns a new project.

An edit may cause conflicts; `check` finds them. Trains and restrictions belong to the active
scenario, and stations and sections to all scenarios.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from railgui.api.arguments import (
    Time,
    as_list,
    call_position,
    one_of,
    seconds_of,
    station_id,
    train_ids,
)
from railgui.api.checking import check
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import checked_time
from railgui.model.edits import couplings, restrictions, times
from railgui.model.edits import trains as train_edits
from railgui.model.edits.sections import update_section
from railgui.model.edits.stations import update_station
from railgui.model.infrastructure.network import Block
from railgui.model.infrastructure.router import Router
from railgui.model.operations.closure import Closure, Restriction, SlowOrder
from railgui.model.project import Project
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
        origin, destination: The first and the last station. The train takes the shortest route.
        departure: When it leaves the origin.
        category: The category whose running times and stops it gets.
        via: Stations that the route must pass.
        number: Its number; by default the next free one of the category.

    Raises:
        InputError: A name is unknown, there is no route, or the number is taken.
    """
    a, b, *between = (station_id(project, name) for name in (origin, destination, *as_list(via)))
    route = reasonable_routes(project.network, a, b, tuple(between))[0]
    return train_edits.add_from_category(project, category, route, seconds_of(departure), number)


def shift(project: Project, trains: str | Iterable[str], seconds: int) -> Project:
    """Return `project` with all times of one or more `trains` so many `seconds` later.

    A negative shift makes them earlier.

    Raises:
        InputError: A train is unknown or locked, or would leave before 00:00.
    """
    return times.shift_trains(project, train_ids(project, trains), seconds)


def retime(
    project: Project,
    train: str,
    station: str,
    *,
    arrival: Time | None = None,
    departure: Time | None = None,
) -> Project:
    """Return the project with new planned times for one call. The train's later times move along.

    Args:
        project: The project to edit.
        train: The train's number.
        station: Where the call is. If the train comes twice, its first call is meant.
        arrival: The new arrival. Given alone, it keeps the dwell.
        departure: The new departure. Given alone, it changes the dwell, so a pass becomes a stop.

    Raises:
        InputError: No time is given, the train is unknown or locked or does not come to the
            station, or its times would be out of order.
    """
    own = project.find_train(train)
    position = call_position(project, own, station)
    call, arrives, leaves = own.calls[position], seconds_of(arrival), seconds_of(departure)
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
    ids = project.find_train(train).id, project.find_train(portion).id
    ends = (None if name is None else station_id(project, name) for name in (start, end))
    return couplings.join(project, *ids, *ends)


def divide(project: Project, train: str, portion: str, at: str | None = None) -> Project:
    """Return `project` with `train` and `portion` apart from station `at` on, or all the way.

    Both keep their times, so they conflict until one is moved.

    Raises:
        InputError: A name is unknown, or the trains are not coupled there.
    """
    ids = project.find_train(train).id, project.find_train(portion).id
    return couplings.divide(project, *ids, None if at is None else station_id(project, at))


def cancel(project: Project, trains: str | Iterable[str], cancelled: bool = True) -> Project:
    """Return `project` with one or more `trains` cancelled: they stay listed, but do not run.

    With `cancelled` false, they run again.

    Raises:
        InputError: A train is unknown or locked.
    """
    return train_edits.set_cancelled(project, train_ids(project, trains), cancelled)


def remove(project: Project, trains: str | Iterable[str]) -> Project:
    """Return `project` without one or more `trains`, and without their links.

    Raises:
        InputError: A train is unknown or locked.
    """
    return train_edits.remove_trains(project, train_ids(project, trains))


def delay(project: Project, train: str, seconds: int, at: str | None = None) -> Project:
    """Return the project with a delay reported. The train's planned times stay.

    Args:
        project: The project to edit.
        train: The train's number.
        seconds: How much later it leaves. This replaces an earlier report there; 0 withdraws it.
        at: The station that it leaves late; by default its first.

    Raises:
        InputError: The train is unknown or does not leave that station, or the delay is negative.
    """
    late = project.find_train(train)
    return train_edits.report_delay(project, late.id, call_position(project, late, at), seconds)


def fold_delays(project: Project) -> Project:
    """Return `project` with reported delays written into the timetable, as `railgui resolve` does.

    That moves the late trains on their other days too. If it would add a conflict, the project is
    returned unchanged.
    """
    late = [train for train in project.trains.values() if train.delays]
    folded = project.with_trains(replace(train, calls=train.expected, delays=()) for train in late)
    return folded if late and set(check(folded)) <= set(check(project)) else project


def close(
    project: Project, a: str, b: str, start: Time, end: Time, tracks: int | None = None
) -> Project:
    """Return the project with a closure.

    Args:
        project: The project to edit.
        a, b: Every section of the shortest route between these stations closes. Name one station
            twice to close its own tracks.
        start, end: When the closure begins and ends.
        tracks: How many tracks close; by default all.

    Raises:
        InputError: A station is unknown, there is no route, or the end is not after the start.
    """
    ends = station_id(project, a), station_id(project, b)
    return _restrict(project, Closure(*ends, seconds_of(start), seconds_of(end), count=tracks))


def slow_order(
    project: Project, a: str, b: str, start: Time, end: Time, speed_kmh: float
) -> Project:
    """Return the project with a temporary speed limit.

    Args:
        project: The project to edit.
        a, b: The limit covers every section of the shortest route between these stations.
        start, end: When it begins and ends.
        speed_kmh: The limit.

    Raises:
        InputError: A station is unknown or named twice, there is no route, the end is not after
            the start, or the speed is out of range.
    """
    ends = station_id(project, a), station_id(project, b)
    order = SlowOrder(*ends, seconds_of(start), seconds_of(end), speed_kmh=speed_kmh)
    return _restrict(project, order)


def set_now(project: Project, now: Time | None) -> Project:
    """Return `project` with `now` as its present time, or with none.

    No solver changes a time before it.

    Raises:
        InputError: The time cannot be read or is out of range.
    """
    return replace(project, now=None if now is None else checked_time(seconds_of(now)))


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
    return update_section(project, replace(section, **changes, assumed=assumed))


def change_station(
    project: Project,
    station: str,
    *,
    name: str | None = None,
    tracks: int | None = None,
    clearance_s: int | None = None,
    arrival_gap_s: int | None = None,
    turn_s: int | None = None,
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

    Raises:
        InputError: The station is unknown, the new name is taken, or a value is out of range.
    """
    changes = _given(
        name=name,
        tracks=tracks,
        clearance_s=clearance_s,
        arrival_gap_s=arrival_gap_s,
        turn_s=turn_s,
    )
    old = project.network.find_station(station)
    return update_station(project, replace(old, **changes, assumed=old.assumed.difference(changes)))


def _given(**values: object) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _restrict(project: Project, whole: Restriction) -> Project:
    """Add a copy of a restriction for each section between its ends, or one for its station."""
    route = (whole.a,) if whole.at_station else Router(project.network).shortest(whole.a, whole.b)
    parts = restrictions.covering(whole, route, whole.start, whole.end)
    return restrictions.swap_restrictions(project, (), parts)
