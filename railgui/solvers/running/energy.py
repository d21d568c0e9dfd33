"""Estimates the least energy with which trains can keep their timetable."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railgui.errors import InputError
from railgui.model.project import Project
from railgui.model.rolling_stock.course import Course
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.model.values import Floats
from railgui.rules.traffic import Traffic
from railgui.solvers.running.batch_cache import BatchCache
from railgui.solvers.running.energy_curves import EnergyCurve, coarse_envelope, curves_of, states_on
from railgui.solvers.running.legs import (
    KEPT_LEGS,
    TimedLeg,
    fine_envelope,
    leg_with_times,
    prepare_legs,
)
from railgui.solvers.running.run import DrivenRun
from railgui.solvers.running.timetable import DWELL_S, with_assumed_dwells
from railgui.solvers.running.trip import SpeedEnvelope, Trip, trip_of, without_dwells

_PASSING_TOLERANCE_S = 5.0

_TimedTrip = tuple[Trip, tuple[int, ...]]  # a trip without dwells, and its section times


class ScenarioEnergy(NamedTuple):
    """A scenario's energy, summed over the `counted` trains that have traction and profiles.

    `trains` is the number of all trains that run that day.
    """

    kwh: float
    counted: int
    trains: int


def energies(traffic: Traffic, scenarios: tuple[int, ...]) -> list[ScenarioEnergy]:
    """Return the energy of each of these scenarios, given by index."""
    return [energy_of(replace(traffic.project, active=index)) for index in scenarios]


def energy_of(project: Project) -> ScenarioEnergy:
    """Return the energy of the active scenario on the day shown."""
    running = running_trains(project)
    known = [kwh for kwh in trains_kwh(project, running) if kwh is not None]
    return ScenarioEnergy(sum(known), len(known), len(running))


def train_kwh(project: Project, train: Train) -> float | None:
    """Return a train's energy, or None if traction or a profile is missing or it cannot run."""
    return trains_kwh(project, [train])[0]


def trains_kwh(project: Project, trains: Sequence[Train]) -> list[float | None]:
    """Return `train_kwh` of each train, which is quicker than asking for one at a time."""
    trips = [_timed_trip(project, train) for train in trains]
    found = iter(_KWH.get([trip for trip in trips if trip]))
    return [next(found) if trip else None for trip in trips]


def _timed_trip(project: Project, train: Train) -> _TimedTrip | None:
    profiles = project.physics.profiles
    if all(step in profiles or step[::-1] in profiles for step in pairwise(train.calls.stations)):
        with suppress(InputError):
            train = with_assumed_dwells(project, train, 0, len(train.calls) - 1, DWELL_S)
            times = tuple(b.arrival - a.departure for a, b in pairwise(train.expected))
            return without_dwells(trip_of(project, train, 0, len(times))), times
    return None


def nearest_curves(
    curves: Sequence[Sequence[EnergyCurve]], times: Sequence[float]
) -> tuple[EnergyCurve, ...]:
    """Choose one curve for each section, with matching speeds at the stations between them.

    The choice minimises lateness against these running times first, and then energy.
    """
    best: dict[float, _CurveChoice] = {
        curve.entry_kmh: _CurveChoice(0, 0, ()) for curve in curves[0]
    }
    for section, time in zip(curves, times, strict=True):
        onward: dict[float, _CurveChoice] = {}
        for curve in (each for each in section if each.entry_kmh in best):
            late_s, kwh, before = best[curve.entry_kmh]
            late_s += max(0, curve.time_s[0] - time - 1)
            own = _CurveChoice(late_s, kwh + float(curve.energy_at(time)), (*before, curve))
            onward[curve.exit_kmh] = min(own, onward.get(curve.exit_kmh, own), key=_sort_key)
        best = onward
    return min(best.values(), key=_sort_key).curves if best else ()


def run_for(trip: Trip, times: Sequence[int], exact: bool = False) -> DrivenRun | None:
    """Return the run with these section times, or None. It is late where a time is too short.

    From stop to stop it is the front's own run if that has these times: to the second if `exact`,
    and otherwise nearly. Any other passing times are kept with the coarser energy curves.
    """
    bare, legs = without_dwells(trip), []
    prepare_legs(timed := _timed_legs(bare, times))
    for _, a, b, _ in timed:
        leg = leg_with_times(bare, a, times[a:b], 0.501 if exact else _PASSING_TOLERANCE_S)
        if (leg := leg or _leg_on_curves(bare, a, times[a:b])) is None:
            return None
        legs.append(leg)
    envelopes, states = zip(*legs, strict=True)
    return DrivenRun(trip, _joined_envelope(envelopes), _joined(states))


def _timed_legs(trip: Trip, times: Sequence[int]) -> list[TimedLeg]:
    ends = [0, *(at for at, _ in trip.stops), len(times)]
    return [TimedLeg(trip, a, b, sum(times[a:b])) for a, b in pairwise(ends)]


def _leg_on_curves(
    trip: Trip, first: int, times: Sequence[int]
) -> tuple[SpeedEnvelope, Floats] | None:
    last = first + len(times)
    if not (chosen := nearest_curves(curves_of(trip)[first:last], times)):
        return None
    states = _joined(states_on(trip, first, chosen, times))
    return coarse_envelope(trip).part(first, last), states


def _joined(parts: Sequence[Floats]) -> Floats:
    """Join the values at the cuts of consecutive parts, which share the cuts at their ends."""
    return np.concatenate([parts[0][:1], *(part[1:] for part in parts)])


def _joined_envelope(parts: Sequence[SpeedEnvelope]) -> SpeedEnvelope:
    courses = [part.course for part in parts]
    course = Course(
        _joined([each.metres for each in courses]),
        np.concatenate([each.slope for each in courses]),
        np.concatenate([each.drag for each in courses]),
        np.concatenate([each.limit for each in courses]),
        np.cumsum(np.concatenate([[0], *(np.diff(each.stations) for each in courses)])),
    )
    return SpeedEnvelope(
        course,
        _joined([part.ceiling for part in parts]),
        _joined([part.floor for part in parts]),
        _joined([part.fastest for part in parts]),
    )


class _CurveChoice(NamedTuple):
    late_s: float
    kwh: float
    curves: tuple[EnergyCurve, ...]


def _sort_key(way: _CurveChoice) -> tuple[float, float]:
    return way.late_s, way.kwh


def _energies(trips: list[_TimedTrip]) -> Iterator[tuple[_TimedTrip, float | None]]:
    """Yield each trip's energy, preparing the legs of as many trips as are kept at a time."""
    batches: list[list[_TimedTrip]] = [[]]
    for each in trips:
        if sum(1 + len(trip.stops) for trip, _ in (*batches[-1], each)) > KEPT_LEGS:
            batches.append([])
        batches[-1].append(each)
    for batch in batches:
        prepare_legs([leg for each in batch if _can_run(each[0]) for leg in _timed_legs(*each)])
        for each in batch:
            run = None
            with suppress(InputError):
                run = run_for(*each)
            yield each, run.energy_kwh if run else None


def _can_run(trip: Trip) -> bool:
    try:
        fine_envelope(trip)
    except InputError:
        return False
    return True


_KWH = BatchCache(_energies, 4096)
