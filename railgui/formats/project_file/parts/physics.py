"""Profiles, traction and the tariff in the project file."""

from msgspec.structs import asdict

from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.i18n import tr
from railgui.model.clock import format_time, parse_time
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.profile import Profile, Steps
from railgui.model.rolling_stock.consist import Consist, Power, Wagons, WagonType
from railgui.model.rolling_stock.physics import Physics
from railgui.model.validation import within


class StoredProfile(Record, rename={"a": "from", "b": "to"}):
    """A `Profile`, with the ends of its section."""

    a: str
    b: str
    gradients: Steps = ()
    curves: Steps = ()
    limits: Steps = ()


class StoredWagons(Record):
    """The stored form of `Wagons`."""

    type: WagonType
    count: int
    axle_load_t: float
    length_m: float


class StoredConsist(Record):
    """A `Consist`, with the name of its stock."""

    stock: str
    engine_t: float
    engine_m: float
    effort: Steps
    max_kmh: float
    power: Power
    efficiency: float
    rotating: float
    deceleration: float
    power_kw: float | None = None
    friction_kn: float | None = None
    regenerative_kn: float = 0.0
    regenerative_kw: float | None = None
    regenerative_efficiency: float = 0.7
    resistance: tuple[float, float, float] | None = None
    continuous_kn: float | None = None
    rise_k: float = 120.0
    heating_s: float = 1500.0
    hottest_k: float = 120.0
    wagons: tuple[StoredWagons, ...] = ()


class StoredPhysics(MultilineRecord):
    """The stored form of `Physics`."""

    fuel_price: float | None = None
    tariff: tuple[tuple[str, float], ...] = ()
    profiles: tuple[StoredProfile, ...] = ()
    consists: tuple[StoredConsist, ...] = ()


def read(stored: StoredPhysics, network: Network) -> Physics:
    profiles, consists = {}, {}
    for each in stored.profiles:
        with within(tr("The profile of {name}", name=f"{each.a}–{each.b}")):
            step = network.find_station(each.a).id, network.find_station(each.b).id
            profiles[step] = Profile(each.gradients, each.curves, each.limits)
    for consist in stored.consists:
        with within(tr("The traction of {name}", name=consist.stock)):
            values = asdict(consist)
            values["wagons"] = tuple(Wagons(**asdict(each)) for each in consist.wagons)
            del values["stock"]
            consists[consist.stock] = Consist(**values)
    with within(tr("The tariff")):
        tariff = tuple((parse_time(time), price) for time, price in stored.tariff)
        return Physics(profiles, consists, tariff, stored.fuel_price)


def write(part: Physics, network: Network) -> StoredPhysics:
    def profile(a: int, b: int, each: Profile) -> StoredProfile:
        steps = {name: _floats(getattr(each, name)) for name in ("gradients", "curves", "limits")}
        return copied(each, StoredProfile, a=network.name(a), b=network.name(b), **steps)

    def consist(name: str, each: Consist) -> StoredConsist:
        return copied(
            each,
            StoredConsist,
            stock=name,
            effort=_floats(each.effort),
            resistance=each.resistance and tuple(map(float, each.resistance)),
            wagons=tuple(copied(wagons, StoredWagons) for wagons in each.wagons),
        )

    return copied(
        part,
        StoredPhysics,
        tariff=tuple((format_time(time, full=True), float(price)) for time, price in part.tariff),
        profiles=tuple(profile(*step, each) for step, each in part.profiles.items()),
        consists=tuple(consist(name, each) for name, each in part.consists.items()),
    )


def _floats(steps: Steps) -> Steps:
    return tuple((float(a), float(b)) for a, b in steps)
