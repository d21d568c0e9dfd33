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
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.running.energy_curves import EnergyCurve, coarse_envelope, curves_of, states_on
from railgui.solvers.running.legs import front_run_with
from railgui.solvers.running.run import DrivenRun
from railgui.solvers.running.timetable import DWELL_S, with_assumed_dwells
from railgui.solvers.running.trip import Trip, trip_of, without_dwells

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

    It is the front's own run if that has these times: to the second if `exact`, and otherwise
    nearly. Any other passing times are kept with the coarser energy curves.
    """
    if run := front_run_with(trip, times, 0.501 if exact else _PASSING_TOLERANCE_S):
        return run
    bare = without_dwells(trip)
    if not (chosen := nearest_curves(curves_of(bare), times)):
        return None
    parts = [states_on(bare, at, *each) for at, each in enumerate(zip(chosen, times, strict=True))]
    states = np.concatenate([parts[0][:1], *(part[1:] for part in parts)])
    return DrivenRun(trip, coarse_envelope(bare), states)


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
