"""Removing a station from the network and from everything that refers to it."""

from dataclasses import replace
from itertools import groupby, pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.path_requests import requests_without_station
from railgui.model.edits.references import (
    KeptCall,
    R,
    in_every_scenario,
    known_conflicts_at,
    map_restrictions,
    with_kept_calls,
    with_parts_updated,
)
from railgui.model.edits.sections import section_like
from railgui.model.infrastructure.network import Line, Network
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.project_part import NetworkChange
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train


def remove_station(project: Project, station_id: int) -> Project:
    """Remove a station and merge the two sections beside it. Refuses a junction.

    Trains that began or ended there are cut short.
    """
    old, sides = project.network, project.network.neighbours(station_id)
    if len(sides) > 2:
        raise InputError(
            tr("{name} is a junction. Remove a branch from it first", name=old.name(station_id))
        )
    sections = [s for s in old.sections if station_id not in (s.a, s.b)]
    merges = len(sides) == 2 and not old.joins(*sides)
    if merges:
        first, second = (old.section(side, station_id) for side in sides)
        ends = sides if first.a == sides[0] else sides[::-1]
        merged = section_like(first, ends[0], ends[1], first.km + second.km)
        at = min(old.section_index(side, station_id) for side in sides)
        sections.insert(at, replace(merged, tracks=min(first.tracks, second.tracks)))
    network = Network(
        tuple(station for station in old.stations if station.id != station_id),
        tuple(sections),
        tuple(line for each in old.lines if (line := _line_without(old, each, station_id))),
    )

    def retimed(category: Category) -> Category:
        known = category.running_s
        running = {step: seconds for step, seconds in known.items() if station_id not in step}
        if merges:
            for x, y in (sides, sides[::-1]):
                if (x, station_id) in known and (station_id, y) in known:
                    running[x, y] = known[x, station_id] + known[station_id, y]
        stops = {at: dwell for at, dwell in category.stops.items() if at != station_id}
        return replace(category, running_s=running, stops=stops)

    def moved(item: R) -> list[R]:
        if station_id not in (item.a, item.b):
            return [item]
        if item.at_station or not merges:
            return []
        if isinstance(item, Closure) and item.names:
            count = len(item.names)
            return [replace(item, a=sides[0], b=sides[1], names=(), count=count)]
        return [replace(item, a=sides[0], b=sides[1])]

    def places(a: int, b: int) -> list[tuple[int, int]]:
        if station_id not in (a, b):
            return [(a, b)]
        return [(sides[0], sides[1])] if merges and a != b else []

    result = replace(
        project,
        network=network,
        categories=tuple(map(retimed, project.categories)),
        requests=requests_without_station(project, station_id),
        known_conflicts=known_conflicts_at(project.known_conflicts, places),
    )
    result = in_every_scenario(result, lambda train: _train_without(network, train, station_id))
    beyond: list[int | None] = [*reversed(sides)] if merges else [None] * len(sides)
    across = {(side, station_id): far for side, far in zip(sides, beyond, strict=True)}
    return map_restrictions(
        with_parts_updated(result, NetworkChange(old, network, station_id, across)), moved
    )


def _line_without(network: Network, line: Line, station_id: int) -> Line | None:
    stations = tuple(key for key, _ in groupby(s for s in line.stations if s != station_id))
    steps = [frozenset(step) for step in pairwise(stations)]
    if not steps or len(set(steps)) < len(steps):
        return None
    start = network.kilometres(line)[line.stations.index(stations[0])]
    return Line(line.name, stations, start)


def _train_without(network: Network, train: Train, station_id: int) -> Train | None:
    if station_id not in train.calls.stations:
        return train
    kept: list[KeptCall] = []
    for position, call in enumerate(train.calls):
        old, last = kept[-1] if kept else (None, None)
        if call.station == station_id:
            if last:
                kept[-1] = old, last._replace(least_run_s=0, section_track=0)
        elif last and last.station == call.station:  # it turned round at the station that goes
            kept[-1] = old, call._replace(arrival=last.arrival, stop=True, estimated=False)
        else:
            kept.append((position, call))
    return with_kept_calls(network, train, kept) if len(kept) > 1 else None
