"""Minimises energy + price × time by dynamic programming, for many prices at once.

A backward pass computes the cost to go on a grid of speeds. Trains are then simulated forward at
their exact speeds, choosing at each stage the regime with the least cost: power, hold, coast or
regenerative braking. Full braking is used only where the speed ceiling forces it, and the speed
floor prevents stalling.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.rolling_stock.course import Course
from railgui.model.rolling_stock.motion import Motion, seconds
from railgui.model.values import Floats, Ints

_BLOCK = 4096  # grid states whose steps are worked out together

# For each regime and grid state: the next grid row, its weight, and the energy and time.
_GridSteps = tuple[Ints, NDArray[np.float32], NDArray[np.float32]]


class Drive(NamedTuple):
    """Trains to simulate on one course: one for each ending, first state and price."""

    optimiser: "DrivingOptimiser"
    endings: Ints
    firsts: Floats
    prices: Floats

    @staticmethod
    def starting_at(optimiser: "DrivingOptimiser", first: float, prices: Floats) -> "Drive":
        """Return a train for each price, from the state `first` to the only ending."""
        count = len(prices)
        return Drive(optimiser, np.zeros(count, np.int64), np.full(count, first), prices)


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
        self._step = max(float(np.sqrt(2 * ceilings.max())), 1.0) / (speeds - 1)
        self._grid = (self._step * np.arange(speeds + 1)) ** 2 / 2
        self._prices = np.zeros(0)
        self._values = np.zeros((0, 0, 0), np.float32)

    def backward_pass(self, prices: Floats) -> None:
        """Compute the cost to go for these prices, which are ascending and in joules per second."""
        count, (endings, cuts) = len(self._grid), self._ceilings.shape
        self._prices, own = prices, np.array([np.ones(len(prices)), prices], np.float32)
        self._values = values = np.zeros((cuts, endings * count, len(prices)), np.float32)
        kinds, grid_steps = self._grid_steps
        kind = None
        for k in range(cuts - 2, -1, -1):
            if kinds[k] != kind:
                rows, shares, figures = grid_steps[kind := kinds[k]]
                weights = shares.repeat(len(prices)).reshape(len(rows), -1)
                stage_cost = figures @ own
            onward = values[k + 1]
            cost = (onward[1:] - onward[:-1]).take(rows, axis=0)
            cost *= weights
            cost += onward.take(rows, axis=0)
            cost += stage_cost
            best = cost.reshape(-1, endings, count, len(prices)).min(axis=0)
            # Only differences count, and small numbers keep their precision.
            np.subtract(best, best[:, -1:], out=values[k].reshape(best.shape))

    @cached_property
    def _grid_steps(self) -> tuple[list[int], list[_GridSteps]]:
        """Return the kind of each stage, and the steps from the grid for each kind.

        Stages of one kind have the same length, gradient and bounds. Most repeat the one before.
        """
        bounds = np.vstack((self._floors, self._ceilings))
        traits = np.vstack((self._lengths, 1000 * self._gravity, bounds[:, :-1], bounds[:, 1:]))
        new = np.append(True, (np.abs(np.diff(traits)) > 1e-7).any(axis=0))
        firsts, endings = np.flatnonzero(new), len(self._ceilings)
        ending, grid = np.repeat(np.arange(endings), len(self._grid)), np.tile(self._grid, endings)
        found: list[_GridSteps] = []
        for block in np.array_split(
            firsts, min(len(firsts), 1 + len(firsts) * len(grid) // _BLOCK)
        ):
            ks = block[:, None]
            states = np.clip(grid, self._floors[ending, ks], self._ceilings[ending, ks])
            stage = self._lengths[ks], self._gravity[ks]
            onward = self._floors[ending, ks + 1], self._ceilings[ending, ks + 1]
            _, index, *found_steps = _steps(
                self._motion, states, *stage, *onward, self._step, len(self._grid)
            )
            rows, shares, energy, time = (
                each.swapaxes(0, 1).reshape(len(ks), -1)
                for each in (ending * len(self._grid) + index, *found_steps)
            )
            figures = np.stack((energy, time), axis=-1, dtype=np.float32)
            found += zip(rows, shares.astype(np.float32), figures, strict=True)
        return (np.cumsum(new) - 1).tolist(), found

    @staticmethod
    def drive(drives: Sequence[Drive]) -> list[Floats]:
        """Simulate trains of one consist. Return a row of states for each train of each drive.

        The drives advance stage by stage together, which is much quicker than one after another
        and gives the same states. The cost to go is interpolated between the prices of the
        backward pass.
        """
        if not drives:
            return []
        # The longest come first, so that the trains that still run are always the first ones.
        order = sorted(range(len(drives)), key=lambda n: -len(drives[n].optimiser._lengths))
        owners = [drives[n].optimiser for n in order]
        ends = np.cumsum([len(drives[n].prices) for n in order]).tolist()
        spans = [slice(a, b) for a, b in zip([0, *ends], ends, strict=False)]
        track = np.zeros((len(owners[0]._lengths), 4, sum(len(each._floors) for each in owners)))
        figures, used = [], 0
        for n, each in zip(order, owners, strict=True):
            own = track[: len(each._lengths), :, used : used + len(each._floors)]
            own[:, 0], own[:, 1] = each._lengths[:, None], each._gravity[:, None]
            own[:, 2], own[:, 3] = each._floors.T[1:], each._ceilings.T[1:]
            figures.append(np.broadcast_arrays(used + drives[n].endings, *each._lookup(drives[n])))
            used += len(each._floors)
        trains = [np.concatenate(each) for each in zip(*figures, strict=True)]
        states = np.empty((len(track) + 1, ends[-1]))
        states[0], start = np.concatenate([drives[n].firsts for n in order]), 0
        for running in range(len(owners), 0, -1):
            count, end = ends[running - 1], len(owners[running - 1]._lengths)
            place, prices, step, size, width, cell, share = (each[:count] for each in trains)
            corners = cell + np.array([[0 * width, width], [0 * width + 1, width + 1]])[:, :, None]
            columns = np.arange(count)
            for k in range(start, end):
                length, gravity, floor, ceiling = track[k].take(place, axis=1)
                after, index, shares, energy, time = _steps(
                    owners[0]._motion,
                    states[k, :count],
                    length,
                    gravity,
                    floor,
                    ceiling,
                    step,
                    size,
                )
                cells = index * width + corners
                found = [
                    each._values[k + 1].take(cells[..., span])
                    for each, span in zip(owners[:running], spans, strict=False)
                ]
                values = np.concatenate(found, axis=-1)
                onward = values[0] + share * (values[1] - values[0])
                cost = onward[0] + shares * (onward[1] - onward[0]) + energy + time * prices
                states[k + 1, :count] = after[cost.argmin(axis=0), columns]
            start = end
        runs = {
            n: states[: len(each._lengths) + 1, span].T
            for n, each, span in zip(order, owners, spans, strict=True)
        }
        return [runs[n] for n in range(len(drives))]

    def _lookup(self, drive: Drive) -> tuple[Floats, float, int, int, Ints, Floats]:
        """Return how a drive's trains read the cost to go.

        That is their prices, the grid's step and size, the number of columns, each train's cell at
        speed zero, and the weight of the next column.
        """
        size, width = len(self._grid), len(self._prices)
        position = np.interp(drive.prices, self._prices, np.arange(width, dtype=float))
        column = np.minimum(position.astype(np.intp), width - 2)
        cell = drive.endings * size * width + column
        return drive.prices, self._step, size, width, cell, position - column


def _steps(
    motion: Motion,
    state: Floats,
    length: Floats,
    gravity: Floats,
    floor: Floats,
    ceiling: Floats,
    step: Floats | float,
    size: Ints | int,
) -> tuple[Floats, Ints, Floats, Floats, Floats]:
    """Return each regime's next state, grid index, interpolation weight, energy and time."""
    power, coast, brake = motion.steps(state, length, gravity)
    regimes = [power, state, coast]
    if motion.consist.regenerative_kn:
        regimes.append(coast - motion.at(motion.regenerative, state) * (length / motion.inertia))
    least = np.maximum(floor, brake)
    after = np.minimum(np.maximum(np.array(regimes), least), np.minimum(power, ceiling))
    index = np.minimum(np.floor(np.sqrt(2 * after) / step), size - 2.0)
    unit = step * step / 2
    below, above = np.maximum(index**2 * unit, floor), np.minimum((index + 1) ** 2 * unit, ceiling)
    shares = np.minimum(np.maximum(after - below, 0) / np.maximum(above - below, 1e-9), 1)
    energy, time = motion.energy(state, after, length, gravity), seconds(state, after, length)
    return after, index.astype(np.intp), shares, energy, time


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
