"""Builds the front of a timetabled train from the fronts of its legs between stops."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.rolling_stock.motion import seconds
from railgui.model.values import Floats, Ints
from railgui.solvers.running.batch_cache import BatchCache
from railgui.solvers.running.driving import interpolate_run, totals
from railgui.solvers.running.front import (
    RESERVE,
    Front,
    FrontRequest,
    candidates,
    undominated,
    without_overheating,
)
from railgui.solvers.running.pareto import GraphStage, pareto_paths
from railgui.solvers.running.trip import KWH, SpeedEnvelope, Trip, without_dwells

_LATER = 0.1  # how far the front reaches beyond the timetable's time
_POINTS = 400
_CUTS_TOGETHER = 5000  # limits the memory of the legs that are simulated together
KEPT_LEGS = 256


class LegDeadline(NamedTuple):
    """The timetabled times at the end of a leg, in seconds after the trip's start."""

    arrival: int
    departure: int
    least_dwell_s: int


class TimedLeg(NamedTuple):
    """The part of a trip without dwells from the stop `first` to `last`, and its planned time."""

    trip: Trip
    first: int
    last: int
    planned_s: int


class _Leg(NamedTuple):
    """The runs over one leg, in order of time. `planned` is the one nearest the timetable."""

    states: NDArray[np.float32]
    time_s: Floats
    energy_kwh: Floats
    planned: int


def nearest_times(
    trip: Trip, envelope: SpeedEnvelope, deadlines: Sequence[LegDeadline]
) -> list[tuple[int, int]]:
    """Return the running time and dwell of each leg that come nearest to the timetable.

    A late train runs as fast as it can, and cuts its dwells to the minimum.
    """
    fastest = seconds(envelope.fastest[:-1], envelope.fastest[1:], envelope.course.lengths)
    starts = envelope.course.stations[[0, *(at for at, _ in trip.stops)]]
    times, left = [], 0
    for least, deadline in zip(np.add.reduceat(fastest, starts).tolist(), deadlines, strict=True):
        arrival = max(deadline.arrival, left + math.ceil(least))
        departure = max(deadline.departure, arrival + deadline.least_dwell_s)
        times.append((arrival - left, departure - arrival))
        left = departure
    return times


def lateness_s(trip: Trip, deadlines: Sequence[LegDeadline]) -> int:
    """Return the unavoidable lateness, summed over the departures and the final arrival."""
    times = nearest_times(trip, trip.envelope(), deadlines)
    left = accumulate(map(sum, times[:-1]))
    late = sum(time - deadline.departure for time, deadline in zip(left, deadlines, strict=False))
    return late + _total_s(times) - deadlines[-1].arrival


def _total_s(times: Sequence[tuple[int, int]]) -> int:
    return sum(map(sum, times)) - times[-1][1]


def timetable_front(
    trip: Trip, deadlines: Sequence[LegDeadline], leave_early: bool
) -> tuple[Front, int]:
    """Return the front, and the duration of the run that comes nearest to the timetable.

    Unless the train may `leave_early`, a faster run gains time only on the last leg, and a slower
    run takes no leg faster than the timetable does.
    """
    envelope = fine_envelope(without_dwells(trip))
    times = nearest_times(trip, envelope, deadlines)
    ends = [0, *(at for at, _ in trip.stops), len(trip.stretches)]
    bare, spans = without_dwells(trip), zip(pairwise(ends), times, strict=True)
    legs = _LEGS.get([TimedLeg(bare, a, b, time) for (a, b), (time, _) in spans])
    if leave_early:
        dwells = [deadline.departure - deadline.arrival for deadline in deadlines[:-1]]
        durations, firsts = [leg.time_s for leg in legs], [0] * len(legs)
    else:
        dwells = [dwell for _, dwell in times[:-1]]
        durations = [np.maximum(leg.time_s, t) for leg, (t, _) in zip(legs, times, strict=True)]
        durations[-1], firsts = legs[-1].time_s, [leg.planned for leg in legs]
    least = sum(float(leg.time_s[0]) for leg in legs) + sum(dwells)
    nearest_s = max(deadlines[-1].arrival, math.ceil(least)) if leave_early else _total_s(times)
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
    """Return the Pareto-optimal choices of one run for each leg, from the indices `firsts` on."""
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


