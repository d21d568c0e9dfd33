"""Estimates the least energy with which trains can keep their timetable."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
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
from railgui.solvers.running.energy_curves import EnergyCurve, coarse_envelope, curves_of, states_on
from railgui.solvers.running.legs import leg_with_times
from railgui.solvers.running.run import DrivenRun
from railgui.solvers.running.timetable import DWELL_S, with_assumed_dwells
from railgui.solvers.running.trip import SpeedEnvelope, Trip, trip_of, without_dwells

_PASSING_TOLERANCE_S = 5.0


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
    known = [kwh for train in running if (kwh := train_kwh(project, train)) is not None]
    return ScenarioEnergy(sum(known), len(known), len(running))


def train_kwh(project: Project, train: Train) -> float | None:
    """Return a train's energy, or None if traction or a profile is missing or it cannot run."""
    profiles = project.physics.profiles
    if all(step in profiles or step[::-1] in profiles for step in pairwise(train.calls.stations)):
        with suppress(InputError):
            train = with_assumed_dwells(project, train, 0, len(train.calls) - 1, DWELL_S)
            times = tuple(b.arrival - a.departure for a, b in pairwise(train.expected))
            return _kwh(without_dwells(trip_of(project, train, 0, len(times))), times)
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
    for a, b in pairwise([0, *(at for at, _ in trip.stops), len(times)]):
        leg = leg_with_times(bare, a, times[a:b], 0.501 if exact else _PASSING_TOLERANCE_S)
        if (leg := leg or _leg_on_curves(bare, a, times[a:b])) is None:
            return None
        legs.append(leg)
    envelopes, states = zip(*legs, strict=True)
    return DrivenRun(trip, _joined_envelope(envelopes), _joined(states))


def _leg_on_curves(
    trip: Trip, first: int, times: Sequence[int]
) -> tuple[SpeedEnvelope, Floats] | None:
    last = first + len(times)
    if not (chosen := nearest_curves(curves_of(trip)[first:last], times)):
        return None
    sections = enumerate(zip(chosen, times, strict=True), first)
    states = _joined([states_on(trip, at, curve, time) for at, (curve, time) in sections])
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


@lru_cache(maxsize=4096)
def _kwh(trip: Trip, times: tuple[int, ...]) -> float | None:
    run = run_for(trip, times)
    return run.energy_kwh if run else None
