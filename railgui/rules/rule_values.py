"""Least running times, weight limits and track counts, as arrays for the checker."""

import math
from collections.abc import Iterable

import numpy as np

from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import least_times
from railgui.model.timetable.category import Category
from railgui.model.values import Flags, Ints


class RuleValues:
    """A project's values as arrays, indexed by position in its lists.

    The `assumed` flags mark values that an import guessed. Section arrays have a spare last entry,
    so that NOWHERE can index them.
    """

    def __init__(self, project: Project) -> None:
        self.network = network = project.network
        stations, sections = network.stations, network.sections

        self.station_tracks_assumed = _flags("tracks" in s.assumed for s in stations)

        self.tracks = _ints(s.tracks for s in sections)
        self.tracks_assumed = _flags("tracks" in s.assumed for s in sections)
        self.headway_assumed = _flags("headway_s" in s.assumed for s in sections)
        self.max_mass_t = np.array([s.max_mass_t or math.inf for s in sections])

        self.start_s = _ints(c.start_s for c in project.categories)
        self.brake_s = _ints(c.brake_s for c in project.categories)
        # Indexed by category, section and direction (1 is forward).
        self.non_stop = _non_stop_times(project)
        # Indexed by consist from 1, section, direction, and as LeastTimes is. Zero means unknown.
        self.physical = np.zeros((len(project.physics.consists) + 1, len(sections), 2, 4), np.int64)
        for number, name in enumerate(project.physics.consists, 1):
            for a, b in project.physics.profiles:
                both = [least_times(project, name, *step) or (0,) * 4 for step in ((b, a), (a, b))]
                self.physical[number, network.section_index(a, b)] = both


def _non_stop_times(project: Project) -> Ints:
    """A national feed has hundreds of categories with no times of their own, which share a row."""
    sections = project.network.sections

    def times(category: Category) -> Ints:
        seconds = [category.non_stop_s(s, forward) for s in sections for forward in (False, True)]
        return np.array(seconds, np.int64).reshape(-1, 2)

    untimed = times(Category("any"))
    rows = [times(c) if c.speed_kmh or c.running_s else untimed for c in project.categories]
    if all(row is untimed for row in rows):
        return np.broadcast_to(untimed, (len(rows), len(sections), 2))
    return np.array(rows)


def _ints(values: Iterable[int]) -> Ints:
    return np.array([*values, 0], np.int64)


def _flags(values: Iterable[bool]) -> Flags:
    return np.array([*values, False])
