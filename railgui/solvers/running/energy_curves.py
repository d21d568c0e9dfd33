"""Computes each section's least energy against running time, for a few entry and exit speeds."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from railgui.model.rolling_stock.consist import Consist
from railgui.model.rolling_stock.course import Course
from railgui.model.rolling_stock.motion import Motion, StoppedError, motion_of
from railgui.model.values import Floats
from railgui.solvers.running.batch_cache import BatchCache
from railgui.solvers.running.driving import (
    Drive,
    DrivingOptimiser,
    interpolate_run,
    price_range,
    totals,
)
from railgui.solvers.running.trip import KWH, SpeedEnvelope, Trip

# Shares of the fastest run's speed at which a station may be passed.
SHARES = (1.0, 0.9, 0.8, 0.65, 0.55, 0.45, 0.35, 0.25)
_STAGE_M = 150.0
_SPEEDS = 40
_PRICES = 10
_DRIVEN = 64
_TOGETHER = 12  # sections whose curves are simulated together

_FastestRuns = dict[tuple[float, float], Floats]  # by first and last state


class EnergyCurve(NamedTuple):
    """The least energy over a section against its running time, for one entry and exit speed.

    Energy falls as time rises. Beyond the last point, more time saves nothing.
    """

    entry_kmh: float
    exit_kmh: float
    time_s: Floats
    energy_kwh: Floats

    def energy_at(self, time_s: Floats | float) -> Floats:
        """Interpolate the energy. A time outside the curve gets the value at its nearer end."""
        return np.asarray(np.interp(time_s, self.time_s, self.energy_kwh))


@lru_cache(maxsize=256)
def curves_of(trip: Trip, shares: tuple[float, ...] = SHARES) -> list[list[EnergyCurve]]:
    """Return each section's curves, for passing speeds that are `shares` of the fastest run's.

    A share of 0 lets the train stop at a station where it has no stop.
    """
    whole, _, _, fastest = coarse_envelope(trip)
    tops = fastest[whole.stations].tolist()
    states = [sorted({top * share**2 for share in shares}, reverse=True) for top in tops]
    states[0] = states[0][:1]
    sections = []
    for at in range(len(tops) - 1):
        course = whole.part(at, at + 1)
        track = b"".join(each.tobytes() for each in (course.lengths, course.drag, course.limit))
        ends = tuple(states[at]), tuple(states[at + 1])
        sections.append(_Section(trip.consist, track, *ends, course))
    return _CURVES.get(sections)


@dataclass(frozen=True)
class _Section:
    """All that a section's curves depend on, so that different trips can share them."""

    consist: Consist
    track: bytes
    firsts: tuple[float, ...]
    lasts: tuple[float, ...]
    course: Course = field(compare=False)


def _section_curves(sections: list[_Section]) -> Iterator[tuple[_Section, list[EnergyCurve]]]:
    """Yield the curves of sections that have one consist."""
    motion = motion_of(sections[0].consist)
    for start in range(0, len(sections), _TOGETHER):
        some = sections[start : start + _TOGETHER]
        plans = [_plan(motion, each.course, each.firsts, each.lasts) for each in some]
        driven = iter(DrivingOptimiser.drive([plan[0] for plan in plans if plan]))
        for each, plan in zip(some, plans, strict=True):
            yield each, _curves(motion, each.course, plan[1], next(driven)) if plan else []


_CURVES = BatchCache(_section_curves, 1024)


@lru_cache(maxsize=256)
def coarse_envelope(trip: Trip) -> SpeedEnvelope:
    """Return the trip's envelope with the long stages that the curves use."""
    return trip.envelope(_STAGE_M)


class _Passage(NamedTuple):
    """A section of a trip, with the speeds at its ends."""

    trip: Trip
    section: int
    entry_kmh: float
    exit_kmh: float

    @property
    def course(self) -> Course:
        return coarse_envelope(self.trip).course.part(self.section, self.section + 1)


def states_on(
    trip: Trip, first: int, curves: Sequence[EnergyCurve], times_s: Sequence[float]
) -> list[Floats]:
    """For each section from `first`, return the run at its curve's speeds nearest to its time."""
    passages = [_Passage(trip, at, c.entry_kmh, c.exit_kmh) for at, c in enumerate(curves, first)]
    states = []
    for passage, (times, runs), time_s in zip(passages, _RUNS.get(passages), times_s, strict=True):
        slower = int(np.clip(times.searchsorted(time_s), 1, len(times) - 1))
        lengths = passage.course.lengths
        states.append(interpolate_run(time_s, runs[slower - 1], runs[slower], lengths))
    return states


