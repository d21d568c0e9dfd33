"""Layouts from small maps that are drawn in metres, and from a real one."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.map.features import Marker, MarkerKind, Way
from railgui.model.station.edits import with_tracks
from railgui.model.station.layout import EntryDirection, Fitting, SegmentRole
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.interlocking.routes import station_routes_of
from tests.data import opened
from tests.railways import A, B, C, railway, with_trains
from tests.station_maps import LOOP, main_track, mapped

MEETING = ("A 8:00, B 8:10-8:14, C 8:24", "C 8:00, B 8:10-8:14, A 8:24")


def layout_at_birch(project):
    project = api.layout_from_map(project, "Birch")
    layout = project.layouts.at[B]
    assert faults_of(project.network, B, layout) == []
    return layout


def names(layout, role=SegmentRole.PLATFORM):
    return [each.name for each in layout.having(role)]


def joined(layout):
    between = station_routes_of(layout).between
    return {(layout.by_id[a].name, layout.by_id[b].name) for a, b in between}


@pytest.mark.parametrize("service", ["", "siding", "yard"])
def test_a_loop_without_tagged_nodes_gets_platforms_and_signals(service):
    project = with_trains(railway(tracks=1), *MEETING)
    project = mapped(project, main_track(-300, 300), (Way(service=service), LOOP))
    layout = layout_at_birch(project)
    assert (names(layout), len(layout.signals)) == (["1", "2"], 6)
    entries = sorted(layout.having(SegmentRole.ENTRY), key=lambda each: each.corners)
    assert [(each.name, each.toward) for each in entries] == [("Ash", A), ("Cedar", C)]
    assert sum(each.metres for each in layout.segments) == pytest.approx(1800, abs=6)
    project = api.layout_from_map(project, "Birch")
    assert project.notes[-2:] == (
        "Birch: 2 platforms were assumed.",
        "Birch: 6 signals were assumed.",
    )
    assert api.station(project).routed == 4


def test_platforms_signals_and_speeds_are_taken_from_the_map():
    island = [(-80, 1.7), (80, 1.7), (80, 8.3), (-80, 8.3), (-80, 1.7)]
    loop = [(-300, 0), (-250, 10), (0, 10), (120, 10), (250, 10), (300, 0)]
    markers = {
        (0, 10): Marker(MarkerKind.STOP, ref="7"),
        (120, 10): Marker(MarkerKind.SIGNAL, type="main", direction=1),
    }
    ways = main_track(-300, 300), (Way(forward_kmh=50), loop)
    layout = layout_at_birch(
        mapped(railway(), *ways, markers=markers, platforms=[(island, ("7", "8"))])
    )
    assert names(layout) == ["7", "8"]
    assert [layout.find(name).metres for name in "78"] == pytest.approx([200, 160], abs=6)
    assert (layout.find("7").speed_kmh, layout.find("8").speed_kmh) == (50, None)


def test_unnamed_platforms_get_the_names_that_suit_the_timetables_trains():
    project = with_trains(railway(), *MEETING)
    trains = {key: with_tracks(t, {1: "AZ"[key - 1]}) for key, t in project.trains.items()}
    project = project.with_scenario(replace(project.scenario, trains=trains))
    crossover = [(600, 0), (660, 5)]
    project = mapped(project, main_track(600), main_track(660, y=5), crossover)
    layout = layout_at_birch(project)
    assert names(layout) == ["Z", "A"]  # trains keep to the right
    ways = {each.name: each.way for each in layout.having(SegmentRole.ENTRY)}
    assert (ways["Ash 1"], ways["Ash 2"]) == (EntryDirection.OUT, EntryDirection.IN)


@pytest.mark.parametrize(
    ("marker", "fitting"),
    [
        (Marker(MarkerKind.DIAMOND), None),
        (Marker(MarkerKind.SWITCH, type="double_slip"), Fitting.DOUBLE_SLIP),
        (None, Fitting.DOUBLE_SLIP),
    ],
)
def test_a_train_turns_at_a_crossing_only_over_a_slip(marker, fitting):
    # The loop begins on the southern track, and crosses the northern one.
    loop = [(-400, 0), (-350, 5), (-300, 10), (250, 10), (300, 5)]
    ways = main_track(-400), main_track(-350, 300, y=5), (Way(service="siding"), loop)
    layout = layout_at_birch(
        mapped(railway(), *ways, markers={(-350, 5): marker} if marker else {})
    )
    (crossing,) = (at for at, legs in layout.legs.items() if len(legs) == 4)
    assert layout.fittings.get(crossing) is fitting
    assert len(topology_of(layout).moves[crossing]) == (4 if fitting else 2)
    assert (("1", "Ash 1") in joined(layout)) == bool(fitting)


def test_a_single_slip_is_reported():
    loop = [(-400, 0), (-350, 5), (-300, 10), (250, 10), (300, 5)]
    markers = {(-350, 5): Marker(MarkerKind.SWITCH, type="single_slip")}
    project = mapped(railway(), main_track(-400), main_track(-350, 300, y=5), loop, markers=markers)
    assert any("A single slip" in note for note in api.layout_from_map(project, "Birch").notes)


def test_a_siding_is_reached_from_the_toe_of_its_switch_only():
    siding = (Way(service="siding"), [(400, 0), (450, -5), (700, -5)])
    layout = layout_at_birch(mapped(railway(tracks=1), main_track(-300, 300, 400), LOOP, siding))
    assert {a for a, b in joined(layout) if b == "S1"} == {"Ash", "1", "2"}
    assert layout.find("S1").metres == 300


def test_a_neighbour_off_the_map_is_tied_by_its_direction():
    project = mapped(railway(tracks=1), main_track(-300, 300), LOOP)
    geography = replace(project.geography, paths={(A, B): project.geography.paths[A, B]})
    layout = layout_at_birch(replace(project, geography=geography))
    assert ("Ash", "Cedar") in joined(layout)


def test_the_reason_is_given_where_there_can_be_no_layout():
    plain = mapped(railway(), main_track())
    off_map = replace(plain, geography=replace(plain.geography, points={}))
    for project, reason in (
        (railway(), "The project has no map"),
        (plain, "Birch has no switches on the map"),
        (off_map, "Birch was not found on the map"),
    ):
        with pytest.raises(InputError, match=reason):
            api.layout_from_map(project, "Birch")


def test_a_half_hourly_service_is_routed_through_horrem_and_bergheim():
    project, ends = opened("osm/cologne.osm.pbf"), ("Horrem", "Bedburg (Erft)")
    for departure in range(6 * 3600, 10 * 3600, 1800):
        for origin, destination in (ends, ends[::-1]):
            project = api.add_train(project, origin, destination, departure, "Stopping")
    assert api.check(project)
    project = api.apply(project, api.resolve(project, time_limit_s=1))
    for name, movements in (("Horrem", 16), ("Bergheim (Erft)", 32)):
        project = api.layout_from_map(project, name)
        plan = api.station(project, name, time_limit_s=2)
        assert (plan.routed, plan.unrouted) == (movements, 0)
        project = api.apply(project, plan)
    assert not api.check(project)


def test_cologne_main_station_has_its_eleven_platforms_in_order_and_no_bridge():
    project = api.layout_from_map(opened("osm/cologne.osm.pbf"), "Köln Hauptbahnhof")
    ((station, layout),) = project.layouts.at.items()
    assert names(layout) == [str(number) for number in range(11, 0, -1)]
    assert Fitting.BRIDGE not in layout.fittings.values()
    assert faults_of(project.network, station, layout) == []
