"""Typical trains, and the example's profiles. The values are of no real class or line."""

import random
from dataclasses import replace

from railgui.model.clock import parse_time
from railgui.model.infrastructure.profile import Profile, normalised_steps
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist, Power, Wagons, WagonType
from railgui.model.rolling_stock.edits import put_consist, put_profile, with_physics

INTERCITY = Consist(
    effort=((0.0, 280.0), (80.0, 245.0)),
    power_kw=5600.0,
    max_kmh=160.0,
    deceleration=0.6,
    regenerative_kn=150.0,
    regenerative_kw=5600.0,
    continuous_kn=230.0,
    wagons=(Wagons(WagonType.COACH, 6, 12.75, 26.8),),
)
UNIT = Consist(
    engine_t=140.0,
    engine_m=75.0,
    effort=((0.0, 160.0),),
    power_kw=2000.0,
    rotating=1.08,
    deceleration=0.8,
    regenerative_kn=120.0,
    regenerative_kw=2000.0,
    resistance=(1.8, 0.015, 0.00045),
)
RAILCAR = Consist(
    engine_t=80.0,
    engine_m=42.0,
    effort=((0.0, 90.0),),
    power_kw=560.0,
    max_kmh=100.0,
    power=Power.DIESEL,
    efficiency=0.32,
    rotating=1.08,
    deceleration=0.7,
    resistance=(1.3, 0.01, 0.00035),
)
FREIGHT = Consist(
    effort=((0.0, 300.0), (60.0, 252.0)),
    power_kw=4200.0,
    max_kmh=80.0,
    deceleration=0.35,
    friction_kn=600.0,
    regenerative_kn=150.0,
    regenerative_kw=4200.0,
    continuous_kn=220.0,
    wagons=(
        Wagons(count=12, axle_load_t=18.0, length_m=15.0),
        Wagons(count=9, axle_load_t=7.0, length_m=24.0),
    ),
)
HEAVY = replace(
    FREIGHT,
    engine_t=130.0,
    engine_m=21.0,
    effort=((0.0, 400.0), (20.0, 340.0)),
    power_kw=1900.0,
    power=Power.DIESEL,
    efficiency=0.32,
    deceleration=0.25,
    friction_kn=900.0,
    regenerative_kn=0.0,
    regenerative_kw=None,
    continuous_kn=280.0,
    wagons=(Wagons(count=24, axle_load_t=22.0, length_m=14.0),),
)
HIGH_SPEED = Consist(
    engine_t=460.0,
    engine_m=205.0,
    effort=((0.0, 300.0),),
    power_kw=9600.0,
    max_kmh=350.0,
    deceleration=0.6,
    regenerative_kn=250.0,
    regenerative_kw=9600.0,
    resistance=(3.0, 0.025, 0.00048),
)
TYPICAL = {
    "Typical intercity": INTERCITY,
    "Typical electric unit": UNIT,
    "Typical diesel railcar": RAILCAR,
    "Typical electric freight": FREIGHT,
    "Typical diesel freight": HEAVY,
    "Typical high-speed train": HIGH_SPEED,
}
TARIFF = (("6:00", 0.24), ("9:00", 0.17), ("16:00", 0.26), ("20:00", 0.17), ("23:00", 0.09))


def typical() -> Project:
    """Make the project that holds the typical trains."""
    project = Project("Typical trains")
    for name, consist in TYPICAL.items():
        project = put_consist(project, name, consist)
    return project


def added_to(project: Project) -> Project:
    """Return the project with profiles, traction data and energy prices.

    The line climbs more steeply on the single track up the valley, and is level in its stations.
    """
    rng = random.Random(7)
    for section in project.network.sections:
        length, single = 1000 * section.km, section.tracks == 1
        gradients, curves, metre = [], [], 500
        while metre < length - 1000:
            gradients.append(
                (metre, rng.choice((-4, 0, 3, 6, 8, 10) if single else (-4, -2, 0, 2, 3, 5)))
            )
            if rng.random() < 0.4:
                curves += [(metre + 100, rng.choice((600, 900, 1400))), (metre + 500, 0)]
            metre += 100 * rng.randint(7, 16)
        bend = 100 * round(length / 200)
        limits = [(bend, section.speed_kmh - 20), (bend + 400, 0)] * (rng.random() < 0.4)
        profile = Profile(
            normalised_steps([*gradients, (length - 500, 0)]),
            normalised_steps(curves),
            normalised_steps(limits),
        )
        project = put_profile(project, section.a, section.b, profile)
    for name, consist in (
        ("Express set", replace(INTERCITY, max_kmh=140.0)),
        ("Local unit", UNIT),
        ("Railcar", replace(RAILCAR, power_kw=780.0)),
        ("Freight", FREIGHT),
    ):
        project = put_consist(project, name, consist)
    tariff = tuple((parse_time(time), price) for time, price in TARIFF)
    return with_physics(project, tariff=tariff, fuel_price=0.14)
