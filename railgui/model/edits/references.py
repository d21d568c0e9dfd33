"""Helpers that update everything that refers to an edited object."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from railgui.model.days.timetables import in_every_timetable
from railgui.model.edits.portions import kept_coupled
from railgui.model.infrastructure.network import Network
from railgui.model.operations.closure import Restriction
from railgui.model.operations.known_conflict import KnownConflict
from railgui.model.project import Project, Scenario
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.calls import Call, Calls, interpolated
from railgui.model.timetable.train import Train

T = TypeVar("T")
R = TypeVar("R", bound=Restriction)

# A call's position in the train before an edit (None for a new call), and the call.
KeptCall = tuple[int | None, Call]


def put(items: Sequence[T], index: int, item: T) -> tuple[T, ...]:
    """Return `items` with the one at `index` replaced. An index past the end appends."""
    return (*items[:index], item, *items[index + 1 :])


def without(items: Sequence[T], indices: Iterable[int]) -> tuple[T, ...]:
    """Return `items` without those at `indices`."""
    gone = set(indices)
    return tuple(item for index, item in enumerate(items) if index not in gone)


def in_every_scenario(project: Project, change: Callable[[Train], Train | None]) -> Project:
    """Apply `change` to every train of every scenario. A result of None removes the train.

    A train object that several scenarios share is changed once, and stays shared.
    """
    changed: dict[int, Train | None] = {}
    seen: list[Train] = []  # so that no other train gets the same `id`

    def edited(scenario: Scenario) -> Scenario:
        for train in scenario.trains.values():
            if id(train) not in changed:
                changed[id(train)] = change(train)
                seen.append(train)
        trains = {key: new for key, old in scenario.trains.items() if (new := changed[id(old)])}
        coupled = kept_coupled(scenario, replace(scenario, trains=trains), despite_locks=True)
        return without_broken_links(coupled)

    return in_every_timetable(project, edited)


def with_parts_updated(project: Project, change: NetworkChange) -> Project:
    """Update the layouts, physics, freight plan, feed ids and station work after an edit."""
    return replace(
        in_every_timetable(
            project, lambda s: replace(s, station_work=s.station_work.after(change))
        ),
        layouts=project.layouts.after(change),
        physics=project.physics.after(change),
        freight=project.freight.after(change),
        geography=project.geography.after(change),
        feed=project.feed.after(change),
    )


def without_broken_links(scenario: Scenario) -> Scenario:
    """Drop the links and couplings whose trains are gone, or no longer come to their stations."""
    trains = scenario.trains
    links = tuple(
        link
        for link in scenario.links
        if link.first in trains
        and link.second in trains
        and link.positions(trains[link.first], trains[link.second])
    )
    couplings = tuple(
        coupling
        for coupling in scenario.couplings
        if coupling.first in trains
        and coupling.second in trains
        and coupling.positions(trains[coupling.first], trains[coupling.second])
    )
    if len(links) < len(scenario.links):
        scenario = replace(scenario, links=links)
    if len(couplings) < len(scenario.couplings):
        scenario = replace(scenario, couplings=couplings)
    return scenario


def with_kept_calls(network: Network, train: Train, kept: Sequence[KeptCall]) -> Train:
    """Return the train with these calls, making any new first or last call a plain stop.

    A delay at a removed call moves to the next call that remains.
    """
    calls = [call for _, call in kept]
    if kept[0][0] != 0:
        calls[0] = _as_end(calls[0], calls[0].departure)
    if kept[-1][0] != len(train.calls) - 1:
        calls[-1] = _as_end(calls[-1], calls[-1].arrival)._replace(least_run_s=0, section_track=0)
    delays = []
    for delay in train.delays:
        later = (i for i, (old, _) in enumerate(kept[:-1]) if (old or 0) >= delay.position)
        if (position := next(later, None)) is not None:
            delays.append(replace(delay, position=position))
    # A stretch of the same route keeps its estimates, which an import may have placed with care.
    first = kept[0][0] or 0
    is_stretch = [*kept] == list(enumerate(train.calls))[first : first + len(kept)]
    packed = Calls.of(calls) if is_stretch else interpolated(network, calls, train.calls)
    return replace(train, calls=packed, delays=tuple(delays))


def _as_end(call: Call, time: int) -> Call:
    return call._replace(arrival=time, departure=time, stop=True, estimated=False, least_dwell_s=0)


class _Replacements(Protocol):
    def __call__(self, item: R, /) -> list[R]: ...


def map_restrictions(project: Project, change: _Replacements) -> Project:
    """Replace each closure and slow order of every scenario with those that `change` returns."""

    def changed(items: Iterable[R]) -> tuple[R, ...]:
        return tuple(dict.fromkeys(new for item in items for new in change(item)))

    return in_every_timetable(
        project,
        lambda s: replace(s, closures=changed(s.closures), slow_orders=changed(s.slow_orders)),
    )


def known_conflicts_at(
    known: Iterable[KnownConflict], places: Callable[[int, int], Iterable[tuple[int, int]]]
) -> tuple[KnownConflict, ...]:
    """Move each known conflict to the places that `places` returns for its two stations."""
    moved = (replace(each, stations=new) for each in known for new in places(*each.stations))
    return tuple(dict.fromkeys(moved))
