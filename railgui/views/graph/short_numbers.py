"""Shortens long train numbers, such as a feed's trip ids, to the part in which they differ."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property, lru_cache
from itertools import takewhile

from railgui.model.measures.parts import public_number
from railgui.model.timetable.train import Train

_LONGEST, _SHORTEST = 12, 3  # characters


class ShortNumbers:
    """Gives each of the `trains` a label that tells it from the others."""

    def __init__(self, trains: Mapping[int, Train]) -> None:
        self._trains = trains

    def of(self, train: Train) -> str:
        number = public_number(train)
        return number if len(number) <= _LONGEST else self._labels.get(number, number)

    @cached_property
    def _labels(self) -> dict[str, str]:
        return short_numbers(frozenset(map(public_number, self._trains.values())))


@lru_cache(maxsize=4)
def short_numbers(numbers: frozenset[str]) -> dict[str, str]:
    """Map each long number to its shortest run of words that no other has, with … for the rest."""
    spans = {number: _word_runs(number) for number in numbers}
    counts = Counter(text for n, own in spans.items() for text in {n[a:b] for a, b in own})
    chosen = {
        n: next(((a, b) for a, b in own if counts[n[a:b]] == 1), (0, len(n)))
        for n, own in spans.items()
        if len(n) > _LONGEST
    }
    # What is still too long loses the characters that all such parts begin and end with.
    long = [n[a:b] for n, (a, b) in chosen.items() if b - a > _LONGEST]
    head, tail = _shared_start(long), _shared_start([text[::-1] for text in long])
    labels = {}
    for number, (start, end) in chosen.items():
        if end - start > _LONGEST:
            end = max(end - tail, start + _SHORTEST)
            start = max(min(start + head, end - _SHORTEST), end - _LONGEST)
        labels[number] = "…" * (start > 0) + number[start:end] + "…" * (end < len(number))
    return labels


def _shared_start(texts: list[str]) -> int:
    """Return how many characters several texts all begin with."""
    alike = (len(set(column)) == 1 for column in zip(*texts, strict=False))
    return sum(takewhile(bool, alike)) if len(texts) > 1 else 0


def _word_runs(number: str) -> list[tuple[int, int]]:
    """Return the start and end of each run of words in a number, the shortest first."""
    words = [match.span() for match in re.finditer(r"[^\W_]+", number)]
    runs = [(a, b) for a, _ in words for _, b in words if _SHORTEST <= b - a <= _LONGEST]
    return sorted(
        {*runs, *(w for w in words if w[1] - w[0] > _LONGEST)}, key=lambda r: (r[1] - r[0], r)
    )
