"""Building a station's layout from railML's tracks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.schematic import DRAWN, Schematic, is_crossover
from railgui.formats.railml.tracks import (
    JoinedTrack,
    TrackElement,
    TrackElementKind,
    joined_tracks_of,
)
from railgui.i18n import listing, tr
from railgui.model.station.grid import Point, corners_of, every_point
from railgui.model.station.layout import Fitting, Layout, Segment, SegmentRole, Signal
from railgui.model.values import unused_name

MOST_TRACKS = 2000
_SHORTEST_PLATFORM_M = 100
_ENTRY_M = 200


class _Piece(NamedTuple):
    """The part of a joined track between two drawn elements. It becomes one segment."""

    track: JoinedTrack
    left: TrackElement
    right: TrackElement

    @property
    def metres(self) -> float:
        return self.right.x - self.left.x

    def holds(self, kind: TrackElementKind) -> list[TrackElement]:
        elements = self.track.elements
        return [
            e
            for e in elements[elements.index(self.left) : elements.index(self.right)]
            if e.kind is kind
        ]

    def end(self, *kinds: TrackElementKind) -> TrackElement | None:
        return next((element for element in (self.left, self.right) if element.kind in kinds), None)


def layout_of(infrastructure: Element, notes: list[str]) -> Layout:
    """Draw the tracks as a schematic layout, with platforms, entries and stabling tracks."""
    if len(infrastructure.findall("tracks/track")) > MOST_TRACKS:
        raise InputError(tr("More than {n} tracks are too many for one station", n=MOST_TRACKS))
    tracks = joined_tracks_of(infrastructure, notes)
    for track in tracks:
        _split_long_entries(track)
    schematic = Schematic(tracks, notes)
    pieces = [
        _Piece(s, a, b)
        for s in tracks
        for a, b in pairwise(e for e in s.elements if e.kind in DRAWN)
    ]
    points, bends = schematic.points, schematic.bends
    segments = {}
    for key, piece in enumerate(pieces, 1):
        left, right = piece.left, piece.right
        corners = [points[left], *(bends[e] for e in (left, right) if e in bends), points[right]]
        length_m = float(min(100_000, max(1, round(piece.metres))))
        segments[piece] = Segment(
            key, corners_of(corners), length_m=length_m, speed_kmh=_speed(piece)
        )
    taken: set[str] = set()
    for piece, role, name in _roles(pieces, points, notes):
        taken.add(name := unused_name(name, taken))
        segments[piece] = replace(segments[piece], role=role, name=name)
    crossed = {
        element: segments[piece].id
        for piece in pieces
        for element in piece.holds(TrackElementKind.CROSSING)
    }
    drawn = Counter(at for each in segments.values() for at in every_point(each.corners)[1:-1])
    fittings = {at: Fitting.BRIDGE for at, count in drawn.items() if count > 1}
    elements = [element for track in tracks for element in track.elements]
    fittings |= {
        points[e]: Fitting.BUFFER
        for e in elements
        if e.kind in (TrackElementKind.BUFFER, TrackElementKind.UNSPECIFIED)
    }
    fittings |= {
        points[e]: Fitting.JOINT
        for e in elements
        if e.kind is TrackElementKind.SIGNAL and not e.direction
    }
    return Layout(
        tuple(segments.values()),
        fittings,
        tuple(
            Signal(points[e], 0 if e.direction > 0 else 4)
            for e in elements
            if e.kind is TrackElementKind.SIGNAL and e.direction
        ),
        tuple(
            (a, crossed[e.partner])
            for e, a in crossed.items()
            if e.partner in crossed and a < crossed[e.partner]
        ),
    )


def _split_long_entries(track: JoinedTrack) -> None:
    """Put a joint near each open end of a long track, so that the rest can be a platform."""
    for direction in (1, -1):
        end, inner = [element for element in track.elements if element.kind in DRAWN][::direction][
            :2
        ]
        if (
            end.kind is TrackElementKind.OPEN
            and inner.kind is not TrackElementKind.SIGNAL
            and abs(inner.x - end.x) > 3 * _ENTRY_M
        ):
            joint = TrackElement(TrackElementKind.SIGNAL, end.x + direction * _ENTRY_M, track=track)
            before = sum(element.x < joint.x for element in track.elements)
            track.elements.insert(before, joint)


def _speed(piece: _Piece) -> float | None:
    """Return the lowest speed limit in force on a piece, in either direction."""
    speeds = [
        element.value
        for element in piece.holds(TrackElementKind.SPEED)
        if piece.left.x < element.x < piece.right.x
    ]
    for direction, at in ((1, piece.left.x), (-1, piece.right.x)):
        met = (
            e
            for e in piece.track.elements[::direction]
            if e.kind is TrackElementKind.SPEED and e.direction == direction
        )
        speeds += [e.value for e in met if direction * e.x <= direction * at][-1:]
    return min(speeds, default=None)


def _roles(
    pieces: list[_Piece], points: dict[TrackElement, Point], notes: list[str]
) -> Iterator[tuple[_Piece, SegmentRole, str]]:
    """Yield the role and name of each piece that is a platform, an entry or a stabling track."""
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
        if p not in platforms and p.end(TrackElementKind.BUFFER, TrackElementKind.UNSPECIFIED)
    ]
    for number, piece in enumerate(dead, 1):
        yield piece, SegmentRole.STABLING, f"S{number}"
    notes.append(
        tr("Open ends were taken as entries, and tracks that end at a buffer stop as stabling.")
    )
    if unspecified := [
        f"S{n}" for n, piece in enumerate(dead, 1) if piece.end(TrackElementKind.UNSPECIFIED)
    ]:
        notes.append(
            tr(
                "The file does not say how these tracks end; a buffer stop was assumed: {names}.",
                names=listing(unspecified),
            )
        )


def _level(piece: _Piece, points: dict[TrackElement, Point]) -> int:
    own = (
        element
        for element in piece.track.elements
        if element in points and element.kind is not TrackElementKind.CONNECTED
    )
    return next((points[element][1] for element in own), points[piece.left][1])


def _side_by_side(pieces: list[_Piece]) -> list[_Piece]:
    """Guess the platforms: the largest group of long parallel pieces, favouring signalled ones."""
    long = [
        piece
        for piece in pieces
        if piece.metres >= _SHORTEST_PLATFORM_M and not is_crossover(piece.track)
    ]

    def score(piece: _Piece) -> float:
        ends = ((piece.left, -1), (piece.right, 1))
        return (
            min(piece.metres, 400) / 400
            + sum(
                e.kind is TrackElementKind.SIGNAL and e.direction == direction
                for e, direction in ends
            )
            / 2
        )

    middles = ((piece.left.x + piece.right.x) / 2 for piece in long)
    groups = ([piece for piece in long if piece.left.x < x < piece.right.x] for x in middles)
    return max(groups, key=lambda group: sum(map(score, group)), default=[])
