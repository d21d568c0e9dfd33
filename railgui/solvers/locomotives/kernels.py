"""The compiled maximum flow with which `fewest_moves` asks whether some light moves are enough.

Arc a and its reverse a ^ 1 each have a `room`. An arc is open once it is in the list of its tail,
which begins at `first[tail]` and goes on through `following`.
"""

from railgui.compiled.kernels import Library
from railgui.compiled.memory import Struct, Table

KERNELS = Library("locomotives", __name__)
SOURCE, SINK, NONE = 0, 1, -1


class FlowState(Struct):
    """A flow that lacks `short` units. `saved` can hold the `room` of all arcs.

    `came_by` has the arc that reaches each node from the source, and `leads_on` marks the nodes
    that reach the sink.
    """

    nodes: int
    arcs: int
    short: int
    head: Table[int]
    room: Table[int]
    saved: Table[int]
    first: Table[int]
    following: Table[int]
    came_by: Table[int]
    leads_on: Table[int]
    queue: Table[int]


@KERNELS.entry
def open_arc(f: FlowState, arc: int) -> None:
    for each in range(arc, arc + 2):
        tail = f.head[each ^ 1]
        f.following[each] = f.first[tail]
        f.first[tail] = each


@KERNELS.kernel
def _close_last(f: FlowState, arc: int) -> None:
    for each in range(arc, arc + 2):
        f.first[f.head[each ^ 1]] = f.following[each]


@KERNELS.kernel
def _spread(f: FlowState, start: int, marks: Table[int], backwards: int) -> None:
    """Mark all that a marked node reaches, or with `backwards` 1, all that reaches it."""
    f.queue[0] = start
    done, count = 0, 1
    while done < count and (backwards or marks[SINK] == NONE):
        arc = f.first[f.queue[done]]
        done += 1
        while arc != NONE:
            if f.room[arc ^ backwards] > 0 and marks[f.head[arc]] == NONE:
                marks[f.head[arc]] = arc
                f.queue[count] = f.head[arc]
                count += 1
            arc = f.following[arc]


@KERNELS.kernel
def _mark_from(f: FlowState, start: int, marks: Table[int], backwards: int) -> None:
    for node in range(f.nodes):
        marks[node] = NONE
    marks[start] = f.arcs
    _spread(f, start, marks, backwards)


@KERNELS.entry
def maximise(f: FlowState) -> None:
    """Send as much as the open arcs allow, and mark the two sides of the cut that remains."""
    while f.short:
        _mark_from(f, SOURCE, f.came_by, 0)
        if f.came_by[SINK] == NONE:
            _mark_from(f, SINK, f.leads_on, 1)
            return
        node = SINK
        while node != SOURCE:
            arc = f.came_by[node]
            f.room[arc] -= 1
            f.room[arc ^ 1] += 1
            node = f.head[arc ^ 1]
        f.short -= 1


@KERNELS.entry
def open_all_but_needed(f: FlowState, arcs: Table[int], count: int, needed: Table[int]) -> int:
    """Open arcs in turn, except those that would complete the flow. Return how many those are.

    They are put in `needed`: the flow cannot be completed without one of them.
    """
    found = 0
    for index in range(count):
        arc = arcs[index]
        tail, head = f.head[arc + 1], f.head[arc]
        reached, leads_on = f.came_by[tail] != NONE, f.leads_on[head] != NONE
        if reached and leads_on:
            if f.short == 1 or not _opened_without_completing(f, arc):
                needed[found] = arc
                found += 1
            continue
        open_arc(f, arc)
        if reached and f.came_by[head] == NONE:
            f.came_by[head] = arc
            _spread(f, head, f.came_by, 0)
        if leads_on and f.leads_on[tail] == NONE:
            f.leads_on[tail] = arc
            _spread(f, tail, f.leads_on, 1)
    return found


@KERNELS.kernel
def _opened_without_completing(f: FlowState, arc: int) -> bool:
    short = f.short
    for each in range(f.arcs):
        f.saved[each] = f.room[each]
    open_arc(f, arc)
    maximise(f)
    if f.short:
        return True
    _close_last(f, arc)
    for each in range(f.arcs):
        f.room[each] = f.saved[each]
    f.short = short
    maximise(f)
    return False
