"""Dividing the drawn track into segments again after a change to a layout."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count, pairwise

from railgui.model.station.grid import (
    Edge,
    Point,
    corners_of,
    edge,
    edges_of,
    heading,
    is_crossing,
    legs_at,
    opposite,
    step,
    turn,
)
from railgui.model.station.layout import Fitting, Layout, Segment, SegmentRole, Signal

# The segment to which each grid edge belonged before the change, or None for new track.
Owners = Mapping[Edge, Segment | None]


def resegment(
    old: Layout,
    owners: Owners,
    fittings: Mapping[Point, Fitting],
    signals: Iterable[Signal],
    hostile: Iterable[tuple[int, int]] | None = None,
) -> Layout:
    """Build a layout from grid edges, cutting at switches, crossings, joints and signals.

    An old segment passes its id, name and role to the new one that holds most of its track.
    Fittings and signals that no longer fit are dropped. Timings and speeds come from `old`.
    """
    legs = legs_at(owners)
    kept = {at: each for at, each in fittings.items() if fits(each, legs.get(at, []))}
    standing = tuple(
        each
        for each in dict.fromkeys(signals)
        if len(legs.get(each.at, ())) == 2 and each.heading in legs[each.at]
    )
    cuts = {at for at, each in kept.items() if each is Fitting.JOINT} | {s.at for s in standing}
    for at, around in legs.items():
        if len(around) == 2 and at not in cuts:
            one, other = (owners[edge(at, step(at, leg))] for leg in around)
            if (
                one
                and other
                and one.id != other.id
                and SegmentRole.PLAIN not in (one.role, other.role)
            ):
                kept[at] = Fitting.JOINT  # or two tracks with names would become one
                cuts.add(at)
    bridges = {at for at, each in kept.items() if each is Fitting.BRIDGE}
    chains = list(_chains(owners, legs, cuts, bridges))
    segments, parts = _segments(old, owners, chains)
    pairs = (
        (min(x, y), max(x, y))
        for a, b in (old.hostile if hostile is None else hostile)
        for x in parts.get(a, ())
        for y in parts.get(b, ())
        if x != y
    )
    return replace(
        old,
        segments=tuple(sorted(segments, key=lambda segment: segment.id)),
        fittings=kept,
        signals=standing,
        hostile=tuple(dict.fromkeys(pairs)),
    )


def fits(fitting: Fitting, legs: list[int]) -> bool:
    """Whether a fitting can stand at a point with these legs."""
    if fitting in (Fitting.JOINT, Fitting.BUFFER):
        return len(legs) == (2 if fitting is Fitting.JOINT else 1)
    if fitting is Fitting.BRIDGE:
        return is_crossing(legs)
    return len(legs) == 4 and is_crossing(legs) and len({leg % 2 for leg in legs}) == 2


def _chains(
    owners: Owners, legs: Mapping[Point, list[int]], cuts: set[Point], bridges: set[Point]
) -> Iterator[list[Point]]:
    """Yield the points of each longest piece of track without a cut, branch or sharp turn."""
    left = set(owners)

    def extend(points: list[Point]) -> None:
        while (at := points[-1]) not in cuts:
            came = heading(at, points[-2])
            onward = [opposite(came)] if at in bridges else [w for w in legs[at] if w != came]
            if len(onward) != 1 or abs(turn(came, onward[0])) > 1:
                return
            if (next_edge := edge(at, step(at, onward[0]))) not in left:
                return  # a ring
            left.remove(next_edge)
            points.append(step(at, onward[0]))

    for first in sorted(owners):
        if first in left:
            left.remove(first)
            points = list(first)
            for _ in range(2):
                extend(points)
                points.reverse()
            yield min(points, points[::-1])


def _segments(
    old: Layout, owners: Owners, chains: list[list[Point]]
) -> tuple[list[Segment], dict[int, list[int]]]:
    """The segments, and for each former id those that hold some of its track."""
    previous = {each.id: each for each in owners.values() if each}
    shares = [
        Counter(each.id for a, b in pairwise(chain) if (each := owners[edge(a, b)]))
        for chain in chains
    ]
    claims = sorted(
        (previous[key].role is SegmentRole.PLAIN, -size, key, index)
        for index, share in enumerate(shares)
        for key, size in share.items()
    )
    inherited: dict[int, Segment] = {}
    unclaimed = dict(previous)
    for *_, key, index in claims:
        if index not in inherited and key in unclaimed:
            inherited[index] = unclaimed.pop(key)
    fresh, segments = count(1 + max([0, *previous, *old.by_id])), []
    parts: dict[int, list[int]] = {}
    for index, (chain, share) in enumerate(zip(chains, shares, strict=True)):
        corners, segment = corners_of(chain), inherited.get(index)
        if segment is None or segment.corners != corners:
            own = [(previous[key], size) for key, size in share.items()]
            speed = min((each.speed_kmh for each, _ in own if each.speed_kmh), default=None)
            segment = replace(
                segment or Segment(next(fresh), corners),
                corners=corners,
                length_m=_length(own, len(chain) - 1),
                speed_kmh=speed,
            )
        segments.append(segment)
        for key in share:
            parts.setdefault(key, []).append(segment.id)
    return segments, parts


def _length(own: list[tuple[Segment, int]], squares: int) -> float | None:
    """Share out given lengths among the parts. New track gets the same metres per square."""
    if not any(each.length_m for each, _ in own):
        return None
    known = sum(each.metres * size / len(list(edges_of(each.corners))) for each, size in own)
    return float(min(100_000, max(1, round(known * squares / sum(size for _, size in own)))))
