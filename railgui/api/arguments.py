"""Convert the names, numbers and times that a caller gives into the model's ids and seconds."""

import datetime
from collections.abc import Iterable
from typing import TypeVar, overload

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import parse_time
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calendar_text import parse_calendar
from railgui.model.timetable.train import Train

T = TypeVar("T")
Time = str | int  # text such as "7:05", or seconds after midnight
# Text such as "Mon-Fri 2026-01-05..2026-06-12; not 2026-05-01", or one date or several.
Dates = str | datetime.date | Iterable[datetime.date]


@overload
def seconds_of(time: Time) -> int: ...
@overload
def seconds_of(time: Time | None) -> int | None: ...
def seconds_of(time: Time | None) -> int | None:
    """Return a time as seconds after midnight. None stays None."""
    return parse_time(time) if isinstance(time, str) else time


def date_of(date: datetime.date | str) -> datetime.date:
    """Return a date, which may be given as text such as "2026-05-01"."""
    try:
        return datetime.date.fromisoformat(date) if isinstance(date, str) else date
    except ValueError:
        raise InputError(tr('"{text}" is not a date; write 2025-10-17', text=date)) from None


def calendar_of(dates: Dates) -> Calendar:
    if isinstance(dates, str):
        return parse_calendar(dates)
    return Calendar.of([dates] if isinstance(dates, datetime.date) else dates)


def as_list(names: str | Iterable[T]) -> list[str | T]:
    """Return one name or several as a list, so that a lone name is not split into letters."""
    return [names] if isinstance(names, str) else list(names)


def station_id(project: Project, name: str) -> int:
    return project.network.find_station(name).id


def train_ids(project: Project, numbers: str | Iterable[str]) -> list[int]:
    return [project.find_train(number).id for number in as_list(numbers)]


def call_position(project: Project, train: Train, station: str | None, default: int = 0) -> int:
    """Return the index of the train's first call at a station, or `default` if none is named."""
    if station is None:
        return default
    if (wanted := station_id(project, station)) not in train.calls.stations:
        raise InputError(tr("{number} does not come to {name}", number=train.number, name=station))
    return train.calls.stations.index(wanted)


def one_of(choices: Iterable[T], word: str) -> T:
    """Return the choice, such as a member of a `StrEnum`, whose text is `word`."""
    known = {str(choice): choice for choice in choices}
    if word not in known:
        raise InputError(tr('"{word}" is none of {words}', word=word, words=", ".join(known)))
    return known[word]
