"""Geometry of stop positions and GTFS shapes.

Points are those of `inference.earth`. Distances are chords, which equal arcs closely enough over a
section.
"""

import csv
import io
import math
from collections.abc import Collection, Mapping
from functools import cache, cached_property

import numpy as np

from railgui.formats.common.tabular.cells import cell_text
from railgui.formats.common.tabular.table import Table
from railgui.formats.gtfs.columns import SHAPES
from railgui.formats.gtfs.feed import Feed
from railgui.inference.earth import points_at
from railgui.model.values import Floats, parse_number

STEP_KM = 0.05
_MOST_STEPS = 100_000


def distance_km(a: Floats, b: Floats) -> float:
    return math.dist(a.tolist(), b.tolist())


class Shape:
    """The polyline of a trip, resampled at even steps. `km` is the distance to each step."""

    def __init__(self, corners: Floats) -> None:
        self._corners = corners
        self._legs_km = np.linalg.norm(np.diff(corners, axis=0), axis=1)
        self._corners_km = np.concatenate([[0], self._legs_km.cumsum()])
        length = self._corners_km[-1]
        self.km = np.linspace(0, length, min(int(length / STEP_KM) + 2, _MOST_STEPS))

    @cached_property
    def points(self) -> Floats:
        return np.column_stack([np.interp(self.km, self._corners_km, x) for x in self._corners.T])

    @cached_property
    def follows_track(self) -> bool:
        """Whether the shape is detailed, and does not just join the stops with straight lines."""
        return bool(np.median(self._legs_km) < 1)

    def offsets_km(self, points: Floats) -> Floats:
        """Return the distance from each of `points` (rows) to each step of the shape (columns)."""
        own, others = self.points - self.points[0], points - self.points[0]
        squares = (others**2).sum(1)[:, None] + (own**2).sum(1) - 2 * others @ own.T
        offsets: Floats = np.sqrt(squares.clip(0))
        return offsets

    def aside_km(self, point: Floats, step: int) -> float:
        """Return the sideways distance of `point` from the shape at a step other than its ends."""
        ahead = self.points[step + 1] - self.points[step - 1]
        area = np.linalg.norm(np.cross(ahead, point - self.points[step]))
        return float(area / np.linalg.norm(ahead)) if ahead.any() else math.inf

    def locate(self, stops: Floats) -> tuple[list[int], list[float]]:
        """Match stops to steps, and return the steps and each stop's distance from its step.

        Dynamic programming minimises the total distance while keeping the stops in order, so a
        shape may loop.
        """
        offsets = self.offsets_km(stops)
        costs = offsets.copy()
        for row in range(1, len(costs)):
            costs[row] += np.minimum.accumulate(costs[row - 1])
        steps = [len(self.km) - 1]
        for cost in costs[::-1]:
            steps.append(int(cost[: steps[-1] + 1].argmin()))
        steps = steps[:0:-1]
        return steps, offsets[np.arange(len(steps)), steps].tolist()


def read_shapes(feed: Feed, wanted: Collection[str]) -> dict[str, Shape]:
    """Read the `wanted` shapes from shapes.txt, skipping any with fewer than two points."""
    if not wanted:
        return {}
    names = sorted(wanted)
    index = {name: at for at, name in enumerate(names)}
    rows = _faultless_rows(feed.content("shapes.txt"), index)
    owner, latitude, longitude, sequence = (_checked_rows(feed, index) if rows is None else rows).T
    order = np.lexsort((sequence, owner))
    points = points_at(np.column_stack([latitude, longitude])[order])
    parts = np.split(points, owner[order].searchsorted(np.arange(1, len(names))))
    return {name: Shape(part) for name, part in zip(names, parts, strict=True) if len(part) > 1}


def _faultless_rows(content: bytes, index: Mapping[str, int]) -> Floats | None:
    """Read what `_checked_rows` does, twice as fast, or return None if anything is unusual.

    shapes.txt is by far the largest file of most feeds.
    """
    lines = content.count(b"\n") + (not content.endswith(b"\n"))
    stream = io.BytesIO(content)
    header = stream.readline()
    # numpy reads a quotation mark after a space as text, and warns of a file without rows.
    if content.count(b'"') % 2 or b' "' in content or not stream.readline().strip():
        return None
    stream.seek(len(header))
    owner = cache(lambda cell: index.get(_plain_id(cell), -1))
    try:
        names = next(csv.reader([header.decode("utf-8-sig")]))
        at = [names.index(column) for column in SHAPES]
        rows = np.loadtxt(
            stream,
            delimiter=",",
            quotechar='"',
            comments=None,
            usecols=at,
            converters={at[0]: owner},
            ndmin=2,
            encoding="utf-8",
        )
    except (ValueError, csv.Error):
        return None
    # Two stray quotation marks join the lines between them.
    if len(rows) != lines - 1 or not np.isfinite(rows).all():
        return None
    return rows[rows[:, 0] >= 0]


def _plain_id(cell: str) -> str:
    if cell != cell_text(cell) or '"' in cell:
        raise ValueError(cell)
    return cell


def _checked_rows(feed: Feed, index: Mapping[str, int]) -> Floats:
    """Return the sound rows of the shapes in `index`, with each id replaced by its number there."""
    table = feed.table("shapes.txt", *SHAPES, keep=("shape_id", index.__contains__))
    owners = list(map(index.__getitem__, table.texts("shape_id")))
    rows = np.column_stack([owners, *(_numbers(feed, table, column) for column in SHAPES[1:])])
    sound: Floats = rows[np.isfinite(rows).all(axis=1)]
    return sound


def _numbers(feed: Feed, table: Table, column: str) -> Floats:
    """Parse a column with numpy for speed, or else cell by cell, with NaN for a faulty one."""
    try:
        numbers = np.array(table.cells(column), np.float64)
        if np.isfinite(numbers).all():
            return numbers
    except ValueError:
        pass
    return np.array(feed.values(table, column, parse_number), np.float64)
