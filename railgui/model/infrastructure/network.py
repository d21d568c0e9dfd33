"""Stations, the sections between them, and the lines that graphs show."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, HOUR
from railgui.model.infrastructure.evidence import Evidence, Inferable, Reason
from railgui.model.values import Ints, require_name, require_range

DEFAULT_HEADWAY_S = 180
DEFAULT_CLEARANCE_S = 60
DEFAULT_TURN_S = 600
LONGEST_SPACING_S = 2 * HOUR


class Block(StrEnum):
    """How following trains are kept apart on a section."""

    HEADWAY = "headway"
    ABSOLUTE = "absolute"
    DISTANCE = "distance"


@dataclass(frozen=True)
class Track:
    """A station track that has a name."""

    name: str
    length_m: float | None = None

    def __post_init__(self) -> None:
        require_name("A track's name", self.name)
        require_range("A track's length in metres", self.length_m, 1, 100_000)


@dataclass(frozen=True)
class Station(Inferable):
    """A place where trains stop or pass.

    `tracks` is the number of tracks, or None if unknown, which sets no limit. `clearance_s` is the
    least time between one train leaving a track here and a conflicting one entering it, and
    `arrival_gap_s` the least time between arrivals from different sections. `turn_s` is the least
    time to turn a train, or None where none can turn. `crossover` says whether trains can change
    between the tracks of a double line here, or is None if that is unknown.
    """

    id: int
    name: str
    tracks: int | None = None
    clearance_s: int = DEFAULT_CLEARANCE_S
    arrival_gap_s: int = 0
    named_tracks: tuple[Track, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    assumed: frozenset[str] = frozenset()
    turn_s: int | None = None
    evidence: tuple[Evidence, ...] = ()
    crossover: bool | None = None

    def __post_init__(self) -> None:
        require_name("A station's name", self.name)
        require_range("A station's id", self.id, 0, 2**31 - 1)
        require_range("A station's number of tracks", self.tracks, 1, 200)
        require_range("The clearance in seconds", self.clearance_s, 0, LONGEST_SPACING_S)
        require_range("The arrival gap in seconds", self.arrival_gap_s, 0, LONGEST_SPACING_S)
        require_range("The time to turn a train in seconds", self.turn_s, 0, DAY)
        require_range("The latitude", self.latitude, -90, 90)
        require_range("The longitude", self.longitude, -180, 180)
        if len({track.name for track in self.named_tracks}) < len(self.named_tracks):
            raise InputError(tr("{name} has two tracks of the same name", name=self.name))

    @property
    def is_added(self) -> bool:
        """Whether it is a passing loop that the inference added, and the source does not list."""
        return any(each.reason is Reason.ADDED_LOOP for each in self.evidence)

    @property
    def is_from_map(self) -> bool:
        """Whether it is a loop, a junction or the like that a map added, and no listed station."""
        return self.evidence_for("name") is not None

    @property
    def track_names(self) -> tuple[str, ...]:
        """The named tracks, then plain numbers for those that have no name."""
        names = [track.name for track in self.named_tracks]
        count = self.tracks or 0
        numbers = [str(n) for n in range(1, count + len(names) + 1) if str(n) not in names]
        return (*names, *numbers[: max(0, count - len(names))])


@dataclass(frozen=True)
class Section(Inferable):
    """The track between two neighbouring stations. "Forward" is from `a` to `b`.

    `block` says how following trains are separated.
    """

    a: int
    b: int
    km: float
    tracks: int = 2
    block: Block = Block.HEADWAY
    headway_s: int = DEFAULT_HEADWAY_S
    min_distance_m: int = 0
    speed_kmh: float | None = None
    max_mass_t: float | None = None
    assumed: frozenset[str] = frozenset()
    evidence: tuple[Evidence, ...] = ()

    def __post_init__(self) -> None:
        if self.a == self.b:
            raise InputError(tr("A section needs two different stations"))
        require_range("A section's length in km", self.km, 0.001, 10_000)
        require_range("A section's number of tracks", self.tracks, 1, 12)
        require_range("The headway in seconds", self.headway_s, 0, LONGEST_SPACING_S)
        require_range("The least distance in metres", self.min_distance_m, 0, 100_000)
        require_range("The speed in km/h", self.speed_kmh, 1, 1000)
        require_range("The greatest weight in tonnes", self.max_mass_t, 1, 200_000)

    def own_tracks(self, forward: bool) -> tuple[int, ...]:
        """Return the numbers of the tracks that a train in this direction normally uses.

        Odd tracks run forward and even ones back. If the count is odd, the last serves both ways.
        """
        paired = self.tracks - self.tracks % 2
        return (*range(1 if forward else 2, paired + 1, 2), *range(paired + 1, self.tracks + 1))


@dataclass(frozen=True)
class Line:
    """A named sequence of adjacent stations, which a graph shows. It may be a ring."""

    name: str
    stations: tuple[int, ...]
    start_km: float = 0.0

    def __post_init__(self) -> None:
        require_name("A line's name", self.name)
        require_range("A line's first kilometre", self.start_km, -100_000, 100_000)
        steps = {frozenset(step) for step in pairwise(self.stations)}
        if not steps:
            raise InputError(tr("Line {name} needs at least two stations", name=self.name))
        if len(steps) < len(self.stations) - 1:
            raise InputError(tr("Line {name} runs over a section twice", name=self.name))


@dataclass(frozen=True)
class Network:
    """All stations, sections and lines of a project, with look-ups by id and by name.

    At most one section joins two stations. Look-ups raise InputError if there is no match, except
    where they say otherwise.
    """

    stations: tuple[Station, ...] = ()
    sections: tuple[Section, ...] = ()
    lines: tuple[Line, ...] = ()

    def __post_init__(self) -> None:
        require_unique("There is already a station {name}", [s.name for s in self.stations])
        require_unique("Two stations have the id {name}", [str(s.id) for s in self.stations])
        require_unique("There is already a line {name}", [line.name for line in self.lines])
        for index, section in enumerate(self.sections):
            self.station_index(section.a)
            self.station_index(section.b)
            if self._section_indices[section.a, section.b] != index:
                name = self.section_name(section.a, section.b)
                raise InputError(tr("There is already a section {name}", name=name))
        for line in self.lines:
            self.lengths_km(line.stations)

    def station(self, station_id: int) -> Station:
        return self.stations[self.station_index(station_id)]

    def station_index(self, station_id: int) -> int:
        """Return the position of a station in `stations`."""
        try:
            return self._station_indices[station_id]
        except KeyError:
            raise InputError(tr("There is no station with id {id}", id=station_id)) from None

    def has_station(self, station_id: int) -> bool:
        return station_id in self._station_indices

    def name(self, station_id: int) -> str:
        """Return the name of a station."""
        return self.station(station_id).name

    def find_station(self, name: str) -> Station:
        """Look up a station by name, ignoring case. The error suggests similar names."""
        if name in self._stations_by_name:
            return self._stations_by_name[name]
        wanted = name.strip().casefold()
        matches = [s for s in self.stations if s.name.casefold() == wanted]
        if len(matches) == 1:
            return matches[0]
        names = list(self._stations_by_name)
        near = [n for n in names if wanted in n.casefold()] or get_close_matches(name, names, 3)
        message = tr('Unknown station "{name}"', name=name)
        if near and wanted:
            message += tr("; the nearest names are {names}", names=listing(near, 4))
        raise InputError(message)

    def joins(self, a: int, b: int) -> bool:
        """Whether a section joins the two stations."""
        return (a, b) in self._section_indices

    def section(self, a: int, b: int) -> Section:
        """Return the section between two stations, given in either order."""
        return self.sections[self.section_index(a, b)]

    def section_index(self, a: int, b: int) -> int:
        """Return the position in `sections` of the section between two stations."""
        try:
            return self._section_indices[a, b]
        except KeyError:
            raise InputError(
                tr("No section joins {a} and {b}", a=self.name(a), b=self.name(b))
            ) from None

    def section_name(self, a: int, b: int) -> str:
        return f"{self.name(a)}–{self.name(b)}"

    def neighbours(self, station_id: int) -> list[int]:
        """Return the ids of the stations that are one section away."""
        return [b for a, b in self._section_indices if a == station_id]

    def lengths_km(self, route: Sequence[int]) -> list[float]:
        """Return the length of each section along a sequence of station ids."""
        try:
            return [self.sections[self._section_indices[step]].km for step in pairwise(route)]
        except KeyError:  # `section` words the error
            return [self.section(a, b).km for a, b in pairwise(route)]

    def kilometres(self, line: Line) -> list[float]:
        """Return the kilometre position of each station of a line."""
        lengths = self.lengths_km(line.stations)
        return [round(km, 6) for km in accumulate(lengths, initial=line.start_km)]

    def line(self, name: str) -> Line | None:
        """Return the line of this name, or None."""
        return next((line for line in self.lines if line.name == name), None)

    def find_line(self, name: str) -> Line:
        """Return the line of this name. The error lists the lines that exist."""
        if (line := self.line(name)) is None:
            names = listing([each.name for each in self.lines], 20)
            raise InputError(tr('Unknown line "{name}"; there are {names}', name=name, names=names))
        return line

    def station_indices(self, ids: Ints) -> Ints:
        """Vectorised `station_index`, with -1 for an unknown station."""
        return _look_up(*self._station_table, ids)

    @cached_property
    def section_starts(self) -> Ints:
        """The id of each section's station `a`, and then -1, which an index of -1 finds."""
        return np.array([*(section.a for section in self.sections), -1])

    def section_indices(self, a: Ints, b: Ints) -> Ints:
        """Vectorised `section_index`, with -1 where no section joins the pair."""
        return _look_up(*self._section_table, a << 32 | b)

    @cached_property
    def _station_indices(self) -> dict[int, int]:
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def _stations_by_name(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}

    @cached_property
    def _section_indices(self) -> dict[tuple[int, int], int]:
        pairs = enumerate((section.a, section.b) for section in self.sections)
        return {key: index for index, pair in pairs for key in (pair, (pair[1], pair[0]))}

    @cached_property
    def _station_table(self) -> tuple[Ints, Ints]:
        return _table(self._station_indices)

    @cached_property
    def _section_table(self) -> tuple[Ints, Ints]:
        return _table({a << 32 | b: index for (a, b), index in self._section_indices.items()})


def require_unique(message: str, names: Sequence[str]) -> None:
    """Raise InputError with `message`, filled in with the first `name` that occurs twice."""
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(tr(message, name=name))
        seen.add(name)


def _table(mapping: dict[int, int]) -> tuple[Ints, Ints]:
    # The last row catches every key that is too large, so a search never runs off the end.
    rows = np.array([*sorted(mapping.items()), (2**63 - 1, -1)], np.int64)
    return rows[:, 0].copy(), rows[:, 1].copy()


def _look_up(keys: Ints, values: Ints, wanted: Ints) -> Ints:
    at = keys.searchsorted(wanted)
    return np.where(keys[at] == wanted, values[at], -1)
