"""Joining railML's tracks end to end, and aligning them on one axis from left to right."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.document import number, place_of
from railgui.i18n import listing, tr


class TrackElementKind(Enum):
    """The kinds of `TrackElement`. The first four are ends of a track."""

    OPEN = auto()
    BUFFER = auto()
    UNSPECIFIED = auto()  # an end of which the file says nothing
    CONNECTED = auto()  # an end that lies on a switch of another track
    SWITCH = auto()
    SIGNAL = auto()
    CROSSING = auto()
    PLATFORM = auto()
    SPEED = auto()


@dataclass(eq=False)
class TrackElement:
    """An end, switch, signal, crossing, platform or speed change, `x` metres from the left.

    `direction` is 1 if a switch's branch, a signal or a speed change faces right, and -1 if left.
    `side` is 1 if the branch lies below. `value` is a speed in km/h. A switch and the track end
    connected to it are each other's `partner`, as are the two halves of a crossing.
    """

    kind: TrackElementKind
    x: float
    name: str = ""
    direction: int = 0
    side: int = 0
    value: float = 0.0
    partner: "TrackElement | None" = None
    track: "JoinedTrack | None" = None


@dataclass(eq=False)
class JoinedTrack:
    """One or more railML tracks joined end to end. Its first and last `elements` are its ends."""

    elements: list[TrackElement] = field(default_factory=list)

    def reverse(self) -> None:
        """Mirror the track in place, so that it runs the other way."""
        self.elements.reverse()
        for element in self.elements:
            element.x, element.direction, element.side = (
                -element.x,
                -element.direction,
                -element.side,
            )

    def shift(self, metres: float) -> None:
        for element in self.elements:
            element.x += metres


def joined_tracks_of(infrastructure: Element, notes: list[str]) -> list[JoinedTrack]:
    """Read the tracks, join those that meet end to end, and align them at their switches."""
    connections_by_id: dict[str, tuple[TrackElement, str]] = {}
    through: list[tuple[TrackElement, list[str]]] = []
    tracks = [
        _read_track(xml_track, connections_by_id, through)
        for xml_track in infrastructure.findall("tracks/track")
    ]
    for crossing, refs in through:
        # The track that crosses is cut in two in the file, and whole here.
        if (
            len(ends := [connections_by_id[ref][0] for ref in refs if ref in connections_by_id])
            == 2
        ):
            connections_by_id |= {refs[0]: (ends[0], refs[1]), refs[1]: (ends[1], refs[0])}
            ends[0].partner = crossing
    dangling = []
    for own, (element, ref) in connections_by_id.items():
        other = (
            connections_by_id[ref][0]
            if ref in connections_by_id and connections_by_id[ref][1] == own
            else None
        )
        if other is None or (
            element.kind is TrackElementKind.SWITCH and other.kind is TrackElementKind.SWITCH
        ):
            dangling.append(own)
        elif TrackElementKind.SWITCH in (element.kind, other.kind):
            element.partner = other
        elif (
            element.kind is other.kind is TrackElementKind.CONNECTED
            and element.track is not other.track
        ):
            tracks.remove(_join(element, other))
    for track in tracks:
        track.elements = [
            e
            for e in track.elements
            if e.partner or e.kind not in (TrackElementKind.SWITCH, TrackElementKind.CROSSING)
        ]
        for end in (track.elements[0], track.elements[-1]):
            end.kind = (
                TrackElementKind.UNSPECIFIED
                if end.kind is TrackElementKind.CONNECTED and not end.partner
                else end.kind
            )
    if dangling:
        notes.append(
            tr("These connections lead nowhere, and were left open: {ids}.", ids=listing(dangling))
        )
    _align(tracks, notes)
    return tracks


def _read_track(
    xml_track: Element,
    connections_by_id: dict[str, tuple[TrackElement, str]],
    through: list[tuple[TrackElement, list[str]]],
) -> JoinedTrack:
    """Read one track, and record its connections and crossings for later matching."""
    ends = []
    for tag in ("trackBegin", "trackEnd"):
        if (end := xml_track.find(f"trackTopology/{tag}")) is None or (
            x := number(end, "pos")
        ) is None:
            raise InputError(
                tr("{track} has no {tag} with a pos", track=place_of(xml_track), tag=tag)
            )
        element = TrackElement(TrackElementKind.UNSPECIFIED, x)
        for child in end:
            if child.tag == "connection":
                element.kind = TrackElementKind.CONNECTED
                connections_by_id[child.get("id", "")] = element, child.get("ref", "")
            elif child.tag in ("openEnd", "macroscopicNode", "bufferStop"):
                element.kind = (
                    TrackElementKind.BUFFER if child.tag == "bufferStop" else TrackElementKind.OPEN
                )
                element.name = child.get("name") or child.get("ocpRef") or child.get("id", "")
        ends.append(element)
    if ends[0].x > ends[1].x:
        raise InputError(tr("{track} ends before it begins", track=place_of(xml_track)))
    inner = [*_switches_and_crossings(xml_track, connections_by_id, through), *_fittings(xml_track)]
    for element in inner:
        element.x = min(max(element.x, ends[0].x), ends[1].x)
    track = JoinedTrack(
        [ends[0], *sorted(inner, key=lambda element: (element.x, element.direction)), ends[1]]
    )
    for element in track.elements:
        element.track = track
    return track


def _switches_and_crossings(
    xml_track: Element,
    connections_by_id: dict[str, tuple[TrackElement, str]],
    through: list[tuple[TrackElement, list[str]]],
) -> Iterator[TrackElement]:
    """Yield a track's switches and crossings. A slip becomes two switches, toe to toe."""
    for node in xml_track.findall("trackTopology/connections/*"):
        x, connections = number(node, "pos") or 0.0, node.findall("connection")
        if node.tag == "crossing" and "Switch" not in node.get("type", ""):
            yield (element := TrackElement(TrackElementKind.CROSSING, x))
            through.append((element, [each.get("ref", "") for each in connections]))
            continue
        for each in connections:
            direction = -1 if each.get("orientation") == "incoming" else 1
            onward = {"left": 1, "right": -1}.get(node.get("trackContinueCourse", ""), 0)
            side = {"left": -1, "right": 1}.get(each.get("course", ""), onward)
            yield (
                element := TrackElement(
                    TrackElementKind.SWITCH, x, direction=direction, side=direction * side
                )
            )
            connections_by_id[each.get("id", "")] = element, each.get("ref", "")


