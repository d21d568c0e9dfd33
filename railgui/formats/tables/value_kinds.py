"""The kinds of value that a column can hold."""

import csv
import datetime
import io
from collections.abc import Callable, Iterable
from dataclasses import astuple
from enum import StrEnum
from functools import lru_cache
from typing import Any, NamedTuple

from railgui.errors import InputError
from railgui.formats.common.tabular.cells import parse_count, parse_date, parse_flag
from railgui.i18n import listing, tr
from railgui.model.clock import WEEKDAYS, format_days, format_time, parse_days, parse_time
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.operations.robustness import PrimaryDelays
from railgui.model.timetable.calendar_text import format_calendar, parse_calendar
from railgui.model.values import parse_number

OutputCell = str | int | float


class CellKind(NamedTuple):
    """A pair of functions: one parses a cell's text, and the other formats a value as a cell."""

    parse: Callable[[str], Any]
    show: Callable[[Any], OutputCell]


def choice(options: type[StrEnum]) -> CellKind:
    """Make the kind for the members of an enum."""

    def parse(text: str) -> StrEnum:
        try:
            return options(text.lower())
        except ValueError:
            message = '"{text}" is none of {options}'
            raise InputError(tr(message, text=text, options=listing(list(options)))) from None

    return CellKind(parse, str)


def _show_number(number: float) -> OutputCell:
    return int(number) if float(number).is_integer() else number


def _parse_names(text: str) -> tuple[str, ...]:
    names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    return tuple(name.strip() for name in names if name.strip())


def _show_names(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(names)
    return line.getvalue()


def _parse_evidence(text: str) -> tuple[Evidence, ...]:
    found = []
    for entry in _parse_names(text):
        if len(words := entry.split()) != 3:
            raise InputError(tr('"{text}" is not a field, a reason and a count', text=entry))
        found.append(Evidence(words[0], choice(Reason).parse(words[1]), parse_count(words[2])))
    return tuple(found)


def _show_evidence(evidence: Iterable[Evidence]) -> str:
    return ", ".join(f"{each.field} {each.reason} {each.count}" for each in evidence)


def _parse_primary_delays(text: str) -> PrimaryDelays:
    if len(words := text.split()) != 5:
        raise InputError(tr('"{text}" is not five numbers', text=text))
    late, run, reserve = map(parse_number, words[::2])
    return PrimaryDelays(late, parse_count(words[1]), run, parse_count(words[3]), reserve)


def _parse_signed(text: str) -> int:
    return -parse_count(text[1:]) if text.startswith("-") else parse_count(text)


def _parse_weekday(text: str) -> int:
    days = parse_days(text)
    if days.bit_count() != 1:
        raise InputError(tr('"{text}" is not one weekday', text=text))
    return days.bit_length() - 1


@lru_cache(maxsize=1 << 18)
def _show_time(seconds: int) -> str:
    return format_time(seconds, full=True)


TEXT = CellKind(str, str)
NUMBER = CellKind(parse_number, _show_number)
WHOLE = CellKind(parse_count, int)
SIGNED = CellKind(_parse_signed, int)
INTEGERS = CellKind(
    lambda text: tuple(map(_parse_signed, text.split())),
    lambda numbers: " ".join(map(str, numbers)),
)
EVIDENCE = CellKind(_parse_evidence, _show_evidence)
PRIMARY_DELAYS = CellKind(_parse_primary_delays, lambda own: " ".join(map(str, astuple(own))))
FLAG = CellKind(parse_flag, int)
TIME = CellKind(parse_time, _show_time)
DATE = CellKind(parse_date, datetime.date.isoformat)
DATES = CellKind(parse_calendar, format_calendar)
DAYS = CellKind(parse_days, format_days)
WEEKDAY = CellKind(_parse_weekday, WEEKDAYS.__getitem__)
NAMES = CellKind(_parse_names, _show_names)
FIELDS = CellKind(
    lambda text: frozenset(_parse_names(text)), lambda names: _show_names(sorted(names))
)
