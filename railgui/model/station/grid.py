"""Geometry of the square grid on which layouts are drawn.

Track runs along the sides and diagonals of the squares. A heading is one of the eight directions,
and a leg is a heading in which track leaves a point.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

Point = tuple[int, int]  # y runs down
Edge = tuple[Point, Point]  # neighbouring points, the lesser first

# Clockwise from east. A heading is a position in this list.
STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
_HEADINGS = {step: index for index, step in enumerate(STEPS)}


def heading(a: Point, b: Point) -> int:
    """Return the heading from `a` to `b`, taking any slanted direction as a diagonal."""
    return _HEADINGS[(b[0] > a[0]) - (b[0] < a[0]), (b[1] > a[1]) - (b[1] < a[1])]


def opposite(way: int) -> int:
    return (way + 4) % 8


def turn(leg: int, other: int) -> int:
    """Return how far a train turns between two legs of a point, in 45° steps to the right."""
    return (other - leg) % 8 - 4


def step(point: Point, way: int, times: int = 1) -> Point:
    """Return the point that lies `times` squares away in the heading `way`."""
    return point[0] + STEPS[way][0] * times, point[1] + STEPS[way][1] * times


def edge(a: Point, b: Point) -> Edge:
    """Return the two points in the order that identifies their edge."""
    return (a, b) if a < b else (b, a)


def is_straight(a: Point, b: Point) -> bool:
    """Whether a horizontal, vertical or diagonal line joins two different points."""
    across, down = abs(b[0] - a[0]), abs(b[1] - a[1])
    return a != b and (across == down or not across or not down)


def distance(a: Point, b: Point) -> int:
    """Return the number of grid steps between two points. A diagonal step counts as one."""
    return max(abs(b[0] - a[0]), abs(b[1] - a[1]))


def every_point(corners: Sequence[Point]) -> list[Point]:
    """Return every grid point along a polyline."""
    points = [corners[0]]
    for a, b in pairwise(corners):
        points += [step(a, heading(a, b), n + 1) for n in range(distance(a, b))]
    return points


def edges_of(corners: Sequence[Point]) -> Iterator[Edge]:
    """Yield every edge along a polyline."""
    return (edge(a, b) for a, b in pairwise(every_point(corners)))


def corners_of(points: Sequence[Point]) -> tuple[Point, ...]:
    """Reduce consecutive grid points to the ends and the points where the heading changes."""
    triples = zip(points, points[1:], points[2:], strict=False)
    return (points[0], *(b for a, b, c in triples if heading(a, b) != heading(b, c)), points[-1])


def stroke(start: Point, end: Point, slant_first: bool = True) -> tuple[Point, ...]:
    """Return the corners of a line that joins any two points with a diagonal and a straight."""
    if start == end:
        return ()
    if is_straight(start, end):
        return start, end
    slant = min(abs(end[0] - start[0]), abs(end[1] - start[1]))
    a, b = (start, end) if slant_first else (end, start)
    return start, step(a, heading(a, b), slant), end


def legs_at(edges: Iterable[Edge]) -> dict[Point, list[int]]:
    """Map each point to the headings in which track leaves it."""
    legs = defaultdict(list)
    for a, b in edges:
        way = heading(a, b)
        legs[a].append(way)
        legs[b].append(opposite(way))
    return legs


def is_crossing(legs: Sequence[int]) -> bool:
    """Whether the legs form two or more straight lines through a point, and nothing else."""
    return len(legs) >= 4 and all(opposite(leg) in legs for leg in legs)
