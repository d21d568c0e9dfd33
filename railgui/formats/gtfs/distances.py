"""The distances between stops that shape_dist_traveled gives, in a unit that it does not name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from railgui.formats.gtfs.geometry import distance_km
from railgui.i18n import tr
from railgui.inference.network.sections import LONGEST_KM, Pair, pair
from railgui.model.clock import HOUR
from railgui.model.timetable.calls import Call
from railgui.model.values import Floats

_UNITS = {"miles": 1.609344, "kilometres": 1.0, "metres": 0.001, "feet": 0.0003048}
# How the length of a railway compares with the straight lines between its stations.
_LEAST_DETOUR, _MOST_DETOUR = 0.9, 3.0
_FASTEST_KMH = 1000


class _Run(NamedTuple):
    """The hops of one trip as the feed measures them, and their sum for each straight kilometre."""

    hops: list[tuple[Pair, float]]
    per_km: float | None
    per_hour: float


def given_lengths(
    trips: Iterable[tuple[Sequence[Call], Sequence[float | None]]],
    points: Mapping[int, Floats],
    notes: list[str],
) -> dict[Pair, float]:
    """Return the kilometres of each hop that has some, from trips with a distance at each call.

    The unit is the one that fits the stops' coordinates, or without those, the running times.
    """
    runs = [run for calls, distances in trips if (run := _run(calls, distances, points)).hops]
    if not runs:
        return {}
    if ratios := [run.per_km for run in runs if run.per_km]:
        usual = _fitting_unit(median(ratios))
    else:
        is_fast = median(run.per_hour for run in runs) > _FASTEST_KMH
        usual = "metres" if is_fast else "kilometres"
    lengths, units = defaultdict(list), {}
    for run in runs:
        # A feed that was put together from several may have several units.
        fits = usual and 0.6 <= (run.per_km or 1 / _UNITS[usual]) * _UNITS[usual] <= _MOST_DETOUR
        unit = usual if fits else run.per_km and _fitting_unit(run.per_km)
        # In no known unit, the distances still say how the trip's length is shared out.
        if scale := _UNITS[unit] if unit else run.per_km and 1 / run.per_km:
            units[unit or ""] = True
            for hop, length in run.hops:
                lengths[hop].append(length * scale)
    for unit in units:
        known = tr("shape_dist_traveled is taken to be in {unit}.", unit=tr(unit))
        unknown = tr("shape_dist_traveled is in no known unit, so it is scaled to the coordinates.")
        notes.append(known if unit else unknown)
    return {hop: km for hop, own in lengths.items() if (km := median(own)) <= LONGEST_KM}


def _run(
    calls: Sequence[Call], distances: Sequence[float | None], points: Mapping[int, Floats]
) -> _Run:
    hops = [
        (pair(a.station, b.station), end - start)
        for (a, start), (b, end) in pairwise(zip(calls, distances, strict=True))
        if start is not None and end is not None and end > start
    ]
    placed = [(a, b, length) for (a, b), length in hops if a in points and b in points]
    straight = sum(distance_km(points[a], points[b]) for a, b, _ in placed)
    per_km = sum(length for *_, length in placed) / straight if straight else None
    hours = max(calls[-1].arrival - calls[0].departure, 1) / HOUR
    return _Run(hops, per_km, sum(length for _, length in hops) / hours)


def _fitting_unit(per_km: float) -> str | None:
    """Return the smallest unit in which the railway is about as long as the straight line."""
    fitting = (u for u, km in _UNITS.items() if _LEAST_DETOUR <= per_km * km <= _MOST_DETOUR)
    return min(fitting, key=_UNITS.__getitem__, default=None)
