"""The gradients, curves and speed limits along a stretch of track."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.values import require_range

# A step function, as (metre, value) pairs. A value holds up to the next pair, and is 0 before
# the first.
Steps = tuple[tuple[float, float], ...]
TIGHTEST_M = 60


@dataclass(frozen=True)
class Profile:
    """The gradients, curves and speed limits of a track, each as a step function of distance.

    Gradients are per mille, positive uphill. Curves are radii in metres, with 0 for straight track.
    Limits are in km/h, with 0 where only the section's own speed applies.
    """

    gradients: Steps = ()
    curves: Steps = ()
    limits: Steps = ()

    def __post_init__(self) -> None:
        for steps, what, low, high in (
            (self.gradients, "A gradient in per mille", -250, 250),
            (self.curves, "A curve's radius in metres", TIGHTEST_M, 1e9),
            (self.limits, "A speed limit in km/h", 1, 1000),
        ):
            for metre, value in steps:
                require_range("A place in metres", metre, 0, 1e7)
                require_range(what, value or None, low, high)
            for (a, _), (b, _) in pairwise(steps):
                if a >= b:
                    raise InputError(tr("Places must rise, but {b:g} m follows {a:g} m", a=a, b=b))

    def cut(self, start_m: float, end_m: float) -> "Profile":
        """Return the part from `start_m` to `end_m`, measured from its own start."""

        def part(steps: Steps) -> Steps:
            before = [(0.0, value) for metre, value in steps if metre <= start_m][-1:]
            return normalised_steps(
                [*before, *((m - start_m, v) for m, v in steps if start_m < m < end_m)]
            )

        return Profile(part(self.gradients), part(self.curves), part(self.limits))

    def reversed(self, length_m: float) -> "Profile":
        """Return the profile as seen from the other end of a track of this length."""

        def back(steps: Steps, sign: int = 1) -> Steps:
            spans = pairwise([(0.0, 0.0), *steps, (length_m, 0.0)])
            return normalised_steps(
                [(length_m - end, sign * v) for (m, v), (end, _) in spans if m < end][::-1]
            )

        own = self.cut(0, length_m)
        return Profile(back(own.gradients, -1), back(own.curves), back(own.limits))

    def followed_by(self, other: "Profile", length_m: float) -> "Profile":
        """Return the first `length_m` of this profile with `other` appended."""

        def both(ours: Steps, theirs: Steps) -> Steps:
            return normalised_steps(
                [*ours, *((length_m + m, value) for m, value in ((0.0, 0.0), *theirs))]
            )

        own = self.cut(0, length_m)
        return Profile(
            both(own.gradients, other.gradients),
            both(own.curves, other.curves),
            both(own.limits, other.limits),
        )


def normalised_steps(steps: Iterable[tuple[float, float]]) -> Steps:
    """Round positions to the millimetre, keep the last value at each, and drop repeated values."""
    places = {round(float(metre), 3): float(value) + 0.0 for metre, value in steps}
    pairs = pairwise([(0.0, 0.0), *places.items()])
    return tuple(step for before, step in pairs if step[1] != before[1])
