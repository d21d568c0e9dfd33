"""Finding a station that sheets spell in two ways, which would give two parallel lines."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from railgui.formats.common.draft import Draft
from railgui.formats.common.railway.station_names import without_accents
from railgui.i18n import tr
from railgui.inference.network.sections import Pair, pair

_END = 0  # in the place of a terminus's second neighbour
_MOST_COMPARED = 30  # stations with the same neighbours


class Spellings(NamedTuple):
    """Two names that may be of one station. It `is_sure` if names and distances both agree."""

    usual: str
    other: str
    is_sure: bool

    @property
    def note(self) -> str:
        text = (
            '"{other}" is taken as {usual}, which has the same neighbours and distances.'
            if self.is_sure
            else "{usual} and {other} have the same neighbours, and are read as two stations. "
            "If they are one, correct the name in the file."
        )
        return tr(text, usual=self.usual, other=self.other)


def double_spellings(draft: Draft, chains: Iterable[Sequence[int]]) -> Iterator[Spellings]:
    """Yield the pairs that have the same neighbours, and that no table or train lists both of."""
    lists = Counter(map(tuple, chains))
    lists.update(tuple([call.station for call in train.calls]) for train in draft.trains)
    between: dict[Pair, dict[int, None]] = defaultdict(dict)
    listed_in: dict[int, set[tuple[int, ...]]] = defaultdict(set)
    for each in lists:
        for before, station, after in zip((_END, *each), each, (*each[1:], _END), strict=False):
            between[pair(before, after)][station] = None
            listed_in[station].add(each)
    names = {station.id: station.name for station in draft.stations.values()}
    found: set[int] = set()
    for ends, stations in between.items():
        for a, b in combinations(list(stations)[:_MOST_COMPARED], 2):
            if found & {a, b} or not listed_in[a].isdisjoint(listed_in[b]):
                continue
            agree = all(_is_as_far(draft, end, a, b) for end in ends if end != _END)
            are_close = _are_close(names[a], names[b])
            if are_close or (agree and _END not in ends):
                a, b = sorted((a, b), key=lambda s: (-sum(lists[k] for k in listed_in[s]), s))
                found.add(b)
                yield Spellings(names[a], names[b], agree and are_close and any(ends))


def _is_as_far(draft: Draft, neighbour: int, a: int, b: int) -> bool:
    one, other = (draft.lengths.get(pair(neighbour, each), math.nan) for each in (a, b))
    return math.isclose(one, other, rel_tol=0.02, abs_tol=0.15)


def _are_close(one: str, other: str) -> bool:
    """Whether two names differ only in accents, punctuation and one slip of the keyboard.

    A number or a short word is no slip: Terminal 4 is not Terminal 5, nor Ash N Ash S.
    """
    words = [re.findall(r"[^\W_]+", without_accents(name)) for name in (one, other)]
    a, b = sorted(map("".join, words), key=len)
    if a == b:
        return True
    changed = set(words[0]) ^ set(words[1])
    if any(len(word) < 4 or not word.isalpha() or word >= "\u3000" for word in changed):
        return False
    same = next((at for at, letter in enumerate(a) if letter != b[at]), len(a))
    a, b = a[same:], b[same:]
    return b[1:] in (a, a[1:]) or (a[2:] == b[2:] and a[:2] == b[1::-1])
