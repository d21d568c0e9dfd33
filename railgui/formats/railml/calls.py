"""The calls of railML's train parts."""

import re
from collections.abc import Mapping
from itertools import pairwise
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import unwrap_calls
from railgui.formats.common.faults import Faults
from railgui.formats.common.railway.track_names import track_name
from railgui.formats.railml.document import number, place_of
from railgui.i18n import listing, tr
from railgui.inference.network.sections import Pair, pair
from railgui.model.clock import DAY, HOUR, LATEST, MINUTE, parse_time
from railgui.model.timetable.calls import Call
from railgui.model.values import require_range

# The kinds of time that a timing point may have, the preferred one first.
_SCOPES = ("scheduled", "published", "calculated", "actual", "earliest", "latest")
_CLOCK = re.compile(r"(\d+:\d\d(?::\d\d)?)(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?", re.ASCII)
_DURATION = re.compile(
    r"P(?:0Y)?(?:0M)?(?:0D)?T(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,6})(?:\.\d+)?S)?", re.ASCII
)


class CallReader:
    """Reads the calls of parts. `distances` has the kilometres that they give, or else None."""

    def __init__(self, root: Element, stations: Mapping[str, int], faults: Faults) -> None:
        self._stations, self._faults = stations, faults
        self._names = {
            each.get("id"): each.get("name", "").strip() or each.get("code", "")
            for tag in ("track", "platformEdge")
            for each in root.iter(tag)
        }
        self.distances: dict[Pair, float | None] = {}
        self._shortened_stops = 0
        self._other_scopes: set[str] = set()

    def calls(self, part: Element) -> list[Call]:
        """Return a part's calls. Those on the day before its own have negative times."""
        points = sorted(
            part.iterfind("ocpsTT/ocpTT"), key=lambda each: number(each, "sequence") or 0
        )
        for point in points:
            if point.get("ocpRef") not in self._stations:
                raise InputError(tr('There is no timing point "{id}"', id=point.get("ocpRef")))
        calls = [self._call(part, point) for point in points]
        for point, (a, b) in zip(points, pairwise(calls), strict=False):
            hop = pair(a.station, b.station)
            self.distances[hop] = self._km(part, point) or self.distances.get(hop)
        return calls if any(call.arrival < 0 for call in calls) else unwrap_calls(calls, DAY // 2)

    def notes(self) -> list[str]:
        """Say what was changed or not read in the calls so far."""
        notes = []
        if self._shortened_stops:
            text = (
                "At {n} stops the least stopping time exceeds the planned one, and was cut to it."
            )
            notes.append(tr(text, n=self._shortened_stops))
        if self._other_scopes:
            text = "Where a call has several kinds of time, these are not read: {scopes}."
            notes.append(tr(text, scopes=listing(sorted(self._other_scopes))))
        return notes

    def _call(self, part: Element, point: Element) -> Call:
        times, least_s = self._times(part, point), _least_dwell_s(point)
        arrival, departure = (times[0], times[-1]) if times else (0, 0)
        planned_s = (departure - arrival) % DAY
        self._shortened_stops += least_s > planned_s
        return Call(
            self._stations[point.get("ocpRef", "")],
            arrival,
            departure,
            stop=point.get("ocpType") != "pass",
            estimated=not times,
            least_dwell_s=min(least_s, planned_s),
            track=self._track(part, point),
        )

    def _times(self, part: Element, point: Element) -> list[int]:
        """Return the arrival and the departure, where given, of the preferred scope."""
        timed = [t for t in point.iterfind("times") if t.get("arrival") or t.get("departure")]
        if not timed:
            return []
        best, found = min(timed, key=_rank), []
        self._other_scopes.update(each.get("scope", "?") for each in timed if each is not best)
        for key in ("arrival", "departure"):
            try:
                if text := best.get(key, "").strip():
                    days = number(best, f"{key}Day") or 0
                    require_range("The day", days, -LATEST // DAY, LATEST // DAY)
                    clock = _CLOCK.fullmatch(text)
                    found.append(parse_time(clock[1] if clock else text) + DAY * round(days))
            except InputError as error:
                self._ignore(part, point, error)
        return found

    def _track(self, part: Element, point: Element) -> str:
        """Return the station track, from the first of railML's several places that names it."""
        if name := track_name(point.get("trackInfo", "")):
            return name
        given = point.findall("stopDescription/trackInfo")
        names = [each.get("track") or each.get("platform", "") for each in given]
        edges = (each.get("ref") for each in point.iterfind("stopDescription/platformEdgeRef"))
        if len(set(names)) > 1:
            self._ignore(part, point, tr("The track depends on the day"))
            return ""
        for key in filter(None, (point.get("trackRef"), *edges)):
            if key not in self._names:
                self._ignore(part, point, tr('There is no track "{id}"', id=key))
            names.append(self._names.get(key, ""))
        own = point.get("trackRef", "")
        return next(filter(None, map(track_name, names)), own if own in self._names else "")

    def _km(self, part: Element, point: Element) -> float | None:
        try:
            metres = sum(number(each, "distance") or 0 for each in point.iterfind("sectionTT"))
        except InputError as error:
            self._ignore(part, point, error)
            return None
        return metres / 1000

    def _ignore(self, part: Element, point: Element, cause: object) -> None:
        text = "{part}, {point}: {cause}. The value is ignored."
        text = tr(text, part=place_of(part), point=place_of(point), cause=cause)
        self._faults.add(tr("faults of calls"), text)


def _rank(times: Element) -> int:
    scope = times.get("scope")
    return _SCOPES.index(scope) if scope in _SCOPES else len(_SCOPES)


def _least_dwell_s(point: Element) -> int:
    """Return a timing point's least stopping time, or 0 if it has none that can be read."""
    stop = next(point.iter("stopTimes"), None)
    if stop is None or not (match := _DURATION.fullmatch(stop.get("minimalTime", ""))):
        return 0
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * HOUR + minutes * MINUTE + seconds
