"""Turns runs short by hand: each ends at a station, and its set forms a train that goes back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import HOUR, format_time
from railgui.model.days.items import fits
from railgui.model.days.overlay import planned_links, planned_runs
from railgui.model.days.running import past_events
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.model.measures.by_hand import (
    calls_ahead,
    changeable,
    closed_ahead,
    position_ahead,
    running_only,
    with_new_set,
)
from railgui.model.measures.cutting import PartNames, cut, turn_link, with_links
from railgui.model.measures.parts import (
    cancelled_stretches,
    changed_runs,
    first_part_id,
    parts_of,
    running_calls,
)
from railgui.model.measures.workings import kind_of_set
from railgui.model.project import Project
from railgui.model.timetable.coupling import couplings_of
from railgui.model.timetable.lateness import planned_times
from railgui.model.timetable.train import Link, LinkKind, Train

_LONGEST_WAIT_S = 2 * HOUR
_MOST_LATE_S = HOUR


class Departure(NamedTuple):
    """A train that a turned set could form, and the `time` at which it is planned to leave.

    `position` is that of its call. If it is `cancelled` from there on, `run` is the run as planned.
    """

    time: int
    run: Train
    position: int
    cancelled: bool = False


def ready_time(view: Project, run: Train, position: int) -> int:
    """Return when the set of a run that ends at this call could leave again."""
    call = run.expected[position]
    turn_s = view.network.station(call.station).turn_s
    return max(call.arrival + (DEFAULT_TURN_S if turn_s is None else turn_s), view.now or 0)


def turning_position(view: Project, run: Train, station: int) -> int:
    """Return the position of the call at which a run would turn, or raise InputError."""
    position = position_ahead(view, run, station)
    names = {"number": run.number, "station": view.network.name(station)}
    if not position:
        raise InputError(tr("{number} starts at {station}", **names))
    if 2 * position + 1 in run.not_before:
        raise InputError(tr("{number} has failed at {station}, and cannot turn there", **names))
    return position


def departures_for(view: Project, run: Train, position: int) -> list[Departure]:
    """Return the trains back from a call that a run's set could form, even if late, in order."""
    step = run.calls[position].station, run.calls[position - 1].station
    kind, ready = kind_of_set(view, run), ready_time(view, run, position)
    found = (
        each
        for each in (*_running_from(view, step, run), *_cancelled_from(view, step))
        if ready - _MOST_LATE_S <= each.time <= ready + _LONGEST_WAIT_S
        and kind_of_set(view, each.run) == kind
        and first_part_id(each.run) != first_part_id(run)
        and not (each.run.locked or couplings_of([each.run.id], view.couplings))
    )
    return sorted(found, key=lambda each: (each.time, each.run.id))


def _running_from(view: Project, step: tuple[int, int], arriving: Train) -> Iterator[Departure]:
    """Yield the departures whose trains can give up their own set, and have no turned one yet."""
    formed = {k.second for k in view.links if k.holds_track and k.first != arriving.id}
    for run in view.trains.values():
        stations = run.calls.stations
        for at in calls_ahead(view, run)[:-1] if step[0] in stations and not run.cancelled else ():
            is_free = _own_end(view, run, at) is not None if at else run.id not in formed
            if (stations[at], stations[at + 1]) == step and is_free:
                yield Departure(planned_times(run)[2 * at + 1], run, at)


def _cancelled_from(view: Project, step: tuple[int, int]) -> Iterator[Departure]:
    """Yield the departures of the runs that are cancelled from there to their destination."""
    planned = planned_runs(view.scenario)
    for key, parts in changed_runs(view).items():
        run, calls = planned.get(key), running_calls(parts)
        if run is None or key not in view.trains:
            continue
        if any(each.destination == run.calls.destination for each in calls):
            continue
        stations, run = run.calls.stations, replace(run, locked=parts[0].locked)
        for first, last in cancelled_stretches(run.calls, calls):
            for at in range(first, last) if last == len(stations) - 1 else ():
                if (stations[at], stations[at + 1]) == step:
                    yield Departure(run.calls[at].departure, run, at, cancelled=True)


