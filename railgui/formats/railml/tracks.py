"""Reading railML's tracks, switches and crossings as a track graph."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.railml.document import number, place_of
from railgui.i18n import listing, tr
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphNode,
    GraphTrack,
    Mark,
    MarkKind,
    StationGraph,
    TrackEnd,
)

_DIRECTIONS = {"up": 1, "down": -1}
_NO_LIMIT_KMH = 999


def track_graph_of(root: Element, stations: Mapping[str, int], notes: list[str]) -> StationGraph:
    """Read all tracks, and join them at their connections. `stations` has the id of each ocp."""
    reader = _Reader(stations, {each.get("id") for each in root.iterfind(".//trackEnd/connection")})
    owners = _owners(root, stations)
    for element in root.iterfind(".//tracks/track"):
        reader.add(element, owners.get(element.get("id", "")))
    if dangling := reader.connect():
        text = "These connections lead nowhere, and were left open: {ids}."
        notes.append(tr(text, ids=listing(dangling)))
    reader.graph.simplify()
    return reader.graph


def _owners(root: Element, stations: Mapping[str, int]) -> dict[str, int]:
    """Map tracks to the stations that list them, for stations that no track refers to."""
    placed = {each.get("ocpRef") for tracks in root.iter("tracks") for each in tracks.iter()}
    return {
        ref.get("ref", ""): stations[key]
        for ocp in root.iterfind(".//operationControlPoints/ocp")
        if (key := ocp.get("id", "")) in stations and key not in placed
        for ref in ocp.iterfind("propEquipment/trackRef")
    }


class _Reader:
    """Adds tracks to `graph`. A switch's branch is a track of no length until it is connected."""

    def __init__(self, stations: Mapping[str, int], at_track_ends: set[str | None]) -> None:
        self.graph, self._stations, self._at_track_ends = StationGraph(), stations, at_track_ends
        # By the id of each connection: its free end, the id that it names, and whether it branches.
        self._ends: dict[str, tuple[GraphNode, str, bool]] = {}

    def add(self, element: Element, owner: int | None) -> None:
        begin, end = _limits(element)

        def place(child: Element) -> float:
            return min(max((number(child, "pos") or 0) - begin, 0), end - begin)

        track = GraphTrack(end - begin, direction=_DIRECTIONS.get(element.get("mainDir", ""), 0))
        track.service = "siding" if element.get("type") == "sidingTrack" else ""
        track.marks = [
            mark._replace(start=max(0, mark.start - begin), end=min(mark.end, end) - begin)
            for mark in (*self._marks(element), *_speeds(element, begin, end))
            if mark.start <= end and begin <= mark.end
        ]
        if owner is not None:
            middle = track.metres / 2
            track.marks.append(Mark(MarkKind.STATION, middle, middle, station=owner))
        for node, tag in zip(self.graph.add(track).nodes, ("trackBegin", "trackEnd"), strict=True):
            self._read_end(node, element.findall(f"trackTopology/{tag}/*"))
        children = sorted(
            element.iterfind("trackTopology/connections/*[connection]"),
            key=lambda each: (place(each), each.find("*[@orientation='outgoing']") is not None),
        )
        for child, node in zip(
            children, self.graph.split(track, map(place, children)), strict=True
        ):
            self._add_branches(node, child)

    def connect(self) -> list[str]:
        """Join the connections that name each other, and return the ids of the others."""
        dangling = []
        for own, (node, ref, is_branch) in self._ends.items():
            if ref == own or ref not in self._ends or self._ends[ref][1] != own:
                dangling.append(own)
                if is_branch:
                    self.graph.remove(node.legs[0].track)
            elif own < ref:
                self.graph.join(node.legs[0], self._ends[ref][0].legs[0])
        return dangling

    def _read_end(self, node: GraphNode, children: list[Element]) -> None:
        for child in children:
            if child.tag == "connection":
                self._ends[child.get("id", "")] = node, child.get("ref", ""), False
                return
            if child.tag in ("openEnd", "macroscopicNode", "bufferStop"):
                node.end = EndKind.BUFFER if child.tag == "bufferStop" else EndKind.OPEN
                node.name = child.get("name") or child.get("ocpRef") or child.get("id", "")
                node.station = self._stations.get(child.get("ocpRef", ""))

    def _add_branches(self, node: GraphNode, element: Element) -> None:
        """Add the branches of a switch or a crossing to the node on its main track."""
        node.station = self._stations.get(element.get("ocpStationRef", ""))
        connections, (before, after) = element.findall("connection"), node.through
        is_crossing = element.tag == "crossing" and len(connections) == 2
        sides = [self._side(each) for each in connections]
        lefts = [_is_left(each, element) for each in connections]
        if is_crossing:
            sides[1], lefts[1] = 1 - sides[0], lefts[0]
        branches = {}
        for each, side, left in zip(connections, sides, lefts, strict=True):
            branch = self.graph.add(GraphTrack(0.0))
            branches[side] = branch.nodes[0].legs[0]
            branch.nodes[0] = node
            node.sides[side].insert(0 if left == bool(side) else 2, branches[side])
            self._ends[each.get("id", "")] = branch.nodes[1], each.get("ref", ""), True
        if is_crossing and (kind := element.get("type", "")) != "doubleSwitchCrossing":
            # railML does not say on which side the curve of a single slip is.
            curves: list[set[TrackEnd]] = [{branches[0], after}, {before, branches[1]}]
            node.barred = curves[: 1 if kind == "simpleSwitchCrossing" else 2]

    def _side(self, connection: Element) -> int:
        """Return 0 if a branch comes in. Where that is not said, one that ends here does."""
        if (orientation := connection.get("orientation")) in ("incoming", "outgoing"):
            return int(orientation == "outgoing")
        return int(connection.get("ref") not in self._at_track_ends)

    def _marks(self, element: Element) -> Iterator[Mark]:
        for signal in element.iterfind("ocsElements/signals/signal"):
            direction = _DIRECTIONS.get(signal.get("dir", ""))
            if direction and signal.get("type", "main") in ("main", "combined"):
                at = number(signal, "pos") or 0
                yield Mark(MarkKind.SIGNAL, at, at, direction=direction)
        for edge in element.iterfind("trackElements/platformEdges/platformEdge"):
            at, name = number(edge, "pos") or 0, edge.get("name") or edge.get("code", "")
            station = self._stations.get(edge.get("ocpRef", ""))
            end = at + abs(number(edge, "length") or 0)
            yield Mark(MarkKind.PLATFORM, at, end, name, station=station)
        for cross_section in element.iterfind("trackTopology/crossSections/crossSection"):
            if (station := self._stations.get(cross_section.get("ocpRef", ""))) is not None:
                at = number(cross_section, "pos") or 0
                yield Mark(MarkKind.STATION, at, at, station=station)


