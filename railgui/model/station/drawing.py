"""The layout editor's operations. Each takes a layout and returns a new one."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.station.grid import Point, edges_of, every_point, is_crossing
from railgui.model.station.layout import (
    EntryDirection,
    Fitting,
    Layout,
    Segment,
    SegmentRole,
    Signal,
)
from railgui.model.station.segmentation import fits, resegment

_AT_CROSSINGS = (Fitting.SLIP, Fitting.OTHER_SLIP, Fitting.DOUBLE_SLIP, Fitting.BRIDGE)
_PREFIXES = {SegmentRole.PLATFORM: "", SegmentRole.ENTRY: "E", SegmentRole.STABLING: "S"}
_PLACES = {
    Fitting.JOINT: "A joint goes on plain track, away from switches and ends",
    Fitting.BUFFER: "A buffer stop goes on the end of a track",
}


def draw(layout: Layout, *strokes: Sequence[Point]) -> Layout:
    """Add track along each sequence of corners. Switches and crossings form where lines meet."""
    new = dict.fromkeys(edge for corners in strokes if corners for edge in edges_of(corners))
    return resegment(layout, new | layout.owners, layout.fittings, layout.signals)


def erase(layout: Layout, ids: Collection[int]) -> Layout:
    """Remove these segments, and the fittings and signals that no longer fit."""
    owners = {edge: each for edge, each in layout.owners.items() if each.id not in ids}
    return resegment(layout, owners, layout.fittings, layout.signals)


def excerpt(layout: Layout, ids: Collection[int]) -> Layout:
    """Return a layout of only these segments, with their fittings and signals, for copying."""
    segments = tuple(each for each in layout.segments if each.id in ids)
    points = {point for each in segments for point in every_point(each.corners)}
    return Layout(
        segments,
        {at: each for at, each in layout.fittings.items() if at in points},
        tuple(each for each in layout.signals if each.at in points),
        tuple((a, b) for a, b in layout.hostile if a in ids and b in ids),
    )


def shifted(layout: Layout, by: Point) -> Layout:
    """Move the whole layout by a vector."""

    def there(point: Point) -> Point:
        return point[0] + by[0], point[1] + by[1]

    return replace(
        layout,
        segments=tuple(replace(s, corners=tuple(map(there, s.corners))) for s in layout.segments),
        fittings={there(at): each for at, each in layout.fittings.items()},
        signals=tuple(replace(each, at=there(each.at)) for each in layout.signals),
    )


def move(layout: Layout, ids: Collection[int], by: Point) -> Layout:
    """Move these segments by a vector, with their fittings and signals."""
    part = shifted(excerpt(layout, ids), by)
    staying = {edge: each for edge, each in layout.owners.items() if each.id not in ids}
    signals = (*layout.signals, *part.signals)
    return resegment(layout, staying | part.owners, {**layout.fittings, **part.fittings}, signals)


def paste(layout: Layout, part: Layout) -> Layout:
    """Add a copy of `part`. Its segments get new ids, and new names where theirs are taken."""
    first, copies = 1 + max([0, *layout.by_id]), dict[int, Segment]()
    for key, each in enumerate(part.segments, first):
        others = [*layout.segments, *copies.values()]
        taken = each.role is not SegmentRole.PLAIN and any(s.name == each.name for s in others)
        name = _free_name(others, each.role) if taken else each.name
        copies[each.id] = replace(each, id=key, name=name)
    owners = {edge: copies[each.id] for edge, each in part.owners.items()} | layout.owners
    hostile = (*layout.hostile, *((copies[a].id, copies[b].id) for a, b in part.hostile))
    fittings, signals = {**part.fittings, **layout.fittings}, (*layout.signals, *part.signals)
    return resegment(layout, owners, fittings, signals, hostile)


def toggle_fitting(layout: Layout, at: Point, fitting: Fitting) -> Layout:
    """Add a joint or a buffer stop at a point, or remove it if it is there."""
    if not fits(fitting, layout.legs.get(at, [])):
        raise InputError(tr(_PLACES[fitting]))
    return _fitted(layout, at, None if layout.fittings.get(at) is fitting else fitting)


def next_crossing(layout: Layout, at: Point) -> Layout:
    """Cycle a crossing through diamond, each single slip, double slip and bridge."""
    if not is_crossing(legs := layout.legs.get(at, [])):
        raise InputError(tr("A slip or a bridge goes where two straight tracks cross"))
    kinds = [None, *(each for each in _AT_CROSSINGS if fits(each, legs))]
    present = layout.fittings.get(at)
    return _fitted(layout, at, kinds[(kinds.index(present) + 1) % len(kinds) if present else 1])


def next_signal(layout: Layout, at: Point) -> Layout:
    """Cycle the signals at a point through none, one direction, the other, and both."""
    if len(legs := sorted(layout.legs.get(at, []))) != 2:
        raise InputError(tr("A signal goes on plain track, away from switches and ends"))
    choices: list[list[int]] = [[], legs[:1], legs[1:], legs]
    present = sorted(each.heading for each in layout.signals if each.at == at)
    wanted = choices[(choices.index(present) + 1) % 4] if present in choices else []
    signals = [each for each in layout.signals if each.at != at] + [Signal(at, h) for h in wanted]
    return resegment(layout, layout.owners, layout.fittings, signals)


def change(layout: Layout, ids: Iterable[int], **changes: Any) -> Layout:
    """Set fields of these segments. One that gets a new role is given a default name for it."""
    segments = dict(layout.by_id)
    for key in ids:
        old, own = layout.segment(key), dict(changes)
        role = own.get("role", old.role)
        if role is not old.role:
            if role is not SegmentRole.ENTRY:
                own.update(toward=None, way=EntryDirection.BOTH)
            if role is SegmentRole.PLAIN:
                own.setdefault("name", "")
            elif not old.name or old.role is not SegmentRole.PLAIN:
                own.setdefault("name", _free_name(segments.values(), role))
        segments[key] = replace(old, **own)
    return replace(layout, segments=tuple(segments.values()))


def toggle_hostile(layout: Layout, a: int, b: int) -> Layout:
    """Declare that two segments may not be used at the same time, or withdraw that."""
    others = tuple(pair for pair in layout.hostile if set(pair) != {a, b})
    added = ((min(a, b), max(a, b)),) if others == layout.hostile else ()
    return replace(layout, hostile=others + added)


def _fitted(layout: Layout, at: Point, fitting: Fitting | None) -> Layout:
    fittings = {point: each for point, each in layout.fittings.items() if point != at}
    return resegment(
        layout, layout.owners, fittings | ({at: fitting} if fitting else {}), layout.signals
    )


def _free_name(segments: Iterable[Segment], role: SegmentRole) -> str:
    taken = {each.name for each in segments}
    return next(name for n in count(1) if (name := f"{_PREFIXES[role]}{n}") not in taken)
