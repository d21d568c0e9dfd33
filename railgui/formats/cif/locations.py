"""Timing points (TIPLOCs): their ids, their names and, from the MSN file, where they lie."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from railgui.errors import InputError
from railgui.formats.common.size_limits import MOST_STATIONS, require_at_most
from railgui.i18n import listing, tr
from railgui.model.infrastructure.network import Station
from railgui.model.values import unused_name

# A word with a digit or without a vowel is a signal's number or an abbreviation, but for these.
_SHORT_WORDS = frozenset(("JN", "JCN", "JCT", "ST", "STN", "RD", "SDG", "SDGS", "NTH", "STH", "PK"))
_INITIALS = frozenset(("ELL", "NLL", "LUL", "UPL", "UGL", "EMUD", "DMUD", "EWS"))
_WORD = re.compile(r"[A-Z0-9]+(?:'[A-Z]+)?")
_GRID = re.compile(r"1([0-6][0-9]{3})[ E]([67][0-9]{4})")
_NATIONAL_GRID, _WGS84 = 27700, 4326
# The MSN file lists a station's other timing points too, with the station's name and position.
_SUBSIDIARY = "9"


class Locations:
    """Gives each TIPLOC a station id when it is first met."""

    def __init__(self) -> None:
        self.ids: dict[str, int] = {}
        self._by_field: dict[str, int] = {}
        self._names: dict[str, str] = {}
        self._public_names: dict[str, str] = {}
        self._metres: dict[str, tuple[int, int]] = {}

    def id_of(self, field: str) -> int:
        if field not in self._by_field:
            if not (tiploc := field.strip()):
                raise InputError(tr("a location has no TIPLOC"))
            self._by_field[field] = self.ids.setdefault(tiploc, len(self.ids) + 1)
        return self._by_field[field]

    def apply(self, line: str) -> None:
        """Apply a TI, TA or TD record. A deleted point keeps its name for earlier schedules."""
        if line[1] != "D" and (name := line[18:44].strip()):
            self._names[line[2:9].strip()] = name
            if line[1] == "A" and (renamed := line[72:79].strip()):
                self._names[renamed] = name
                if renamed not in self.ids:
                    self.ids[renamed] = self.id_of(line[2:9])

    def add_stations(self, lines: Iterable[str]) -> None:
        """Read the station records of an MSN file."""
        for line in lines:
            if line.startswith("A ") and line[5:35].strip() and "FILE-SPEC" not in line:
                tiploc = line[36:43].strip()
                self._public_names[tiploc] = line[5:35].strip()
                if line[35:36] != _SUBSIDIARY and (grid := _GRID.fullmatch(line[52:63])):
                    self._metres[tiploc] = int(grid[1]) * 100, (int(grid[2]) - 60_000) * 100

    def stations(self, used: Collection[int], notes: list[str]) -> dict[int, Station]:
        """Return the stations with these ids. Those that share a name get their TIPLOC too."""
        require_at_most(len(used), MOST_STATIONS, "stations")
        tiplocs = {key: tiploc for tiploc, key in self.ids.items() if key in used}
        given = {t: self._names.get(t) or self._public_names.get(t) for t in tiplocs.values()}
        if unnamed := [tiploc for tiploc, name in given.items() if not name]:
            text = "The file does not name these timing points, which show their TIPLOC: {names}."
            notes.append(tr(text, names=listing(unnamed)))
        names = {tiploc: _mixed_case(name) if name else tiploc for tiploc, name in given.items()}
        counts, degrees = Counter(names.values()), self._degrees(names)
        stations, taken = {}, set[str]()
        for key, tiploc in tiplocs.items():
            name = names[tiploc] if counts[names[tiploc]] == 1 else f"{names[tiploc]} ({tiploc})"
            taken.add(name := unused_name(name, taken))
            latitude, longitude = degrees.get(tiploc, (None, None))
            stations[key] = Station(key, name, latitude=latitude, longitude=longitude)
        return stations

    def _degrees(self, tiplocs: Iterable[str]) -> dict[str, tuple[float, float]]:
        placed = {tiploc: self._metres[tiploc] for tiploc in tiplocs if tiploc in self._metres}
        if not placed:
            return {}
        from pyproj import Transformer

        points = Transformer.from_crs(_NATIONAL_GRID, _WGS84).itransform(placed.values())
        rounded = ((round(latitude, 5), round(longitude, 5)) for latitude, longitude in points)
        return dict(zip(placed, rounded, strict=True))


def _mixed_case(name: str) -> str:
    """Turn "CARSTAIRS EAST JN" into "Carstairs East Jn"."""

    def word(found: re.Match[str]) -> str:
        is_word = bool(re.search("[AEIOUY]", found[0])) and not re.search("[0-9]", found[0])
        is_word = found[0] in _SHORT_WORDS or (is_word and found[0] not in _INITIALS)
        return found[0].capitalize() if is_word else found[0]

    name = " ".join(name.split())
    return _WORD.sub(word, name) if name.isupper() else name
