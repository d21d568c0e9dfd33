"""Merging one project's railway and trains into another project."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.model.days.views import plan_view, with_plan_changed
from railgui.model.edits.merge_timetables import with_timetable_of
from railgui.model.edits.sections import update_section
from railgui.model.infrastructure.network import Line, Section
from railgui.model.infrastructure.router import Router
from railgui.model.map.geography import Geography
from railgui.model.project import Project
from railgui.model.rolling_stock.edits import put_consist, put_profile
from railgui.model.station.edits import put_layout
from railgui.model.validation import validate
from railgui.model.values import unused_name


def add_project(project: Project, other: Project) -> Project:
    """Add the network, categories, stock, layouts and active trains of `other` to `project`.

    Stations are matched by name. Where both have the same object, that of `project` is kept, except
    that an assumed section length is replaced by a known one. The trains go into the active
    scenario with all their dates and operating days, and are routed over the merged network.
    The result has the form that `project` has.
    """
    return with_plan_changed(project, lambda plan: _merged(plan_view(plan), plan_view(other)))


def _merged(project: Project, other: Project) -> Project:
    names = {station.name.casefold(): station.id for station in project.network.stations}
    stations, ids = list(project.network.stations), {}
    for station in other.network.stations:
        if (name := station.name.casefold()) not in names:
            names[name] = 1 + max((each.id for each in stations), default=0)
            stations.append(replace(station, id=names[name]))
        ids[station.id] = names[name]
    project = _with_sections(
        replace(project, network=replace(project.network, stations=tuple(stations))), other, ids
    )
    project = with_timetable_of(_with_categories_and_stock(project, other, ids), other, ids)
    for (a, b), profile in other.physics.profiles.items():
        if project.network.joins(ids[a], ids[b]) and not project.physics.profile(
            project.network, ids[a], ids[b]
        ):
            project = put_profile(project, ids[a], ids[b], profile)
    for key, layout in other.layouts.at.items():
        if ids[key] not in project.layouts.at:
            sides = {old: new for old, new in ids.items() if project.network.joins(ids[key], new)}
            segments = tuple(replace(s, toward=sides.get(s.toward or -1)) for s in layout.segments)
            project = put_layout(project, ids[key], replace(layout, segments=segments))
    project = replace(project, geography=project.geography.over(_geography(project, other, ids)))
    return validate(replace(project, notes=tuple(dict.fromkeys((*project.notes, *other.notes)))))


def _geography(project: Project, other: Project, ids: dict[int, int]) -> Geography:
    """Return the geography of `other`, for the stations and sections of the merged project."""
    theirs = other.geography
    return replace(
        theirs,
        points={ids[key]: point for key, point in theirs.points.items()},
        paths={(ids[a], ids[b]): path for (a, b), path in theirs.paths.items()},
        limits={(ids[a], ids[b]): limits for (a, b), limits in theirs.limits.items()},
    ).along(project.network)


def _with_sections(project: Project, other: Project, ids: dict[int, int]) -> Project:
    """Add the sections whose ends are not connected yet, and the lines that use them."""
    before, sections = Router(project.network), list[Section]()
    for section in other.network.sections:
        a, b = ids[section.a], ids[section.b]
        if project.network.joins(a, b):
            if (
                "km" in (own := project.network.section(a, b)).assumed
                and "km" not in section.assumed
            ):
                project = update_section(project, replace(own, km=section.km))
        elif a != b and not _has_route(before, a, b):
            sections.append(replace(section, a=a, b=b))
    network = replace(project.network, sections=(*project.network.sections, *sections))
    router, lines = Router(network), {line.name: line for line in network.lines}
    added = {frozenset((section.a, section.b)) for section in sections}
    for line in other.network.lines:
        steps = [(ids[a], ids[b]) for a, b in pairwise(line.stations) if ids[a] != ids[b]]
        if not added.isdisjoint(map(frozenset, steps)):
            route = (steps[0][0], *(s for step in steps for s in router.shortest(*step)[1:]))
            with suppress(InputError):  # on this railway it would run over a section twice
                name = unused_name(line.name, lines)
                lines[name] = Line(name, route, line.start_km)
    return replace(project, network=replace(network, lines=tuple(lines.values())))


def _has_route(router: Router, a: int, b: int) -> bool:
    with suppress(InputError):
        return bool(router.shortest(a, b))
    return False


def _with_categories_and_stock(project: Project, other: Project, ids: dict[int, int]) -> Project:
    known = {each.name for each in project.stock}
    project = replace(
        project, stock=(*project.stock, *(s for s in other.stock if s.name not in known))
    )
    for name, consist in other.physics.consists.items():
        project = project if name in known else put_consist(project, name, consist)
    known, joins = {each.name for each in project.categories}, project.network.joins
    categories = (
        replace(
            each,
            running_s={
                (ids[a], ids[b]): s for (a, b), s in each.running_s.items() if joins(ids[a], ids[b])
            },
            stops={ids[station]: dwell for station, dwell in each.stops.items()},
        )
        for each in other.categories
        if each.name not in known
    )
    return replace(project, categories=(*project.categories, *categories))
