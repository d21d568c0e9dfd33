"""The example railway and its trains, which the insertion solver times."""

import math
from dataclasses import replace
from itertools import pairwise

from railgui.model.clock import HOUR, parse_time
from railgui.model.infrastructure.network import Block, Line, Network, Section, Station
from railgui.model.project import Project
from railgui.model.timetable.category import COLOURS, Category, Dash, Stock
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import PathRequest, insert

# Name, kilometre, station tracks, and the tracks and speed of the section that leads to it.
MAIN = (
    ("Wendmouth", 0.0, 4, 0, 0),
    ("Saltings", 5.2, 2, 2, 120),
    ("Oxley Park", 11.4, 2, 2, 140),
    ("Brayford", 18.9, 4, 2, 140),
    ("Alder Junction", 27.5, 4, 2, 140),
    ("Corvey", 35.8, 2, 2, 140),
    ("Kestle", 44.1, 4, 2, 140),
    ("Thornmere", 52.6, 2, 1, 120),
    ("Ludwell", 61.0, 3, 1, 120),
    ("Fernhope", 70.3, 2, 1, 100),
    ("Highwend", 79.6, 3, 1, 100),
)
BRANCH = (
    ("Alder Junction", 0.0, 4, 0, 0),
    ("Millbeck", 7.4, 2, 1, 80),
    ("Ashcombe", 15.9, 2, 1, 80),
    ("Greystone Quarry", 22.3, 3, 1, 80),
    ("Stanner", 28.6, 2, 1, 80),
)

# The seconds that it takes to turn a train. Corvey is left out, for the tutorial's hint.
TURNING = dict.fromkeys(
    ("Wendmouth", "Brayford", "Alder Junction", "Kestle", "Highwend", "Stanner"), 300
)

# Category, ends, first number, first departure from each end, hours between trains, and trains.
SERVICES = (
    ("Express", "Wendmouth", "Highwend", 101, "6:05", "6:21", 2, 8),
    ("Local", "Wendmouth", "Highwend", 2101, "6:38", "5:20", 2, 8),
    ("Local", "Wendmouth", "Kestle", 2301, "5:38", "6:50", 2, 8),
    ("Branch", "Wendmouth", "Stanner", 4501, "5:12", "5:50", 2, 9),
    ("Freight", "Wendmouth", "Highwend", 8001, "4:15", "7:40", 6, 4),
    ("Freight", "Wendmouth", "Greystone Quarry", 8501, "6:15", "8:20", 5, 3),
)


def network() -> Network:
    """Make the main line and the branch."""
    tracks = {name: count for name, _, count, _, _ in MAIN + BRANCH}
    ids = {name: key for key, name in enumerate(tracks, 1)}
    sections = [
        Section(
            ids[a[0]],
            ids[name],
            round(km - a[1], 1),
            count,
            *((Block.ABSOLUTE, 60) if line is BRANCH else (Block.HEADWAY, 180)),
            speed_kmh=float(speed),
        )
        for line in (MAIN, BRANCH)
        for a, (name, km, _, count, speed) in pairwise(line)
    ]
    main, branch = (tuple(ids[row[0]] for row in line) for line in (MAIN, BRANCH))
    through = main[: main.index(branch[0])] + branch
    return Network(
        tuple(Station(ids[name], name, n, turn_s=TURNING.get(name)) for name, n in tracks.items()),
        tuple(sections),
        (Line("Main line", main), Line("Stanner branch", through)),
    )


def categories(railway: Network) -> tuple[Category, ...]:
    """Make the four categories, with their running times and stops."""

    def timed(category: Category, stops: list[str]) -> Category:
        """Add stops, and running times with a 5% margin, rounded up to half minutes."""
        running = {}
        for s in railway.sections:
            speed = min(s.speed_kmh, category.speed_kmh)
            running[s.a, s.b] = running[s.b, s.a] = 30 * math.ceil(126 * s.km / speed)
        dwells = {railway.find_station(name).id: 60 for name in stops}
        return replace(category, running_s=running, stops=dwells)

    everywhere = [row[0] for row in MAIN + BRANCH[1:] if row[0] != "Greystone Quarry"]
    blue, green, ochre, purple = COLOURS[:4]
    return (
        timed(
            Category("Express", purple, 2.0, Dash.SOLID, 4.0, 140.0, 60, 30, stock="Express set"),
            ["Alder Junction", "Kestle"],
        ),
        timed(
            Category("Local", blue, 1.25, Dash.SOLID, 2.0, 120.0, 30, 30, stock="Local unit"),
            everywhere,
        ),
        timed(
            Category("Branch", green, 1.0, Dash.SOLID, 2.0, 100.0, 30, 30, stock="Railcar"),
            ["Brayford", "Alder Junction", "Millbeck", "Ashcombe"],
        ),
        timed(
            Category("Freight", ochre, 1.5, Dash.DASH_DOT, 1.0, 70.0, 120, 60, stock="Freight"),
            [],
        ),
    )


def timetable() -> Project:
    """Make the project, and insert the trains of `SERVICES` one by one."""
    railway = network()
    stock = (
        Stock("Express set", 180.0, 390.0, 1000),
        Stock("Local unit", 75.0, 140.0, 700),
        Stock("Railcar", 42.0, 80.0, 500),
        Stock("Freight", 420.0, 1200.0, 700),
    )
    project = Project("Wend Valley (an invented railway)", railway, categories(railway), stock)
    for category, a, b, number, out, back, hours, count in SERVICES:
        ends = [railway.find_station(name).id for name in (a, b)]
        for turn in range(count):
            for side, first in enumerate((out, back)):
                request = PathRequest(
                    ends[side],
                    ends[1 - side],
                    parse_time(first) + turn * hours * HOUR,
                    arrive_by=False,
                    category=category,
                    number=str(number + 2 * turn + side),
                    stretch_percent=0,
                )
                train = insert(Traffic(project), request).train
                project = project.with_trains([replace(train, one_off=False)])
    return project
