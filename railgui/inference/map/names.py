"""Finding a timetable's station among the names on a map."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from railgui.inference.map.sites import Site

_IN_FULL = {
    "hbf": "hauptbahnhof",
    "hb": "hauptbahnhof",
    "st": "saint",
    "sankt": "saint",
    "jn": "junction",
    "jct": "junction",
    "rd": "road",
    "gl": "glowny",
}
_STATION_WORDS = "bahnhof bf bhf station railway gare de d estacao estacion stazione 駅 站"
_UNMEANING = frozenset(_STATION_WORDS.split())
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i"})
_SIMILAR = 0.9


def name_words(name: str) -> tuple[str, ...]:
    """Return a name's words without case, accents, abbreviations or the word "station"."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_PLAIN_LETTERS))
    text = "".join(each for each in letters if not unicodedata.combining(each))
    text = re.sub(r"(?<=[aou])e|(?<=str)asse\b|[駅站]$", "", text)  # Köln, Koeln; Straße, Str.
    words = [_IN_FULL.get(word, word) for word in re.findall(r"[^\W_]+", text)]
    return tuple([word for word in words if word not in _UNMEANING] or words)


class NameIndex:
    """The named sites of a map."""

    def __init__(self, sites: Iterable[Site]) -> None:
        self._exact: dict[str, list[Site]] = defaultdict(list)
        self._shortened: dict[str, list[Site]] = defaultdict(list)
        for site in sites:
            for key in {"".join(name_words(name)) for name in site.names}:
                self._exact[key].append(site)
            for key in {key for name in site.names for key in _shortened(name)}:
                self._shortened[key].append(site)

    def same(self, name: str) -> list[Site]:
        """Return the sites of this name, however it is written."""
        return self._exact.get("".join(name_words(name)), [])

    def similar(self, name: str, with_misspelt: bool) -> list[Site]:
        """Return the sites whose name differs by a part in brackets, or by a town before it."""
        key = "".join(name_words(name))
        found = self._shortened.get(key) or [
            site for short in _shortened(name) for site in self._exact.get(short, ())
        ]
        if not found and with_misspelt:
            near = get_close_matches(key, self._exact, 2, _SIMILAR)
            return [site for each in near for site in self._exact[each]]
        return found


def _shortened(name: str) -> set[str]:
    words = name_words(re.sub(r"\(.*?\)", " ", name))
    return {"".join(words), "".join(words[1:])} - {""}
