"""The choices that a user can make before a file is read."""

import datetime
import re
from dataclasses import dataclass
from enum import StrEnum

SHEET_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class SheetForm(StrEnum):
    """How a sheet is laid out."""

    CALLS = "calls"  # one row a call
    DOWN = "stations-down"
    ACROSS = "stations-across"
    DISTANCES = "distances"
    UNREAD = "unread"


class DistanceUnit(StrEnum):
    """The unit of a sheet's distances."""

    KM = "km"
    MILES = "miles"
    METRES = "metres"
    CHAINS = "miles-chains"  # 12.40 is 12 miles and 40 chains


class Letters(StrEnum):
    """What a, p and d beside a time mean."""

    AM_PM = "am-pm"
    ARRIVAL = "arrival"  # arrives, passes, departs
    FOOTNOTE = "footnote"


class Clock(StrEnum):
    """How many hours a sheet's clock has."""

    TWELVE = "12"
    TWENTY_FOUR = "24"


@dataclass(frozen=True)
class SheetShape:
    """Where a sheet has its parts, and how it writes them. A field that is None is detected.

    `header` is the row that names the columns or the trains, and the other numbers are columns. All
    count from 0. With the stations across, rows and columns change places.
    """

    form: SheetForm | None = None
    header: int | None = None
    station: int | None = None
    train: int | None = None
    arrival: int | None = None
    departure: int | None = None
    km: int | None = None
    unit: DistanceUnit | None = None
    letters: Letters | None = None
    clock: Clock | None = None


@dataclass(frozen=True)
class ReadOptions:
    """Options for reading a source. Each format ignores those that do not apply to it.

    `date` defaults to the busiest day, and `routes` (ids or names) to the rail routes. `timetable`
    selects one of several, by name or by number from 1. `shapes` pairs the names of sheets with
    corrections to their detected shape; the name "" applies to all sheets. `encoding` is that of
    text files.
    """

    date: datetime.date | None = None
    routes: frozenset[str] | None = None
    timetable: str | None = None
    shapes: tuple[tuple[str, SheetShape], ...] = ()
    encoding: str | None = None

    @property
    def gives_form(self) -> bool:
        """Whether the user has said how a sheet is laid out, so that it is read as one."""
        return any(shape.form for _, shape in self.shapes)


def is_guess(note: str) -> bool:
    """Whether a line of the import report tells of a guess, and the option that overrides it."""
    return re.search(r"\(--(encoding|unit|letters|clock)\b", note) is not None
