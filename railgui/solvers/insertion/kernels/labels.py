"""Rings of labels: the remaining cost of a path as a piecewise linear function of time.

Each label is one linear piece. A ring that only `lower` has filled is a function: its labels are
sorted and do not overlap, so it is exact to the second over any length of time.
"""

from railgui.compiled.memory import Table
from railgui.solvers.insertion.kernels import entry, kernel
from railgui.solvers.insertion.kernels.state import (
    FULL_LABELS,
    FULL_MOVES,
    LOW_BITS,
    NONE,
    Label,
    Search,
)

# No kernel takes more labels than this between two checks for room.
SPARE_LABELS = 16
_LOW_MASK = (1 << LOW_BITS) - 1


@kernel
def compare(a: Label, at_a: int, b: Label, at_b: int) -> int:
    """Return a number with the sign of a's key at one second less b's key at another."""
    low = a.low + a.low_slope * at_a - b.low - b.low_slope * at_b
    high = a.high + a.high_slope * at_a - b.high - b.high_slope * at_b + (low >> LOW_BITS)
    if high:
        return high
    if low & _LOW_MASK:
        return 1
    delay = a.delay + a.delay_slope * at_a - b.delay - b.delay_slope * at_b
    return delay if delay else a.end + a.end_slope * at_a - b.end - b.end_slope * at_b


@kernel
def find_cheaper(s: Search, a: Label, b: Label, shift: int, first: int, last: int) -> bool:
    """Set `since` and `until` to the seconds t from `first` to `last` at which `a` is cheaper than
    `b` is at t - shift. Return whether there are any.
    """
    at_first = compare(a, first, b, first - shift) < 0
    s.since, s.until = first, last
    if at_first == (compare(a, last, b, last - shift) < 0):
        return at_first
    while last - first > 1:
        middle = (first + last) >> 1
        if (compare(a, middle, b, middle - shift) < 0) == at_first:
            first = middle
        else:
            last = middle
    if at_first:
        s.until = first
    else:
        s.since = last
    return True


@kernel
def charge(label: Label, price: int, seconds: int, slope: int) -> None:
    """Add the cost of forcing a delay of `seconds + slope * t` on a train with this price."""
    label.high += (price >> LOW_BITS) * seconds
    label.low += (price & _LOW_MASK) * seconds
    label.delay += seconds
    label.high_slope += (price >> LOW_BITS) * slope
    label.low_slope += (price & _LOW_MASK) * slope
    label.delay_slope += slope


@kernel
def precede(s: Search, draft: Label, label: Label, at: int, seconds: int, waits: bool) -> None:
    """Make `draft` a move of at least `seconds` that ends in `label`, from its second `at` on.

    If it `waits`, it ends at that very second. The caller sets its slot and its range.
    """
    if label.move == NONE and not s.costs_only:
        if s.move_count == s.move_room:
            s.is_full = FULL_MOVES
        else:
            s.moves[s.move_count] = label
            label.move = s.move_count
            s.move_count += 1
    draft.not_before, draft.seconds, draft.then, draft.move = at, seconds, label.move, NONE
    shift, rises = (at, 0) if waits else (seconds, 1)
    draft.high = label.high + label.high_slope * shift
    draft.low = label.low + label.low_slope * shift
    draft.delay = label.delay + label.delay_slope * shift
    draft.end = label.end + label.end_slope * shift
    draft.high_slope, draft.low_slope = label.high_slope * rises, label.low_slope * rises
    draft.delay_slope, draft.end_slope = label.delay_slope * rises, label.end_slope * rises


@kernel
def has_room(s: Search) -> bool:
    if s.label_count + SPARE_LABELS > s.label_room:
        s.is_full = FULL_LABELS
    return not s.is_full


@kernel
def _take(s: Search) -> int:
    row = s.unused
    if row == NONE:
        s.label_count += 1
        return s.label_count - 1
    s.unused = s.labels[row].after
    return row


@entry
def new_ring(s: Search) -> int:
    """Return the head of an empty ring. Row 0 is kept as a ring that stays empty, for no room."""
    if not has_room(s):
        return 0
    ring = _take(s)
    s.labels[ring].before = s.labels[ring].after = s.labels[ring].move = ring
    return ring


@kernel
def release(s: Search, ring: int) -> None:
    """Let the labels of a ring be used again."""
    if not s.is_full:
        s.labels[s.labels[ring].before].after = s.unused
        s.unused = ring


@kernel
def insert(s: Search, after: int, label: Label, first: int, last: int) -> int:
    """Put a part of a label before the row `after`, which for a head is at the ring's end."""
    row, before = _take(s), s.labels[after].before
    s.labels[row] = label
    part = s.labels[row]
    part.first, part.last, part.before, part.after = first, last, before, after
    s.labels[before].after = s.labels[after].before = row
    return row


@kernel
def seek(s: Search, ring: int, time: int) -> int:
    """Return the first label of a function that lasts until `time` or longer, or else its head."""
    at = s.labels[ring].move
    while at != ring and s.labels[at].last < time:
        at = s.labels[at].after
    while s.labels[at].before != ring and s.labels[s.labels[at].before].last >= time:
        at = s.labels[at].before
    s.labels[ring].move = at
    return at


@kernel
def lower(s: Search, ring: int, label: Label, first: int, last: int, won: int) -> None:
    """Merge a part of a label into a function, wherever it is cheaper.

    Those parts also go to the end of the ring `won`, unless that is NONE.
    """
    at, newest = seek(s, ring, first), NONE
    while first <= last and has_room(s):
        old, after = s.labels[at], at
        since, until = first, last
        if at == ring or old.first > first:
            if at != ring:
                until = min(last, old.first - 1)
            first = until + 1
        else:
            first, at = min(last, old.last) + 1, old.after
            if not find_cheaper(s, label, old, 0, since, first - 1):
                continue
            since, until = s.since, s.until
            if old.first < since:
                insert(s, after, old, old.first, since - 1)
            old.first = until + 1
            if old.first > old.last:
                s.labels[old.before].after, s.labels[at].before = at, old.before
                old.after, s.unused, after = s.unused, after, at
        if newest != NONE and s.labels[newest].last + 1 == since:
            s.labels[newest].last = until
        else:
            newest = insert(s, after, label, since, until)
        s.labels[ring].move = newest
        if won != NONE:
            insert(s, won, label, since, until)


@kernel
def join_equal_costs(s: Search, ring: int) -> None:
    """Drop a function's tie-breaks, and join the labels that then lie on one line."""
    at = s.labels[ring].after
    while at != ring:
        label, before = s.labels[at], s.labels[s.labels[at].before]
        label.delay = label.delay_slope = label.end = label.end_slope = 0
        after = label.after
        if label.before != ring and before.last + 1 == label.first:
            first, last = label.first, label.last
            if not compare(before, first, label, first) and not compare(before, last, label, last):
                before.last, before.after, s.labels[after].before = last, after, label.before
                label.after, s.unused = s.unused, at
        at = after
    s.labels[ring].move = ring


@entry
def add_labels(s: Search, ring: int, labels: Table[Label], count: int, won: int) -> None:
    """`lower` a function by each of these labels."""
    for row in range(count):
        lower(s, ring, labels[row], labels[row].first, labels[row].last, won)


@entry
def list_rows(s: Search, ring: int, rows: Table[int]) -> int:
    """Write down the rows of a ring's labels, and return their number."""
    count, at = 0, s.labels[ring].after
    while at != ring:
        rows[count] = at
        count, at = count + 1, s.labels[at].after
    return count
