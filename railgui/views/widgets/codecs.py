"""Conversions between values and the text that is shown in a field or typed into it."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import (
    format_days,
    format_duration,
    format_time,
    parse_days,
    parse_duration,
    parse_time,
)
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import format_calendar, parse_calendar
from railgui.model.values import parse_number, parse_whole

T = TypeVar("T")
E = TypeVar("E", bound=StrEnum)


@dataclass(frozen=True)
class Codec(Generic[T]):
    """A pair of functions that format a value as text and parse it back.

    `parse` raises InputError for bad text. Tables align `numeric` values to the right, and show
    `choices` in a drop-down list.
    """

    show: Callable[[T], str]
    parse: Callable[[str], T]
    numeric: bool = False
    choices: tuple[str, ...] = ()


def optional(codec: Codec[T]) -> Codec[T | None]:
    """Extend a codec so that blank text means None."""
    return Codec(
        lambda value: "" if value is None else codec.show(value),
        lambda text: codec.parse(text) if text.strip() else None,
        codec.numeric,
    )


def blank_as_zero(codec: Codec[int]) -> Codec[int]:
    """Extend a codec so that blank text means 0."""
    return Codec(
        lambda value: codec.show(value) if value else "",
        lambda text: codec.parse(text) if text.strip() else 0,
        codec.numeric,
    )


def one_of(kind: type[E]) -> Codec[E]:
    """Make a codec for an enum, which accepts a member's value or its translation."""

    def parse(text: str) -> E:
        for member in kind:
            if text.strip().casefold() in (member.value, tr(member.value).casefold()):
                return member
        allowed = listing([tr(member.value) for member in kind])
        raise InputError(tr('"{text}" is none of {allowed}', text=text.strip(), allowed=allowed))

    return Codec(lambda member: tr(member.value), parse, choices=tuple(tr(m.value) for m in kind))


def _parse_flag(text: str) -> bool:
    word = text.strip().casefold()
    if word in (tr("yes"), "yes", "y", "x", "1", "true"):
        return True
    if word in (tr("no"), "no", "n", "", "0", "false"):
        return False
    raise InputError(tr('"{text}" is neither yes nor no', text=text.strip()))


def _parse_names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.replace(";", ",").split(","))))


def _parse_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(tr('"{text}" is no date; write 2026-05-01', text=text.strip())) from None


def _parse_calendar(text: str) -> Calendar:
    return parse_calendar(text) if text.strip() else Calendar()


TEXT: Codec[str] = Codec(str, str.strip)
WHOLE: Codec[int] = Codec(str, parse_whole, True)
NUMBER: Codec[float] = Codec("{:.10g}".format, parse_number, True)
TIME: Codec[int] = Codec(format_time, parse_time, True)
DURATION: Codec[int] = Codec(format_duration, parse_duration, True)
DAYS: Codec[int] = Codec(format_days, parse_days)
DATE: Codec[datetime.date] = Codec(str, _parse_date)
CALENDAR: Codec[Calendar] = Codec(format_calendar, _parse_calendar)
FLAG: Codec[bool] = Codec(lambda on: tr("yes") if on else tr("no"), _parse_flag)
NAMES: Codec[tuple[str, ...]] = Codec(", ".join, _parse_names)
