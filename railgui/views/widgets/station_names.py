"""Shorter station names for narrow columns."""

from collections import Counter
from functools import lru_cache

_USUAL_SHARE = 0.9
_FEWEST_NAMES = 5


@lru_cache(maxsize=8)
def short_names(names: tuple[str, ...]) -> tuple[str, ...]:
    """Cut off an ending that nearly all names have, such as "Station" or the operator's name.

    The names stay whole if two would become the same.
    """
    counts = Counter(word for name in names for word in set(name.split()[1:]))
    least = max(_FEWEST_NAMES, _USUAL_SHARE * len(names))
    short = []
    for name in names:
        words = name.split()
        end = next((i for i, word in enumerate(words) if i and counts[word] >= least), None)
        short.append(" ".join(words[:end]))
    return tuple(short) if len(set(short)) == len(set(names)) else names
