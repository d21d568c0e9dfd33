"""Completing the calls of many trains that share a stopping pattern."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Route
from railgui.model.timetable.calls import WHOLE_CALL, Calls, Column


class CallTemplate:
    """What the trips of one stopping pattern share: the route, and how to interpolate its times.

    `positions` has the place of each call in `route`, and `untimed` says which calls have no time.
    """

    def __init__(
        self, network: Network, route: Route, positions: list[int], untimed: Sequence[bool]
    ) -> None:
        self._positions = np.array(positions)
        timed = [at for at, blank in zip(positions, untimed, strict=True) if not blank]
        gaps = [(at, a, b) for a, b in pairwise(timed) for at in range(a + 1, b)]
        self._estimated, self._before, self._after = np.array(gaps, np.intp).reshape(-1, 3).T
        km = list(accumulate(network.lengths_km(route), initial=0.0)) if gaps else []
        self._shares = np.array([(km[at] - km[a]) / (km[b] - km[a]) for at, a, b in gaps])
        self._columns = np.zeros((len(Column), len(route)), np.int64)
        self._columns[Column.STATION] = route
        self._columns[Column.ESTIMATED, self._estimated] = WHOLE_CALL

    def filled(
        self,
        arrivals: Sequence[int],
        departures: Sequence[int],
        stops: Sequence[bool],
        tracks: Sequence[str],
    ) -> Calls:
        """Return a trip's calls at all stations of the route, given those that the source lists."""
        columns, at = self._columns.copy(), self._positions
        arrival, departure = columns[Column.ARRIVAL], columns[Column.DEPARTURE]
        arrival[at], departure[at], columns[Column.STOP][at] = arrivals, departures, stops
        if len(self._estimated):
            start, end = departure[self._before], arrival[self._after]
            passing = start + np.rint(self._shares * (end - start))
            arrival[self._estimated] = departure[self._estimated] = passing
        if not any(tracks):
            return Calls.from_table(columns.T)
        track_at = dict(zip(at.tolist(), tracks, strict=True))
        return Calls.from_table(columns.T, [track_at.get(each, "") for each in range(len(arrival))])
