"""Laying a map under a project's timetable."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.inference.again import was_inferred
from railgui.inference.map.alone import project_from_map
from railgui.inference.map.candidates import FARTHEST_M
from railgui.inference.map.changes import MapChanges, changes_made, with_map_notes
from railgui.inference.map.gaps import without_gaps
from railgui.inference.map.lines import with_lines_for_all
from railgui.inference.map.mapped_railway import MappedRailway, StationPath, mapped_railway
from railgui.inference.map.matching import Matching, fixed_positions
from railgui.inference.map.needs import TimetableNeeds
from railgui.inference.map.reinference import inferred_on_the_map
from railgui.inference.map.rerouting import Rerouting
from railgui.inference.map.sites import Sites
from railgui.inference.map.track_graph import TrackGraph
from railgui.inference.map.values import mapped_network
from railgui.inference.network.sections import Pair, pair
from railgui.inference.railway import as_published
from railgui.inference.report import with_report
from railgui.model.days.timetables import every_timetable
from railgui.model.days.views import in_form_of, plan_view
from railgui.model.edits.merge_projects import add_project
from railgui.model.edits.remove_station import remove_station
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.profile import Profile, normalised_steps
from railgui.model.infrastructure.router import Route, Router
from railgui.model.map.geography import Geography
from railgui.model.map.track_map import TrackMap, Tracks
from railgui.model.project import Project
from railgui.model.timetable.calls import Column
from railgui.model.validation import validate
from railgui.progress import step

_KEPT_WITHIN_M = 1500  # of a matched section, for the project's own copy of the map
_METRES_A_DEGREE = 111_000


def with_map(project: Project, tracks: Tracks, name: str, credit: str) -> MapChanges:
    """Return the project with a map under it, and what that changes. `name` is the map's file.

    A project with no sections gets the map's whole railway. Raises InputError if no section of any
    other is on the map.
    """
    plan = plan_view(project)
    if not plan.network.sections:
        result = add_project(plan, project_from_map(tracks, name, credit))
        return changes_made(plan, in_form_of(result, project), name)
    bare = _without(Project(network=plan.network), _assumed_loops(plan))
    with step(0, 0.4):
        sites = Sites(without_gaps(_near(tracks, bare.network, name)))
        matching = _matching(sites, replace(bare, scenarios=plan.scenarios[:1]), name)
    loops = _loops_on(plan.network, bare.network, matching.courses)
    needs, is_inferred = TimetableNeeds(plan), was_inferred(plan)
    before = _without(plan, loops)
    with step(0.45, 0.6):
        railway, routes, direct = _surveyed(sites, matching, before, plan.network)
    network = mapped_network(before, matching, railway, routes)
    published = as_published(before, needs.edited).trains.values() if is_inferred else ()
    rerouting = Rerouting(before, network, routes, direct)
    result = rerouting.project({train.calls for train in published})
    geography = _geography(result, sites.graph, railway, credit)
    network = with_lines_for_all(result.network, geography, {place.id for place in railway.added})
    result = replace(result, network=network, geography=geography)
    with step(0.65, 0.9):
        result = inferred_on_the_map(result, needs.edited) if is_inferred else result
    result, excused = needs.met(result, {pair(*ends) for ends in result.geography.paths})
    result = with_report(result) if is_inferred else result
    changes = changes_made(plan, validate(result), name, matching, rerouting, excused)
    return replace(changes, project=in_form_of(with_map_notes(changes), project))


def _near(tracks: Tracks, network: Network, name: str) -> Tracks:
    """Cut a large map down to the region of the stations, if all of them have positions."""
    positions = np.array([(s.latitude, s.longitude) for s in network.stations], float)
    if np.isnan(positions).any():
        return tracks
    longest_m = 1000 * max(section.km for section in network.sections)
    margin = (2 * FARTHEST_M + longest_m) / _METRES_A_DEGREE
    margins = margin, margin / max(0.05, np.cos(np.radians(np.abs(positions[:, 0]).max())))
    low, high = positions.min(axis=0) - margins, positions.max(axis=0) + margins
    inside = ((low <= tracks.positions) & (tracks.positions <= high)).all(axis=1)
    if not inside.any():
        raise _too_far(name)
    return tracks.with_ways(np.logical_or.reduceat(inside[tracks.nodes], tracks.starts[:-1]))


def _too_far(name: str) -> InputError:
    text = "{name} has no railway near this timetable's stations, and none of their names"
    return InputError(tr(text, name=name))


def _matching(sites: Sites, project: Project, name: str) -> Matching:
    matching = Matching(sites, project)
    if matching.courses:
        return matching
    for ends, cause in matching.section_causes.items():
        text = "No section of this timetable fits the track in {name}. {section}: {cause}"
        section = project.network.section_name(*ends)
        raise InputError(tr(text, name=name, section=section, cause=cause))
    raise _too_far(name)


def _assumed_loops(project: Project) -> list[int]:
    """Return the loops that the inference guessed, and that nobody has used or confirmed since."""
    loops = [s.id for s in project.network.stations if s.is_added and "tracks" in s.assumed]
    used = set(project.layouts.at)
    for scenario in every_timetable(project) if loops else ():
        used.update(end for c in (*scenario.closures, *scenario.slow_orders) for end in (c.a, c.b))
        for calls in {train.calls for train in scenario.trains.values()}:
            used.update(calls.table[fixed_positions(calls), Column.STATION].tolist())
    return [key for key in loops if key not in used]


def _without(project: Project, loops: Iterable[int]) -> Project:
    for key in loops:
        if len(sides := project.network.neighbours(key)) == 2 and not project.network.joins(*sides):
            project = remove_station(project, key)
    return project


def _loops_on(network: Network, bare: Network, sections: Iterable[Pair]) -> list[int]:
    """Return the stations that `bare` lacks, and that lie on these sections of it."""
    router = Router(network)
    between = (key for ends in sections for key in router.shortest(*ends)[1:-1])
    return [key for key in between if not bare.has_station(key)]


def _surveyed(
    sites: Sites, matching: Matching, project: Project, earlier: Network
) -> tuple[MappedRailway, dict[Pair, Route], dict[Route, Route]]:
    """Return the mapped railway, the route that each section becomes, and through trains' routes.

    A section whose tracks are given is not merged with the others.
    """
    network, direct = project.network, matching.direct_courses()
    runs: dict[Route, StationPath] = {
        ends: StationPath(course, *ends, alone="tracks" not in network.section(*ends).assumed)
        for ends, course in matching.courses.items()
        if network.joins(*ends)
    }
    runs |= {route: StationPath(course, route[0], route[-1]) for route, course in direct.items()}
    order = sorted(runs, key=lambda key: runs[key].course.metres)
    names = {station.id: station.name for station in earlier.stations}
    stations = {key: each.site for key, each in matching.matched.items()}
    railway = mapped_railway(sites, [runs[key] for key in order], matching.marks, names, stations)
    found = {
        key: tuple(route)
        for key, route in zip(order, railway.routes, strict=True)
        if route and (route[0], route[-1]) == (key[0], key[-1])
    }
    sections = {(key[0], key[1]): route for key, route in found.items() if len(key) == 2}
    return railway, sections, {key: route for key, route in found.items() if len(key) > 2}


def _geography(
    project: Project, graph: TrackGraph, railway: MappedRailway, credit: str
) -> Geography:
    """Return the project's geography with the mapped railway, and the tracks near it."""
    paths, limits, network = {}, {}, project.network
    for section, path, profile in railway.sections:
        ends = section.a, section.b
        scale = network.section(*ends).km / section.km  # it may have kept an earlier length
        paths[ends] = path
        if steps := normalised_steps((metre * scale, kmh) for metre, kmh in profile.limits):
            limits[ends] = Profile(limits=steps)
    along = [
        p.at(np.linspace(0, 1, 2 + int(p.metres[-1] / _KEPT_WITHIN_M))) for p in paths.values()
    ]
    _, segments = graph.segments_near(graph.projected(np.vstack(along)), _KEPT_WITHIN_M)
    is_near = np.bincount(graph.way[graph.edge[segments]], minlength=len(graph.tracks.ways)) > 0
    new = Geography(
        TrackMap.of(graph.tracks.with_ways(is_near)), credit, railway.points, paths, limits
    )
    return new.along(network).over(project.geography)