def _fittings(xml_track: Element) -> Iterator[TrackElement]:
    for signal in xml_track.findall("ocsElements/signals/signal"):
        if signal.get("type", "main") in ("main", "combined") and signal.get("dir") in (
            "up",
            "down",
        ):
            yield TrackElement(
                TrackElementKind.SIGNAL,
                number(signal, "pos") or 0,
                direction=1 if signal.get("dir") == "up" else -1,
            )
    for edge in xml_track.findall("trackElements/platformEdges/platformEdge"):
        middle = (number(edge, "pos") or 0) + (number(edge, "length") or 0) / 2
        yield TrackElement(
            TrackElementKind.PLATFORM, middle, edge.get("name") or edge.get("code", "")
        )
    for change in xml_track.findall("trackElements/speedChanges/speedChange"):
        if change.get("vMax") != "end" and 5 <= (speed := number(change, "vMax") or 0) < 999:
            direction = -1 if change.get("dir") == "down" else 1
            yield TrackElement(
                TrackElementKind.SPEED, number(change, "pos") or 0, direction=direction, value=speed
            )


def _join(one: TrackElement, other: TrackElement) -> JoinedTrack:
    """Join the two tracks that have these ends, and return the one that was absorbed."""
    left, right = one.track, other.track
    assert left and right
    if left.elements[0] is one:
        left.reverse()
    if right.elements[-1] is other:
        right.reverse()
    right.shift(one.x - other.x)
    for end in (one, other):
        if crossing := end.partner:
            crossing.partner = TrackElement(TrackElementKind.CROSSING, one.x, partner=crossing)
            left.elements.insert(-1, crossing.partner)
    left.elements = left.elements[:-1] + right.elements[1:]
    for element in left.elements:
        element.track = left
    one.kind = other.kind = TrackElementKind.UNSPECIFIED
    return right


def _align(tracks: list[JoinedTrack], notes: list[str]) -> None:
    """Mirror and shift each track so that its ends lie on the switches connected to them."""
    placed: set[JoinedTrack] = set()
    for first in sorted(tracks, key=lambda track: track.elements[0].x - track.elements[-1].x):
        waiting = deque([] if first in placed else [first])
        placed.add(first)
        while waiting:
            for element in list(waiting.popleft().elements):
                other = element.partner
                if (
                    other is None
                    or other.track is None
                    or element.kind is TrackElementKind.CROSSING
                ):
                    continue
                if other.track not in placed:
                    if not _fits(element, other):
                        other.track.reverse()
                    other.track.shift(element.x - other.x)
                    placed.add(other.track)
                    waiting.append(other.track)
                elif not _fits(element, other):
                    disconnect(element, notes)


def _fits(one: TrackElement, other: TrackElement) -> bool:
    switch, end = (one, other) if one.kind is TrackElementKind.SWITCH else (other, one)
    return end.track is not None and (end is end.track.elements[0]) == (switch.direction > 0)


def disconnect(element: TrackElement, notes: list[str]) -> None:
    """Remove a connection that cannot be drawn from left to right, such as a turning loop's."""
    assert element.partner
    switch, end = (
        (element, element.partner)
        if element.kind is TrackElementKind.SWITCH
        else (element.partner, element)
    )
    assert switch.track
    switch.track.elements.remove(switch)
    end.kind, end.partner, switch.partner = TrackElementKind.UNSPECIFIED, None, None
    note = tr("A track that turns trains round was cut open. Join it again in the drawing.")
    notes += [note] * (note not in notes)
