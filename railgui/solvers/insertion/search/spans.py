"""Operations on sets of seconds, held as sorted, disjoint spans with inclusive ends."""

from bisect import bisect_left
from collections.abc import Iterator
from operator import itemgetter

from railgui.rules.windows.section_slots import Span

_END = itemgetter(1)


def clipped(spans: list[Span], first: int, last: int) -> Iterator[Span]:
    """Yield the parts of `spans` from `first` to `last`."""
    if first <= last:
        for index in range(bisect_left(spans, first, key=_END), len(spans)):
            start, end = spans[index]
            if start > last:
                break
            yield (start if start > first else first), (end if end < last else last)


def intersection(some: list[Span], others: list[Span]) -> list[Span]:
    if len(some) > len(others):
        some, others = others, some
    return [part for span in some for part in clipped(others, *span)]


def without(span: Span, taken: list[Span]) -> Iterator[Span]:
    """Yield the parts of `span` that are outside `taken`."""
    first, last = span
    for start, end in clipped(taken, first, last):
        if start > first:
            yield first, start - 1
        first = end + 1
    if first <= last:
        yield first, last
