"""Grouping stop points into stations, and the links between them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from statistics import median
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from railgui.formats.common.size_limits import MOST_STATIONS, require_at_most
from railgui.formats.netex.document import ref_of, text_of
from railgui.i18n import listing, tr
from railgui.inference.earth import points_at
from railgui.inference.network.sections import LONGEST_KM
from railgui.model.infrastructure.network import Station
from railgui.model.values import Floats, unused_name

Position = tuple[float, float]  # latitude and longitude

# The ends of links lie on the track, which may be some way from a station's other platforms.
_SAME_STATION_KM = 2.0
# Norwegian operators name a stop point after its station's code and its track, as in OSL-3.
_CODE_AND_TRACK = re.compile(r"(.*:[^\W\d_]+)-([0-9]{1,2}[A-Za-z]?)")
_DEGREES = re.compile(r"|.*(?:4326|4258|WGS.?84)", re.IGNORECASE)


class _Place(NamedTuple):
    """A stop point, a quay or a stop place. `parent` is the id of the quay or place it is in."""

    name: str = ""
    position: Position | None = None
    parent: str = ""
    platform: str = ""
    is_quay: bool = False


class ServiceLink(NamedTuple):
    """The way between two stop points. `line` has its latitudes and longitudes, still as text."""

    start: str
    end: str
    km: float | None
    line: str

    def degrees(self) -> Floats:
        """Return a row for each point of the line, or none if it cannot be read."""
        try:
            found: Floats = np.array(self.line.split(), float).reshape(-1, 2)
        except ValueError:
            return np.empty((0, 2))
        return found if (np.abs(found) <= (90, 180)).all() else found[:0]


class Stations(NamedTuple):
    """The stations by id, and for each stop point its `station` id and its `platform`."""

    by_id: dict[int, Station]
    station: dict[str, int]
    platform: dict[str, str]


class StopPlaces:
    """Collects stop points, stop places and links, and then groups them into `stations`."""

    def __init__(self) -> None:
        self.links: dict[str, ServiceLink] = {}
        self._points: dict[str, _Place] = {}
        self._places: dict[str, _Place] = {}
        self._assigned: dict[str, list[str]] = {}

    def add_point(self, element: Element) -> None:
        name = text_of(element, "Name", "ShortName")
        self._points[element.get("id", "")] = _Place(name, _position(element))

    def name_point(self, key: str, name: str) -> None:
        """Name a stop point that has no object of its own."""
        self._points.setdefault(key, _Place(name))

    def add_place(self, element: Element) -> None:
        """Add a stop place with its quays, or a quay that stands alone."""
        key, name = element.get("id", ""), text_of(element, "Name", "ShortName")
        if element.tag == "Quay":
            self._add_quay(element, ref_of(element, "SiteRef", "ParentZoneRef"))
            return
        self._places[key] = _Place(name, _position(element), ref_of(element, "ParentSiteRef"))
        for quay in element.iterfind("quays/*"):
            if quay.tag == "Quay":
                self._add_quay(quay, key)
            else:
                known = self._places.get(ref := quay.get("ref", ""), _Place())
                self._places[ref] = known._replace(parent=key)

    def add_assignment(self, element: Element) -> None:
        refs = [ref_of(element, "QuayRef"), ref_of(element, "StopPlaceRef")]
        self._assigned[ref_of(element, "ScheduledStopPointRef")] = list(filter(None, refs))

    def add_link(self, element: Element) -> None:
        metres = _number(text_of(element, "Distance"))
        line = next(element.iter("LineString"), Element(""))
        lists = [*line.iter("posList"), *line.iter("pos")]
        is_flat = all(each.get("srsDimension", "2") == "2" for each in (line, *lists))
        in_degrees = all(_DEGREES.fullmatch(each.get("srsName", "")) for each in (line, *lists[:1]))
        self.links[element.get("id", "")] = ServiceLink(
            ref_of(element, "FromPointRef"),
            ref_of(element, "ToPointRef"),
            metres / 1000 if 0 < metres / 1000 <= LONGEST_KM else None,
            " ".join(each.text or "" for each in lists) if is_flat and in_degrees else "",
        )

    def stations(self, used: Collection[str], notes: list[str]) -> Stations:
        """Group the `used` stop points: by stop place, and then by name and closeness."""
        ends = self._link_ends(used)
        groups: dict[str, list[tuple[list[str], list[Position]]]] = defaultdict(list)
        for name, points, positions in self._by_stop_place(used, ends, notes):
            near = (g for g in groups[name] if _are_close(g[1][:1], positions[:1]))
            if (group := next(near, None)) is None:
                groups[name].append(group := ([], []))
            group[0].extend(points)
            group[1].extend(positions)
        require_at_most(sum(map(len, groups.values())), MOST_STATIONS, "stations")
        found, taken, renamed = Stations({}, {}, {}), set(groups), []
        for name, namesakes in groups.items():
            for copy, (points, positions) in enumerate(namesakes):
                if copy:
                    renamed.append(unused_name(name, taken))
                    taken.add(renamed[-1])
                key, middle = len(found.by_id) + 1, [*map(median, zip(*positions, strict=True))]
                latitude, longitude = (round(x, 6) for x in middle) if middle else (None, None)
                own = renamed[-1] if copy else name
                found.by_id[key] = Station(key, own, latitude=latitude, longitude=longitude)
                found.station.update(dict.fromkeys(points, key))
        if renamed:
            text = "Stations that share a name but lie far apart have a suffix: {names}."
            notes.append(tr(text, names=listing(renamed)))
        for point in used:
            if platform := next((p.platform for _, p in self._around(point) if p.platform), ""):
                found.platform[point] = platform
        if not found.platform:
            found.platform.update(_platforms_by_id(found.station, notes))
        return found

    def _add_quay(self, element: Element, parent: str) -> None:
        key, name = element.get("id", ""), text_of(element, "Name")
        parent = parent or self._places.get(key, _Place()).parent
        platform = text_of(element, "PublicCode", "Label")
        self._places[key] = _Place(name, _position(element), parent, platform, is_quay=True)

    def _around(self, point: str) -> list[tuple[str, _Place]]:
        """Return the quay and the stop places that a stop point is in, the outermost last."""
        found: dict[str, _Place] = {}
        for key in self._assigned.get(point, ()):
            outer = key
            while outer in self._places and outer not in found:
                found[outer] = self._places[outer]
                outer = found[outer].parent
        return list(found.items())

    def _by_stop_place(
        self, used: Collection[str], ends: dict[str, Position], notes: list[str]
    ) -> list[tuple[str, list[str], list[Position]]]:
        """Return the name, stop points and positions of each stop place, or lone stop point."""
        groups: dict[str, tuple[str, list[str], list[Position]]] = {}
        unnamed = []
        for point in used:
            around = [(point, self._points.get(point, _Place())), *self._around(point)]
            # An assignment still groups its stop points if the stop place is in another dataset.
            key = around[-1][0] if around[1:] else [point, *self._assigned.get(point, ())][-1]
            names = [place.name for _, place in around if place.name]
            is_in_place = bool(around[1:] and not around[-1][1].is_quay)
            if key not in groups:
                groups[key] = (names[-is_in_place] if names else point.strip() or "?", [], [])
                unnamed += [] if names else [point]
            groups[key][1].append(point)
            given = (place.position for _, place in reversed(around) if place.position)
            if position := next(given, ends.get(point)):
                groups[key][2].append(position)
        if unnamed:
            text = "These stop points have no name, and show their id: {ids}."
            notes.append(tr(text, ids=listing(unnamed)))
        return list(groups.values())

    def _link_ends(self, used: Collection[str]) -> dict[str, Position]:
        ends: dict[str, Position] = {}
        for link in self.links.values():
            wanted = [(p, at) for p, at in ((link.start, 0), (link.end, -1)) if p in used]
            if any(point not in ends for point, _ in wanted) and len(line := link.degrees()):
                ends.update((point, (*line[at].tolist(),)) for point, at in wanted)
        return ends


def _platforms_by_id(stations: dict[str, int], notes: list[str]) -> dict[str, str]:
    """Read platforms from the ids of stop points, if each station has a code of its own in them."""
    parts = {point: found for point in stations if (found := _CODE_AND_TRACK.fullmatch(point))}
    codes = {(found[1], stations[point]) for point, found in parts.items()}
    has_several = len(parts) > len(codes)
    if not has_several or max(Counter(code for code, _ in codes).values()) > 1:
        return {}
    text = "The file has no quays, so platforms are read from the ids of stop points, such as {id}."
    notes.append(tr(text, id=next(iter(parts))))
    return {point: found[2] for point, found in parts.items()}


def _are_close(one: list[Position], other: list[Position]) -> bool:
    return not (one and other) or math.dist(*points_at(np.array(one + other))) <= _SAME_STATION_KM


def _position(element: Element) -> Position | None:
    location = element.find("Centroid/Location" if element.find("Location") is None else "Location")
    if location is None:
        return None
    numbers = [text_of(location, "Latitude"), text_of(location, "Longitude")]
    pos = location.find("pos")
    if not all(numbers) and pos is not None and _DEGREES.fullmatch(pos.get("srsName", "")):
        numbers = [*(pos.text or "").split(), "", ""]
    latitude, longitude = map(_number, numbers[:2])
    is_valid = abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude)
    return (latitude, longitude) if is_valid else None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
