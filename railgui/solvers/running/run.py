"""One way of driving in full: speeds, regimes, energy, cost and heat, and its driving card."""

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
from railgui.solvers.running.front import Front, heating
from railgui.solvers.running.trip import KWH, SpeedEnvelope, Trip

_SHORTEST_S = 12.0  # that a driver keeps to one regime
_NOTICED = (0.03, 0.01, 0.0)  # changes of speed, as shares of it, that a card may smooth away
_DRIFT = 0.01  # of the running time, by which a card may miss it
_NEARLY = 0.03  # of the tractive effort


class Regime(IntEnum):
    POWER = 0
    HOLD = 1
    COAST = 2
    BRAKE = 3


class Instruction(NamedTuple):
    """From the cut `first` to the cut `last`."""

    regime: Regime
    first: int
    last: int


class DrivenRun:
    """`kmh`, `arrives_s` and `used_kwh` are for each cut, and `regimes` for each stage."""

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
                force >= (1 - _NEARLY) * pull,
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
        """The arrival and departure at each station after the first, in whole seconds."""
        cuts = self.course.stations[1:]
        return [
            (departure + round(arrives), departure + round(arrives + dwell))
            for arrives, dwell in zip(
                self.arrives_s[cuts].tolist(), self.dwells_s[cuts].tolist(), strict=True
            )
        ]

    def legs_s(self) -> list[float]:
        """The running time to each stop on the way, from the one before."""
        cuts = self.course.stations[[0, *(at for at, _ in self.trip.stops)]]
        legs: list[float] = np.add.reduceat(self._seconds, cuts)[:-1].tolist()
        return legs

    def standing(self, dwells_s: Sequence[float]) -> "DrivenRun":
        """With these dwells at its stops."""
        stops = tuple(zip((at for at, _ in self.trip.stops), dwells_s, strict=True))
        return DrivenRun(replace(self.trip, stops=stops), self.envelope, self.states)

    def rises_k(self) -> Floats | None:
        """How far the motors are above the air, where that is known."""
        return (
            heating(self.trip, self.envelope, self.states)
            if self.trip.consist.continuous_kn
            else None
        )

    def cost(self, physics: Physics, departure: int) -> float | None:
        """None without a price."""
        if self.trip.consist.power is Power.DIESEL:
            return None if physics.fuel_price is None else physics.fuel_price * self.energy_kwh
        if not physics.tariff:
            return None
        starts, prices = np.array(physics.tariff).T
        clock = (departure + self.arrives_s[1:] - self._seconds / 2) % DAY
        return float(prices[starts.searchsorted(clock, "right") - 1] @ np.diff(self.used_kwh))

    def card(self) -> tuple[list[Instruction], "DrivenRun"]:
        """Instructions that a driver can follow, and the run that comes of following them."""
        stops = [
            0,
            *(int(self.course.stations[at]) for at, _ in self.trip.stops),
            len(self.regimes),
        ]
        for noticed in _NOTICED:
            card = [each for a, b in pairwise(stops) for each in self._merged(a, b, noticed)]
            driven = DrivenRun(self.trip, self.envelope, self._followed(card))
            if abs(driven.time_s - self.time_s) <= _DRIFT * self.time_s:
                break
        return card, driven

    def _merged(self, first: int, last: int, noticed: float) -> list[Instruction]:
        """Chatter about one speed becomes holding it. Any other brief instruction gives way to a
        neighbour, unless the speed would then be clearly another.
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
            steady = chatter and len(group) > 2 and np.ptp(speeds) < 3 * noticed * speeds.max()
            found += [Instruction(Regime.HOLD, group[0].first, group[-1].last)] if steady else group
        index = 1
        while index < len(found := _joined(found)) - 1:
            own = found[index]
            error, regime = min(
                (abs(gain(n) - gain(own)), n.regime) for n in found[index - 1 : index + 2 : 2]
            )
            error_kmh = error * (times[own.last] - times[own.first])
            if brief(own) and error_kmh < noticed * self.kmh[own.last]:
                found[index] = own._replace(regime=regime)
            else:
                index += 1
        return found

    def _followed(self, instructions: list[Instruction]) -> Floats:
        """Power, hold and brake aim at the speed that the card gives for them."""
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
    run = DrivenRun(front.trip, front.envelope, front.states(point))
    if not front.intervals_s:
        return run
    stops = zip(front.trip.stops, front.intervals_s, run.legs_s(), strict=True)
    return run.standing([max(dwell, interval - leg) for (_, dwell), interval, leg in stops])


def _joined(instructions: list[Instruction]) -> list[Instruction]:
    groups = (list(alike) for _, alike in groupby(instructions, key=lambda each: each.regime))
    return [group[0]._replace(last=group[-1].last) for group in groups]
