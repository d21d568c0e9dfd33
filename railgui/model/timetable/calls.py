"""A train's calls, packed into bytes so that many trains are cheap to scan and to pickle."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import LATEST, checked_time
from railgui.model.infrastructure.network import Network


class Call(NamedTuple):
    """A train's stop or pass at one station.

    At an origin or a terminus with only one time, `arrival` equals `departure`. An `estimated` time
    is interpolated from the calls around it. `track` is the station track. `least_run_s` and
    `section_track` describe the run that starts here, with 0 for unknown. At a stop for which the
    source gives only the departure, an earlier arrival may be inferred: `arrival_estimated`.
    """

    station: int
    arrival: int
    departure: int
    stop: bool = True
    estimated: bool = False
    least_dwell_s: int = 0
    least_run_s: int = 0
    section_track: int = 0
    track: str = ""
    arrival_estimated: bool = False

    @property
    def published_arrival(self) -> int:
        """The arrival as the source gave it, without a hidden wait."""
        return self.departure if self.arrival_estimated else self.arrival


class Column(IntEnum):
    """The numeric fields of a call, in the order in which they are packed."""

    STATION = 0
    ARRIVAL = 1
    DEPARTURE = 2
    STOP = 3
    ESTIMATED = 4  # 0, WHOLE_CALL or ARRIVAL_ONLY
    LEAST_DWELL = 5
    LEAST_RUN = 6
    SECTION_TRACK = 7


WHOLE_CALL, ARRIVAL_ONLY = 1, 2  # what is estimated
TIMES = slice(Column.ARRIVAL, Column.DEPARTURE + 1)
_WIDTH = len(Column)


class TimeOrderError(InputError):
    """A train's times run backwards. `position` is the index of the offending call."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


