"""The second example: a large terminus, whose trains turn round or go to the carriage sidings."""

import random
from dataclasses import replace

from railgui.model.clock import HOUR, MINUTE
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project, Scenario
from railgui.model.station.edits import put_layout, with_work
from railgui.model.station.grid import every_point
from railgui.model.station.layout import EntryDirection, Fitting, Layout, SegmentRole
from railgui.model.station.templates import LayoutBuilder
from railgui.model.station.work import Shunt, Shunting
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import COLOURS, Category, Stock
from railgui.model.timetable.train import Link, Train

TERMINUS = 1
PLATFORMS = 18
# Each line's stations from the terminus out, with their kilometres.
LINES = {
    "North": (("Tallow Lane", 4.0), ("Norbrook", 13.0)),
    "Coast": (("Gasworks Halt", 3.5), ("Selby Sands", 15.0)),
    "Hill": (("Quarrymoor", 4.5), ("Upper Denholm", 12.0)),
}
_THROAT = 92


def layout() -> Layout:
    """Draw the terminus: three double lines fan out to six platforms each, joined by ladders."""
    builder, bottom = LayoutBuilder(), 2 * (PLATFORMS - 1)
    for number in range(PLATFORMS):
        y, (group, place) = 2 * number, divmod(number, 6)
        start = {2: 0, 3: 0, 1: 12, 4: 12}.get(place, 14)
        beside = 12 * group + (4 if place < 3 else 6)
        builder.line(*([(10, beside)] if start else []), (start, y), (_THROAT, y))
        builder.track(
            (_THROAT, y),
            SegmentRole.PLATFORM,
            str(number + 1),
            stops=1,
            length_m=(260.0, 400.0)[1 <= place <= 4],
        )
        if not start:
            name, way = list(LINES)[group], (EntryDirection.OUT, EntryDirection.IN)[place - 2]
            builder.entry((0, y), -1, f"{name} {way.value}", 2 + 2 * group, way)
    for y in (4, 16, 28):
        builder.line((2, y), (4, y + 2))
        builder.line((6, y + 2), (8, y))
    ladders = [((17, 0), (17 + bottom, bottom)), ((53, bottom), (53 + bottom, 0))]
    ladders += [
        ((16, 34), (26, 24)),
        ((34, 10), (44, 0)),
        ((48, 0), (58, 10)),
        ((44, 12), (54, 22)),
        ((76, 24), (86, 34)),
        ((78, 12), (88, 22)),
    ]
    for ladder in ladders:
        builder.line(*ladder)
        for point in every_point(ladder)[2:-1:2]:
            builder.fit(point, Fitting.DOUBLE_SLIP)
    for side, y, names in ((-1, 0, "ABC"), (1, bottom, "DEF")):
        builder.line((40, y), (34, y + 6 * side))
        for number, name in enumerate(names, 1):
            level = y + 2 * number * side
            builder.line((40 - 2 * number, level), (30, level))
            builder.track((18, level), SegmentRole.STABLING, name, stops=-1)
    for x in range(23, _THROAT - 2, 4):
        for y in range(0, bottom + 1, 2):
            builder.fit((x, y), Fitting.JOINT)
    drawn = builder.layout()
    # The drawing stretches the throat, which is about 800 m long.
    segments = (
        replace(s, length_m=float(round(s.metres / 3))) if s.role is SegmentRole.PLAIN else s
        for s in drawn.segments
    )
    return replace(drawn, segments=tuple(segments))


def network() -> Network:
    """Make the terminus and its three lines."""
    stations, sections, lines = [Station(TERMINUS, "Marlstone Central")], [], []
    for name, stops in LINES.items():
        ids, km = [TERMINUS], 0.0
        for station, there in stops:
            stations.append(Station(len(stations) + 1, station))
            sections.append(Section(ids[-1], len(stations), there - km, headway_s=120))
            ids.append(len(stations))
            km = there
        lines.append(Line(f"{name} line", tuple(ids)))
    return Network(tuple(stations), tuple(sections), tuple(lines))


def without_trains() -> Project:
    """Make the project with its network, categories and layout."""
    stock = (Stock("Intercity set", 320.0, 520.0, 1000), Stock("Suburban unit", 160.0, 280.0, 700))
    categories = (
        Category("Intercity", COLOURS[3], 2.0, weight=3.0, speed_kmh=100.0, stock="Intercity set"),
        Category("Suburban", COLOURS[0], 1.25, speed_kmh=100.0, stock="Suburban unit"),
    )
    project = Project("Marlstone Central (an invented terminus)", network(), categories, stock)
    return put_layout(project, TERMINUS, layout())


def with_turn_round(
    project: Project, category: str, lines: tuple[int, int], arrives: int, leaves: int
) -> Project:
    """Add an arriving train, and the departing train that is its next working."""
    trains, first = [], project.next_train_id()
    for key, (line, time, way) in enumerate(
        zip(lines, (arrives, leaves), (-1, 1), strict=True), first
    ):
        stations = project.network.lines[line].stations
        calls = [
            Call(station, *[time + way * minutes * MINUTE] * 2, minutes != 4)
            for station, minutes in zip(stations, (0, 4, 12), strict=True)
        ]
        trains.append(
            Train(
                key,
                str(1000 * (line + 1) + key),
                category,
                Calls.of(calls[::way]),
                project.category(category).weight,
            )
        )
    scenario: Scenario = project.with_trains(trains).scenario
    return project.with_scenario(
        replace(scenario, links=(*scenario.links, Link(first, first + 1, TERMINUS, 5 * MINUTE)))
    )


def terminus() -> Project:
    """Make the example, with ten trains in and ten out in the peak hour.

    Some change lines, and so cross the paths of others in the station's approach.
    """
    project, rng, shunts = without_trains(), random.Random(4), []
    in_each_hour = (2, 5, 10, 7, 3, 2, 2, 2, 2, 3, 4, 8, 8, 4, 3, 2, 2)
    arrivals = [
        (5 + hour) * HOUR + 60 // count * n * MINUTE
        for hour, count in enumerate(in_each_hour)
        for n in range(count)
    ]
    leaving: dict[int, list[int]] = {0: [], 1: [], 2: []}
    for number, arrives in enumerate(arrivals):
        line, intercity = number % 3, number % 4 == 0
        out, stabled = rng.randrange(3) if number % 5 == 0 else line, number % 12 == 8
        leaves = (
            arrives
            + (rng.randint(120, 200) if stabled else rng.randint(12, 55 if intercity else 30))
            * MINUTE
        )
        while any(abs(leaves - other) < 4 * MINUTE for other in leaving[out]):
            leaves += MINUTE
        leaving[out].append(leaves)
        first = project.next_train_id()
        project = with_turn_round(
            project, "Intercity" if intercity else "Suburban", (line, out), arrives, leaves
        )
        if stabled:
            shunts += [
                Shunt(TERMINUS, Shunting.AWAY, 12 * MINUTE, first),
                Shunt(TERMINUS, Shunting.FETCH, 25 * MINUTE, first + 1),
            ]
    return with_work(project, shunts=tuple(shunts))