def prepare_legs(legs: Sequence[TimedLeg]) -> None:
    """Compute up to `KEPT_LEGS` legs together, for the calls of `leg_with_times` that follow."""
    _LEGS.get(legs[:KEPT_LEGS])


def leg_with_times(
    trip: Trip, first: int, times: Sequence[int], tolerance_s: float
) -> tuple[SpeedEnvelope, Floats] | None:
    """Return the envelope and the states of the front's run over the leg from the stop `first`.

    The run takes the sum of the section `times`. Returns None if it arrives late, or misses a
    passing time, by more than `tolerance_s`.
    """
    bare, last = without_dwells(trip), first + len(times)
    envelope = fine_envelope(bare).part(first, last)
    (leg,) = _LEGS.get([TimedLeg(bare, first, last, sum(times))])
    course, states = envelope.course, leg.states[leg.planned].astype(np.float64)
    reached = np.cumsum(seconds(states[:-1], states[1:], course.lengths))[course.stations[1:] - 1]
    late = reached - np.cumsum(times)
    if late[-1] > tolerance_s or (np.abs(late[:-1]) > tolerance_s).any():
        return None
    return envelope, states


@lru_cache(maxsize=32)
def fine_envelope(trip: Trip) -> SpeedEnvelope:
    """Return the trip's envelope with the short stages that the front uses, from a cache."""
    return trip.envelope()


def _legs(legs: list[TimedLeg]) -> Iterator[tuple[TimedLeg, _Leg]]:
    """Compute the legs, simulating those of one consist and of similar length together."""
    requests = {leg: _request(leg) for leg in legs}
    cuts = {leg: len(request.envelope.fastest) for leg, request in requests.items()}
    for consist in dict.fromkeys(leg.trip.consist for leg in legs):
        batches: list[list[TimedLeg]] = []
        for leg in sorted(
            (each for each in legs if each.trip.consist == consist), key=cuts.__getitem__
        ):
            if not batches or sum(cuts[each] for each in (*batches[-1], leg)) > _CUTS_TOGETHER:
                batches.append([])
            batches[-1].append(leg)
        for batch in batches:
            for leg, points in zip(batch, candidates([requests[n] for n in batch]), strict=True):
                yield leg, _leg(leg, *points)


def _request(leg: TimedLeg) -> FrontRequest:
    whole, longest_s = fine_envelope(leg.trip), (1 + _LATER) * leg.planned_s
    part = whole.part(leg.first, leg.last)
    return FrontRequest(replace(leg.trip, stops=()), part, longest_s, len(whole.fastest))


def _leg(leg: TimedLeg, front: Front, resolution_s: float) -> _Leg:
    """Return one leg's front, with a run added that takes its planned time if that is within it."""
    trip, planned_s, course = leg.trip, leg.planned_s, front.envelope.course
    whole = undominated(front)
    front = undominated(whole, resolution_s * min(1 + len(trip.stops), 4))
    states, planned = front.states(np.arange(len(front))), front.within(planned_s) or 0
    # From the points before thinning, so that the run does not depend on the trip's other legs.
    if (near := whole.within(planned_s) or 0) + 1 < len(whole):
        # A little short of the time, so that rounding cannot make it late.
        exact = interpolate_run(
            planned_s - 0.01, whole.states(near), whole.states(near + 1), course.lengths
        )
        states = np.insert(states, planned := planned + 1, exact, axis=0)
    time, energy = totals(trip.motion, course, states, [0])
    return _Leg(states.astype(np.float32), time[:, 0], energy[:, 0] / KWH, planned)


_LEGS = BatchCache(_legs, KEPT_LEGS)
