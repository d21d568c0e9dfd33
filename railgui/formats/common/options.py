"""What a person can choose before a file is read."""

import datetime
from dataclasses import dataclass
from enum import StrEnum


class SheetForm(StrEnum):
    """How a sheet is laid out."""

    CALLS = "calls"  # one row a call
    DOWN = "stations-down"
    ACROSS = "stations-across"
    DISTANCES = "distances"
    UNREAD = "unread"


@dataclass(frozen=True)
class SheetShape:
    """Rows and columns count from 0, and None is left to be found. With the stations across, rows
    and columns change places here.

    `header` is the row that names the columns, or the trains. The others are columns.
    """

    form: SheetForm | None = None
    header: int | None = None
    station: int | None = None
    train: int | None = None
    arrival: int | None = None
    departure: int | None = None
    km: int | None = None


@dataclass(frozen=True)
class ReadOptions:
    """Each source takes what applies to it.

    For a dated source, None means the busiest day, and the rail routes. A route is given by its id
    or either name. `timetable` names one of several, or is its number from 1. `shapes` correct
    spreadsheets by the name of the sheet; the name "" stands for all.
    """

    date: datetime.date | None = None
    routes: frozenset[str] | None = None
    timetable: str | None = None
    shapes: tuple[tuple[str, SheetShape], ...] = ()
