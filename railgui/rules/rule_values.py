"""The values that the rules need, as arrays indexed like the project's own lists."""

import math
from collections.abc import Iterable

import numpy as np

from railgui.model.infrastructure.network import Block
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import least_times
from railgui.model.values import Flags, Ints

UNLIMITED = 2**30


class RuleValues:
    """Section arrays have a spare last entry, so that NOWHERE can index them."""

    def __init__(self, project: Project) -> None:
        self.network = network = project.network
        stations, sections = network.stations, network.sections

        self.clearance = _ints(s.clearance_s for s in stations)
        self.arrival_gap = _ints(s.arrival_gap_s for s in stations)
        self.station_tracks = _ints(s.tracks or UNLIMITED for s in stations)
        self.station_tracks_assumed = _flags("tracks" in s.assumed for s in stations)

        self.tracks = _ints(s.tracks for s in sections)
        self.tracks_assumed = _flags("tracks" in s.assumed for s in sections)
        self.headway = _ints(s.headway_s for s in sections)
        self.headway_assumed = _flags("headway_s" in s.assumed for s in sections)
        self.absolute = _flags(s.block is Block.ABSOLUTE for s in sections)
        self.by_distance = _flags(s.block is Block.DISTANCE for s in sections)
        self.min_distance_m = _ints(s.min_distance_m for s in sections)
        self.length_mm = _ints(round(s.km * 1e6) for s in sections)
        self.max_mass_t = np.array([s.max_mass_t or math.inf for s in sections])
        self.clearance_at_a = _ints(network.station(s.a).clearance_s for s in sections)
        self.clearance_at_b = _ints(network.station(s.b).clearance_s for s in sections)
        # Once a run has been gone this long, it conflicts with no later one.
        self.reach = np.maximum.reduce([self.headway, self.clearance_at_a, self.clearance_at_b])

        self.start_s = _ints(c.start_s for c in project.categories)
        self.brake_s = _ints(c.brake_s for c in project.categories)
        # Indexed by category, section and direction (1 is forward).
        self.non_stop = np.array(
            [
                category.non_stop_s(section, forward)
                for category in project.categories
                for section in sections
                for forward in (False, True)
            ],
            np.int64,
        ).reshape(len(project.categories), len(sections), 2)
        # Indexed by consist from 1, section, direction, and as LeastTimes is. Zero means unknown.
        self.physical = np.zeros((len(project.physics.consists) + 1, len(sections), 2, 4), np.int64)
        for number, name in enumerate(project.physics.consists, 1):
            for a, b in project.physics.profiles:
                both = [least_times(project, name, *step) or (0,) * 4 for step in ((b, a), (a, b))]
                self.physical[number, network.section_index(a, b)] = both

    def clearance_on_leaving(self, section: Ints, forward: Flags) -> Ints:
        return np.where(forward, self.clearance_at_b[section], self.clearance_at_a[section])

    def time_to_cover(self, section: Ints | int, braking_m: Ints | int, run_s: Ints | int) -> Ints:
        """How long a run takes over the distance that a follower keeps, at an even speed.

        The distance is capped at the section's length: a short section holds one train at a time.
        """
        length = self.length_mm[section]
        distance = np.minimum(np.maximum(self.min_distance_m[section], braking_m) * 1000, length)
        seconds: Ints = -(-distance * run_s // length)
        return seconds


def _ints(values: Iterable[int]) -> Ints:
    return np.array([*values, 0], np.int64)


def _flags(values: Iterable[bool]) -> Flags:
    return np.array([*values, False])