def _runs_between(passages: list[_Passage]) -> Iterator[tuple[_Passage, tuple[Floats, Floats]]]:
    """Yield the times and states of runs, fastest first, for each passage of one trip."""
    drives, extremes = zip(*map(_drive_between, passages), strict=True)
    found = zip(passages, extremes, DrivingOptimiser.drive(drives), strict=True)
    for passage, (fastest, slowest), driven in found:
        runs = np.vstack((fastest, driven, slowest))
        times = totals(passage.trip.motion, passage.course, runs, [0])[0][:, 0]
        order = np.argsort(times, kind="stable")
        yield passage, (times[order], runs[order])


_RUNS = BatchCache(_runs_between, 1024)


def _drive_between(passage: _Passage) -> tuple[Drive, tuple[Floats, Floats]]:
    """Return the drive over a passage at many prices, and its fastest and slowest run."""
    motion, course = passage.trip.motion, passage.course
    first, last = ((kmh / 3.6) ** 2 / 2 for kmh in (passage.entry_kmh, passage.exit_kmh))
    ceiling = motion.ceiling(course, [], last)
    fastest = motion.fastest(course, ceiling, first)
    floor = np.minimum(motion.floor(course, ceiling, fastest[-1]), fastest)
    driver, prices = (
        DrivingOptimiser(motion, course, ceiling[None], floor[None], _SPEEDS),
        price_range(motion, _PRICES),
    )
    driver.backward_pass(prices)
    between = np.geomspace(prices[0], prices[-1], _DRIVEN)
    slowest = fastest.copy()
    for k, (length, gravity) in enumerate(zip(course.lengths, motion.gravity(course), strict=True)):
        braked = motion.steps(slowest[k : k + 1], length, gravity)[2][0]
        slowest[k + 1] = min(max(braked, floor[k + 1]), fastest[k + 1])
    return Drive.starting_at(driver, fastest[0], between), (fastest, slowest)


def _plan(
    motion: Motion, course: Course, firsts: Sequence[float], lasts: Sequence[float]
) -> tuple[Drive, _FastestRuns] | None:
    """Return the drive and the fastest run for each feasible pair of first and last state."""
    bounds = {}
    for last in lasts:
        with suppress(StoppedError):
            ceiling = motion.ceiling(course, [], last)
            bounds[last] = ceiling, motion.floor(course, ceiling, min(last, ceiling[-1]))
    fastest = {}
    for first in firsts:
        higher = None
        for last, (ceiling, _) in bounds.items():
            with suppress(StoppedError):
                # The last states fall, and a lower one only makes the train brake sooner.
                higher = run = (
                    motion.fastest(course, ceiling, first)
                    if higher is None
                    else np.minimum(higher, ceiling)
                )
                if run[0] >= first - 1e-6 and run[-1] >= last - 1e-6:
                    fastest[first, last] = run
    if not fastest:
        return None
    ceilings, floors = map(np.array, zip(*bounds.values(), strict=True))
    driver, prices = (
        DrivingOptimiser(motion, course, ceilings, floors, _SPEEDS),
        price_range(motion, _PRICES),
    )
    driver.backward_pass(prices)
    endings = np.repeat([list(bounds).index(last) for _, last in fastest], _PRICES)
    starts = np.repeat([first for first, _ in fastest], _PRICES)
    return Drive(driver, endings, starts, np.tile(prices, len(fastest))), fastest


def _curves(
    motion: Motion, course: Course, fastest: _FastestRuns, runs: Floats
) -> list[EnergyCurve]:
    """Return a curve for each pair of first and last state, from the runs of a plan."""
    runs = np.concatenate(
        (runs.reshape(len(fastest), _PRICES, -1), np.array([*fastest.values()])[:, None]), axis=1
    )
    time, energy = (
        each.reshape(len(fastest), -1)
        for each in totals(motion, course, runs.reshape(-1, runs.shape[2]), [0])
    )
    return [
        EnergyCurve(_kmh(first), _kmh(last), *_falling(time[n], energy[n] / KWH))
        for n, (first, last) in enumerate(fastest)
    ]


def _falling(time: Floats, energy: Floats) -> tuple[Floats, Floats]:
    """Keep the points at which the energy falls as the time rises."""
    order = np.lexsort((energy, time))
    order = order[np.diff(np.minimum.accumulate(energy[order]), prepend=np.inf) < 0]
    return time[order], energy[order]


def _kmh(state: float) -> float:
    return round(3.6 * math.sqrt(2 * state), 3)
