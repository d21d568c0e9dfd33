"""The front of a train that has a timetable to keep, put together from stop to stop."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.rolling_stock.motion import seconds
from railgui.model.values import Floats, Ints
from railgui.solvers.running.driving import taking, totals
from railgui.solvers.running.front import (
    RESERVE,
    Front,
    candidates,
    undominated,
    without_overheating,
)
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.trip import KWH, SpeedEnvelope, Trip

_LATER = 0.1  # how far the front reaches beyond the timetable's time
_POINTS = 400


class LegDeadline(NamedTuple):
    """The times at the end of a leg, in seconds after the trip's start."""

    arrival: int
    departure: int
    least_dwell_s: int


class _Leg(NamedTuple):
    """Runs from one stop to the next in order of time. `planned` is the one for the timetable."""

    states: NDArray[np.float32]
    time_s: Floats
    energy_kwh: Floats
    planned: int


def nearest_times(
    trip: Trip, envelope: SpeedEnvelope, dues: Sequence[LegDeadline]
) -> list[tuple[int, int]]:
    """The running time and the dwell for each leg that come nearest to the timetable.

    A train that is late runs as fast as it can, and cuts its dwells to the least.
    """
    fastest = seconds(envelope.fastest[:-1], envelope.fastest[1:], envelope.course.lengths)
    starts = envelope.course.stations[[0, *(at for at, _ in trip.stops)]]
    times, left = [], 0
    for least, due in zip(np.add.reduceat(fastest, starts).tolist(), dues, strict=True):
        arrival = max(due.arrival, left + math.ceil(least))
        departure = max(due.departure, arrival + due.least_dwell_s)
        times.append((arrival - left, departure - arrival))
        left = departure
    return times


def lateness_s(trip: Trip, dues: Sequence[LegDeadline]) -> int:
    """The least that the train must be late, summed over its departures and its last arrival."""
    times = nearest_times(trip, trip.envelope(), dues)
    left = accumulate(map(sum, times[:-1]))
    late = sum(time - due.departure for time, due in zip(left, dues, strict=False))
    return late + _total_s(times) - dues[-1].arrival


def _total_s(times: Sequence[tuple[int, int]]) -> int:
    return sum(map(sum, times)) - times[-1][1]


def timetable_front(
    trip: Trip, dues: Sequence[LegDeadline], leave_early: bool
) -> tuple[Front, int]:
    """The front, and the time of its run that comes nearest to the timetable.

    Unless the train may `leave_early`, a faster run gains only after the last stop on the way,
    and a slower one takes no leg faster than the timetable does.
    """
    envelope = trip.envelope()
    times = nearest_times(trip, envelope, dues)
    ends = [0, *(at for at, _ in trip.stops), len(trip.stretches)]
    legs = [
        _leg(trip, envelope.part(a, b), time, len(envelope.fastest))
        for (a, b), (time, _) in zip(pairwise(ends), times, strict=True)
    ]
    if leave_early:
        dwells = [due.departure - due.arrival for due in dues[:-1]]
        durations, firsts = [leg.time_s for leg in legs], [0] * len(legs)
    else:
        dwells = [dwell for _, dwell in times[:-1]]
        durations = [np.maximum(leg.time_s, t) for leg, (t, _) in zip(legs, times, strict=True)]
        durations[-1], firsts = legs[-1].time_s, [leg.planned for leg in legs]
    least = sum(float(leg.time_s[0]) for leg in legs) + sum(dwells)
    nearest_s = max(dues[-1].arrival, math.ceil(least)) if leave_early else _total_s(times)
    longest = 1.02 * max((1 + RESERVE) * least, (1 + _LATER) * nearest_s) - sum(dwells)
    planned = np.array([leg.planned for leg in legs])
    faster = np.tile(planned, (planned[-1] + 1, 1))
    faster[:, -1] = np.arange(len(faster))
    pieces = np.vstack((faster, _combined(legs, durations, firsts, longest)))
    joints = envelope.course.stations[ends[:-1]]
    runs = np.zeros((max(len(leg.states) for leg in legs), len(envelope.fastest)), np.float32)
    for joint, leg in zip(joints.tolist(), legs, strict=True):
        runs[: len(leg.states), joint : joint + leg.states.shape[1]] = leg.states
    front = Front(
        replace(trip, stops=tuple(zip(ends[1:-1], dwells, strict=True))),
        envelope,
        np.sum([each[pieces[:, n]] for n, each in enumerate(durations)], axis=0) + sum(dwells),
        np.sum([leg.energy_kwh[pieces[:, n]] for n, leg in enumerate(legs)], axis=0),
        runs,
        joints,
        pieces,
        intervals_s=() if leave_early else tuple(map(sum, times[:-1])),
    )
    return undominated(without_overheating(front)), nearest_s


def _combined(
    legs: Sequence[_Leg], durations: Sequence[Floats], firsts: Sequence[int], longest: float
) -> Ints:
    """The best choices of one run for each leg, from its run in `firsts` on."""
    soonest = np.cumsum([each[first] for each, first in zip(durations, firsts, strict=True)])
    spare = max(longest - soonest[-1], 1.0)
    stages = []
    for leg, duration, first, ahead in zip(legs, durations, firsts, soonest, strict=True):
        zeros = np.zeros(len(duration) - first, np.int64)
        stages.append(
            GraphStage(zeros, zeros, duration[first:], leg.energy_kwh[first:], latest=ahead + spare)
        )
    choices: Ints = pareto_paths(stages, spare / _POINTS).arcs + np.array(firsts)
    return choices


def _leg(trip: Trip, envelope: SpeedEnvelope, planned_s: int, whole_cuts: int) -> _Leg:
    course, longest_s = envelope.course, (1 + _LATER) * planned_s
    front, grain = candidates(replace(trip, stops=()), envelope, longest_s, whole_cuts)
    front = undominated(front, grain * min(1 + len(trip.stops), 4))
    states, planned = front.states(np.arange(len(front))), front.within(planned_s) or 0
    if planned + 1 < len(front):
        # A little short of the time, so that rounding cannot make it late.
        exact = taking(planned_s - 0.01, states[planned], states[planned + 1], course.lengths)
        states = np.insert(states, planned := planned + 1, exact, axis=0)
    time, energy = totals(trip.motion, course, states, [0])
    return _Leg(states.astype(np.float32), time[:, 0], energy[:, 0] / KWH, planned)
