"""railML's tracks, joined end to end into strands that all run from left to right."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.document import number, place_of
from railgui.i18n import listing, tr


class TrackElementKind(Enum):
    OPEN = auto()
    BUFFER = auto()
    BARE = auto()  # an end of which the file says nothing
    TIED = auto()  # an end that lies on a switch of another strand
    SWITCH = auto()
    SIGNAL = auto()
    CROSSING = auto()
    PLATFORM = auto()
    SPEED = auto()


@dataclass(eq=False)
class TrackElement:
    """Something at `x` metres from the left.

    A switch's branch, or a signal, faces right if `way` is 1. The branch lies below if `side` is 1.
    A switch and the end that it carries are each other's `partner`, as are two that cross.
    """

    what: TrackElementKind
    x: float
    name: str = ""
    way: int = 0
    side: int = 0
    value: float = 0.0
    partner: "TrackElement | None" = None
    strand: "JoinedTrack | None" = None


@dataclass(eq=False)
class JoinedTrack:
    """The first and the last of its `marks` are its ends."""

    marks: list[TrackElement] = field(default_factory=list)

    def reverse(self) -> None:
        self.marks.reverse()
        for mark in self.marks:
            mark.x, mark.way, mark.side = -mark.x, -mark.way, -mark.side

    def shift(self, metres: float) -> None:
        for mark in self.marks:
            mark.x += metres


def strands_of(infrastructure: Element, notes: list[str]) -> list[JoinedTrack]:
    ports: dict[str, tuple[TrackElement, str]] = {}
    through: list[tuple[TrackElement, list[str]]] = []
    strands = [_strand(track, ports, through) for track in infrastructure.findall("tracks/track")]
    for crossing, refs in through:
        # The track that crosses is cut in two in the file, and whole here.
        if len(ends := [ports[ref][0] for ref in refs if ref in ports]) == 2:
            ports |= {refs[0]: (ends[0], refs[1]), refs[1]: (ends[1], refs[0])}
            ends[0].partner = crossing
    lost = []
    for own, (mark, ref) in ports.items():
        other = ports[ref][0] if ref in ports and ports[ref][1] == own else None
        if other is None or (
            mark.what is TrackElementKind.SWITCH and other.what is TrackElementKind.SWITCH
        ):
            lost.append(own)
        elif TrackElementKind.SWITCH in (mark.what, other.what):
            mark.partner = other
        elif mark.what is other.what is TrackElementKind.TIED and mark.strand is not other.strand:
            strands.remove(_join(mark, other))
    for strand in strands:
        strand.marks = [
            m
            for m in strand.marks
            if m.partner or m.what not in (TrackElementKind.SWITCH, TrackElementKind.CROSSING)
        ]
        for end in (strand.marks[0], strand.marks[-1]):
            end.what = (
                TrackElementKind.BARE
                if end.what is TrackElementKind.TIED and not end.partner
                else end.what
            )
    if lost:
        notes.append(
            tr("These connections lead nowhere, and were left open: {ids}.", ids=listing(lost))
        )
    _align(strands, notes)
    return strands


def _strand(
    track: Element,
    ports: dict[str, tuple[TrackElement, str]],
    through: list[tuple[TrackElement, list[str]]],
) -> JoinedTrack:
    ends = []
    for tag in ("trackBegin", "trackEnd"):
        if (end := track.find(f"trackTopology/{tag}")) is None or (x := number(end, "pos")) is None:
            raise InputError(tr("{track} has no {tag} with a pos", track=place_of(track), tag=tag))
        mark = TrackElement(TrackElementKind.BARE, x)
        for child in end:
            if child.tag == "connection":
                mark.what = TrackElementKind.TIED
                ports[child.get("id", "")] = mark, child.get("ref", "")
            elif child.tag in ("openEnd", "macroscopicNode", "bufferStop"):
                mark.what = (
                    TrackElementKind.BUFFER if child.tag == "bufferStop" else TrackElementKind.OPEN
                )
                mark.name = child.get("name") or child.get("ocpRef") or child.get("id", "")
        ends.append(mark)
    if ends[0].x > ends[1].x:
        raise InputError(tr("{track} ends before it begins", track=place_of(track)))
    inner = [*_points(track, ports, through), *_fittings(track)]
    for mark in inner:
        mark.x = min(max(mark.x, ends[0].x), ends[1].x)
    strand = JoinedTrack([ends[0], *sorted(inner, key=lambda mark: (mark.x, mark.way)), ends[1]])
    for mark in strand.marks:
        mark.strand = strand
    return strand


def _points(
    track: Element,
    ports: dict[str, tuple[TrackElement, str]],
    through: list[tuple[TrackElement, list[str]]],
) -> Iterator[TrackElement]:
    """A slip becomes two switches, toe to toe."""
    for element in track.findall("trackTopology/connections/*"):
        x, connections = number(element, "pos") or 0.0, element.findall("connection")
        if element.tag == "crossing" and "Switch" not in element.get("type", ""):
            yield (mark := TrackElement(TrackElementKind.CROSSING, x))
            through.append((mark, [each.get("ref", "") for each in connections]))
            continue
        for each in connections:
            way = -1 if each.get("orientation") == "incoming" else 1
            onward = {"left": 1, "right": -1}.get(element.get("trackContinueCourse", ""), 0)
            side = {"left": -1, "right": 1}.get(each.get("course", ""), onward)
            yield (mark := TrackElement(TrackElementKind.SWITCH, x, way=way, side=way * side))
            ports[each.get("id", "")] = mark, each.get("ref", "")


def _fittings(track: Element) -> Iterator[TrackElement]:
    for signal in track.findall("ocsElements/signals/signal"):
        if signal.get("type", "main") in ("main", "combined") and signal.get("dir") in (
            "up",
            "down",
        ):
            yield TrackElement(
                TrackElementKind.SIGNAL,
                number(signal, "pos") or 0,
                way=1 if signal.get("dir") == "up" else -1,
            )
    for edge in track.findall("trackElements/platformEdges/platformEdge"):
        middle = (number(edge, "pos") or 0) + (number(edge, "length") or 0) / 2
        yield TrackElement(
            TrackElementKind.PLATFORM, middle, edge.get("name") or edge.get("code", "")
        )
    for change in track.findall("trackElements/speedChanges/speedChange"):
        if change.get("vMax") != "end" and 5 <= (speed := number(change, "vMax") or 0) < 999:
            way = -1 if change.get("dir") == "down" else 1
            yield TrackElement(
                TrackElementKind.SPEED, number(change, "pos") or 0, way=way, value=speed
            )


def _join(one: TrackElement, other: TrackElement) -> JoinedTrack:
    """Make one strand of the two that end here, and give the one that is gone."""
    left, right = one.strand, other.strand
    assert left and right
    if left.marks[0] is one:
        left.reverse()
    if right.marks[-1] is other:
        right.reverse()
    right.shift(one.x - other.x)
    for end in (one, other):
        if crossing := end.partner:
            crossing.partner = TrackElement(TrackElementKind.CROSSING, one.x, partner=crossing)
            left.marks.insert(-1, crossing.partner)
    left.marks = left.marks[:-1] + right.marks[1:]
    for mark in left.marks:
        mark.strand = left
    one.what = other.what = TrackElementKind.BARE
    return right


def _align(strands: list[JoinedTrack], notes: list[str]) -> None:
    """Turn and shift each strand so that its ends lie on the switches that carry them."""
    placed: set[JoinedTrack] = set()
    for first in sorted(strands, key=lambda strand: strand.marks[0].x - strand.marks[-1].x):
        waiting = deque([] if first in placed else [first])
        placed.add(first)
        while waiting:
            for mark in list(waiting.popleft().marks):
                other = mark.partner
                if other is None or other.strand is None or mark.what is TrackElementKind.CROSSING:
                    continue
                if other.strand not in placed:
                    if not _fits(mark, other):
                        other.strand.reverse()
                    other.strand.shift(mark.x - other.x)
                    placed.add(other.strand)
                    waiting.append(other.strand)
                elif not _fits(mark, other):
                    cut(mark, notes)


def _fits(one: TrackElement, other: TrackElement) -> bool:
    switch, end = (one, other) if one.what is TrackElementKind.SWITCH else (other, one)
    return end.strand is not None and (end is end.strand.marks[0]) == (switch.way > 0)


def cut(mark: TrackElement, notes: list[str]) -> None:
    """Undo a connection that a drawing from left to right cannot show."""
    assert mark.partner
    switch, end = (
        (mark, mark.partner) if mark.what is TrackElementKind.SWITCH else (mark.partner, mark)
    )
    assert switch.strand
    switch.strand.marks.remove(switch)
    end.what, end.partner, switch.partner = TrackElementKind.BARE, None, None
    note = tr("A track that turns trains round was cut open. Join it again in the drawing.")
    notes += [note] * (note not in notes)
