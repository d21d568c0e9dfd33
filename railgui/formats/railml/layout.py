"""A station's layout from railML's tracks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.schematic import DRAWN, Schematic, is_crossover
from railgui.formats.railml.tracks import JoinedTrack, TrackElement, TrackElementKind, strands_of
from railgui.i18n import listing, tr
from railgui.model.station.grid import Point, corners_of, every_point
from railgui.model.station.layout import Fitting, Layout, Segment, SegmentRole, Signal
from railgui.model.values import unused_name

MOST_TRACKS = 2000
_SHORTEST_PLATFORM_M = 100
_ENTRY_M = 200


class _Piece(NamedTuple):
    """The track between two marks of a strand."""

    strand: JoinedTrack
    left: TrackElement
    right: TrackElement

    @property
    def metres(self) -> float:
        return self.right.x - self.left.x

    def holds(self, what: TrackElementKind) -> list[TrackElement]:
        marks = self.strand.marks
        return [
            m for m in marks[marks.index(self.left) : marks.index(self.right)] if m.what is what
        ]

    def end(self, *kinds: TrackElementKind) -> TrackElement | None:
        return next((mark for mark in (self.left, self.right) if mark.what in kinds), None)


def layout_of(infrastructure: Element, notes: list[str]) -> Layout:
    if len(infrastructure.findall("tracks/track")) > MOST_TRACKS:
        raise InputError(tr("More than {n} tracks are too many for one station", n=MOST_TRACKS))
    strands = strands_of(infrastructure, notes)
    for strand in strands:
        _part_ends(strand)
    schematic = Schematic(strands, notes)
    pieces = [
        _Piece(s, a, b) for s in strands for a, b in pairwise(m for m in s.marks if m.what in DRAWN)
    ]
    points, bends = schematic.points, schematic.bends
    segments = {}
    for key, piece in enumerate(pieces, 1):
        left, right = piece.left, piece.right
        corners = [points[left], *(bends[m] for m in (left, right) if m in bends), points[right]]
        length_m = float(min(100_000, max(1, round(piece.metres))))
        segments[piece] = Segment(
            key, corners_of(corners), length_m=length_m, speed_kmh=_speed(piece)
        )
    taken: set[str] = set()
    for piece, role, name in _terminals(pieces, points, notes):
        taken.add(name := unused_name(name, taken))
        segments[piece] = replace(segments[piece], role=role, name=name)
    crossed = {
        mark: segments[piece].id
        for piece in pieces
        for mark in piece.holds(TrackElementKind.CROSSING)
    }
    drawn = Counter(at for each in segments.values() for at in every_point(each.corners)[1:-1])
    fittings = {at: Fitting.BRIDGE for at, count in drawn.items() if count > 1}
    marks = [mark for strand in strands for mark in strand.marks]
    fittings |= {
        points[m]: Fitting.BUFFER
        for m in marks
        if m.what in (TrackElementKind.BUFFER, TrackElementKind.BARE)
    }
    fittings |= {
        points[m]: Fitting.JOINT for m in marks if m.what is TrackElementKind.SIGNAL and not m.way
    }
    return Layout(
        tuple(segments.values()),
        fittings,
        tuple(
            Signal(points[m], 0 if m.way > 0 else 4)
            for m in marks
            if m.what is TrackElementKind.SIGNAL and m.way
        ),
        tuple(
            (a, crossed[m.partner])
            for m, a in crossed.items()
            if m.partner in crossed and a < crossed[m.partner]
        ),
    )


def _part_ends(strand: JoinedTrack) -> None:
    """An entry is only the outermost stretch, so that a long track can have a platform as well."""
    for way in (1, -1):
        end, inner = [mark for mark in strand.marks if mark.what in DRAWN][::way][:2]
        if (
            end.what is TrackElementKind.OPEN
            and inner.what is not TrackElementKind.SIGNAL
            and abs(inner.x - end.x) > 3 * _ENTRY_M
        ):
            joint = TrackElement(TrackElementKind.SIGNAL, end.x + way * _ENTRY_M, strand=strand)
            before = sum(mark.x < joint.x for mark in strand.marks)
            strand.marks.insert(before, joint)


def _speed(piece: _Piece) -> float | None:
    """The lowest that is in force on it, in either direction."""
    speeds = [
        mark.value
        for mark in piece.holds(TrackElementKind.SPEED)
        if piece.left.x < mark.x < piece.right.x
    ]
    for way, at in ((1, piece.left.x), (-1, piece.right.x)):
        met = (
            m
            for m in piece.strand.marks[::way]
            if m.what is TrackElementKind.SPEED and m.way == way
        )
        speeds += [m.value for m in met if way * m.x <= way * at][-1:]
    return min(speeds, default=None)


def _terminals(
    pieces: list[_Piece], points: dict[TrackElement, Point], notes: list[str]
) -> Iterator[tuple[_Piece, SegmentRole, str]]:
    entries = {piece: end for piece in pieces if (end := piece.end(TrackElementKind.OPEN))}
    inner = [piece for piece in pieces if piece not in entries]
    platforms = {
        piece: named[0].name for piece in inner if (named := piece.holds(TrackElementKind.PLATFORM))
    }
    if not platforms:
        platforms = dict.fromkeys(_side_by_side(inner), "")
        notes.append(
            tr(
                "The file names no platforms, so {n} were assumed on the loop and parallel tracks.",
                n=len(platforms),
            )
        )

    def down(piece: _Piece) -> tuple[int, int]:
        return points[piece.left][1] + points[piece.right][1], points[piece.left][0]

    for number, piece in enumerate(sorted(platforms, key=lambda p: _level(p, points)), 1):
        yield piece, SegmentRole.PLATFORM, platforms[piece].strip() or str(number)
    for number, piece in enumerate(sorted(entries, key=down), 1):
        yield piece, SegmentRole.ENTRY, entries[piece].name.strip() or f"E{number}"
    dead = [
        p
        for p in sorted(inner, key=down)
        if p not in platforms and p.end(TrackElementKind.BUFFER, TrackElementKind.BARE)
    ]
    for number, piece in enumerate(dead, 1):
        yield piece, SegmentRole.STABLING, f"S{number}"
    notes.append(
        tr("Open ends were taken as entries, and tracks that end at a buffer stop as stabling.")
    )
    if bare := [f"S{n}" for n, piece in enumerate(dead, 1) if piece.end(TrackElementKind.BARE)]:
        notes.append(
            tr(
                "The file does not say how these tracks end; a buffer stop was assumed: {names}.",
                names=listing(bare),
            )
        )


def _level(piece: _Piece, points: dict[TrackElement, Point]) -> int:
    own = (
        mark
        for mark in piece.strand.marks
        if mark in points and mark.what is not TrackElementKind.TIED
    )
    return next((points[mark][1] for mark in own), points[piece.left][1])


def _side_by_side(pieces: list[_Piece]) -> list[_Piece]:
    """The long tracks at the place where most lie side by side. Starting signals tip the scale."""
    long = [
        piece
        for piece in pieces
        if piece.metres >= _SHORTEST_PLATFORM_M and not is_crossover(piece.strand)
    ]

    def merit(piece: _Piece) -> float:
        ends = ((piece.left, -1), (piece.right, 1))
        return (
            min(piece.metres, 400) / 400
            + sum(m.what is TrackElementKind.SIGNAL and m.way == way for m, way in ends) / 2
        )

    middles = ((piece.left.x + piece.right.x) / 2 for piece in long)
    groups = ([piece for piece in long if piece.left.x < x < piece.right.x] for x in middles)
    return max(groups, key=lambda group: sum(map(merit, group)), default=[])
