"""The codes with which printed timetables say on which weekdays a train runs."""

import re
import unicodedata
from contextlib import suppress

from railgui.errors import InputError
from railgui.model.clock import EVERY_DAY, parse_days

_LETTERS = ("M", "T", "W", "Th", "F", "S", "Su")
_DAY = "Th|Su|M|T|W|F|S"


def days_of(text: str) -> int | None:
    """Read what `parse_days` does, and SO (Saturdays only), SX (but Saturdays), M-F or Ex Sun."""
    text = unicodedata.normalize("NFKC", text).strip()
    if code := re.fullmatch(rf"((?:{_DAY})+)([OX])", text):
        days = sum(1 << _LETTERS.index(day) for day in set(re.findall(_DAY, code[1])))
        return (days if code[2] == "O" else EVERY_DAY & ~days) or None
    if code := re.fullmatch(rf"({_DAY})[-–]({_DAY})", text):
        text = "-".join(str(_LETTERS.index(day) + 1) for day in code.groups())
    words = re.fullmatch(r"(?is)(ex(?:c|cept)?\.? |not )?(.*?)( only)?", text)
    with suppress(InputError):
        if words:
            days = parse_days(re.sub(r"(?i)(?<=[^k][^k]day)s\b|\.", "", words[2]))
            return (EVERY_DAY & ~days if words[1] else days) or None
    return None
