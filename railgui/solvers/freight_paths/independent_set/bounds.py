"""A greedy independent set, and bounds on the size and cost of the best one."""

import numpy as np
from numpy.typing import NDArray

from railgui.model.columns import bit_set
from railgui.model.values import Flags, Ints
from railgui.solvers.freight_paths.independent_set.problem import SetProblem, lowest

# The bound holds whichever vertex is taken, so only those with the fewest neighbours are examined.
_EXAMINED = 32


def nearly_simplicial(adjacent: Flags) -> tuple[list[int], int]:
    """Return an independent set, and how many vertices it is at most short of the maximum.

    This is the method of Gainanov and Rasskazova. It repeatedly takes the vertex whose
    neighbourhood is the fewest edges short of a clique, and removes it with its neighbours. If m
    edges are missing, no independent set has more than m + 1 of the removed vertices.
    """
    rows, alive = _packed_bits(adjacent), np.ones(len(adjacent), bool)
    degree = adjacent.sum(axis=1)
    chosen, short = [], 0
    while len(left := np.flatnonzero(alive)):
        best = (len(adjacent) ** 2, 0)
        for vertex in left[degree[left].argsort(kind="stable")[:_EXAMINED]].tolist():
            best = min(best, (_missing_edges(rows, adjacent[vertex] & alive), vertex))
            if not best[0]:
                break
        missing, vertex = best
        chosen.append(vertex)
        short += missing
        removed = np.append(np.flatnonzero(adjacent[vertex] & alive), vertex)
        alive[removed] = False
        degree -= adjacent[removed].sum(axis=0, dtype=np.int32)
    return chosen, short


def _packed_bits(flags: Flags) -> NDArray[np.uint64]:
    """Pack the last axis into 64-bit words."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    words = np.zeros((*packed.shape[:-1], -(-packed.shape[-1] // 8) * 8), np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view(np.uint64)


def _missing_edges(rows: NDArray[np.uint64], among: Flags) -> int:
    """Return how many edges the vertices `among` are short of a clique."""
    members = np.flatnonzero(among)
    if len(members) < 2:
        return 0
    # Vertices are in order of time, so a neighbourhood lies within a few words.
    words = slice(members[0] // 64, members[-1] // 64 + 1)
    ends = int(np.bitwise_count(rows[members, words] & _packed_bits(among)[words]).sum())
    return (len(members) * (len(members) - 1) - ends) // 2


def clique_bound(problem: SetProblem) -> int:
    """Return an upper bound on the size of a set, from a clique cover and the quotas."""
    neighbours, rest = problem.neighbours, np.ones(len(problem), bool)
    whole, by_quota = _cliques(neighbours, bit_set(rest)), 0
    for members, room in problem.quotas:
        own = np.zeros(len(problem), bool)
        own[members], rest[members] = True, False
        by_quota += min(room, _cliques(neighbours, bit_set(own)))
    return min(whole, by_quota + _cliques(neighbours, bit_set(rest)))


def _cliques(neighbours: list[int], left: int) -> int:
    """Return the number of cliques in a greedy cover of the vertices in the bit set `left`."""
    count = 0
    while joinable := left:
        count += 1
        while joinable:
            vertex = lowest(joinable)
            left ^= 1 << vertex
            joinable &= neighbours[vertex]
    return count


def least_cost(problem: SetProblem, size: int) -> int:
    """Return a lower bound on the cost of a set of this size, respecting only the quotas."""
    offered = np.ones(len(problem), bool)
    for members, room in problem.quotas:
        offered[members[problem.costs[members].argsort()[room:]]] = False
    costs: Ints = np.sort(problem.costs[offered])
    return int(costs[:size].sum())
