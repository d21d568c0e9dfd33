"""Evaluates one run (speeds, regimes, energy, cost, heat), and derives its driving card."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from railgui.model.clock import DAY
from railgui.model.rolling_stock.consist import Power
from railgui.model.rolling_stock.motion import seconds
from railgui.model.rolling_stock.physics import Physics
from railgui.model.values import Floats, Ints
from railgui.solvers.running.front import Front, temperature_rises
from railgui.solvers.running.trip import KWH, SpeedEnvelope, Trip

_SHORTEST_S = 12.0  # a shorter instruction is merged into a neighbour if possible
_SPEED_TOLERANCES = (0.03, 0.01, 0.0)  # relative speed errors that a card may have, tried in turn
_TIME_TOLERANCE = 0.01  # share of the running time by which a card may miss it
_FULL_POWER_MARGIN = 0.03  # a force within this share of the tractive effort counts as full power


class Regime(IntEnum):
    """What the driver does during a stage."""

    POWER = 0
    HOLD = 1
    COAST = 2
    BRAKE = 3


class Instruction(NamedTuple):
    """A line of the driving card: use `regime` from the cut `first` to the cut `last`."""

    regime: Regime
    first: int
    last: int


class DrivenRun:
    """One way of driving a trip, computed from its states.

    `kmh`, `arrives_s`, `dwells_s` and `used_kwh` have a value for each cut, and `regimes` one for
    each stage.
    """

    def __init__(self, trip: Trip, envelope: SpeedEnvelope, states: Floats) -> None:
        self.trip, self.envelope, self.states = trip, envelope, states
        self.course = course = envelope.course
        motion, before, after = trip.motion, states[:-1], states[1:]
        stage = (before, after, course.lengths, motion.gravity(course))
        self.kmh, self._seconds = 3.6 * np.sqrt(2 * states), seconds(*stage[:3])
        self.dwells_s = np.zeros(len(states))
        for at, dwell in trip.stops:
            self.dwells_s[course.stations[at]] = dwell
        self.arrives_s = np.concatenate(([0], np.cumsum(self._seconds + self.dwells_s[:-1])))
        self.used_kwh = np.concatenate(([0], np.cumsum(motion.energy(*stage)))) / KWH
        force, pull = motion.force(*stage), motion.at(motion.pull, (before + after) / 2)
        gain, idle = (
            (after - before) / course.lengths,
            np.abs(force) < 0.1 * motion.at(motion.resistance, before),
        )
        self.regimes: Ints = np.select(
            [
                force >= (1 - _FULL_POWER_MARGIN) * pull,
                idle,
                (np.abs(gain) < 1e-4) | (force > 0) & (gain < 0),
                force > 0,
            ],
            [Regime.POWER, Regime.COAST, Regime.HOLD, Regime.POWER],
            Regime.BRAKE,
        )

    @property
    def time_s(self) -> float:
        return float(self.arrives_s[-1])

    @property
    def energy_kwh(self) -> float:
        return float(self.used_kwh[-1])

    def times(self, departure: int) -> list[tuple[int, int]]:
        """Return the arrival and departure at each station after the first, in whole seconds."""
        cuts = self.course.stations[1:]
        return [
            (departure + round(arrives), departure + round(arrives + dwell))
            for arrives, dwell in zip(
                self.arrives_s[cuts].tolist(), self.dwells_s[cuts].tolist(), strict=True
            )
        ]

    def legs_s(self) -> list[float]:
        """Return the running time of each leg but the last."""
        cuts = self.course.stations[[0, *(at for at, _ in self.trip.stops)]]
        legs: list[float] = np.add.reduceat(self._seconds, cuts)[:-1].tolist()
        return legs

    def with_dwells(self, dwells_s: Sequence[float]) -> "DrivenRun":
        """Return the same run with these dwells at its stops."""
        stops = tuple(zip((at for at, _ in self.trip.stops), dwells_s, strict=True))
        return DrivenRun(replace(self.trip, stops=stops), self.envelope, self.states)

    def rises_k(self) -> Floats | None:
        """Return the motors' temperature rise at each cut, or None without thermal data."""
        return (
            temperature_rises(self.trip, self.envelope, self.states)
            if self.trip.consist.continuous_kn
            else None
        )

    def cost(self, physics: Physics, departure: int) -> float | None:
        """Return the cost of the energy for this departure time, or None if there is no price."""
        if self.trip.consist.power is Power.DIESEL:
            return None if physics.fuel_price is None else physics.fuel_price * self.energy_kwh
        if not physics.tariff:
            return None
        starts, prices = np.array(physics.tariff).T
        clock = (departure + self.arrives_s[1:] - self._seconds / 2) % DAY
        return float(prices[starts.searchsorted(clock, "right") - 1] @ np.diff(self.used_kwh))

    def card(self) -> tuple[list[Instruction], "DrivenRun"]:
        """Return instructions that a driver can follow, and the run that results from them."""
        stops = [
            0,
            *(int(self.course.stations[at]) for at, _ in self.trip.stops),
            len(self.regimes),
        ]
        for tolerance in _SPEED_TOLERANCES:
            card = [each for a, b in pairwise(stops) for each in self._merged(a, b, tolerance)]
            driven = DrivenRun(self.trip, self.envelope, self._simulate(card))
            if abs(driven.time_s - self.time_s) <= _TIME_TOLERANCE * self.time_s:
                break
        return card, driven

    def _merged(self, first: int, last: int, tolerance: float) -> list[Instruction]:
        """Return the instructions between two cuts, with brief ones merged.

        Rapid switching around one speed becomes HOLD. Any other brief instruction takes a
        neighbour's regime, unless that changes the speed by more than the share `tolerance`.
        """
        times = np.concatenate(([0], np.cumsum(self._seconds)))

        def brief(each: Instruction) -> bool:
            return bool(times[each.last] - times[each.first] < _SHORTEST_S)

        def gain(each: Instruction) -> float:
            return float(
                (self.kmh[each.last] - self.kmh[each.first])
                / (times[each.last] - times[each.first])
            )

        found: list[Instruction] = []
        stages = [Instruction(Regime(self.regimes[k]), k, k + 1) for k in range(first, last)]
        for chatter, group in (
            (key, list(alike)) for key, alike in groupby(_joined(stages), brief)
        ):
            speeds = self.kmh[group[0].first : group[-1].last + 1]
            steady = chatter and len(group) > 2 and np.ptp(speeds) < 3 * tolerance * speeds.max()
            found += [Instruction(Regime.HOLD, group[0].first, group[-1].last)] if steady else group
        index = 1
        while index < len(found := _joined(found)) - 1:
            own = found[index]
            error, regime = min(
                (abs(gain(n) - gain(own)), n.regime) for n in found[index - 1 : index + 2 : 2]
            )
            error_kmh = error * (times[own.last] - times[own.first])
            if brief(own) and error_kmh < tolerance * self.kmh[own.last]:
                found[index] = own._replace(regime=regime)
            else:
                index += 1
        return found

    def _simulate(self, instructions: list[Instruction]) -> Floats:
        """Simulate the instructions. Power, hold and brake aim for the speeds of this run."""
        motion, (course, ceiling, floor, _) = self.trip.motion, self.envelope
        lengths, gravity, states = course.lengths, motion.gravity(course), self.states.copy()
        for regime, first, last in instructions:
            planned = self.states[first : last + 1]
            held = 2 * (lengths[first:last].sum() / self._seconds[first:last].sum() / 2) ** 2
            for k in range(first, last):
                power, coast, brake = (
                    each[0] for each in motion.steps(states[k : k + 1], lengths[k], gravity[k])
                )
                wanted = {
                    Regime.POWER: planned.max(),
                    Regime.HOLD: held if k < last - 1 else planned[-1],
                    Regime.COAST: coast,
                    Regime.BRAKE: min(coast, self.states[k + 1]),
                }[regime]
                if regime == self.regimes[k] != Regime.COAST and regime is not Regime.HOLD:
                    wanted = self.states[k + 1]
                states[k + 1] = min(max(wanted, brake, floor[k + 1]), power, ceiling[k + 1])
        return states


def run_on(front: Front, point: int) -> DrivenRun:
    """Return the run at one point of a front."""
    run = DrivenRun(front.trip, front.envelope, front.states(point))
    if not front.intervals_s:
        return run
    stops = zip(front.trip.stops, front.intervals_s, run.legs_s(), strict=True)
    return run.with_dwells([max(dwell, interval - leg) for (_, dwell), interval, leg in stops])


def _joined(instructions: list[Instruction]) -> list[Instruction]:
    """Merge consecutive instructions of the same regime."""
    groups = (list(alike) for _, alike in groupby(instructions, key=lambda each: each.regime))
    return [group[0]._replace(last=group[-1].last) for group in groups]
