"""The independent set problem, and a mutable solution of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from railgui.model.columns import bit_set
from railgui.model.values import Flags, Ints


class VertexLimit(NamedTuple):
    """A constraint that at most `room` of the `members` are chosen."""

    members: Ints
    room: int


@dataclass(frozen=True, eq=False)
class SetProblem:
    """The problem of choosing the most vertices, and then the least cost.

    No two chosen vertices may be `adjacent`, and all `limits` and `quotas` must hold. The quotas
    are limits that have no vertex in common.
    """

    adjacent: Flags
    costs: Ints
    limits: Sequence[VertexLimit] = ()
    quotas: Sequence[VertexLimit] = ()

    @classmethod
    def of_edges(cls, size: int, edges: Iterable[tuple[int, int]]) -> Self:
        """Return the problem of a plain graph, without costs or limits."""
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
        """For each vertex, the indices in `all_limits` of the limits that include it."""
        found: list[list[int]] = [[] for _ in range(len(self))]
        for index, limit in enumerate(self.all_limits):
            for member in limit.members.tolist():
                found[member].append(index)
        return found

    @cached_property
    def neighbours(self) -> list[int]:
        """For each vertex, its neighbours as a bit set."""
        return [bit_set(row) for row in self.adjacent]

    def among(self, open_: Flags, taken: Flags) -> "SetProblem":
        """Return the subproblem on the open vertices, with limits reduced by the `taken` ones."""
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
    """Return the index of the lowest set bit."""
    return (bits & -bits).bit_length() - 1


class PartialSet:
    """A feasible set to which vertices can be added, and from which they can be removed.

    For each vertex, `chosen_neighbours` counts the adjacent vertices in the set, and `full` counts
    its limits that have no room left.
    """

    def __init__(self, problem: SetProblem, wanted: Iterable[int] = ()) -> None:
        """Start with those of the `wanted` vertices that fit, taken in order."""
        self.problem, self.size = problem, 0
        self.chosen = np.zeros(len(problem), bool)
        self.chosen_neighbours, self.full = np.zeros((2, len(problem)), np.int16)
        self._room = [limit.room for limit in problem.all_limits]
        for members, room in problem.all_limits:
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
        """A mask of the vertices that could be added."""
        free: Flags = (self.chosen_neighbours + self.full == 0) & ~self.chosen
        return free

    def fits(self, vertex: int) -> bool:
        return not (self.chosen[vertex] or self.chosen_neighbours[vertex] or self.full[vertex])

    def add(self, vertex: int) -> None:
        self.chosen[vertex] = True
        self.size += 1
        self.chosen_neighbours += self.problem.adjacent[vertex]
        for index in self.problem.limits_of[vertex]:
            self._room[index] -= 1
            if not self._room[index]:
                self.full[self.problem.all_limits[index].members] += 1

    def remove(self, vertex: int) -> None:
        self.chosen[vertex] = False
        self.size -= 1
        self.chosen_neighbours -= self.problem.adjacent[vertex]
        for index in self.problem.limits_of[vertex]:
            if not self._room[index]:
                self.full[self.problem.all_limits[index].members] -= 1
            self._room[index] += 1

    def adjacent_to(self, vertex: int) -> list[int]:
        """Return the chosen vertices that are adjacent to this one."""
        chosen_neighbours: list[int] = np.flatnonzero(
            self.problem.adjacent[vertex] & self.chosen
        ).tolist()
        return chosen_neighbours

    def full_limits(self, vertex: int) -> dict[int, list[int]]:
        """Return the chosen members of each full limit that includes the vertex, by index."""
        full = (index for index in self.problem.limits_of[vertex] if self._room[index] <= 0)
        members = {index: self.problem.all_limits[index].members for index in full}
        return {index: each[self.chosen[each]].tolist() for index, each in members.items()}
