"""The track along a train's route, divided into short stages for numerical integration."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from railgui.model.infrastructure.profile import Profile, Steps
from railgui.model.rolling_stock.consist import Consist
from railgui.model.values import Floats, Ints

_NEAR_A_STOP_M = np.array([2.0, 6.0, 14.0, 28.0, 50.0, 80.0])


class CourseSection(NamedTuple):
    """One section, in the direction of travel. `limit_kmh` applies to its whole length."""

    profile: Profile
    length_m: float
    limit_kmh: float | None = None


@dataclass(frozen=True, eq=False)
class Course:
    """A route divided into stages of constant gradient and speed limit.

    `metres` are the positions of the cuts between stages, and `stations` the indices of the cuts
    that are stations. For each stage, `slope` is the rise per metre, `drag` the resistance of
    gradient and curves as a share of the train's weight, and `limit` the speed limit in m/s,
    extended until the train's tail has cleared it.
    """

    metres: Floats
    slope: Floats
    drag: Floats
    limit: Floats
    stations: Ints

    @property
    def lengths(self) -> Floats:
        """The length of each stage, in metres."""
        return np.diff(self.metres)

    @property
    def heights(self) -> Floats:
        """The height of each cut above the first, in metres."""
        return np.concatenate(([0.0], np.cumsum(self.slope * self.lengths)))

    def part(self, first: int, last: int) -> "Course":
        """Return the course between two of its stations, given as indices into `stations`."""
        a, b = self.stations[[first, last]].tolist()
        stages = (self.slope[a:b], self.drag[a:b], self.limit[a:b])
        return Course(self.metres[a : b + 1], *stages, self.stations[first : last + 1] - a)


def course_of(stretches: Sequence[CourseSection], consist: Consist, stage_m: float) -> Course:
    """Divide sections into stages of at most `stage_m`.

    There is a cut at every change of gradient or limit, and finer cuts around each station.
    """
    ends = np.array(list(accumulate((each.length_m for each in stretches), initial=0.0)))

    def steps(name: str) -> tuple[Floats, Floats]:
        rows = [
            (start + metre, value if name != "limits" else min(value or 1e9, each.limit_kmh or 1e9))
            for start, each in zip(ends.tolist(), stretches, strict=False)
            for metre, value in _from_zero(getattr(each.profile, name))
            if metre < each.length_m
        ]
        places, values = np.array(rows).T
        return places, values

    (changes, gradients), (bends, radii), (signs, limits) = map(
        steps, ("gradients", "curves", "limits")
    )
    clear = np.append(signs[1:], ends[-1]) + consist.length_m
    near = (ends[:, None] + np.concatenate((_NEAR_A_STOP_M, -_NEAR_A_STOP_M))).ravel()
    middles = (ends[1:] + ends[:-1]) / 2
    rising = clear[:-1][limits[1:] > limits[:-1]]
    cuts = np.unique(np.concatenate((ends, middles, changes, signs, rising, near)).round(3))
    cuts = cuts[(cuts >= 0) & (cuts <= ends[-1].round(3))]
    counts = np.concatenate(([0], np.cumsum(np.ceil(np.diff(cuts) / stage_m))))
    metres = np.interp(np.arange(counts[-1] + 1), counts, cuts)
    centres = (metres[1:] + metres[:-1]) / 2
    slope = gradients[changes.searchsorted(centres) - 1] / 1000
    work = np.concatenate(([0], np.cumsum(_curve_drag(radii) * np.diff(bends, append=ends[-1]))))
    curves = np.diff(np.interp(metres, np.append(bends, ends[-1]), work)) / np.diff(metres)
    limit = np.full(len(centres), float(consist.max_kmh))
    for first, last, kmh in zip(
        centres.searchsorted(signs), centres.searchsorted(clear), limits, strict=True
    ):
        np.minimum(limit[first:last], kmh, out=limit[first:last])
    return Course(metres, slope, slope + curves, limit / 3.6, metres.searchsorted(ends - 0.001))


def _from_zero(steps: Steps) -> Steps:
    return steps if steps and not steps[0][0] else ((0.0, 0.0), *steps)


def _curve_drag(radii: Floats) -> Floats:
    """Return the curve resistance as a share of weight, by the formula that TTOBench uses."""
    radii = np.where(radii > 0, radii, np.inf)
    return np.where(radii >= 300, 0.5 / (radii - 30), 0.65 / (radii - 55))
