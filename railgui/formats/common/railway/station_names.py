"""Matching the station names in a file to stations, despite differences in typing."""

import unicodedata
from collections.abc import Iterable

from railgui.model.infrastructure.network import Network, Station


def normalised_name(name: str) -> str:
    """Return a name with its case, spacing and Unicode form normalised, for comparison."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class StationIds(dict[str, int]):
    """Maps station names to ids, falling back on normalised names. A miss raises InputError."""

    def __init__(self, stations: Iterable[Station]) -> None:
        self._network = Network(tuple(stations))
        super().__init__((station.name, station.id) for station in self._network.stations)
        self._by_normalised_name: dict[str, list[int]] = {}
        for name, station in self.items():
            self._by_normalised_name.setdefault(normalised_name(name), []).append(station)

    def __missing__(self, name: str) -> int:
        matches = self._by_normalised_name.get(normalised_name(name), [])
        return matches[0] if len(matches) == 1 else self._network.find_station(name).id


def without_accents(name: str) -> str:
    """Return a name in lower case and without its accents."""
    letters = unicodedata.normalize("NFD", name.casefold())
    return "".join(each for each in letters if not "\u0300" <= each <= "\u036f")
