"""The fields of CIF's records, which are lines of 80 characters. Faults raise InputError."""

import datetime
import re
from collections.abc import Callable
from functools import lru_cache
from sys import intern
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.common.trains.journeys import CallList, Tie
from railgui.i18n import tr
from railgui.model.clock import HOUR, MINUTE
from railgui.model.timetable.boarding import NOT_PUBLIC, Access, Boarding, StopRules
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls

CANCELLATION, NEW, OVERLAY, PERMANENT = STP_ORDER = tuple("CNOP")  # the first in force prevails
DELETE = "D"

_TIMES = {
    f"{hour:02}{minute:02}{half}": hour * HOUR + minute * MINUTE + 30 * (half == "H")
    for hour in range(24)
    for minute in range(60)
    for half in " H"
}
_NO_TIME = " " * 5
_ALLOWANCE = re.compile(r"([0-9]*)(H?)")
_TIES = {"JJ": Tie.JOIN, "VV": Tie.DIVIDE, "NP": Tie.NEXT}
_DAYS_LATER = {"S": 0, " ": 0, "N": 1, "P": -1}


class Schedule(NamedTuple):
    """A BS record, with the `operator` of its BX record and the `calls` of those that follow.

    `stp` says whether it is permanent, or which kind of short-term plan. A cancellation, or a
    schedule that cannot be read, has no calls.
    """

    uid: str
    stp: str
    dates: Calendar
    status: str
    category: str
    headcode: str
    as_required: bool
    operator: str = ""
    calls: Calls | None = None
    rules: StopRules = ()


class AssociationRecord(NamedTuple):
    """An AA record. Its dates are those of the `main` train, which is the through or the first."""

    main: str
    other: str
    tiploc: str
    stp: str
    dates: Calendar
    tie: Tie | None
    days_later: int


def label_of(uid: str, headcode: str) -> str:
    """Name a schedule for the import report, as in "1S25 (C12345)"."""
    return f"{headcode} ({uid})" if headcode else uid


def other_mode(schedule: Schedule) -> str:
    """Return "bus" or "ship", or "" for a train."""
    if schedule.status in ("B", "5") or schedule.category in ("BR", "BS"):
        return "bus"
    return "ship" if schedule.status in ("S", "4") or schedule.category == "SS" else ""


def schedule_key(line: str) -> str:
    """Return what identifies a schedule in an update: its UID, first date and STP indicator."""
    return line[3:15] + _stp(line)


def schedule_of(line: str) -> Schedule:
    if not line[3:9].strip():
        raise InputError(tr("it has no UID"))
    category, headcode = intern(line[30:32].strip()), intern(line[32:36].strip())
    as_required = "Q" in line[60:66] or "Y" in line[60:66]
    uid = intern(line[3:9].strip())
    return Schedule(uid, _stp(line), _dates(line[9:28]), line[29], category, headcode, as_required)


def association_key(line: str) -> str:
    """Return what identifies an association: its trains, first date, place and STP indicator."""
    return line[3:21] + line[37:46] + _stp(line)


def association_of(line: str) -> AssociationRecord:
    stp, kind = _stp(line), line[34:36]
    if kind not in _TIES and kind.strip():
        raise InputError(tr('"{text}" is not JJ, VV or NP', text=kind))
    if line[36] not in _DAYS_LATER:
        raise InputError(tr('"{text}" is not the date indicator S, N or P', text=line[36]))
    main, other, tiploc = line[3:9].strip(), line[9:15].strip(), line[37:44].strip()
    dates, later = _dates(line[15:34]), _DAYS_LATER[line[36]]
    return AssociationRecord(main, other, tiploc, stp, dates, _TIES.get(kind), later)


def add_call(calls: CallList, line: str, station_of: Callable[[str], int]) -> None:
    """Add the call of an LO, LI or LT record."""
    kind = line[1]
    if kind == "I":
        arrival, departure, passing = line[10:15], line[15:20], line[20:25]
        platform, allowances = line[33:36], line[54:60]
        public, activities = line[25:33], line[42:54]
    else:
        arrival = departure = line[10:15]
        passing, platform = _NO_TIME, line[19:22]
        allowances = line[25:29] + line[41:43] if kind == "O" else ""
        public, activities = line[15:19], line[29:41] if kind == "O" else line[25:37]
    station, track = station_of(line[2:9]), _platform(platform)
    stop = arrival != _NO_TIME or departure != _NO_TIME
    if not stop:
        if passing == _NO_TIME and kind == "I":
            calls.add_untimed(station, bool(activities.strip()), track, _boarding(activities))
            return
        arrival = departure = passing
    elif _NO_TIME in (arrival, departure):
        arrival = departure = max(arrival, departure)
    try:
        times = _TIMES[arrival], _TIMES[departure]
    except KeyError as error:
        raise InputError(tr('"{text}" is not a time', text=error.args[0].strip())) from None
    # 0000 stands for no public time, unless it is midnight.
    is_advertised = public.strip("0 ") or departure.startswith(("2359", "0000"))
    boarding = _boarding(activities) if is_advertised else NOT_PUBLIC
    calls.add(station, *times, stop, track, _spare_s(allowances), boarding)


def line_codes(before: str, after: str) -> str:
    """Return the line by which one record leaves, and that by which the next arrives."""
    return (before[36:39] if before[1] == "I" else before[22:25]) + (
        after[39:42] if after[1] == "I" else after[22:25]
    )


def _stp(line: str) -> str:
    if line[79] not in STP_ORDER:
        raise InputError(tr("its 80th character is not the STP indicator P, O, N or C"))
    return line[79]


@lru_cache(maxsize=1024)
def _boarding(activities: str) -> Boarding:
    """Read U (picks up only), D (sets down only), R (on request) and N (not advertised)."""
    codes = {activities[at : at + 2].strip() for at in range(0, len(activities), 2)}
    if "N" in codes:
        return NOT_PUBLIC
    allowed = Access.ON_REQUEST if "R" in codes else Access.REGULAR
    if len(one_way := codes & {"U", "D"}) == 1 and "T" not in codes:
        return Boarding(*(allowed if code in one_way else Access.NONE for code in "UD"))
    return Boarding(allowed, allowed)


@lru_cache(maxsize=1024)
def _platform(field: str) -> str:
    return field.strip()


@lru_cache(maxsize=1024)
def _spare_s(allowances: str) -> int:
    """Add up the engineering, pathing and performance allowances, such as "1H" for 90 seconds."""
    fields = (_ALLOWANCE.fullmatch(allowances[at : at + 2].strip()) for at in (0, 2, 4))
    return sum(int(each[1] or 0) * MINUTE + 30 * len(each[2]) for each in fields if each)


@lru_cache(maxsize=1 << 16)
def _dates(field: str) -> Calendar:
    """Read a first date, a last date, and a digit for each weekday from Monday."""
    if not re.fullmatch("[01]{7}", days := field[12:]):
        raise InputError(tr('"{text}" is not seven days of 0 or 1', text=days))
    first = _date(field[:6])
    last = datetime.date.max if field[6:12] == "999999" else _date(field[6:12])
    if last < first:
        raise InputError(tr("it ends on {last}, before it starts", last=last))
    return Calendar.weekly(int(days[::-1], 2), first, last)


def _date(text: str) -> datetime.date:
    try:
        if text.isascii() and text.isdigit():
            year = int(text[:2])
            return datetime.date(
                year + (1900 if year >= 60 else 2000), int(text[2:4]), int(text[4:])
            )
    except ValueError:
        pass
    raise InputError(tr('"{text}" is not a date', text=text))
