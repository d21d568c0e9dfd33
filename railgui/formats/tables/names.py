"""Telling which station a name in a cell means."""

import unicodedata
from collections.abc import Iterable

from railgui.model.infrastructure.network import Network, Station


def plain(name: str) -> str:
    """A name without the differences that typing brings: case, spacing, composed accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class StationIds(dict[str, int]):
    def __init__(self, stations: Iterable[Station]) -> None:
        self._network = Network(tuple(stations))
        super().__init__((station.name, station.id) for station in self._network.stations)
        self._by_plain_name: dict[str, list[int]] = {}
        for name, station in self.items():
            self._by_plain_name.setdefault(plain(name), []).append(station)

    def __missing__(self, name: str) -> int:
        matches = self._by_plain_name.get(plain(name), [])
        return matches[0] if len(matches) == 1 else self._network.find_station(name).id
