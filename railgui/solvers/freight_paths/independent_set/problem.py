"""A graph in which to find an independent set, and a set that is being put together in it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from railgui.model.columns import bit_set
from railgui.model.values import Flags, Ints


class VertexLimit(NamedTuple):
    """No more than `room` of these vertices may be chosen."""

    members: Ints
    room: int


@dataclass(frozen=True, eq=False)
class SetProblem:
    """Wanted: most vertices, no two of them `adjacent`, within all limits, and then least cost.

    `quotas` are limits that share no vertex.
    """

    adjacent: Flags
    costs: Ints
    limits: Sequence[VertexLimit] = ()
    quotas: Sequence[VertexLimit] = ()

    @classmethod
    def of_edges(cls, size: int, edges: Iterable[tuple[int, int]]) -> Self:
        adjacent = np.zeros((size, size), bool)
        for a, b in edges:
            adjacent[a, b] = adjacent[b, a] = a != b
        return cls(adjacent, np.zeros(size, np.int64))

    def __len__(self) -> int:
        return len(self.costs)

    @cached_property
    def all_limits(self) -> list[VertexLimit]:
        return [*self.limits, *self.quotas]

    @cached_property
    def limits_of(self) -> list[list[int]]:
        """For each vertex, the positions of its limits among `all_limits`."""
        found: list[list[int]] = [[] for _ in range(len(self))]
        for index, limit in enumerate(self.all_limits):
            for member in limit.members.tolist():
                found[member].append(index)
        return found

    @cached_property
    def neighbours(self) -> list[int]:
        """For each vertex, a bit set."""
        return [bit_set(row) for row in self.adjacent]

    def among(self, open_: Flags, taken: Flags) -> "SetProblem":
        """The graph on the open vertices, with the room that the taken ones leave them."""
        renumbered = np.cumsum(open_) - 1

        def left(limits: Sequence[VertexLimit]) -> Iterator[VertexLimit]:
            for members, room in limits:
                yield VertexLimit(
                    renumbered[members[open_[members]]], room - int(taken[members].sum())
                )

        adjacent = self.adjacent if open_.all() else self.adjacent[open_][:, open_]
        binding = [limit for limit in left(self.limits) if len(limit.members) > limit.room]
        return SetProblem(adjacent, self.costs[open_], binding, list(left(self.quotas)))


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


class PartialSet:
    """For each vertex it counts the chosen `rivals`, and the limits that are `full`."""

    def __init__(self, packing: SetProblem, wanted: Iterable[int] = ()) -> None:
        """Takes those of the `wanted` vertices that fit, in their order."""
        self.packing, self.size = packing, 0
        self.chosen = np.zeros(len(packing), bool)
        self.rivals, self.full = np.zeros((2, len(packing)), np.int16)
        self._room = [limit.room for limit in packing.all_limits]
        for members, room in packing.all_limits:
            self.full[members] += room <= 0
        for vertex in wanted:
            if self.fits(vertex):
                self.add(vertex)

    @property
    def vertices(self) -> list[int]:
        vertices: list[int] = np.flatnonzero(self.chosen).tolist()
        return vertices

    @property
    def free(self) -> Flags:
        free: Flags = (self.rivals + self.full == 0) & ~self.chosen
        return free

    def fits(self, vertex: int) -> bool:
        return not (self.chosen[vertex] or self.rivals[vertex] or self.full[vertex])

    def add(self, vertex: int) -> None:
        self.chosen[vertex] = True
        self.size += 1
        self.rivals += self.packing.adjacent[vertex]
        for index in self.packing.limits_of[vertex]:
            self._room[index] -= 1
            if not self._room[index]:
                self.full[self.packing.all_limits[index].members] += 1

    def remove(self, vertex: int) -> None:
        self.chosen[vertex] = False
        self.size -= 1
        self.rivals -= self.packing.adjacent[vertex]
        for index in self.packing.limits_of[vertex]:
            if not self._room[index]:
                self.full[self.packing.all_limits[index].members] -= 1
            self._room[index] += 1

    def adjacent_to(self, vertex: int) -> list[int]:
        """The chosen vertices that are."""
        rivals: list[int] = np.flatnonzero(self.packing.adjacent[vertex] & self.chosen).tolist()
        return rivals

    def crowds(self, vertex: int) -> dict[int, list[int]]:
        """The chosen members of each full limit that the vertex belongs to."""
        full = (index for index in self.packing.limits_of[vertex] if self._room[index] <= 0)
        members = {index: self.packing.all_limits[index].members for index in full}
        return {index: each[self.chosen[each]].tolist() for index, each in members.items()}
