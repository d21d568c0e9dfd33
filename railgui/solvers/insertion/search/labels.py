"""Labels: the remaining cost of a path as a piecewise linear function of time.

Each label is one linear piece. A function is a sorted list of labels that do not overlap, so it is
exact to the second over any length of time.
"""

from bisect import bisect_left, bisect_right
from operator import itemgetter

from railgui.rules.windows.section_slots import Slot

# These two are plain tuples because a search makes tens of thousands, and named ones cost double.

# (not_before, seconds, slot, next move): the next time is max(not_before, time + seconds).
# `slot` is the slot of a run, or None for a stop. A pass needs no move.
Move = tuple[int, int, Slot | None, "Move | None"]

# (first, last, base, slope, move): from a second t in first..last, the rest of the path has
# the key base + slope * t. The slope is never negative: within a label, later is never better.
Label = tuple[int, int, int, int, Move | None]

_FIRST, _LAST = itemgetter(0), itemgetter(1)


def within(labels: list[Label], first: int, last: int) -> list[Label]:
    """Return the parts of sorted, disjoint labels from `first` to `last`."""
    start = bisect_left(labels, first, key=_LAST)
    parts = labels[start : bisect_right(labels, last, start, key=_FIRST)] if first <= last else []
    if parts:
        if parts[0][0] < first:
            _, b, base, slope, move = parts[0]
            parts[0] = first, b, base, slope, move
        if parts[-1][1] > last:
            a, _, base, slope, move = parts[-1]
            parts[-1] = a, last, base, slope, move
    return parts


def negative(first: int, last: int, base: int, slope: int) -> tuple[int, int]:
    """Return the range within `first` to `last` where `base + slope * t < 0`. It may be empty."""
    if base + slope * first < 0:
        return first, last if base + slope * last < 0 else (-base - 1) // slope
    return base // -slope + 1 if base + slope * last < 0 else last + 1, last


def lower(best: list[Label], label: Label) -> list[Label]:
    """Merge a label into `best` wherever it is cheaper, and return those parts of it."""
    first, last, base, slope, move = label
    if not best or best[-1][1] < first:
        best.append(label)
        return [label]
    start = end = bisect_left(best, first, key=_LAST)
    a, b, old_base, old_slope, _ = best[start]
    if a <= first and last <= b:
        # By far the most labels lie under one other, and lose to it.
        more, rise = base - old_base, slope - old_slope
        if more + rise * first >= 0 and more + rise * last >= 0:
            return []
    kept: list[Label] = []
    while end < len(best) and best[end][0] <= last:
        a, b, old_base, old_slope, old_move = old = best[end]
        since, until = a if a > first else first, b if b < last else last
        since, until = negative(since, until, base - old_base, slope - old_slope)
        if since > until:
            kept.append(old)
        else:
            if a < since:
                kept.append((a, since - 1, old_base, old_slope, old_move))
            if until < b:
                kept.append((until + 1, b, old_base, old_slope, old_move))
        end += 1
    won: list[Label] = []
    merged = []
    for old in kept:
        if first < old[0] and first <= last:
            won.append((first, min(last, old[0] - 1), base, slope, move))
            merged.append(won[-1])
        merged.append(old)
        first = old[1] + 1
    if first <= last:
        won.append((first, last, base, slope, move))
        merged.append(won[-1])
    best[start:end] = merged
    return won


def cheapest(labels: list[Label]) -> list[Label]:
    """Return the lower envelope of the labels: the cheapest at each second, in order."""
    best: list[Label] = []
    end = -1
    for label in labels:
        if label[0] > end:
            best.append(label)
        else:
            lower(best, label)
        end = best[-1][1]
    return best
