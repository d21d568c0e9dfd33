"""The compiled random walk over feasible sets, which `local_search` drives."""

from railgui.compiled.kernels import Library
from railgui.compiled.memory import Struct, Table

KERNELS = Library("independent_set", __name__)

# A vertex's `adjacent` word counts its chosen neighbours in its low bits, and sums them above.
_COUNT_BITS = 20
_COUNT = (1 << _COUNT_BITS) - 1


class Walk(Struct):
    """A feasible set of `size` vertices, and the `best` one seen.

    For each vertex, `full` counts its limits that have no `room` left. The lists of vertex v are
    `neighbours[neighbours_at[v]:neighbours_at[v + 1]]`, and so on. Vertices are drawn from those
    `listed`, which include all that have at most one chosen neighbour.
    """

    vertices: int
    size: int
    best_size: int
    random: int
    listed_count: int
    listed: Table[int]
    is_listed: Table[int]
    chosen: Table[int]
    best: Table[int]
    adjacent: Table[int]
    full: Table[int]
    room: Table[int]
    neighbours_at: Table[int]
    neighbours: Table[int]
    limits_at: Table[int]
    limits: Table[int]
    members_at: Table[int]
    members: Table[int]


@KERNELS.kernel
def _random_below(w: Walk, limit: int) -> int:
    """Return a random number below a `limit` of at most 2**31, by a linear congruence."""
    w.random = w.random * 6364136223846793005 + 1442695040888963407
    return (w.random >> 33 & 2**31 - 1) * limit >> 31


@KERNELS.entry
def change(w: Walk, vertex: int, step: int) -> None:
    """Add a vertex if `step` is 1, and remove it if that is -1."""
    w.chosen[vertex] += step
    w.size += step
    word = step * (1 + (vertex << _COUNT_BITS))
    for at in range(w.neighbours_at[vertex], w.neighbours_at[vertex + 1]):
        other = w.neighbours[at]
        w.adjacent[other] += word
        if step < 0 and w.adjacent[other] & _COUNT == 1 and not w.is_listed[other]:
            w.is_listed[other] = 1
            w.listed[w.listed_count] = other
            w.listed_count += 1
    for at in range(w.limits_at[vertex], w.limits_at[vertex + 1]):
        limit = w.limits[at]
        was_full = w.room[limit] <= 0
        w.room[limit] -= step
        if was_full != (w.room[limit] <= 0):
            for each in range(w.members_at[limit], w.members_at[limit + 1]):
                w.full[w.members[each]] += step


@KERNELS.kernel
def _occupant(w: Walk, vertex: int) -> int:
    """Return a random chosen member of one of a vertex's full limits, or -1 if it has none."""
    for at in range(w.limits_at[vertex], w.limits_at[vertex + 1]):
        limit = w.limits[at]
        if w.room[limit] <= 0:
            first = w.members_at[limit]
            count = w.members_at[limit + 1] - first
            start = _random_below(w, count)
            for offset in range(count):
                member = w.members[first + (start + offset) % count]
                if w.chosen[member]:
                    return member
            break
    return -1


@KERNELS.entry
def wander(w: Walk, tries: int, odds: int, enough: int) -> None:
    """Draw vertices at random, until the best set has `enough`.

    One that fits is added, and one that a single vertex keeps out takes its place. A chosen one is
    removed once in `odds` times.
    """
    for _ in range(tries):
        at = _random_below(w, w.listed_count)
        vertex = w.listed[at]
        count = w.adjacent[vertex] & _COUNT
        if count > 1:
            w.is_listed[vertex] = 0
            w.listed_count -= 1
            w.listed[at] = w.listed[w.listed_count]
        elif w.chosen[vertex]:
            if _random_below(w, odds) == 0:
                change(w, vertex, -1)
        elif count or w.full[vertex]:
            other = w.adjacent[vertex] >> _COUNT_BITS if count else _occupant(w, vertex)
            if other >= 0:
                change(w, other, -1)
                change(w, other if w.full[vertex] else vertex, 1)
        else:
            change(w, vertex, 1)
            if w.size > w.best_size:
                w.best_size = w.size
                for each in range(w.vertices):
                    w.best[each] = w.chosen[each]
                if w.size >= enough:
                    return
