"""Random layouts and station work for the project file's round-trip tests."""

from dataclasses import replace

from railgui.model.station import drawing
from railgui.model.station.layout import SegmentRole
from railgui.model.station.layouts import Layouts
from railgui.model.station.templates import terminus
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt, Shunting, StationWork


def varied(rng, project):
    """The project with every field of its layouts and its station work in use."""
    if rng.random() < 0.3:
        return project
    station = rng.choice(project.network.stations).id
    layout = terminus(rng.choice([None, *project.network.neighbours(station)]), rng.randint(2, 4))
    one, other = (each.id for each in layout.having(SegmentRole.PLATFORM)[:2])
    stabling = layout.having(SegmentRole.STABLING)[0].id
    layout = drawing.change(drawing.toggle_hostile(layout, one, other), [one], speed_kmh=35.0)
    if rng.random() < 0.5:
        speeds = {"speed_kmh": 60.0, "turnout_kmh": 50.0, "shunting_kmh": 10.5}
        layout = replace(layout, hostile=(), set_s=12, release_s=0, **speeds)

    def work():
        shunts = (
            Shunt(station, Shunting.AWAY, 300, rng.randint(1, 5), destination=stabling),
            Shunt(station, Shunting.FREE, 90_000, None, stabling, one),
        )
        pin = PlatformPin(station, rng.randint(1, 5), rng.randint(0, 1), rng.choice([one, other]))
        closed = ClosedSegment(
            station,
            rng.choice([one, other]),
            rng.randint(0, 99),
            rng.randint(100, 10**5),
            rng.random() < 0.5,
        )
        return rng.choice([StationWork(), StationWork(shunts, (pin,), (closed,))])

    scenarios = tuple(replace(each, station_work=work()) for each in project.scenarios)
    return replace(project, layouts=Layouts({station: layout}), scenarios=scenarios)
