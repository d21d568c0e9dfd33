"""Least running times from traction data, for the `running` rule and the solvers."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railgui.model.infrastructure.profile import Profile
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.course import CourseSection, course_of
from railgui.model.rolling_stock.motion import StoppedError, motion_of, seconds

_STAGE_M = 100
# Times are shortened slightly, so that a run computed with finer stages never breaks the rule.
_ALLOWANCE = 0.998


class LeastTimes(NamedTuple):
    """The least seconds over one section, for each combination of stops at its two ends."""

    passing: int
    stopping: int
    starting: int
    both: int

    def of(self, starts: int, brakes: int) -> int:
        """Return the time for a train that `starts` from a stop, `brakes` for one, or both."""
        return self[2 * starts + brakes]


def least_times(project: Project, stock: str | None, a: int, b: int) -> LeastTimes | None:
    """Compute the least times of `stock` from `a` to `b`.

    Returns None if there is no profile or consist, or the train cannot run the section. A train
    that does not stop at `a` is assumed to enter as fast as the section allows.
    """
    physics = project.physics
    if (consist := physics.consists.get(stock or "")) is None:
        return None
    section = project.network.section(a, b)
    if (profile := physics.profiles.get((section.a, section.b))) is None:
        return None
    return _least_times(consist, profile, 1000 * section.km, section.speed_kmh, section.a == a)


def required_times(
    project: Project, category: str, stock: str | None, a: int, b: int
) -> LeastTimes:
    """Return the times that the `running` rule requires, with 0 for unknown.

    They come from traction data if there is any, and otherwise from the category.
    """
    own = project.category(category)
    if found := least_times(project, stock or own.stock, a, b):
        return found
    section = project.network.section(a, b)
    non_stop = own.non_stop_s(section, section.a == a)
    extras = (0, own.brake_s, own.start_s, own.start_s + own.brake_s)
    return LeastTimes(*(non_stop and non_stop + extra for extra in extras))


def knows_running_time(project: Project, category: str, stock: str | None, a: int, b: int) -> bool:
    """Whether the category or traction data give a running time, not just the speed limit."""
    own = project.category(category)
    return bool(
        own.speed_kmh or (a, b) in own.running_s or least_times(project, stock or own.stock, a, b)
    )


@lru_cache(maxsize=20_000)
def _least_times(
    consist: Consist, profile: Profile, length_m: float, limit_kmh: float | None, forward: bool
) -> LeastTimes | None:
    stretch = CourseSection(profile if forward else profile.reversed(length_m), length_m, limit_kmh)
    course, motion = course_of([stretch], consist, _STAGE_M), motion_of(consist)
    try:
        free, stopping = (motion.ceiling(course, [], last) for last in (math.inf, 0.0))
        runs = [motion.fastest(course, free, first) for first in (math.inf, 0.0)]
    except StoppedError:
        return None
    states = np.array([np.minimum(run, ceiling) for run in runs for ceiling in (free, stopping)])
    times = seconds(states[:, :-1], states[:, 1:], course.lengths).sum(axis=1)
    return LeastTimes(*(max(1, int(_ALLOWANCE * time - 0.5)) for time in times.tolist()))
