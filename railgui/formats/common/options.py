"""The choices that a user can make before a file is read."""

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
    """Where the parts of a timetable are in a sheet. A field that is None is detected.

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


@dataclass(frozen=True)
class ReadOptions:
    """Options for reading a source. Each format ignores those that do not apply to it.

    `date` defaults to the busiest day, and `routes` (ids or names) to the rail routes. `timetable`
    selects one of several, by name or by number from 1. `shapes` pairs the names of sheets with
    corrections to their detected shape; the name "" applies to all sheets.
    """

    date: datetime.date | None = None
    routes: frozenset[str] | None = None
    timetable: str | None = None
    shapes: tuple[tuple[str, SheetShape], ...] = ()
