"""The forces on a train, and its equation of motion integrated by the midpoint method.

A train's "state" is its kinetic energy per kilogram, v²/2, which changes linearly with distance
under a constant force.
"""

import math
from functools import lru_cache

import numpy as np

from railgui.model.rolling_stock.consist import GRAVITY, Consist
from railgui.model.rolling_stock.course import Course
from railgui.model.values import Floats

_STEP = 0.1  # m/s between the entries of the tables
_CRAWL = 0.5  # the lowest state allowed between stops: 1 m/s


class StoppedError(Exception):
    """The train cannot run the stage after `cut`: it `stalls`, or its brakes cannot hold it."""

    def __init__(self, cut: int, stalls: bool) -> None:
        super().__init__(cut, stalls)
        self.cut, self.stalls = cut, stalls


class Motion:
    """The dynamics of one consist, with forces in newtons and speeds in m/s.

    The forces (`pull`, `regenerative`, `resistance`) and the accelerations on level track
    (`powering`, `coasting`, `braking`) are tabulated over `speeds`.
    """

    def __init__(self, consist: Consist) -> None:
        self.consist, self.weight = consist, 1000 * consist.mass_t * GRAVITY
        self.inertia = 1000 * consist.mass_t * consist.rotating
        self.speeds = speeds = np.arange(0, consist.max_kmh / 3.6 + 2, _STEP)
        self._states = speeds**2 / 2

        def capped(force: Floats | float, kw: float | None) -> Floats:
            most: Floats = 1000 * (math.inf if kw is None else kw) / np.maximum(speeds, 1e-6)
            return np.minimum(force, most)

        kmh, kn = np.array(consist.effort).T
        self.pull = capped(1000 * np.interp(3.6 * speeds, kmh, kn), consist.power_kw)
        self.regenerative = capped(1000 * consist.regenerative_kn, consist.regenerative_kw)
        self.resistance = 1000 * np.polyval(consist.davis[::-1], 3.6 * speeds)
        friction = 1000 * (1e9 if consist.friction_kn is None else consist.friction_kn)
        # On the level, in m/s².
        self.powering = (self.pull - self.resistance) / self.inertia
        self.coasting = -self.resistance / self.inertia
        self.braking = (friction + self.regenerative + self.resistance) / self.inertia
        # Two tables as one of complex numbers, which is interpolated as quickly as one of them.
        self._retarding = self.resistance + 1j * self.regenerative
        self._lists = self.powering.tolist(), self.braking.tolist()

    def at(self, table: Floats, state: Floats) -> Floats:
        """Interpolate one of the tables at the speeds of these states."""
        found: Floats = np.interp(state, self._states, table)
        return found

    def gravity(self, course: Course) -> Floats:
        """Return the deceleration that gradient and curves cause on each stage."""
        return course.drag * (self.weight / self.inertia)

    def ceiling(self, course: Course, stops: list[int], last: float) -> Floats:
        """Return the braking curve: the highest state at each cut that keeps all limits and stops.

        `stops` are indices of cuts, and `last` is the highest state allowed at the end.
        """
        caps = course.limit**2 / 2
        caps = np.minimum(np.append(caps, last), np.append(caps[0], caps))
        caps[stops] = 0
        states, most = caps.tolist(), self.consist.deceleration
        lengths, gravity, braking = (
            course.lengths.tolist(),
            self.gravity(course).tolist(),
            self._lists[1],
        )
        for k in range(len(lengths) - 1, -1, -1):
            state = states[k + 1]
            half = state + min(most, _at(braking, state) + gravity[k]) * lengths[k] / 2
            state += min(most, _at(braking, half) + gravity[k]) * lengths[k]
            if state <= 0:
                raise StoppedError(k, stalls=False)
            if state < states[k]:
                states[k] = state
        return np.array(states)

    def floor(self, course: Course, ceiling: Floats, last: float) -> Floats:
        """Return the lowest state at each cut from which full power still reaches state `last`."""
        states, tops = [last], ceiling.tolist()
        lengths, gravity, powering = (
            course.lengths.tolist(),
            self.gravity(course).tolist(),
            self._lists[0],
        )
        for k in range(len(lengths) - 1, -1, -1):
            half = states[-1] - (_at(powering, states[-1]) - gravity[k]) * lengths[k] / 2
            state = states[-1] - (_at(powering, half) - gravity[k]) * lengths[k]
            states.append(min(tops[k], max(state, _CRAWL)) if k else max(state, 0))
        return np.array(states[::-1])

    def fastest(self, course: Course, ceiling: Floats, first: float) -> Floats:
        """Return the state at each cut at full power, from state `first` and under `ceiling`."""
        states, powering = ceiling.tolist(), self._lists[0]
        states[0] = state = min(first, states[0])
        for k, (length, gravity) in enumerate(
            zip(course.lengths.tolist(), self.gravity(course).tolist(), strict=True), 1
        ):
            half = state + (_at(powering, state) - gravity) * length / 2
            state += (_at(powering, half) - gravity) * length
            if state <= 0 < states[k]:
                raise StoppedError(k - 1, stalls=True)
            states[k] = state = min(max(state, 0), states[k])
        return np.array(states)

    def steps(
        self, state: Floats, length: Floats | float, gravity: Floats | float
    ) -> tuple[Floats, Floats, Floats]:
        """Return the states after one stage at full power, coasting, and at full braking."""

        def after(table: Floats) -> Floats:
            half = state + (self.at(table, state) - gravity) * (length / 2)
            return state + (self.at(table, half) - gravity) * length

        slowing = np.minimum(self.consist.deceleration, self.at(self.braking, state) + gravity)
        return np.maximum(after(self.powering), 0), after(self.coasting), state - slowing * length

    def force(
        self, before: Floats, after: Floats, length: Floats | float, gravity: Floats | float
    ) -> Floats:
        """Return the mean tractive force (negative for braking) between two states of a stage."""
        return self.inertia * ((after - before) / length + gravity) + self.at(
            self.resistance, (before + after) / 2
        )

    def energy(
        self, before: Floats, after: Floats, length: Floats | float, gravity: Floats | float
    ) -> Floats:
        """Return the joules drawn from the wire or tank over a stage, less those regenerated."""
        consist = self.consist
        retarding = np.interp((before + after) / 2, self._states, self._retarding)
        force: Floats = self.inertia * ((after - before) / length + gravity) + retarding.real
        if not consist.regenerative_kn:
            return np.maximum(force, 0) * (length / consist.efficiency)
        back: Floats = np.maximum(force, -retarding.imag)
        return length * np.where(
            force > 0, force / consist.efficiency, back * consist.regenerative_efficiency
        )


@lru_cache(maxsize=64)
def motion_of(consist: Consist) -> Motion:
    """Return the consist's `Motion`, from a cache."""
    return Motion(consist)


def seconds(before: Floats, after: Floats, length: Floats | float) -> Floats:
    """Return the time over a stage between two states, assuming constant acceleration."""
    speed: Floats = np.maximum(np.sqrt(before) + np.sqrt(after), 1e-3) / math.sqrt(2)
    return length / speed


def _at(table: list[float], state: float) -> float:
    position = math.sqrt(2 * state) / _STEP if state > 0 else 0.0
    index = int(position)
    if index >= len(table) - 1:
        return table[-1]
    return table[index] + (position - index) * (table[index + 1] - table[index])
