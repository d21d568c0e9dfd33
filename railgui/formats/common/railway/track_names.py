"""Telling the name of a station track from what else a source writes in its place."""

import re

TRACK_WORDS = "platform|plat|track|gleis|gl|voie|quai|spoor|spor|spår|peron|binario|v[ií]a"

_WORD = re.compile(rf"(?:{TRACK_WORDS})\b\.?\s*(?=\w)", re.IGNORECASE)
# A direction may have many tracks.
_NO_TRACK = re.compile(
    r"[nsew]b|(?:(?:north|south|east|west|in|out)bound|north|south|east|west)(?: platform)?"
    r"|\W*|null|none|nan|n/a|tb[acd]|unknown|bus",
    re.IGNORECASE,
)


def track_name(code: str) -> str:
    """Return a platform code without a word such as "Platform", or "" if it names no track."""
    code = " ".join(code.split())
    if _NO_TRACK.fullmatch(code):
        return ""
    return code[word.end() :] if (word := _WORD.match(code)) else code
