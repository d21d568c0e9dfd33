"""Dates, times and durations as XML Schema writes them. Faults raise InputError."""

import datetime
import re
from functools import lru_cache

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE

_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?", re.ASCII)
_DURATION = re.compile(
    r"P(?:0+Y)?(?:0+M)?(?:(\d{1,2})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,6})(?:\.\d+)?S)?)?",
    re.ASCII,
)


def date_of(text: str) -> datetime.date:
    """Read a date, and ignore any time after it."""
    try:
        return datetime.date.fromisoformat(text[:10])
    except ValueError:
        raise InputError(tr('"{text}" is not a date', text=text)) from None


@lru_cache(maxsize=1 << 14)
def time_of(clock: str, day_offset: str) -> int | None:
    """Read a time of day and its day offset as seconds, or return None for a blank."""
    if not (clock := clock.strip()):
        return None
    if not (found := _CLOCK.fullmatch(clock)):
        raise InputError(tr('"{text}" is not a time', text=clock))
    if not re.fullmatch(r"[+-]?[0-9]{1,2}", days := day_offset.strip() or "0"):
        raise InputError(tr('"{text}" is not a day offset', text=days))
    return int(days) * DAY + int(found[1]) * HOUR + int(found[2]) * MINUTE + int(found[3] or 0)


def duration_of(text: str) -> int:
    """Read a duration such as PT5M as seconds. A blank is 0."""
    if not (found := _DURATION.fullmatch(text or "P")):
        raise InputError(tr('"{text}" is not a duration', text=text))
    units = (DAY, HOUR, MINUTE, 1)
    return sum(int(part or 0) * unit for part, unit in zip(found.groups(), units, strict=True))


def is_true(text: str) -> bool:
    return text.lower() in ("true", "1")


def is_false(text: str) -> bool:
    return text.lower() in ("false", "0")
