"""Random profiles and consists for the project file's round-trip tests."""

from dataclasses import replace

from railgui.model.infrastructure.profile import Profile
from railgui.model.rolling_stock.consist import Consist, Power, Wagons, WagonType
from railgui.model.rolling_stock.physics import Physics

_UNUSUAL = Consist(
    *(120, 20.5, ((0, 400), (50.5, 200)), 2000, 90, Power.DIESEL, 0.3, 1.1, 0.3, 500, 80, 900, 0.1),
    *((2, 0.01, 0.002), 250, 100, 900, 140, (Wagons(), Wagons(WagonType.COACH, 3, 11.5, 26))),
)


def varied(rng, project):
    """The project with every field of its physics in use."""
    profiles = [Profile(), Profile(((0, 5), (40.5, -2.5)), ((10, 300),), ((0, 60), (70, 0)))]
    sections = rng.sample(project.network.sections, rng.randint(0, 2))
    physics = Physics(
        {(section.a, section.b): rng.choice(profiles) for section in sections},
        {
            each.name: rng.choice([Consist(), _UNUSUAL])
            for each in project.stock[: rng.randint(0, 2)]
        },
        rng.choice([(), ((0, 0.1), (21_630, -2))]),
        rng.choice([None, 0.15]),
    )
    return replace(project, physics=physics)
