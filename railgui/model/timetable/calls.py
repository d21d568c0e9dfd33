"""A train's calls, packed into bytes so that many trains are cheap to scan and to pickle."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import accumulate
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
    `section_track` describe the run that starts here, with 0 for unknown.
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


class Column(IntEnum):
    """The numeric fields of a call, in the order in which they are packed."""

    STATION = 0
    ARRIVAL = 1
    DEPARTURE = 2
    STOP = 3
    ESTIMATED = 4
    LEAST_DWELL = 5
    LEAST_RUN = 6
    SECTION_TRACK = 7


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
    backwards.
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
        checked_time(int(times[0]))
        checked_time(int(times[-1]))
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
        stations: list[int] = self.table[:, Column.STATION].tolist()
        return stations

    @cached_property
    def span(self) -> tuple[int, int]:
        """The first and the last time."""
        numbers = memoryview(self.packed).cast("i")
        return numbers[Column.ARRIVAL], numbers[Column.DEPARTURE - _WIDTH]

    def __len__(self) -> int:
        return len(self.packed) // (4 * _WIDTH)

    def __getitem__(self, position: int) -> Call:
        return _call(self.table[position].tolist(), self.tracks[position] if self.tracks else "")

    def __iter__(self) -> Iterator[Call]:
        return map(_call, self.table.tolist(), self.tracks or [""] * len(self))

    def __repr__(self) -> str:
        return f"Calls.of({list(self)})"

    def shifted(self, seconds: int) -> "Calls":
        """Return the calls with every time moved by `seconds`."""
        table = self.table.astype(np.int64)
        table[:, TIMES] += seconds
        return Calls.from_table(table, self.tracks)


def _call(row: list[int], track: str) -> Call:
    station, arrival, departure, stop, estimated, dwell, run, section_track = row
    return Call(
        station, arrival, departure, bool(stop), bool(estimated), dwell, run, section_track, track
    )


def interpolated(network: Network, calls: Iterable[Call]) -> Calls:
    """Pack calls, interpolating each estimated time by distance between the timed calls around it.

    The first and the last call count as timed.
    """
    rows = list(calls)
    if any(row.estimated for row in rows):
        km = list(accumulate(network.lengths_km([row.station for row in rows]), initial=0.0))
        before = 0
        for after in range(1, len(rows)):
            if rows[after].estimated and after < len(rows) - 1:
                continue
            start, end = rows[before].departure, rows[after].arrival
            for between in range(before + 1, after):
                share = (km[between] - km[before]) / (km[after] - km[before])
                time = start + round(share * max(0, end - start))
                rows[between] = rows[between]._replace(arrival=time, departure=time)
            before = after
    return Calls.of(rows)
