"""The connected parts of a railway."""

from collections.abc import Iterable

from railgui.inference.network.sections import Pair


class UnionFind:
    """Tracks which stations are connected, directly or through others."""

    def __init__(self, steps: Iterable[Pair]) -> None:
        self._parent: dict[int, int] = {}
        for step in steps:
            self.unite(*step)

    def find(self, station: int) -> int:
        while (parent := self._parent.get(station, station)) != station:
            self._parent[station] = self._parent.get(parent, parent)
            station = parent
        return station

    def unite(self, a: int, b: int) -> bool:
        """Connect two stations, and return whether they were unconnected before."""
        a, b = self.find(a), self.find(b)
        self._parent[b] = a
        return a != b
