"""Finds the places where so many trains are overdue that the line may be blocked."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from railgui.i18n import tr
from railgui.model.clock import MINUTE
from railgui.model.infrastructure.network import Network
from railgui.model.project import Project
from railgui.solvers.forecast.request import Forecast

_LEAST_TRAINS, _LEAST_OVERDUE_S = 3, 5 * MINUTE
_NEAR_SECTIONS = 2


class Blockage(NamedTuple):
    """The `runs` are overdue near a `station`. What they wait for may lie between the `ends`."""

    station: int
    runs: tuple[int, ...]
    ends: tuple[int, int]

    def words(self, network: Network) -> str:
        text = (
            "{n} trains are overdue near {station}: is the line blocked? "
            "If so, times and bands there are too early."
        )
        return tr(text, n=len(self.runs), station=network.name(self.station))


def blockages(view: Project, forecast: Forecast) -> list[Blockage]:
    """Return the places that no closure explains, the one with most overdue trains first.

    A train that has never been reported does not count, as it may not run at all.
    """
    places, before = {}, {}
    counts = (forecast.overdue_s >= _LEAST_OVERDUE_S) & (forecast.last_report >= 0)
    for event in forecast.overdue[counts].tolist():
        run, own = forecast.place_of(event)
        stations = view.trains[run].calls.stations
        places[run], before[run] = stations[own // 2], stations[own // 2 + (1 if own % 2 else -1)]
    near = {station: _near(view.network, station) for station in sorted(set(places.values()))}
    in_force = (each for each in view.closures if each.start <= forecast.now < each.end)
    closed = {station for closure in in_force for station in (closure.a, closure.b)}
    places = {run: at for run, at in places.items() if closed.isdisjoint(near[at])}

    def rank(station: int) -> tuple[int, int]:
        distances = [near[station][at] for at in places.values() if at in near[station]]
        return len(distances), -sum(distances)

    found = []
    while places and rank(centre := max(places.values(), key=rank))[0] >= _LEAST_TRAINS:
        runs = tuple(run for run, at in places.items() if at in near[centre])
        pairs = combinations(sorted({places.pop(run) for run in runs}), 2)
        ends = max(
            pairs,
            key=lambda pair: near[pair[0]].get(pair[1], np.inf),
            default=(before[runs[0]], centre),
        )
        found.append(Blockage(centre, runs, ends))
    return found


def _near(network: Network, station: int) -> dict[int, int]:
    """Return the stations near one, each with the number of sections to it."""
    found = {station: 0}
    for distance in range(1, _NEAR_SECTIONS + 1):
        found = {other: distance for each in found for other in network.neighbours(each)} | found
    return found
