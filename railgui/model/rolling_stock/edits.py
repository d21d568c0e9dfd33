"""Edits of a project's track profiles and consists."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from railgui.model.infrastructure.profile import Profile
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.timetable.category import Stock


def with_physics(project: Project, **changes: Any) -> Project:
    """Return the project with these fields of its `Physics` replaced."""
    return replace(project, physics=replace(project.physics, **changes))


def put_profile(project: Project, a: int, b: int, profile: Profile | None) -> Project:
    """Set a section's profile, given in the direction from `a` to `b`. None removes it."""
    section, profiles = project.network.section(a, b), dict(project.physics.profiles)
    if profile is None:
        profiles.pop((section.a, section.b), None)
    else:
        profiles[section.a, section.b] = (
            profile if section.a == a else profile.reversed(1000 * section.km)
        )
    return with_physics(project, profiles=profiles)


def profile_along(project: Project, route: Sequence[int]) -> Profile:
    """Join the profiles along a route. A section without one counts as level and straight."""
    whole, metres, network = Profile(), 0.0, project.network
    for a, b in pairwise(route):
        whole = whole.followed_by(project.physics.profile(network, a, b) or Profile(), metres)
        metres += 1000 * network.section(a, b).km
    return whole.cut(0, metres)


def put_profile_along(
    project: Project, route: Sequence[int], profile: Profile, length_m: float
) -> Project:
    """Distribute a profile of `length_m` over the sections of a route, as far as it reaches."""
    start_m = 0.0
    for a, b in pairwise(route):
        end_m = start_m + 1000 * project.network.section(a, b).km
        if start_m < length_m - 0.5:
            project = put_profile(project, a, b, profile.cut(start_m, end_m))
        start_m = end_m
    return project


def put_consist(project: Project, name: str, consist: Consist | None) -> Project:
    """Set the consist of the stock of this name. None removes the consist.

    The stock is added if it is new, and takes its length and mass from the consist.
    """
    consists = dict(project.physics.consists)
    if consist is None:
        return with_physics(
            project, consists={n: each for n, each in consists.items() if n != name}
        )
    stock = {each.name: each for each in project.stock}
    length_m, mass_t = round(consist.length_m, 2), round(consist.mass_t, 2)
    stock[name] = replace(stock.get(name, Stock(name)), length_m=length_m, mass_t=mass_t)
    return with_physics(
        replace(project, stock=tuple(stock.values())), consists=consists | {name: consist}
    )
