"""What the editor can do to a layout."""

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
    """Switches and crossings appear where the new lines meet others."""
    new = dict.fromkeys(edge for corners in strokes if corners for edge in edges_of(corners))
    return resegment(layout, new | layout.owners, layout.fittings, layout.signals)


def erase(layout: Layout, ids: Collection[int]) -> Layout:
    owners = {edge: each for edge, each in layout.owners.items() if each.id not in ids}
    return resegment(layout, owners, layout.fittings, layout.signals)


def excerpt(layout: Layout, ids: Collection[int]) -> Layout:
    """These segments exactly as they are, with what stands on them."""
    segments = tuple(each for each in layout.segments if each.id in ids)
    points = {point for each in segments for point in every_point(each.corners)}
    return Layout(
        segments,
        {at: each for at, each in layout.fittings.items() if at in points},
        tuple(each for each in layout.signals if each.at in points),
        tuple((a, b) for a, b in layout.hostile if a in ids and b in ids),
    )


def shifted(layout: Layout, by: Point) -> Layout:
    def there(point: Point) -> Point:
        return point[0] + by[0], point[1] + by[1]

    return replace(
        layout,
        segments=tuple(replace(s, corners=tuple(map(there, s.corners))) for s in layout.segments),
        fittings={there(at): each for at, each in layout.fittings.items()},
        signals=tuple(replace(each, at=there(each.at)) for each in layout.signals),
    )


def move(layout: Layout, ids: Collection[int], by: Point) -> Layout:
    part = shifted(excerpt(layout, ids), by)
    staying = {edge: each for edge, each in layout.owners.items() if each.id not in ids}
    signals = (*layout.signals, *part.signals)
    return resegment(layout, staying | part.owners, {**layout.fittings, **part.fittings}, signals)


def paste(layout: Layout, part: Layout) -> Layout:
    """The copies get ids and names of their own."""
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
    """A joint or a buffer stop."""
    if not fits(fitting, layout.legs.get(at, [])):
        raise InputError(tr(_PLACES[fitting]))
    return _fitted(layout, at, None if layout.fittings.get(at) is fitting else fitting)


def next_crossing(layout: Layout, at: Point) -> Layout:
    """From a diamond to each single slip, the double slip, a bridge, and round again."""
    if not is_crossing(legs := layout.legs.get(at, [])):
        raise InputError(tr("A slip or a bridge goes where two straight tracks cross"))
    kinds = [None, *(each for each in _AT_CROSSINGS if fits(each, legs))]
    present = layout.fittings.get(at)
    return _fitted(layout, at, kinds[(kinds.index(present) + 1) % len(kinds) if present else 1])


def next_signal(layout: Layout, at: Point) -> Layout:
    """From none to one for each direction, both, and round again."""
    if len(legs := sorted(layout.legs.get(at, []))) != 2:
        raise InputError(tr("A signal goes on plain track, away from switches and ends"))
    choices: list[list[int]] = [[], legs[:1], legs[1:], legs]
    present = sorted(each.heading for each in layout.signals if each.at == at)
    wanted = choices[(choices.index(present) + 1) % 4] if present in choices else []
    signals = [each for each in layout.signals if each.at != at] + [Signal(at, h) for h in wanted]
    return resegment(layout, layout.owners, layout.fittings, signals)


def change(layout: Layout, ids: Iterable[int], **changes: Any) -> Layout:
    """A track that gets a role is given a free name, unless it has or gets one."""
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
