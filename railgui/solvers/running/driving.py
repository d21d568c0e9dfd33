"""Minimises energy + price × time by dynamic programming, for many prices at once.

A backward pass computes the cost to go on a grid of speeds. Trains are then simulated forward at
their exact speeds, choosing at each stage the regime with the least cost: power, hold, coast or
regenerative braking. Full braking is used only where the speed ceiling forces it, and the speed
floor prevents stalling.
"""

from collections.abc import Sequence

import numpy as np

from railgui.model.rolling_stock.course import Course
from railgui.model.rolling_stock.motion import Motion, seconds
from railgui.model.values import Floats, Ints

_BLOCK = 64  # stages whose steps are worked out together


class DrivingOptimiser:
    """The dynamic programme for one course. Call `backward_pass` before `drive`.

    `ceilings` and `floors` bound the state. They have a column for each cut, and a row for each
    *ending*: a final speed that the runs must reach. `speeds` is the size of the grid.
    """

    def __init__(
        self, motion: Motion, course: Course, ceilings: Floats, floors: Floats, speeds: int
    ) -> None:
        self._motion, self._ceilings, self._floors = motion, ceilings, np.minimum(floors, ceilings)
        self._lengths, self._gravity = course.lengths, motion.gravity(course)
        self._regenerating = motion.regenerative / motion.inertia
        self._step = max(float(np.sqrt(2 * ceilings.max())), 1.0) / (speeds - 1)
        self._grid = (self._step * np.arange(speeds + 1)) ** 2 / 2
        self._prices = np.zeros(0)
        self._values = np.zeros((0, 0, 0), np.float32)

    def backward_pass(self, prices: Floats) -> None:
        """Compute the cost to go for these prices, which are ascending and in joules per second."""
        count, (endings, cuts) = len(self._grid), self._ceilings.shape
        self._prices, own = prices, prices.astype(np.float32)
        self._values = values = np.zeros((cuts, endings * count, len(prices)), np.float32)
        ending = np.repeat(np.arange(endings), count)
        for end in range(cuts - 1, 0, -_BLOCK):
            ks = np.arange(max(0, end - _BLOCK), end)[:, None]
            states = np.clip(
                np.tile(self._grid, endings), self._floors[ending, ks], self._ceilings[ending, ks]
            )
            _, rows, *figures = self._steps(ks, ending, states)
            shares, energy, time = (each.astype(np.float32)[..., None] for each in figures)
            for at in range(len(ks) - 1, -1, -1):
                onward = values[ks[at, 0] + 1]
                below = onward[rows[:, at]]
                cost = (
                    below
                    + shares[:, at] * (onward[rows[:, at] + 1] - below)
                    + energy[:, at]
                    + time[:, at] * own
                )
                best = cost.min(axis=0).reshape(endings, count, -1)
                # Only differences count, and small numbers keep their precision.
                values[ks[at, 0]] = (best - best[:, -1:]).reshape(endings * count, -1)

    def drive(self, endings: Ints, firsts: Floats, prices: Floats) -> Floats:
        """Simulate one train for each ending, first state and price. Return a row of states each.

        The cost to go is interpolated between the prices of the backward pass.
        """
        position = np.interp(prices, self._prices, np.arange(len(self._prices), dtype=float))
        column = np.minimum(position.astype(np.intp), len(self._prices) - 2)
        share, trains = position - column, np.arange(len(prices))
        states = np.empty((len(self._lengths) + 1, len(prices)))
        states[0] = firsts
        for k in range(len(self._lengths)):
            after, rows, shares, energy, time = self._steps(k, endings, states[k])
            onward, cells = self._values[k + 1].ravel(), rows * len(self._prices) + column
            below, above = (
                onward[each] + share * (onward[each + 1] - onward[each])
                for each in (cells, cells + len(self._prices))
            )
            cost = below + shares * (above - below) + energy + time * prices
            states[k + 1] = after[cost.argmin(axis=0), trains]
        return states.T

    def _steps(
        self, k: Ints | int, ending: Ints, state: Floats
    ) -> tuple[Floats, Ints, Floats, Floats, Floats]:
        """Return each regime's next state, grid row, interpolation weight, energy and time."""
        motion, length, gravity = self._motion, self._lengths[k], self._gravity[k]
        floor, ceiling = self._floors[ending, k + 1], self._ceilings[ending, k + 1]
        power, coast, brake = motion.steps(state, length, gravity)
        regimes = [power, state, coast]
        if motion.consist.regenerative_kn:
            regimes.append(coast - motion.at(self._regenerating, state) * length)
        least = np.maximum(floor, brake)
        after = np.minimum(np.maximum(np.array(regimes), least), np.minimum(power, ceiling))
        index = np.minimum((np.sqrt(2 * after) / self._step).astype(np.intp), len(self._grid) - 2)
        below, above = (
            np.maximum(self._grid[index], floor),
            np.minimum(self._grid[index + 1], ceiling),
        )
        shares = np.clip((after - below) / np.maximum(above - below, 1e-9), 0, 1)
        energy, time = motion.energy(state, after, length, gravity), seconds(state, after, length)
        return after, ending * len(self._grid) + index, shares, energy, time


def price_range(motion: Motion, count: int, slowest_share: float = 0.2) -> Floats:
    """Return prices of time in geometric steps.

    At the lowest, `slowest_share` of the top speed is the best speed. At the highest, energy hardly
    counts.
    """
    at = int(slowest_share * len(motion.speeds))
    slope = (
        np.gradient(motion.resistance, motion.speeds)[at]
        + 0.1 * motion.resistance[at] / motion.speeds[at]
    )
    lowest = max(10.0, motion.speeds[at] ** 2 * slope)
    highest = 30 * (motion.pull * motion.speeds).max() / motion.consist.efficiency
    return np.geomspace(lowest, max(highest, 100 * lowest), count)


def totals(
    motion: Motion, course: Course, states: Floats, cuts: Sequence[int] | Ints
) -> tuple[Floats, Floats]:
    """Return each run's seconds and joules from each of these cuts to the next, or to the end."""
    lengths, gravity = course.lengths, motion.gravity(course)
    parts = [
        [
            np.add.reduceat(each, cuts, axis=1)
            for each in (
                seconds(some[:, :-1], some[:, 1:], lengths),
                motion.energy(some[:, :-1], some[:, 1:], lengths, gravity),
            )
        ]
        for some in np.array_split(states, 1 + states.size // 200_000)
        if len(some)
    ]
    return np.concatenate([time for time, _ in parts]), np.concatenate(
        [energy for _, energy in parts]
    )


def interpolate_run(time_s: float, faster: Floats, slower: Floats, lengths: Floats) -> Floats:
    """Interpolate between two runs to get the one that takes `time_s`, or comes nearest to it."""
    low, high = 0.0, 1.0
    for _ in range(20):
        share = (low + high) / 2
        states = faster + share * (slower - faster)
        if seconds(states[:-1], states[1:], lengths).sum() > time_s:
            high = share
        else:
            low = share
    return faster + low * (slower - faster)
