"""Telling the names of stations from the words for arrival and departure among them."""

import re
from collections.abc import Sequence
from itertools import pairwise

from railgui.formats.sheets.headings import is_marker, role_of

_AFTER = re.compile(
    r"(?P<name>.*[^\s,(])[\s,]*(?P<word>(?<=[\s,])\w+\.?|\(\w+\.?\)|[着発到发开開])"
)
_BEFORE = re.compile(r"(?P<word>\w+\.?)\s+(?P<name>\S.*)")
_BOTH_SIDES = re.compile(
    r"(?i)(lv|ar|dp|arr|dep|an|ab)\.? (.+) (?!\1\b)(lv|ar|dp|arr|dep|an|ab)\.?"
)
_ALSO_NAMES = ("salida", "partida", "llegada", "chegada", "ind", "ank")
_NEVER_NAMES = ("lv", "dp")
_Split = tuple[str, str]


def station_names(labels: Sequence[str]) -> list[str]:
    """Return each label without its word for arrival or departure, which may leave nothing.

    A word such as A, D or An may also be a name or a part of one, as in Long An. It is taken for
    a marker only if the labels as a whole use it like one.
    """
    # A table that is read both ways may have a marker on each side.
    bare = [(both := _BOTH_SIDES.fullmatch(label)) and both[2] for label in labels]
    names = _without_one_marker(labels)
    return [own or name for own, name in zip(bare, names, strict=True)]


def _without_one_marker(labels: Sequence[str]) -> list[str]:
    splits = [_split(label) for label in labels]
    filled = [split for split in splits if any(split)]
    paired = {word for word in {w for name, w in filled if not name} if _repeats(word, filled)}
    for (name, first), (other, second) in pairwise(filled):
        if name == other and first != second:
            paired |= {first, second}
    if all(word and name for name, word in filled) and len({role_of(w) for _, w in filled}) > 1:
        paired |= {word for _, word in filled}
    # Among stations that are called B and C, or Terminal B, there is an A and a D too.
    if any(re.search(r"(^| )[BCE-Z]$", label) for label in labels) or (filled and not filled[0][0]):
        paired -= {"A", "D"}
    says_leave = any(re.search(r"(?i)\b(lv|dp)\b", label) for label in labels)
    has_capitals = any(label != label.lower() for label in labels)

    def is_sure(word: str) -> bool:
        is_short = (
            word.isalpha() and word.isascii() and len(word) < 3 and word.lower() not in _NEVER_NAMES
        )
        is_doubtful = (
            is_short or word.lower() in _ALSO_NAMES or (len(word) == 1 and word in "到开開")
        )
        is_doubtful &= not (word.lower() == "ar" and says_leave)
        return word in paired or not is_doubtful or (word.islower() and has_capitals)

    pairs = zip(labels, splits, strict=True)
    return [name if word and is_sure(word) else label for label, (name, word) in pairs]


def _split(label: str) -> _Split:
    """Return the name and the possible marker in a label."""
    if is_marker(label):
        return "", label
    for pattern in (_AFTER, _BEFORE):
        if (parts := pattern.fullmatch(label)) and is_marker(parts["word"]):
            return parts["name"], parts["word"]
    return label, ""


def _repeats(word: str, splits: Sequence[_Split]) -> bool:
    """Whether a word stands alone under several different stations."""
    return len({above for above, split in pairwise(splits) if split == ("", word)}) > 1
