"""Coordinates of the graph: conversions between time, position on a line, and pixels.

A *level* is the vertical coordinate before it is scaled to pixels. On the graph it is a kilometre,
or a station's index if stations are evenly spaced. In a row chart it is a row number.
"""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.infrastructure.network import Line, Network
from railgui.model.values import Floats

V = TypeVar("V", float, Floats)


@dataclass(frozen=True)
class Frame:
    """The visible range of times and levels, and its mapping to `width` × `height` pixels.

    Times run from `start` to `end`, left to right, and levels from `top` to `bottom`.
    """

    start: float
    end: float
    top: float
    bottom: float
    width: float
    height: float

    @property
    def per_second(self) -> float:
        """Pixels per second."""
        return self.width / (self.end - self.start)

    @property
    def per_level(self) -> float:
        """Pixels per level."""
        return self.height / (self.bottom - self.top)

    def x(self, time: V) -> V:
        return (time - self.start) * self.per_second

    def y(self, level: V) -> V:
        return (level - self.top) * self.per_level

    def time_at(self, x: float) -> float:
        return self.start + x / self.per_second

    def level_at(self, y: float) -> float:
        return self.top + y / self.per_level

    def grown(self, left: float, right: float, above: float, below: float) -> "Frame":
        """Return a frame of the same scale, extended by so many pixels on each side."""
        return Frame(
            self.time_at(-left),
            self.time_at(self.width + right),
            self.level_at(-above),
            self.level_at(self.height + below),
            self.width + left + right,
            self.height + above + below,
        )

    def same_scale(self, other: "Frame") -> bool:
        """Return whether both frames have the same zoom on both axes."""
        return math.isclose(self.per_second, other.per_second, rel_tol=1e-6) and math.isclose(
            self.per_level, other.per_level, rel_tol=1e-6
        )


class GridSteps(NamedTuple):
    """The seconds between the bold, dashed and thin lines of the grid. Zero omits that kind."""

    bold: int
    dashed: int
    thin: int


_GRIDS = (
    GridSteps(MINUTE, 30, 10),
    GridSteps(10 * MINUTE, 5 * MINUTE, MINUTE),
    GridSteps(HOUR, 30 * MINUTE, 10 * MINUTE),
    GridSteps(HOUR, 30 * MINUTE, 0),
    GridSteps(6 * HOUR, 3 * HOUR, HOUR),
    GridSteps(DAY, 12 * HOUR, 6 * HOUR),
    GridSteps(DAY, 0, 0),
)
_LABEL_STEPS = (10, 30, *(m * MINUTE for m in (1, 2, 5, 10, 30, 60, 120, 180, 360, 720, 1440)))


def grid_for(frame: Frame) -> GridSteps:
    """Return the finest grid whose lines are not too close together."""
    fitting = (grid for grid in _GRIDS if min(filter(None, grid)) * frame.per_second >= 11)
    return next(fitting, _GRIDS[-1])


def label_step(frame: Frame, label_width: float) -> int:
    """Return the shortest round interval, in seconds, at which time labels do not overlap."""
    fitting = (step for step in _LABEL_STEPS if step * frame.per_second >= label_width)
    return next(fitting, DAY * math.ceil(label_width / frame.per_second / DAY))


def ticks(frame: Frame, step: int) -> range:
    """Return the multiples of `step` among the frame's times."""
    return range(math.ceil(frame.start / step) * step, math.floor(frame.end) + 1, step)


def snapped(time: float, step: int) -> int:
    """Round a time to the nearest multiple of `step`."""
    return round(time / step) * step


def non_overlapping_labels(
    places: Sequence[float], ranks: Sequence[float], gap: float
) -> list[int]:
    """Return the indices of labels that are `gap` apart, chosen greedily by highest rank."""
    taken: list[float] = []
    kept = []
    for index in sorted(range(len(places)), key=lambda index: -ranks[index]):
        at = bisect(taken, places[index])
        if all(abs(places[index] - other) >= gap for other in taken[max(0, at - 1) : at + 1]):
            taken.insert(at, places[index])
            kept.append(index)
    return sorted(kept)


class LineAxis:
    """The vertical axis of a graph: the level of each station of a line.

    `km`, `levels`, `names`, `major` (an end or a junction) and `loop` (a station with more tracks
    than a section beside it) are indexed by position on the line.

    `station_level` is indexed like the network's stations, and `level_at_a` and `level_at_b`, the
    levels of a section's ends, like its sections. These three hold NaN for places off the line, and
    in an extra last entry for the index NOWHERE.
    """

    def __init__(self, network: Network, line: Line, even: bool = False) -> None:
        self.network, self.line, self.even = network, line, even
        self.km = network.kilometres(line)
        self.levels = [float(i) for i in range(len(self.km))] if even else self.km
        self.names = [network.name(station) for station in line.stations]
        self.sections = [network.section(*step) for step in pairwise(line.stations)]
        self.station_level = np.full(len(network.stations) + 1, np.nan)
        for station, level in reversed(list(zip(line.stations, self.levels, strict=True))):
            self.station_level[network.station_index(station)] = level
        self.level_at_a, self.level_at_b = np.full((2, len(network.sections) + 1), np.nan)
        for i, section in enumerate(self.sections):
            index, ends = network.section_index(section.a, section.b), self.levels[i : i + 2]
            along = section.a == line.stations[i]
            self.level_at_a[index], self.level_at_b[index] = ends if along else ends[::-1]
        degree = Counter(end for section in network.sections for end in (section.a, section.b))
        self.major = [
            degree[station] > 2 or i in (0, len(self.km) - 1)
            for i, station in enumerate(line.stations)
        ]
        self.loop = [
            any(
                (network.station(station).tracks or 0) > section.tracks
                for section in self.sections[max(i - 1, 0) : i + 1]
            )
            for i, station in enumerate(line.stations)
        ]

    @property
    def extent(self) -> tuple[float, float]:
        """The levels of the first and the last station."""
        return self.levels[0], self.levels[-1]

    def nearest(self, level: float) -> int:
        """Return the position on the line of the station nearest to a level."""
        return min(range(len(self.levels)), key=lambda i: abs(self.levels[i] - level))

    def km_at(self, level: float) -> float:
        return float(np.interp(level, self.levels, self.km))

    def route(self, first: int, last: int) -> tuple[int, ...]:
        """Return the station ids from one position to another, in either direction."""
        stations = self.line.stations[min(first, last) : max(first, last) + 1]
        return stations if first <= last else stations[::-1]

    def span_of(self, a: int, b: int) -> tuple[float, float] | None:
        """Return the top and bottom level of section a–b, or of the station if a == b.

        Return None for a place that is not on the line.
        """
        if not (self.network.has_station(a) if a == b else self.network.joins(a, b)):
            return None
        if a == b:
            ends = [self.station_level[self.network.station_index(a)]] * 2
        else:
            index = self.network.section_index(a, b)
            ends = [self.level_at_a[index], self.level_at_b[index]]
        return None if math.isnan(ends[0]) else (float(min(ends)), float(max(ends)))
