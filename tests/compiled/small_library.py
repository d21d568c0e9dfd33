"""A library of two kernels, which compiles in a moment."""

from railgui.compiled.kernels import Library
from railgui.compiled.memory import Row, Struct, Table

SMALL = Library("small", __name__)
LEAST_DWELL = 30


class Stop(Row):
    arrival: int
    departure: int


class Journey(Struct):
    count: int
    stops: Table[Stop]
    dwell: int


@SMALL.kernel
def is_short(stop: Stop) -> bool:
    return stop.departure - stop.arrival < LEAST_DWELL


@SMALL.entry
def drop_short_stops(journey: Journey) -> int:
    """Return the number of stops that are left, and set their total dwell."""
    kept = 0
    for index in range(journey.count):
        if not is_short(journey.stops[index]):
            journey.stops[kept] = journey.stops[index]
            journey.dwell += journey.stops[kept].departure - journey.stops[kept].arrival
            kept += 1
    return kept


def stops_left():
    journey = Journey()
    journey.count = 3
    journey.stops = Table(Stop, 3).fill(arrival=[0, 100, 200], departure=[10, 140, 260])
    kept = drop_short_stops(journey)
    return journey.stops.array[:kept].tolist(), journey.dwell
