"""Freight demand and the fleet in the project file. Trains are ids, as in a path request."""

from msgspec.structs import asdict

from railgui.formats.project_file.records import MultilineRecord, Record, copied
from railgui.i18n import tr
from railgui.model.clock import format_time, parse_time
from railgui.model.freight.demand import Demand, PathKey
from railgui.model.freight.fleet import ApprovedDuty, Fleet, Locomotive
from railgui.model.freight.plan import FreightPlan
from railgui.model.infrastructure.network import Network
from railgui.model.validation import within


class StoredDemand(Record, rename={"origin": "from", "destination": "to"}):
    """The stored form of a `Demand`."""

    origin: str
    destination: str
    category: str
    trains: int
    earliest: str = "00:00:00"
    latest: str | None = None
    via: tuple[str, ...] = ()
    granted: tuple[int, ...] = ()


class StoredPath(Record, rename={"origin": "from", "destination": "to"}):
    """A `PathKey`, and whether that path is forced in or out."""

    origin: str
    destination: str
    category: str
    departure: str
    arrival: str
    wanted: bool


class StoredLocomotive(Record, rename={"kind": "class"}):
    """The stored form of a `Locomotive`."""

    name: str
    station: str
    available: str
    kind: str = ""


class StoredDuty(Record):
    """The stored form of an `ApprovedDuty`."""

    locomotive: str
    station: str
    hauls: tuple[int, ...] = ()
    travels: tuple[int, ...] = ()


class StoredFreight(MultilineRecord):
    """A `FreightPlan`, with the fields of its `Fleet` at the same level."""

    demand: tuple[StoredDemand, ...] = ()
    forced: tuple[StoredPath, ...] = ()
    locomotives: tuple[StoredLocomotive, ...] = ()
    hauls: tuple[tuple[str, tuple[str, ...]], ...] = ()
    unhauled: tuple[str, ...] = ()
    turnaround_s: int = 600
    turnarounds: tuple[tuple[str, int], ...] = ()
    pins: tuple[tuple[int, str], ...] = ()
    light_moves: bool = True
    rides: bool = True
    repeats: bool = False
    duties: tuple[StoredDuty, ...] = ()
    uncovered: tuple[int, ...] = ()


def read(stored: StoredFreight, network: Network) -> FreightPlan:
    def station(name: str) -> int:
        return network.find_station(name).id

    def demand(row: int, each: StoredDemand) -> Demand:
        with within(tr("Freight demand {n}", n=row)):
            ends = station(each.origin), station(each.destination)
            times = parse_time(each.earliest), parse_time(each.latest) if each.latest else None
            via = tuple(map(station, each.via))
            return Demand(*ends, each.category, each.trains, *times, via, each.granted)

    def path(each: StoredPath) -> PathKey:
        with within(tr("A forced path")):
            times = parse_time(each.departure), parse_time(each.arrival)
            return PathKey(station(each.origin), station(each.destination), each.category, *times)

    def locomotive(each: StoredLocomotive) -> Locomotive:
        with within(tr("Locomotive {name}", name=each.name)):
            stands = station(each.station), parse_time(each.available)
            return Locomotive(each.name, *stands, each.kind)

    def duty(each: StoredDuty) -> ApprovedDuty:
        with within(tr("The duty of {name}", name=each.locomotive)):
            return ApprovedDuty(each.locomotive, station(each.station), each.hauls, each.travels)

    fields = asdict(stored)
    fields.update(duties=tuple(map(duty, stored.duties)))
    fields.update(locomotives=tuple(map(locomotive, stored.locomotives)))
    del fields["demand"], fields["forced"]
    with within(tr("The fleet")):
        turnarounds = {station(name): seconds for name, seconds in stored.turnarounds}
        fields.update(hauls=dict(stored.hauls), turnarounds=turnarounds, pins=dict(stored.pins))
        fleet = Fleet(**fields)
    return FreightPlan(
        tuple(demand(row, each) for row, each in enumerate(stored.demand, 1)),
        {path(each): each.wanted for each in stored.forced},
        fleet,
    )


def write(part: FreightPlan, network: Network) -> StoredFreight:
    name, fleet = network.name, part.fleet

    def clock(time: int) -> str:
        return format_time(time, full=True)

    demand = (
        copied(
            each,
            StoredDemand,
            origin=name(each.origin),
            destination=name(each.destination),
            earliest=clock(each.earliest),
            latest=each.latest and clock(each.latest),
            via=tuple(map(name, each.via)),
        )
        for each in part.demand
    )
    return copied(
        fleet,
        StoredFreight,
        demand=tuple(demand),
        forced=tuple(
            StoredPath(name(a), name(b), category, clock(leaves), clock(arrives), wanted)
            for (a, b, category, leaves, arrives), wanted in part.forced.items()
        ),
        locomotives=tuple(
            copied(
                each, StoredLocomotive, station=name(each.station), available=clock(each.available)
            )
            for each in fleet.locomotives
        ),
        hauls=tuple(fleet.hauls.items()),
        turnarounds=tuple((name(key), seconds) for key, seconds in fleet.turnarounds.items()),
        pins=tuple(fleet.pins.items()),
        duties=tuple(copied(each, StoredDuty, station=name(each.station)) for each in fleet.duties),
    )
