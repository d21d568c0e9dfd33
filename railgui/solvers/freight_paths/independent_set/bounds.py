"""A quick independent set, and limits on how much better any other can be."""

import numpy as np
from numpy.typing import NDArray

from railgui.model.columns import bit_set
from railgui.model.values import Flags, Ints
from railgui.solvers.freight_paths.independent_set.problem import SetProblem, lowest

# The bound holds whichever vertex is taken, so only those with the fewest neighbours are examined.
_EXAMINED = 32


def nearly_simplicial(adjacent: Flags) -> tuple[list[int], int]:
    """An independent set, and how many vertices it is at most short of the largest.

    This is the method of Gainanov and Rasskazova. It takes the vertex whose neighbours lack the
    fewest edges of being a clique, and removes it with them. Where m edges are lacking, no
    independent set has more than m + 1 of the vertices that are removed.
    """
    rows, alive = _words(adjacent), np.ones(len(adjacent), bool)
    degree = adjacent.sum(axis=1)
    chosen, short = [], 0
    while len(left := np.flatnonzero(alive)):
        best = (len(adjacent) ** 2, 0)
        for vertex in left[degree[left].argsort(kind="stable")[:_EXAMINED]].tolist():
            best = min(best, (_lacking(rows, adjacent[vertex] & alive), vertex))
            if not best[0]:
                break
        lacking, vertex = best
        chosen.append(vertex)
        short += lacking
        removed = np.append(np.flatnonzero(adjacent[vertex] & alive), vertex)
        alive[removed] = False
        degree -= adjacent[removed].sum(axis=0, dtype=np.int32)
    return chosen, short


def _words(flags: Flags) -> NDArray[np.uint64]:
    """Bit sets along the last axis."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    words = np.zeros((*packed.shape[:-1], -(-packed.shape[-1] // 8) * 8), np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view(np.uint64)


def _lacking(rows: NDArray[np.uint64], among: Flags) -> int:
    members = np.flatnonzero(among)
    if len(members) < 2:
        return 0
    # Vertices are in order of time, so a neighbourhood lies within a few words.
    words = slice(members[0] // 64, members[-1] // 64 + 1)
    ends = int(np.bitwise_count(rows[members, words] & _words(among)[words]).sum())
    return (len(members) * (len(members) - 1) - ends) // 2


def clique_bound(packing: SetProblem) -> int:
    """A set has one vertex of a clique at most, and no more of a quota than there is room for."""
    neighbours, rest = packing.neighbours, np.ones(len(packing), bool)
    whole, by_quota = _cliques(neighbours, bit_set(rest)), 0
    for members, room in packing.quotas:
        own = np.zeros(len(packing), bool)
        own[members], rest[members] = True, False
        by_quota += min(room, _cliques(neighbours, bit_set(own)))
    return min(whole, by_quota + _cliques(neighbours, bit_set(rest)))


def _cliques(neighbours: list[int], left: int) -> int:
    """How many cliques it takes to cover these vertices greedily."""
    count = 0
    while joinable := left:
        count += 1
        while joinable:
            vertex = lowest(joinable)
            left ^= 1 << vertex
            joinable &= neighbours[vertex]
    return count


def least_cost(packing: SetProblem, size: int) -> int:
    """What a set of this size would cost if only the quotas bound it."""
    offered = np.ones(len(packing), bool)
    for members, room in packing.quotas:
        offered[members[packing.costs[members].argsort()[room:]]] = False
    costs: Ints = np.sort(packing.costs[offered])
    return int(costs[:size].sum())
