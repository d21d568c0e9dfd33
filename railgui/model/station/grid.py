"""The squared paper that track is drawn on. Lines run along its sides and diagonals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

Point = tuple[int, int]  # y runs down
Edge = tuple[Point, Point]  # neighbouring points, the lesser first

# Clockwise from east. A heading is a position in this list.
STEPS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
_HEADINGS = {step: index for index, step in enumerate(STEPS)}


def heading(a: Point, b: Point) -> int:
    return _HEADINGS[(b[0] > a[0]) - (b[0] < a[0]), (b[1] > a[1]) - (b[1] < a[1])]


def opposite(way: int) -> int:
    return (way + 4) % 8


def turn(leg: int, other: int) -> int:
    """How far a train turns, in eighths to its right, between two legs of one point."""
    return (other - leg) % 8 - 4


def step(point: Point, way: int, times: int = 1) -> Point:
    return point[0] + STEPS[way][0] * times, point[1] + STEPS[way][1] * times


def edge(a: Point, b: Point) -> Edge:
    return (a, b) if a < b else (b, a)


def is_straight(a: Point, b: Point) -> bool:
    across, down = abs(b[0] - a[0]), abs(b[1] - a[1])
    return a != b and (across == down or not across or not down)


def distance(a: Point, b: Point) -> int:
    return max(abs(b[0] - a[0]), abs(b[1] - a[1]))


def every_point(corners: Sequence[Point]) -> list[Point]:
    points = [corners[0]]
    for a, b in pairwise(corners):
        points += [step(a, heading(a, b), n + 1) for n in range(distance(a, b))]
    return points


def edges_of(corners: Sequence[Point]) -> Iterator[Edge]:
    return (edge(a, b) for a, b in pairwise(every_point(corners)))


def corners_of(points: Sequence[Point]) -> tuple[Point, ...]:
    triples = zip(points, points[1:], points[2:], strict=False)
    return (points[0], *(b for a, b, c in triples if heading(a, b) != heading(b, c)), points[-1])


def stroke(start: Point, end: Point, slant_first: bool = True) -> tuple[Point, ...]:
    """A diagonal and a straight that together join any two points."""
    if start == end:
        return ()
    if is_straight(start, end):
        return start, end
    slant = min(abs(end[0] - start[0]), abs(end[1] - start[1]))
    a, b = (start, end) if slant_first else (end, start)
    return start, step(a, heading(a, b), slant), end


def legs_at(edges: Iterable[Edge]) -> dict[Point, list[int]]:
    """The headings in which track leaves each point."""
    legs = defaultdict(list)
    for a, b in edges:
        way = heading(a, b)
        legs[a].append(way)
        legs[b].append(opposite(way))
    return legs


def is_crossing(legs: Sequence[int]) -> bool:
    """Two or more straight lines, and nothing else."""
    return len(legs) >= 4 and all(opposite(leg) in legs for leg in legs)
