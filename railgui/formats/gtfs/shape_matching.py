"""Matching stations to GTFS shapes, to find the length of a hop and the stations along it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from railgui.formats.gtfs.geometry import Shape, distance_km
from railgui.inference.network.sections import Pair, Pattern, hops, pair
from railgui.model.values import Floats

# A stop further than this from its trip's shape shows that the shape is not really the trip's.
OFF_SHAPE_KM = 0.5
# A station this near may be on the shape's own track, whose coordinates are rarely exact.
BESIDE_KM = 0.25
# Shapes this close together count as the same track.
SAME_TRACK_KM = 0.02

_AROUND = np.array(list(product((-BESIDE_KM, 0, BESIDE_KM), repeat=3)))


class ShapePart(NamedTuple):
    """The part of a shape between two stations. `steps` maps each of them to its step."""

    shape: Shape
    steps: dict[int, int]

    @property
    def km(self) -> float:
        first, last = self.steps.values()
        return abs(float(self.shape.km[last] - self.shape.km[first]))

    def point(self, station: int) -> Floats:
        """Return the point of the shape at one of the two stations."""
        point: Floats = self.shape.points[self.steps[station]]
        return point

    def cut(self, end: int, station: int, point: Floats) -> "ShapePart | None":
        """Shorten the part to end at `station` instead of `end`. None if `point` is not on it."""
        first, last = sorted(self.steps.values())
        step = first + int(self.shape.offsets_km(point[None])[0, first : last + 1].argmin())
        if step in (first, last) or self.shape.aside_km(point, step) > SAME_TRACK_KM:
            return None
        kept = {other: at for other, at in self.steps.items() if other != end}
        return ShapePart(self.shape, kept | {station: step})


class ShapeMatcher:
    """Relates shapes to the stations' `points`, using a grid of cells as a spatial index.

    `beside(shape_id)` returns the stations near a shape.
    """

    def __init__(self, shapes: Mapping[str, Shape], points: Mapping[int, Floats]) -> None:
        self.shapes = shapes
        self.points = points
        self.beside = cache(self._beside)
        self._shape_cells = cache(self._cells_of_shape)
        self._middle_cells = cache(_cells_around_step)
        self._cells: defaultdict[int, list[int]] = defaultdict(list)
        for station, point in points.items():
            for cell in _cells(point + _AROUND):
                self._cells[cell].append(station)

    def parts(self, pattern: Pattern, shape_id: str) -> dict[Pair, ShapePart]:
        """Return the part of the shape for each hop of `pattern` that the shape really covers."""
        shape = self.shapes.get(shape_id)
        if shape is None or not all(station in self.points for station in pattern):
            return {}
        points = np.array([self.points[station] for station in pattern])
        steps, offsets = shape.locate(points)
        if max(offsets) > OFF_SHAPE_KM:
            # Some feeds give both directions the same shape.
            back_steps, back_offsets = shape.locate(points[::-1])
            if sum(back_offsets) < sum(offsets):
                steps, offsets = back_steps[::-1], back_offsets[::-1]
        found = {}
        for at, (a, b) in enumerate(pairwise(pattern)):
            part = ShapePart(shape, {a: steps[at], b: steps[at + 1]})
            straight = distance_km(points[at], points[at + 1])
            if max(offsets[at : at + 2]) <= OFF_SHAPE_KM and part.km > 0.7 * straight:
                found[pair(a, b)] = part
        return found

    def measure(
        self, wanted: Iterable[Pair], patterns: Iterable[tuple[Pattern, str]]
    ) -> dict[Pair, ShapePart]:
        """Find a shape part for each wanted hop, from the first pattern that has one."""
        missing = set(wanted)
        found: dict[Pair, ShapePart] = {}
        for pattern, shape_id in patterns:
            if shape_id in self.shapes and not missing.isdisjoint(hops(pattern)):
                parts = self.parts(pattern, shape_id)
                found |= {hop: parts[hop] for hop in parts if hop in missing}
                missing -= parts.keys()
        return found

    def follows(self, shape_id: str, part: ShapePart) -> bool:
        """Whether a shape passes the middle of `part`, and not just its ends."""
        middle = self._middle_cells(part.shape, sum(part.steps.values()) // 2)
        return not self._shape_cells(shape_id).isdisjoint(middle)

    def _beside(self, shape_id: str) -> frozenset[int]:
        """The stations along a shape, found on a grid."""
        cells = self._cells.keys() & self._shape_cells(shape_id)
        return frozenset(station for cell in cells for station in self._cells[cell])

    def _cells_of_shape(self, shape_id: str) -> set[int]:
        """Return the cells that a shape passes, or none if it is missing or too coarse."""
        shape = self.shapes.get(shape_id)
        return _cells(shape.points[::2]) if shape and shape.follows_track else set()


def _cells_around_step(shape: Shape, step: int) -> set[int]:
    return _cells(shape.points[step] + _AROUND)


def _cells(points: Floats) -> set[int]:
    return set((np.floor(points / BESIDE_KM).astype(np.int64) @ [1 << 40, 1 << 20, 1]).tolist())
