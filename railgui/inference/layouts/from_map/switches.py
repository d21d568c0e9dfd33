"""Working out from a map's geometry which moves a train can make where tracks meet."""

import math
from collections.abc import Mapping
from itertools import combinations, product
from typing import NamedTuple

from railgui.inference.layouts.track_graph import GraphNode, TrackEnd
from railgui.model.map.features import Marker, MarkerKind

_SHARPEST_TURN = math.radians(60)
_WIDEST_SLIP = math.radians(20)


class SwitchLeg(NamedTuple):
    """A leg at a point of the map: its `bearing` in radians, anticlockwise, and its `service`."""

    leg: TrackEnd
    bearing: float
    service: str


def node_of(branches: list[SwitchLeg], marker: Marker | None) -> GraphNode:
    """Join the tracks that meet at a point, as far as a train can pass from one to another."""
    node = GraphNode(is_single_slip=bool(marker and marker.type == "single_slip"))
    pairs = [pair for pair in combinations(branches, 2) if _turn(*pair) <= _SHARPEST_TURN]
    if not pairs:
        return node
    strands = _strands(branches)
    first, second = min(strands or pairs, key=_rank_as_straight)
    node.through = [first.leg, second.leg]
    # Seen from side 0, the legs of each side are in order from left to right.
    for side, axis in enumerate((first, second)):
        if strands:
            own = [min(pair, key=lambda each: abs(_angle(axis, each))) for pair in strands]
            if side:
                own = [each for each in branches if each.leg not in node.legs]
        else:
            own = [
                each for each in branches if _turn(each, (second, first)[side]) <= _SHARPEST_TURN
            ]
        for each in sorted(own, key=lambda each: _angle(axis, each), reverse=bool(side)):
            node.attach(each.leg, side)
    if strands and not _has_slips(strands, marker):
        node.barred = [set(curve) for curve in zip(*node.sides, strict=True)]
    return node


def _angle(one: SwitchLeg, other: SwitchLeg) -> float:
    return (other.bearing - one.bearing + math.pi) % math.tau - math.pi


def _turn(one: SwitchLeg, other: SwitchLeg) -> float:
    """Return by how much a train turns that comes in by one branch and leaves by the other."""
    return math.pi - abs(_angle(one, other))


def _strands(branches: list[SwitchLeg]) -> list[tuple[SwitchLeg, SwitchLeg]]:
    """Return the two tracks of a crossing, each as its two branches, or none if it is not one."""
    if len(branches) != 4:
        return []
    a, b, c, d = sorted(branches, key=lambda each: each.bearing)
    return [(a, c), (b, d)] if max(_turn(a, c), _turn(b, d)) <= _SHARPEST_TURN else []


def _rank_as_straight(pair: tuple[SwitchLeg, SwitchLeg]) -> tuple[int, float]:
    """Rank two branches as the straight track of their node: running tracks first."""
    ranks: Mapping[str, int] = {"": 0, "siding": 1, "crossover": 3}
    return sum(ranks.get(each.service, 2) for each in pair), _turn(*pair)


def _has_slips(strands: list[tuple[SwitchLeg, SwitchLeg]], marker: Marker | None) -> bool:
    """Whether trains can turn at a crossing. With no tag, they can if its angle is small enough."""
    if marker and marker.kind in (MarkerKind.SWITCH, MarkerKind.DIAMOND):
        return marker.kind is MarkerKind.SWITCH
    is_scissors = all(each.service == "crossover" for pair in strands for each in pair)
    return not is_scissors and min(_turn(a, b) for a, b in product(*strands)) <= _WIDEST_SLIP