@dataclass(frozen=True, repr=False)
class Calls:
    """An immutable sequence of a train's calls, in running order.

    A call is identified by its position, because a train may come to a station twice. Make one with
    `of` or `from_table`, which check that there are at least two calls and that times never run
    backwards. A time is negative if it lies before the midnight of the day shown.
    """

    packed: bytes
    tracks: tuple[str, ...] = ()  # empty when no call names one

    @classmethod
    def of(cls, calls: Iterable[Call]) -> Self:
        """Check and pack `Call` tuples."""
        rows = list(calls)
        try:
            table = np.array([row[:_WIDTH] for row in rows], np.int64).reshape(-1, _WIDTH)
        except OverflowError:
            raise InputError(tr("A call holds a number that is far too large")) from None
        for position, row in enumerate(rows):
            if row.arrival_estimated and not row.estimated and row.arrival < row.departure:
                table[position, Column.ESTIMATED] = ARRIVAL_ONLY
        return cls.from_table(table, [row.track for row in rows])

    @classmethod
    def from_table(cls, table: NDArray[np.integer], tracks: Sequence[str] = ()) -> Self:
        """Check and pack an array with the columns of `Column`, and the station tracks."""
        if len(table) < 2:
            raise InputError(tr("A train needs at least two calls"))
        times = table[:, TIMES].ravel()
        backwards = times[1:] < times[:-1]
        if backwards.any():
            step = int(backwards.argmax())
            cause = (
                tr("The train would arrive before it left the previous station")
                if step % 2
                else tr("The train would leave before it arrived")
            )
            raise TimeOrderError(cause, (step + 1) // 2)
        checked_time(abs(int(times[0])))
        checked_time(abs(int(times[-1])))
        limits = table[:, Column.LEAST_DWELL :]
        if limits.min() < 0 or limits.max() > LATEST:
            raise InputError(tr("A least time or a track number is negative or far too large"))
        return cls(table.astype(np.int32).tobytes(), tuple(tracks) if any(tracks) else ())

    @property
    def table(self) -> NDArray[np.int32]:
        """A read-only view with a row for each call and the columns of `Column`."""
        return np.frombuffer(self.packed, np.int32).reshape(-1, _WIDTH)

    @property
    def stations(self) -> list[int]:
        return memoryview(self.packed).cast("i")[Column.STATION :: _WIDTH].tolist()

    @property
    def positions(self) -> dict[tuple[int, int], int]:
        """The position of each call, by its station and the number of earlier calls there.

        Those two identify a call in another version of the train, too.
        """
        found: dict[tuple[int, int], int] = {}
        for position, station in enumerate(self.stations):
            visit = 0
            while (station, visit) in found:
                visit += 1
            found[station, visit] = position
        return found

    @cached_property
    def span(self) -> tuple[int, int]:
        """The first and the last time."""
        numbers = memoryview(self.packed).cast("i")
        return numbers[Column.ARRIVAL], numbers[Column.DEPARTURE - _WIDTH]

    @property
    def departure(self) -> int:
        """The time of leaving the origin. `span` starts with the arrival there."""
        return memoryview(self.packed).cast("i")[Column.DEPARTURE]

    @property
    def origin(self) -> int:
        """The id of the first station."""
        return memoryview(self.packed).cast("i")[Column.STATION]

    @property
    def destination(self) -> int:
        return memoryview(self.packed).cast("i")[Column.STATION - _WIDTH]

    @property
    def arrival(self) -> int:
        """The time of arriving at the destination."""
        return memoryview(self.packed).cast("i")[Column.ARRIVAL - _WIDTH]

    def __len__(self) -> int:
        return len(self.packed) // (4 * _WIDTH)

    def __getitem__(self, position: int) -> Call:
        return unpacked_call(
            self.table[position].tolist(), self.tracks[position] if self.tracks else ""
        )

    def __iter__(self) -> Iterator[Call]:
        return map(unpacked_call, self.table.tolist(), self.tracks or [""] * len(self))

    def __repr__(self) -> str:
        return f"Calls.of({list(self)})"

    def shifted(self, seconds: int) -> "Calls":
        """Return the calls with every time moved by `seconds`."""
        for time in self.span:
            checked_time(abs(time + seconds))
        table = self.table.copy()
        table[:, TIMES] += seconds
        return Calls(table.tobytes(), self.tracks)


def unpacked_call(row: list[int], track: str) -> Call:
    """Return the call for a row of `Calls.table`."""
    station, arrival, departure, stop, estimated, dwell, run, section_track = row
    flags = stop != 0, estimated == WHOLE_CALL
    return Call(
        station,
        arrival,
        departure,
        *flags,
        dwell,
        run,
        section_track,
        track,
        estimated == ARRIVAL_ONLY,
    )


def interpolated(network: Network, calls: Iterable[Call], before: Calls | None = None) -> Calls:
    """Pack calls, interpolating each estimated time by distance between the timed calls around it.

    The first and the last call count as timed. Given the train's calls `before` an edit, estimates
    between two timed calls that are as far apart as before keep their place between them. An import
    may have moved them to where trains meet.
    """
    rows = list(calls)
    if any(row.estimated for row in rows):
        km = list(accumulate(network.lengths_km([row.station for row in rows]), initial=0.0))
        old = list(before or ())
        kept = {_hop(old, *ends): old[ends[0] : ends[1]] for ends in _timed_pairs(old)}
        for first, last in _timed_pairs(rows):
            start, end = rows[first].departure, rows[last].arrival
            same = kept.get(_hop(rows, first, last)) if kept else None
            for between in range(first + 1, last):
                share = (km[between] - km[first]) / (km[last] - km[first])
                time = start + round(share * max(0, end - start))
                if same:
                    time = start + same[between - first].departure - same[0].departure
                rows[between] = rows[between]._replace(arrival=time, departure=time)
    return Calls.of(rows)


def _timed_pairs(calls: Sequence[Call]) -> list[tuple[int, int]]:
    """Return the positions of the two timed calls around each series of estimated ones."""
    timed = [at for at, call in enumerate(calls) if not call.estimated or at in (0, len(calls) - 1)]
    return [(first, last) for first, last in pairwise(timed) if last > first + 1]


def _hop(calls: Sequence[Call], first: int, last: int) -> tuple[int, ...]:
    """Return the time from one call to a later one, followed by the stations of that route."""
    seconds = calls[last].arrival - calls[first].departure
    return (seconds, *(call.station for call in calls[first : last + 1]))


def call_table(calls: Iterable[Calls]) -> NDArray[np.int32]:
    """Return the tables of several trains' calls, one after another."""
    packed = b"".join(each.packed for each in calls)
    return np.frombuffer(packed, np.int32).reshape(-1, len(Column))
