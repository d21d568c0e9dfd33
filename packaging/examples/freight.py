"""The example's freight demand and fleet."""

from dataclasses import replace

from railgui.model.clock import parse_time
from railgui.model.freight.demand import Demand
from railgui.model.freight.fleet import Fleet, Locomotive
from railgui.model.freight.plan import FreightPlan
from railgui.model.project import Project

# Origin, destination, trains, earliest departure and latest arrival.
DEMAND = (
    ("Wendmouth", "Highwend", 2, "7:00", "13:00"),
    ("Highwend", "Wendmouth", 2, "9:00", "16:00"),
    ("Greystone Quarry", "Wendmouth", 2, "6:00", "13:00"),
    ("Brayford", "Greystone Quarry", 1, "12:00", "18:00"),
)
# Name, station, available from, and class.
LOCOMOTIVES = (
    ("E11", "Wendmouth", "5:00", "Mixed"),
    ("E12", "Wendmouth", "5:00", "Mixed"),
    ("E13", "Highwend", "5:30", "Mixed"),
    ("E14", "Kestle", "5:00", "Mixed"),
    ("D51", "Wendmouth", "3:30", "Heavy"),
    ("D52", "Wendmouth", "3:30", "Heavy"),
    ("D53", "Brayford", "4:00", "Heavy"),
    ("D54", "Brayford", "4:00", "Heavy"),
    ("D55", "Alder Junction", "5:00", "Heavy"),
)


def added_to(project: Project) -> Project:
    """Return the project with the demand and the fleet."""
    ids = {station.name: station.id for station in project.network.stations}
    demand = tuple(
        Demand(ids[a], ids[b], "Freight", trains, parse_time(earliest), parse_time(latest))
        for a, b, trains, earliest, latest in DEMAND
    )
    fleet = Fleet(
        tuple(Locomotive(name, ids[at], parse_time(t), kind) for name, at, t, kind in LOCOMOTIVES),
        hauls={"Mixed": ("Express", "Freight"), "Heavy": ("Freight",)},
        unhauled=("Local", "Branch"),
        turnarounds={ids["Wendmouth"]: 900, ids["Greystone Quarry"]: 1200},
    )
    return replace(project, freight=FreightPlan(demand, fleet=fleet))
