"""Where a train must reverse to go on from one section to the next, and how long that takes."""

import cmath
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

from railgui.model.clock import MINUTE
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.model.map.positions import Polyline, offsets_m
from railgui.model.project import Project
from railgui.model.station.reach import platforms_between, runs_through
from railgui.model.timetable.calls import Column

_HEADING_OVER_M = 100
_SHARPEST_CURVE = math.radians(50)  # the angle between a station's two neighbours
_QUICKEST_TURN_S = MINUTE


class Reversals:
    """The reversals of one project. A way is three stations in a row: `before`, `at` and `after`.

    They are `known` if the project has a map or a layout.
    """

    def __init__(self, project: Project) -> None:
        self.project = project
        self.known = bool(project.geography.paths or project.layouts.at)

    def shown(self, before: int, at: int, after: int) -> bool | None:
        """Whether a way reverses, by the layout or else by the map. It is None if neither says.

        On the map, both sections then leave the station on the same side. A planned train that
        goes that way with no time to reverse overrules the map.
        """
        layout = self.project.layouts.at.get(at)
        if layout and (through := runs_through(layout, before, after)) is not None:
            return before == after or not through
        one, other = self._heading(at, before), self._heading(at, after)
        if not (one and other):
            return None
        return abs(cmath.phase(one / other)) < math.pi / 2 and (
            self._planned_stands.get((before, at, after), math.inf) >= _QUICKEST_TURN_S
        )

    def likely(self, before: int, at: int, after: int) -> bool:
        """Like `shown`, but guess from the stations' coordinates where that does not say."""
        if (shown := self.shown(before, at, after)) is not None:
            return shown
        points = [self.project.network.station(key) for key in (at, before, after)]
        known = [complex(p.longitude, p.latitude) for p in points if p.longitude and p.latitude]
        if len(set(known)) < 3 or (before, at, after) in self._planned_stands:
            return before == after
        narrowing = math.cos(math.radians(known[0].imag))
        one, other = (
            complex((p - known[0]).real * narrowing, (p - known[0]).imag) for p in known[1:]
        )
        return abs(cmath.phase(one / other)) < _SHARPEST_CURVE

    def on(self, route: Sequence[int]) -> list[int]:
        """Return the positions on a route at which a reversal is shown."""
        positions = range(1, len(route) - 1) if self.known else ()
        return [at for at in positions if self.shown(*route[at - 1 : at + 2])]

    def names_on(self, route: Sequence[int]) -> list[str]:
        """Return the names of the stations at which a route is shown to reverse."""
        return [self.project.network.name(route[at]) for at in self.on(route)]

    def can_turn(self, before: int, at: int, after: int) -> bool:
        """Whether trains can turn at a station, and its layout has a platform for this way."""
        layout = self.project.layouts.at.get(at)
        if layout and not platforms_between(layout, before, after):
            return False
        has_time = self.project.network.station(at).turn_s is not None
        return has_time or (before, at, after) in self._planned_stands

    def turn_s(self, before: int, at: int, after: int) -> int:
        """Return the station's turning time. Unless it is given, a planned reversal may be less."""
        station = self.project.network.station(at)
        if station.turn_s is not None and "turn_s" not in station.assumed:
            return station.turn_s
        own = DEFAULT_TURN_S if station.turn_s is None else station.turn_s
        planned = self._planned_stands.get((before, at, after), 0)
        is_seen = planned >= _QUICKEST_TURN_S and self.shown(before, at, after)
        return min(own, planned) if is_seen else own

    def _heading(self, at: int, toward: int) -> complex:
        """Return the direction in which a section leaves a station, or 0 if it is not mapped."""
        paths = self.project.geography.paths
        if path := paths.get((at, toward)):
            return _end_headings(path)[0]
        return _end_headings(path)[1] if (path := paths.get((toward, at))) else 0

    @cached_property
    def _planned_stands(self) -> dict[tuple[int, ...], int]:
        """The shortest time for which a planned train stands on each way, in either direction."""
        tables = (train.planned.table for train in self.project.trains.values())
        patterns = {
            (
                tuple(table[:, Column.STATION].tolist()),
                tuple((table[:, Column.DEPARTURE] - table[:, Column.ARRIVAL]).tolist()),
            )
            for table in tables
        }
        found: dict[tuple[int, ...], int] = {}
        for route, stands in patterns:
            for at in range(1, len(route) - 1):
                way = route[at - 1 : at + 2]
                found[way] = found[way[::-1]] = min(stands[at], found.get(way, stands[at]))
        return found


@lru_cache(maxsize=4096)
def _end_headings(path: Polyline) -> tuple[complex, complex]:
    """Return the direction in which a path leads away from each of its ends."""
    share = _HEADING_OVER_M / max(_HEADING_OVER_M, path.metres[-1])
    first, last = offsets_m(path.at([0, 1]), path.at([share, 1 - share])).tolist()
    return complex(*first), complex(*last)
