"""The least running times that the `running` rule and the solvers take from physics."""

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
# So that no run which a finer calculation finds is ever too fast for the rule.
_ALLOWANCE = 0.998


class LeastTimes(NamedTuple):
    """Over one section, by whether the train stops at its start and at its end."""

    passing: int
    stopping: int
    starting: int
    both: int

    def of(self, starts: int, brakes: int) -> int:
        return self[2 * starts + brakes]


def least_times(project: Project, stock: str | None, a: int, b: int) -> LeastTimes | None:
    """None without a profile or traction, or where the train cannot run the section at all.

    A train that does not stop is taken to enter as fast as the section allows.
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
    """What the `running` rule asks: physics, or else the category's times. Zero means unknown."""
    own = project.category(category)
    if found := least_times(project, stock or own.stock, a, b):
        return found
    section = project.network.section(a, b)
    non_stop = own.non_stop_s(section, section.a == a)
    extras = (0, own.brake_s, own.start_s, own.start_s + own.brake_s)
    return LeastTimes(*(non_stop and non_stop + extra for extra in extras))


def knows_running_time(project: Project, category: str, stock: str | None, a: int, b: int) -> bool:
    """Whether the rule says what this train can do. A line's speed alone does not."""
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
