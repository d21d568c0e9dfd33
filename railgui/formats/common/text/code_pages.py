"""Ranking the code pages that a text may be in, by how likely its names are in each.

A few names are too little for the usual detectors, which count words and letter pairs of prose.
Here each reading has a cost: roughly the negative logarithm of its probability as place names of
one language. All code pages are charged for the same bytes, so their costs can be compared.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from railgui.formats.common.text import place_letters as letters

_ASCII, _PUNCTUATION, _FOREIGN = 3.0, 7.0, 13.0
_ODD_PAIR = 5.0
_SIGNS = frozenset("–—‘’“”„«»°ºª·№½\xa0\u3000（）・、，－～")
_WORD = re.compile(r"[^\W\d_]+")
# Places where Western languages do not put these letters, but where others' letters turn into them.
_MISPLACED = re.compile(
    r"[âêîôûñæ]\b|\b[èðìîû]|[ìùþ]\w|ñ[^aeiouáéíóú]|[aeou]è|è[^aeiou]?[aiouy]|ø[aiouíá]"
    r"|[âîû]\w*[aijku]\b|ç[^aouãõ]"
)
_LONE_LETTER = re.compile(r"[\x00-\x7f]*[\u0250-\u1fff][\x00-\x7f]*")
_LetterCost = Callable[[str], float]


class CodePage(NamedTuple):
    """A code page with its `title` for people. Its `rarity` is added to the cost of a reading."""

    title: str
    rarity: float
    languages: Sequence[_LetterCost]


def _alphabet(by_frequency: str, first: float, last: float) -> _LetterCost:
    step = (last - first) / len(by_frequency)
    costs = {letter: first + step * rank for rank, letter in enumerate(by_frequency)}
    return lambda letter: costs.get(letter.lower()[0], _FOREIGN)


def _latin(*languages: str) -> list[_LetterCost]:
    return [_alphabet(each, 4.0, 4.5 + len(each) / 5) for each in languages]


def _ideograph(usual: str, codec: str, first: int, last: int, letter: str) -> float:
    """Each standard keeps its frequent characters together, from the code `first` to `last`."""
    if letter in usual:
        return 6.5
    code = int.from_bytes(letter.encode(codec, "ignore"))
    return 10.0 if first <= code <= last else 14.5


def _japanese(letter: str) -> float:
    if "\uff66" <= letter <= "\uff9f":  # half-width kana, which take one byte
        return 6.0
    if "ぁ" <= letter <= "ー":
        return 6.0
    return _ideograph(letters.JAPANESE, "shift_jis", 0x889F, 0x9872, letter)


_WESTERN = _latin(*letters.WESTERN)
_CENTRAL = _latin(*letters.CENTRAL)
_CYRILLIC = [_alphabet(each, 2.3, 5.5) for each in letters.CYRILLIC]
_SIMPLIFIED = partial(_ideograph, letters.SIMPLIFIED, "gb2312", 0xB0A1, 0xD7F9)
_TRADITIONAL = partial(_ideograph, letters.TRADITIONAL, "big5", 0xA440, 0xC67E)
_KOREAN = partial(_ideograph, letters.KOREAN, "euc_kr", 0xB0A1, 0xC8FE)

CODE_PAGES = {
    "cp1252": CodePage("Western European", 0, _WESTERN),
    "cp1250": CodePage("Central European", 1, _CENTRAL),
    "cp1257": CodePage("Baltic", 2.5, _latin(*letters.BALTIC)),
    "cp1254": CodePage("Turkish", 2, _latin(letters.TURKISH)),
    "cp1251": CodePage("Cyrillic", 1, _CYRILLIC),
    "cp1253": CodePage("Greek", 3, [_alphabet(letters.GREEK, 2.3, 5.5)]),
    "cp1255": CodePage("Hebrew", 4, [_alphabet(letters.HEBREW, 2.3, 5.0)]),
    "cp1256": CodePage("Arabic", 4, [_alphabet(letters.ARABIC, 2.2, 6.5)]),
    "cp874": CodePage("Thai", 4, [_alphabet(letters.THAI, 2.7, 7.0)]),
    "gb18030": CodePage("Simplified Chinese, GBK", 1, [_SIMPLIFIED, _TRADITIONAL]),
    "cp950": CodePage("Traditional Chinese, Big5", 2, [_TRADITIONAL]),
    "cp932": CodePage("Japanese, Shift JIS", 1, [_japanese]),
    "euc_jp": CodePage("Japanese, EUC-JP", 5, [_japanese]),
    "cp949": CodePage("Korean, EUC-KR", 2, [_KOREAN]),
    "iso8859-2": CodePage("Central European, ISO", 5, _CENTRAL),
    "koi8-u": CodePage("Cyrillic, KOI8", 6, _CYRILLIC),
    "cp866": CodePage("Cyrillic, DOS", 6, _CYRILLIC),
    "cp850": CodePage("Western European, DOS", 7, _WESTERN),
    "mac-roman": CodePage("Western European, Mac", 7, _WESTERN),
}


def ranked(names: Sequence[bytes]) -> list[str]:
    """Return the code pages in which all `names` can be read, the likeliest first."""
    costs = {}
    for codec, page in CODE_PAGES.items():
        try:
            texts = [name.decode(codec) for name in names]
        except UnicodeError:
            continue
        joined = "".join(texts)
        spelling = min(sum(map(cache(partial(_cost, each)), joined)) for each in page.languages)
        costs[codec] = page.rarity + spelling + _ODD_PAIR * sum(map(_oddities, texts))
    return sorted(costs, key=costs.__getitem__)


def _cost(language: _LetterCost, letter: str) -> float:
    return _ASCII if letter.isascii() else _PUNCTUATION if letter in _SIGNS else language(letter)


def _oddities(name: str) -> float:
    """Count what names seldom have: odd capitals, mixed scripts, misplaced or many accents."""
    count = name[:1].islower() + len(_MISPLACED.findall(name.lower())) / 2
    # An alphabet's letter that stands alone is likelier a Latin one with an accent.
    count += 1.5 * bool(_LONE_LETTER.fullmatch(name))
    for word in _WORD.findall(name):
        if not word.isupper():
            count += sum(letter.isupper() and not letter.isascii() for letter in word[1:])
        for a, b in pairwise(word):
            if _is_latin(a) != _is_latin(b):
                count += 1.5
            elif _is_latin(a) and not a.isascii() and not b.isascii():
                count += 0.2
    return count


def _is_latin(letter: str) -> bool:
    return letter < "\u0250"
