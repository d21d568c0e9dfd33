"""Parsing and formatting of times, durations and weekday masks.

A time is whole seconds from the midnight that starts the train's day. It does not wrap, so 25:10 is
ten past one on the next day.
"""

import re

from railgui.errors import InputError
from railgui.i18n import tr

MINUTE = 60
HOUR = 3600
DAY = 86_400
LATEST = 31 * DAY

# Weekdays are a bit mask, with Monday as bit 0.
EVERY_DAY = 0b1111111
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_SEPARATED = re.compile(r"(\d{1,4})[:.,h](\d\d)(?:[:.,](\d\d)(?:[.,]0+)?)?", re.ASCII)
_PACKED = re.compile(r"(\d\d?)(?:(\d\d)(\d\d)?)?", re.ASCII)
_AM_PM = re.compile(r"(.*?)\s*([ap])\.?m\.?")
_DURATION = re.compile(r"(?:(\d{1,4})h)?(?:(\d{1,6})m(?:in)?)?(?:(\d{1,7})s)?", re.ASCII)


def parse_time(text: str) -> int:
    """Read 7:14, 7:14:30, 7.14, 714, 071430, 7, 7:14 pm or 25:10."""
    cleaned = text.strip().lower()
    am_pm = _AM_PM.fullmatch(cleaned)
    digits = am_pm[1] if am_pm else cleaned
    match = _SEPARATED.fullmatch(digits) or _PACKED.fullmatch(digits)
    if match:
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        if minutes < 60 and seconds < 60 and (not am_pm or 1 <= hours <= 12):
            if am_pm:
                hours = hours % 12 + (12 if am_pm[2] == "p" else 0)
            return checked_time(hours * HOUR + minutes * MINUTE + seconds)
    raise InputError(tr('"{text}" is not a time; write it as 7:05 or 7:05:30', text=text.strip()))


def parse_duration(text: str) -> int:
    """Read 5 or 1.5 (minutes), 2:30 (minutes and seconds), 1:00:00, 90s or 1h30m, signed or not."""
    cleaned = "".join(text.lower().replace("−", "-").split())
    sign = -1 if cleaned.startswith("-") else 1
    body = cleaned[1:] if cleaned[:1] in ("+", "-") else cleaned
    if re.fullmatch(r"\d{1,6}([.,]\d+)?", body, re.ASCII):
        return sign * round(float(body.replace(",", ".")) * MINUTE)
    match = re.fullmatch(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d)", body, re.ASCII)
    if body and not match:
        match = _DURATION.fullmatch(body)
    if match:
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return sign * (hours * HOUR + minutes * MINUTE + seconds)
    raise InputError(
        tr('"{text}" is not a duration; write 5 for minutes, 2:30 or 90s', text=text.strip())
    )


def parse_typed_time(text: str, current: int | None) -> int:
    """Read a time that was typed over `current`. A signed value (+5, -2:30) is added to it."""
    if text.strip()[:1] not in ("+", "-", "−"):
        return parse_time(text)
    if current is None:
        raise InputError(tr('There is no time here to count "{text}" from', text=text.strip()))
    return checked_time(current + parse_duration(text))


def checked_time(seconds: int) -> int:
    """Return `seconds`, or raise InputError if it is negative or after `LATEST`."""
    if seconds < 0:
        raise InputError(tr("A time cannot lie before 00:00"))
    if seconds > LATEST:
        raise InputError(tr("A time cannot lie more than {n} days ahead", n=LATEST // DAY))
    return seconds


def format_time(seconds: int, *, full: bool = False) -> str:
    """Format as 07:05, or as 07:05:30 if the seconds are not zero or `full` is set.

    A negative time, which is one of the day before, is shown as that day's clock time.
    """
    minutes, second = divmod(seconds % DAY if seconds < 0 else seconds, MINUTE)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{second:02}" if full or second else text


def nearest_minute(seconds: int) -> int:
    """Round a time or a duration to a whole minute."""
    return (seconds + MINUTE // 2) // MINUTE * MINUTE


def format_minute(seconds: int) -> str:
    """Format as 07:05, as a clock without seconds shows it."""
    return format_time(seconds - seconds % MINUTE)


def format_duration(seconds: int, *, signed: bool = False) -> str:
    """Format as 40 s, 6 min 30 s or 1 h 5 min. `signed` puts + before a positive value."""
    minutes, second = divmod(abs(seconds), MINUTE)
    parts = [(minutes // 60, "{n} h"), (minutes % 60, "{n} min"), (second, "{n} s")]
    # Without its minutes, 1 h 55 s would be read as 1 h 55 min.
    shown = parts if minutes >= 60 and second else [part for part in parts if part[0]]
    text = " ".join(tr(unit, n=n) for n, unit in shown) or tr("{n} min", n=0)
    return ("−" if seconds < 0 else "+" if signed and seconds else "") + text


def format_delay(seconds: int, *, signed: bool = False) -> str:
    """Format as `format_duration` does, but in whole minutes from one minute on."""
    size = abs(seconds) if abs(seconds) < MINUTE else nearest_minute(abs(seconds))
    return format_duration(-size if seconds < 0 else size, signed=signed)


def parse_days(text: str) -> int:
    """Read Mon-Fri, "Sa, Su", 1111100, 135 (1 is Monday), daily, or nothing for every day."""
    cleaned = text.strip().lower()
    named = {"": EVERY_DAY, "daily": EVERY_DAY, "weekdays": 0b11111, "weekends": 0b1100000}
    if cleaned in named:
        return named[cleaned]
    if re.fullmatch(r"[01]{7}", cleaned) and "1" in cleaned:
        return int(cleaned[::-1], 2)
    parts = re.split(r"[\s,;+/|]+", re.sub(r"\s*[-–]\s*", "-", cleaned))
    if cleaned.isdecimal():
        parts = list(cleaned)  # a digit for each day
    days = 0
    for part in parts:
        ends = [_weekday(word) for word in part.split("-")]
        if len(ends) > 2 or -1 in ends:
            raise InputError(
                tr('"{text}" names no weekdays; write Mon-Fri or Sat,Sun', text=text.strip())
            )
        for step in range((ends[-1] - ends[0]) % 7 + 1):
            days |= 1 << ((ends[0] + step) % 7)
    return days


def _weekday(word: str) -> int:
    """Return the weekday that a word or digit names, with 0 for Monday, or else -1."""
    for index, name in enumerate(WEEKDAYS):
        if word == str(index + 1) or (len(word) >= 2 and name.lower().startswith(word)):
            return index
    return -1


def format_days(days: int) -> str:
    """Format a weekday mask as "daily" or like "Mon-Wed,Sat", which `parse_days` reads back."""
    if days == EVERY_DAY:
        return "daily"
    parts = []
    for run in re.finditer("1+", f"{days:07b}"[::-1]):
        names = [name[:3] for name in WEEKDAYS[run.start() : run.end()]]
        parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ",".join(parts)


def days_before(days: int, offset: int) -> int:
    """Return the mask of the weekdays that lie `offset` days before one of `days`."""
    offset %= 7
    return (days >> offset | days << (7 - offset)) & EVERY_DAY
