"""Inferring again what a timetable needs on the mapped part of its railway, and nowhere else."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from railgui.inference.map.matching import fixed_positions
from railgui.inference.network.sections import hops, pair
from railgui.inference.railway import infer_railway
from railgui.model.edits.references import in_every_scenario
from railgui.model.operations.known_conflict import KnownConflict
from railgui.model.project import Project
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.train import Train


def inferred_on_the_map(project: Project, ignored: Collection[int]) -> Project:
    """Infer as `infer_railway` does. Values, times and known conflicts off the map stay."""
    network, paths = project.network, project.geography.paths
    mapped = {pair(*ends) for ends in paths}
    on_map = {end for ends in paths for end in ends}
    stations = {s.id: s for s in network.stations if s.id not in on_map}
    sections = {(s.a, s.b): s for s in network.sections if (s.a, s.b) not in paths}
    if not sections:
        return infer_railway(project, ignored)
    trains = project.scenarios[0].trains
    elsewhere = {key for key, train in trains.items() if on_map.isdisjoint(train.calls.stations)}
    fixed = project.with_places(
        (replace(s, assumed=frozenset()) if s.id in stations else s for s in network.stations),
        (
            replace(s, assumed=frozenset()) if (s.a, s.b) in sections else s
            for s in network.sections
        ),
    )
    result = infer_railway(fixed, elsewhere.union(ignored))
    result = result.with_places(
        (stations.get(s.id, s) for s in result.network.stations),
        (sections.get((s.a, s.b), s) for s in result.network.sections),
    )
    earlier = {(key, result.scenarios[0].trains[key].calls): t.calls for key, t in trains.items()}

    def with_earlier_estimates(train: Train) -> Train:
        if (before := earlier.get((train.id, train.calls), train.calls)) == train.calls:
            return train
        calls = [train.calls[0]]
        for old, new in zip(_hops(before), _hops(train.calls), strict=True):
            steps = hops(call.station for call in old)
            calls += (old if mapped.isdisjoint(steps) else new)[1:]
        return replace(train, calls=Calls.of(calls))

    def is_on_map(known: KnownConflict) -> bool:
        a, b = known.stations
        return not (a in stations or (a, b) in sections or (b, a) in sections)

    known = (
        *(each for each in project.known_conflicts if not is_on_map(each)),
        *filter(is_on_map, result.known_conflicts),
    )
    return replace(in_every_scenario(result, with_earlier_estimates), known_conflicts=known)


def _hops(calls: Calls) -> list[list[Call]]:
    rows = list(calls)
    return [rows[first : last + 1] for first, last in pairwise(fixed_positions(calls))]
