"""What a train is made of: the vehicles that pull it, and its wagons."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.values import require_range

GRAVITY = 9.81
Davis = tuple[float, float, float]  # a + b·v + c·v², with v in km/h


class Power(StrEnum):
    """The source of a consist's energy."""

    ELECTRIC = "electric"
    DIESEL = "diesel"


USUAL_EFFICIENCY = {Power.ELECTRIC: 0.85, Power.DIESEL: 0.32}


class WagonType(StrEnum):
    """A kind of wagon, which decides its number of axles and its resistance formula."""

    FOUR_AXLE = "4-axle"
    PLAIN_BEARINGS = "4-axle, plain bearings"
    SIX_AXLE = "6-axle"
    EIGHT_AXLE = "8-axle"
    COACH = "coach"


# The axles, and the terms that the traction rules of 1520 mm railways divide by the axle load.
_WAGONS: dict[WagonType, tuple[int, Davis]] = {
    WagonType.FOUR_AXLE: (4, (3, 0.1, 0.0025)),
    WagonType.PLAIN_BEARINGS: (4, (8, 0.1, 0.0025)),
    WagonType.SIX_AXLE: (6, (8, 0.1, 0.0025)),
    WagonType.EIGHT_AXLE: (8, (6, 0.038, 0.0021)),
    WagonType.COACH: (4, (8, 0.18, 0.003)),
}
_LOCOMOTIVE = (1.9, 0.01, 0.0003)  # N/kN


@dataclass(frozen=True)
class Wagons:
    """A group of identical wagons. `length_m` is the length of one."""

    type: WagonType = WagonType.FOUR_AXLE
    count: int = 10
    axle_load_t: float = 20.0
    length_m: float = 15.0

    def __post_init__(self) -> None:
        require_range("The number of wagons", self.count, 1, 1000)
        require_range("The axle load in tonnes", self.axle_load_t, 0.1, 2000)
        require_range("A wagon's length in metres", self.length_m, 0, 5000)

    @property
    def mass_t(self) -> float:
        return self.count * _WAGONS[self.type][0] * self.axle_load_t

    @property
    def specific(self) -> Davis:
        """The Davis coefficients of the specific resistance, in N/kN."""
        a, b, c = (term / self.axle_load_t for term in _WAGONS[self.type][1])
        return 0.7 + a, b, c


@dataclass(frozen=True)
class Consist:
    """The traction, braking and resistance data of a train.

    `engine_t` and `engine_m` are the mass and length of all powered vehicles together. `effort` is
    the tractive effort at the wheel as (km/h, kN) points, interpolated linearly and capped by
    `power_kw`. `rotating` is the factor for rotating masses. Braking is limited to `deceleration`
    (m/s²), and by the brake forces where they are given. `resistance` has the Davis coefficients of
    the whole train in kN; without it, they are computed from the vehicles.

    Motor heating is a first-order model with the time constant `heating_s`. At a steady effort of
    `continuous_kn` the temperature settles `rise_k` above the air, and the rise goes with the
    square of the effort. `hottest_k` is the greatest rise allowed.
    """

    engine_t: float = 84.0
    engine_m: float = 19.0
    effort: tuple[tuple[float, float], ...] = ((0.0, 300.0),)
    power_kw: float | None = None
    max_kmh: float = 120.0
    power: Power = Power.ELECTRIC
    efficiency: float = 0.85
    rotating: float = 1.06
    deceleration: float = 0.5
    friction_kn: float | None = None
    regenerative_kn: float = 0.0
    regenerative_kw: float | None = None
    regenerative_efficiency: float = 0.7
    resistance: Davis | None = None
    continuous_kn: float | None = None
    rise_k: float = 120.0
    heating_s: float = 1500.0
    hottest_k: float = 120.0
    wagons: tuple[Wagons, ...] = field(default=())

    def __post_init__(self) -> None:
        for what, value, low, high in (
            ("The powered vehicles' mass in tonnes", self.engine_t, 1, 20_000),
            ("The powered vehicles' length in metres", self.engine_m, 0, 5000),
            ("The power in kW", self.power_kw, 1, 1e6),
            ("The top speed in km/h", self.max_kmh, 5, 1000),
            ("The efficiency", self.efficiency, 0.01, 1),
            ("The factor for rotating masses", self.rotating, 1, 2),
            ("The deceleration in m/s²", self.deceleration, 0.01, 5),
            ("The friction brake in kN", self.friction_kn, 0, 1e6),
            ("The regenerative brake in kN", self.regenerative_kn, 0, 1e6),
            ("The regenerative brake in kW", self.regenerative_kw, 0, 1e6),
            ("The efficiency of regeneration", self.regenerative_efficiency, 0, 1),
            ("The continuous effort in kN", self.continuous_kn, 1, 1e6),
            ("The motors' warming in °C", self.rise_k, 1, 1000),
            ("The time constant of heating in seconds", self.heating_s, 1, 1e6),
            ("The motors' allowed warming in °C", self.hottest_k, 1, 1000),
            ("A train's mass in tonnes", self.mass_t, 1, 200_000),
            ("A train's length in metres", self.length_m, 0, 100_000),
            *(("A term of the resistance", term, 0, 1e5) for term in self.resistance or ()),
            *(("A speed in km/h", speed, 0, 1000) for speed, _ in self.effort),
            *(("A tractive effort in kN", force, 0, 1e5) for _, force in self.effort),
        ):
            require_range(what, value, low, high)
        if not self.effort or any(a[0] >= b[0] for a, b in pairwise(self.effort)):
            raise InputError(tr("The tractive effort needs at least one point, and rising speeds"))

    @property
    def mass_t(self) -> float:
        return self.engine_t + sum(each.mass_t for each in self.wagons)

    @property
    def length_m(self) -> float:
        return self.engine_m + sum(each.count * each.length_m for each in self.wagons)

    @property
    def davis(self) -> Davis:
        """The Davis coefficients of the whole train's resistance, in kN."""
        parts = [(self.engine_t, _LOCOMOTIVE), *((w.mass_t, w.specific) for w in self.wagons)]
        a, b, c = (sum(t * terms[n] for t, terms in parts) * GRAVITY / 1000 for n in range(3))
        return self.resistance or (a, b, c)


def joint_effort(
    engines: Sequence[tuple[int, Sequence[tuple[float, float]]]],
) -> tuple[tuple[float, float], ...]:
    """Add up tractive effort curves, given as (number of vehicles, curve) pairs."""
    speeds = sorted({float(speed) for _, curve in engines for speed, _ in curve})
    forces = np.sum([n * np.interp(speeds, *np.array(curve).T) for n, curve in engines], axis=0)
    return tuple(zip(speeds, forces.tolist(), strict=True))
