"""Journeys: the runs with their dates that NeTEx and CIF list, and what ties them together.

A national file has millions of calls, so each journey's are packed as soon as they are read.
"""

from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST
from railgui.model.timetable.boarding import PUBLIC, Boarding, StopRules, stop_rules
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import WHOLE_CALL, Calls, Column

_shared_rules = lru_cache(maxsize=4096)(stop_rules)  # so that like journeys hold one copy


class Journey(NamedTuple):
    """A run on some dates. The journeys that are versions of one train share a `key`.

    `calls` are only those that the source lists. `shape` names its way, if the source draws it.
    """

    key: str
    number: str
    category: str
    calls: Calls
    dates: Calendar
    shape: str = ""
    rules: StopRules = ()


class Tie(Enum):
    """What the second journey of an `Association` is to the first."""

    NEXT = auto()  # the same stock's next train
    JOIN = auto()  # a portion that ends by joining it
    DIVIDE = auto()  # a portion that starts by dividing from it
    THROUGH = auto()  # one of those three, or COUPLED, as their calls show
    COUPLED = auto()  # runs side by side with it
    CONNECTION = auto()  # waits for its passengers


class Association(NamedTuple):
    """A tie between the journeys with two keys, at a `station` or where one of them ends.

    It holds on those `dates` of the first on which both run. The second sets out `days_later`,
    which follows from their times if it is None.
    """

    first: str
    second: str
    tie: Tie
    station: int | None = None
    dates: Calendar = Calendar.weekly()
    days_later: int | None = None
    least_s: int = 0


class CallList:
    """Collects the calls of one journey. A clock that steps back by `back_s` has passed midnight.

    Consecutive calls at one station become one, and calls without a time at either end are dropped.
    """

    def __init__(self, back_s: int) -> None:
        self._back_s = back_s
        self._rows: list[list[int]] = []
        self._tracks: list[str] = []
        self._boarding: dict[int, Boarding] = {}  # by position, where it is not the usual
        self._time = 0
        self.is_shortened = False

    def __len__(self) -> int:
        return len(self._rows)

    def add(
        self,
        station: int,
        arrival: int,
        departure: int,
        stop: bool,
        track: str,
        spare_s: int = 0,
        boarding: Boarding = PUBLIC,
    ) -> None:
        """Add a call. The run that follows has `spare_s` more than it needs."""
        if arrival < self._time:
            arrival = self._after(self._time, arrival)
        if departure < arrival:
            departure = self._after(arrival, departure)
        self._time, rows = departure, self._rows
        if rows and rows[-1][Column.STATION] == station:
            _, since, _, stopped, untimed, *_ = rows.pop()
            arrival = arrival if untimed else since
            stop = stop or bool(stopped) or departure > arrival
            track = self._tracks.pop() or track
            earlier = self._boarding.pop(len(rows), PUBLIC)
            boarding = earlier.followed_by(boarding) if stopped else boarding
        if stop and boarding != PUBLIC:
            self._boarding[len(rows)] = boarding
        rows.append([station, arrival, departure, stop, 0, 0, spare_s, 0])
        self._tracks.append(track)

    def add_untimed(
        self, station: int, stop: bool, track: str, boarding: Boarding = PUBLIC
    ) -> None:
        if not self._rows:
            self.is_shortened = True
        elif self._rows[-1][Column.STATION] != station:
            self._boarding[len(self._rows)] = boarding
            self._rows.append([station, self._time, self._time, stop, WHOLE_CALL, 0, 0, 0])
            self._tracks.append(track)

    def packed(self) -> Calls:
        """Return the calls, or raise InputError if there are too few."""
        rows = self._rows
        while rows and rows[-1][Column.ESTIMATED]:
            self.is_shortened = True
            del rows[-1], self._tracks[-1]
        if len(rows) < 2:
            raise InputError(tr("it has times at fewer than two stations"))
        if self._time > LATEST:
            raise InputError(tr("it runs for more than a month"))
        table = np.array(rows, np.int32)
        spare = table[:, Column.LEAST_RUN]
        if spare.any():
            runs = np.append(table[1:, Column.ARRIVAL] - table[:-1, Column.DEPARTURE], 0)
            spare[:] = np.where((spare > 0) & (spare < runs), runs - spare, 0)
        return Calls(table.tobytes(), tuple(self._tracks) if any(self._tracks) else ())

    def rules(self) -> StopRules:
        """Return the stops at which passengers may not both get on and get off."""
        stops = (
            (row[Column.STATION], self._boarding.get(at, PUBLIC))
            for at, row in enumerate(self._rows)
            if row[Column.STOP]
        )
        return _shared_rules(tuple(stops)) if self._boarding else ()

    def _after(self, last: int, time: int) -> int:
        time += (last - time + DAY - self._back_s) // DAY * DAY if time < DAY else 0
        if time < last:
            raise InputError(tr("its times run backwards"))
        return time