def _limits(element: Element) -> tuple[float, float]:
    """Return the positions of a track's ends. Its cross-sections stand in for missing ones."""
    crossed = [number(each, "pos") or 0 for each in element.iter("crossSection")]
    limits = []
    for tag, outermost in (("trackBegin", min), ("trackEnd", max)):
        end = element.find(f"trackTopology/{tag}")
        at = None if end is None else number(end, "pos")
        if at is None and not crossed:
            raise InputError(
                tr("{track} has no {tag} with a pos", track=place_of(element), tag=tag)
            )
        limits.append(outermost(crossed + ([] if at is None else [at])))
    if limits[0] > limits[1]:
        raise InputError(tr("{track} ends before it begins", track=place_of(element)))
    return limits[0], limits[1]


def _is_left(connection: Element, switch: Element) -> bool:
    """Whether a branch is the left one, as seen from the toe of its switch."""
    if (course := connection.get("course")) in ("left", "right"):
        return course == "left"
    return switch.get("trackContinueCourse") != "left"


def _speeds(element: Element, begin: float, end: float) -> Iterator[Mark]:
    """Yield each speed limit with the stretch on which it holds, up to the next change."""
    changes = element.findall("trackElements/speedChanges/speedChange")
    for is_down, last in ((False, end), (True, begin)):
        own = [(number(c, "pos") or 0, c) for c in changes if (c.get("dir") == "down") == is_down]
        places = sorted({at for at, _ in own}, reverse=is_down)
        until = dict(zip(places, [*places[1:], last], strict=False))
        for at, change in own:
            speed = 0 if change.get("vMax") == "end" else number(change, "vMax") or 0
            if 0 < speed < _NO_LIMIT_KMH and at != until[at]:
                yield Mark(MarkKind.SPEED, min(at, until[at]), max(at, until[at]), value=speed)