def _own_end(view: Project, run: Train, position: int) -> int | None:
    """Return the call where a run's own set ends if another takes over at `position`.

    That is its last stop before a closure, or its origin. It is None for a run that is on its way
    and has no closure to stop at.
    """
    blocked = [before for before, _ in closed_ahead(view, run) if before < position]
    if not blocked:
        return None if past_events(run, view.now) else 0
    ahead = range(calls_ahead(view, run).start, blocked[0] + 1)
    return max((at for at in ahead if run.calls[at].stop), default=blocked[0])


def turn(view: Project, ids: Sequence[int], station: int, forms: int | None = None) -> Project:
    """End runs at a station, and let each set form the next train back that it is in time for.

    If the runs go both ways, those that come from a closure, or else those against the first to
    arrive, are the ones to be formed. `forms` names the run that a single set is to form, which
    then waits for it. Raises InputError if a run cannot turn there, or has no train to form.
    """
    if forms is not None and len(ids) != 1:
        raise InputError(tr("Only one set can form a train"))
    arriving = arriving_runs(view, ids, station)
    chosen = {first_part_id(view.trains[key]) for key in ids if key not in arriving}
    for key in arriving:
        run = changeable(view, key)
        position = turning_position(view, run, station)
        ready, offered = ready_time(view, run, position), departures_for(view, run, position)
        if forms is None:
            fitting = [each for each in offered if each.time >= ready]
            fitting.sort(key=lambda each: first_part_id(each.run) not in chosen)
            text = "No train like {number} leaves {station} the way it came, within 2 h of {time}"
        else:
            wanted = first_part_id(view.trains[forms])
            fitting = [each for each in offered if first_part_id(each.run) == wanted]
            text = "The set of {number}, which is ready at {station} at {time}, cannot form {other}"
        if not fitting:
            other = "" if forms is None else view.trains[forms].number
            names = {"station": view.network.name(station), "time": format_time(ready)}
            raise InputError(tr(text, number=run.number, other=other, **names))
        view = _turned(view, run, position, fitting[0], ready)
    return view


def arriving_runs(view: Project, ids: Sequence[int], station: int) -> list[int]:
    """Return those of the runs that are to end at a station, in the order of their arrival."""

    def rank(run: Train) -> tuple[bool, int]:
        at = position_ahead(view, run, station)
        blocked = any(before < at for before, _ in closed_ahead(view, run))
        return blocked or not at, run.expected[at].arrival

    runs = sorted((changeable(view, key) for key in ids), key=rank)
    came_from = runs[0].calls[turning_position(view, runs[0], station) - 1].station

    def goes_back(run: Train) -> bool:
        at = position_ahead(view, run, station)
        stations = run.calls.stations
        return stations[at + 1 : at + 2] == [came_from] and stations[:at][-1:] != [came_from]

    return [run.id for run in runs if not goes_back(run)]


def _turned(view: Project, run: Train, position: int, leaving: Departure, ready: int) -> Project:
    station, other = run.calls[position].station, leaving.run
    view = running_only(view, run, [(0, position)])
    if leaving.cancelled:
        view = _with_end_restored(view, other, leaving.position)
    elif leaving.position:
        own_end = _own_end(view, other, leaving.position) or 0
        view = running_only(view, other, [(0, own_end), (leaving.position, len(other.calls) - 1)])
    parts = (part for part in parts_of(view, other.id) if not part.cancelled)
    formed = with_new_set(next(part for part in parts if part.calls.origin == station), ready)
    view = view.with_trains([formed])

    def is_displaced(link: Link) -> bool:
        is_working = link.kind is LinkKind.WORKING and link.station == station
        return is_working and (link.first == run.id or link.second == formed.id)

    kept = (link for link in view.links if not is_displaced(link))
    return with_links(view, (*kept, turn_link(view, view.trains[run.id], formed)))


def _with_end_restored(view: Project, planned: Train, position: int) -> Project:
    """Let a run that is cancelled from some call on run again from `position` to its end."""
    rest = position, len(planned.calls) - 1
    stretches = [rest] if view.trains[planned.id].cancelled else [(0, 1), rest]
    part = cut(view, planned, stretches, PartNames(view))[-1]
    view = view.with_trains([part])
    onward = (
        replace(link, first=part.id)
        for link in planned_links(view.scenario)
        if link.first == planned.id
    )
    return with_links(view, (*view.links, *(link for link in onward if fits(link, view.trains))))
