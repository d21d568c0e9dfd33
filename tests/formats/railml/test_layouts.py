"""Tests of importing a station's layout from railML tracks and switches."""

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.formats.registry import read
from railgui.model.station import drawing
from railgui.model.station.layout import EntryDirection, Fitting, SegmentRole
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.interlocking.routes import hostile_to, station_routes_of
from tests.data import data_file


def track(name, metres, begin, end, inner="", more=""):
    def side(text):
        return f'<connection id="{text[0]}" ref="{text[1]}"/>' if isinstance(text, tuple) else text

    return (
        f'<track id="{name}"><trackTopology><trackBegin pos="0">{side(begin)}</trackBegin>'
        f'<trackEnd pos="{metres}">{side(end)}</trackEnd><connections>{inner}</connections>'
        f"</trackTopology>{more}</track>"
    )


def switch(pos, own, ref, orientation, course="left"):
    values = f'id="{own}" ref="{ref}" orientation="{orientation}" course="{course}"'
    return f'<switch pos="{pos}"><connection {values}/></switch>'


def opened(tmp_path, *tracks):
    path = tmp_path / "halt.xml"
    path.write_text(f"<infrastructure><tracks>{''.join(tracks)}</tracks></infrastructure>")
    project = read(path)
    layout = project.layouts.at[1]
    assert drawing.draw(layout) == layout
    return layout, project.notes


def joined(layout):
    return {
        layout.by_id[a].name + layout.by_id[b].name for a, b in station_routes_of(layout).between
    }


def end(name):
    return f'<openEnd id="{name}"/>'


@pytest.mark.parametrize(
    ("name", "switches", "platforms", "entries", "joins", "parts"),
    [
        ("asker", 19, 6, 7, "DBinVDBoutV", "SBinDBoutV"),
        ("eidsvoll", 11, 5, 3, "hovedbanendovrebanen", "hovedbanengardermobanen"),
        ("tutorial-tracks", 9, 3, 5, "oe_4oe_1", "oe_0oe_2"),
    ],
)
def test_real_stations_keep_their_switches_and_their_ways(
    name, switches, platforms, entries, joins, parts
):
    project = read(data_file(f"railml/{name}.railml"))
    layout = project.layouts.at[1]
    plant = topology_of(layout)
    assert [plant.is_switch(at) for at in plant.numbers] == [True] * switches
    assert [len(layout.having(role)) for role in (SegmentRole.PLATFORM, SegmentRole.ENTRY)] == [
        platforms,
        entries,
    ]
    assert joins in joined(layout) and parts not in joined(layout)
    faults = [fault.message for fault in faults_of(project.network, 1, layout)]
    assert all("tied to no section" in each or "Track S" in each for each in faults)
    assert "names no platforms" in project.notes[0]


def test_a_loop_may_be_measured_the_other_way_and_name_its_platform(tmp_path):
    edge = '<platformEdge pos="100" length="200" name="7"/>'
    edge = f"<trackElements><platformEdges>{edge}</platformEdges></trackElements>"
    switches = switch(100, "s1", "l2", "outgoing") + switch(600, "s2", "l1", "incoming", "right")
    layout, notes = opened(
        tmp_path,
        track("main", 700, end("W"), end("E"), switches),
        track("loop", 510, ("l1", "s2"), ("l2", "s1"), more=edge),
    )
    assert (layout.find("7").metres, joined(layout)) == (510, {"WE", "EW", "W7", "7W", "E7", "7E"})
    assert not any("platforms" in note for note in notes)


def test_a_scissors_has_four_ways_and_its_diagonals_cross(tmp_path):
    crossing = (
        '<crossing pos="30"><connection id="x1" ref="u2"/><connection id="x2" ref="v1"/></crossing>'
    )
    layout, _ = opened(
        tmp_path,
        track(
            "a",
            200,
            end("A"),
            end("B"),
            switch(70, "a1", "d1", "outgoing", "right") + switch(130, "a2", "v2", "incoming"),
        ),
        track(
            "b",
            200,
            end("C"),
            end("D"),
            switch(70, "b1", "u1", "outgoing") + switch(130, "b2", "d2", "incoming", "right"),
        ),
        track("down", 60, ("d1", "a1"), ("d2", "b2"), crossing),
        track("up1", 30, ("u1", "b1"), ("u2", "x1")),
        track("up2", 30, ("v1", "x2"), ("v2", "a2")),
    )
    assert joined(layout) == {"AB", "AD", "CB", "CD", "BA", "DA", "BC", "DC"}
    topology = topology_of(layout)
    assert [topology.is_switch(at) for at in topology.numbers] == [True, True, False, True, True]
    down, up = (
        station_routes_of(layout).between[layout.find(a).id, layout.find(b).id]
        for a, b in ("AD", "CB")
    )
    assert set(up[0].segments[1:-1]) <= hostile_to(layout, down)


def test_a_balloon_loop_is_drawn_whole_and_a_lost_connection_is_reported(tmp_path):
    main = track(
        "a",
        900,
        end("A"),
        ("e", "f"),
        switch(100, "s", "g", "outgoing") + switch(200, "x", "nowhere", "outgoing"),
    )
    layout, notes = opened(tmp_path, main, track("b", 900, ("f", "e"), ("g", "s")))
    assert "lead nowhere, and were left open: x." in notes[0]
    assert Fitting.BUFFER not in layout.fittings.values()
    assert sorted(each.metres for each in layout.segments) == [100, 1700]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<railml><infrastructure>\n<tracks></railml>", "halt.xml, line 2: The XML is damaged"),
        ('<!DOCTYPE r [<!ENTITY a "b">]><railml>&a;</railml>', "declares XML entities"),
        ("<railML version='3.1'/>", "railML 3"),
        ("<railml>" + "<a>" * 500, "nested more than 100 deep"),
        (
            "<infrastructure><tracks><track id='t'/></tracks></infrastructure>",
            "<track> t has no trackBegin",
        ),
    ],
)
def test_bad_files_are_refused_with_the_place(tmp_path, text, message):
    (tmp_path / "halt.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "halt.xml")


def network_of(tmp_path, *tracks, ocps="", timetable=""):
    names = "".join(f'<ocp id="{name}" name="{name}"/>' for name in ocps.split())
    path = tmp_path / "line.xml"
    path.write_text(
        f"<railml><infrastructure><tracks>{''.join(tracks)}</tracks><operationControlPoints>"
        f"{names}</operationControlPoints></infrastructure>{timetable}</railml>"
    )
    project = read(path)
    name = project.network.name
    sections = {(name(s.a), name(s.b)): (s.km, s.tracks) for s in project.network.sections}
    return project, sections


def loop_at(name, start, metres=600):
    """Return the switches of a loop on the main track, and the loop."""
    ids = [f"{name}{n}" for n in range(4)]
    switches = switch(start, *ids[:2], "outgoing") + switch(
        start + metres, *ids[2:], "incoming", "right"
    )
    return switches, track(name, metres, (ids[1], ids[0]), (ids[3], ids[2]))


def with_cross_sections(text, **places):
    inner = "".join(f'<crossSection pos="{at}" ocpRef="{ocp}"/>' for ocp, at in places.items())
    return text.replace(
        "</trackTopology>", f"<crossSections>{inner}</crossSections></trackTopology>"
    )


def platforms_at(*starts):
    edges = "".join(f'<platformEdge pos="{at}" length="200"/>' for at in starts)
    return f"<trackElements><platformEdges>{edges}</platformEdges></trackElements>"


def ties(project, name):
    station = project.network.find_station(name).id
    layout = project.layouts.at[station]
    faults = [each.message for each in faults_of(project.network, station, layout)]
    assert all("tied to no section" in each for each in faults)
    entries = layout.having(SegmentRole.ENTRY)
    return sorted(project.network.name(each.toward) for each in entries if each.toward)


def test_stations_marked_by_cross_sections_each_get_a_layout(tmp_path):
    switches, loops = zip(*map(loop_at, "abc", (500, 5500, 13500)), strict=True)
    main = track("main", 15000, end("W"), end("E"), "".join(switches))
    main = with_cross_sections(main, Ash=800, Birch=5800, Halt=9000, Cedar=13800)
    calls = "".join(
        f'<ocpTT ocpRef="{ocp}"><times departure="08:{minute}:00"/></ocpTT>'
        for ocp, minute in (("Ash", 10), ("Birch", 15), ("Cedar", 25))
    )
    trains = f'<trainParts><trainPart id="1"><ocpsTT>{calls}</ocpsTT></trainPart></trainParts>'
    project, sections = network_of(
        tmp_path,
        main,
        *loops,
        ocps="Ash Birch Halt Cedar",
        timetable=f"<timetable>{trains}</timetable>",
    )
    assert sections == {
        ("Ash", "Birch"): (5, 1),
        ("Birch", "Halt"): (3.2, 1),
        ("Halt", "Cedar"): (4.8, 1),
    }
    assert [ties(project, name) for name in ("Ash", "Birch", "Cedar")] == [
        ["Birch"],
        ["Ash", "Halt"],
        ["Halt"],
    ]
    assert [len(each.having(SegmentRole.PLATFORM)) for each in project.layouts.at.values()] == [
        2
    ] * 3
    assert api.station(project, "Birch").routed == 2


@pytest.mark.parametrize("metres", [600, 1800])
def test_groups_of_switches_without_names_are_stations(tmp_path, metres):
    switches, loops = zip(
        *(loop_at(*each, metres) for each in (("a", 500), ("b", 8500))), strict=True
    )
    project, sections = network_of(
        tmp_path, track("main", 11000, end("W"), end("E"), "".join(switches)), *loops
    )
    assert sections == {("Station 1", "Station 2"): (8, 1)}
    assert [ties(project, f"Station {n}") for n in (1, 2)] == [["Station 2"], ["Station 1"]]


def test_platforms_side_by_side_on_a_double_line_are_one_halt(tmp_path):
    up = switch(100, "u1", "x1", "outgoing", "right") + switch(
        11800, "u2", "y1", "outgoing", "right"
    )
    down = switch(200, "d1", "x2", "incoming", "right") + switch(
        11900, "d2", "y2", "incoming", "right"
    )
    stops = platforms_at(300, 4300, 7300, 11300)
    project, sections = network_of(
        tmp_path,
        track("up", 12000, end("A"), end("B"), up, stops),
        track("down", 12000, end("C"), end("D"), down, stops),
        track("x", 100, ("x1", "u1"), ("x2", "d1")),
        track("y", 100, ("y1", "u2"), ("y2", "d2")),
    )
    assert sorted(sections.values()) == [(3, 2), (4, 2), (4, 2)]
    assert len(project.layouts.at) == 2
    for layout in project.layouts.at.values():
        ways = {each.way for each in layout.having(SegmentRole.ENTRY) if each.toward}
        assert ways == {EntryDirection.IN, EntryDirection.OUT}


def test_macroscopic_nodes_are_the_neighbours_of_a_station(tmp_path):
    switches, loop = loop_at("a", 2000)
    ends = (f'<macroscopicNode ocpRef="{name}"/>' for name in ("Ash", "Cedar"))
    project, sections = network_of(
        tmp_path, track("main", 3000, *ends, switches), loop, ocps="Ash Birch Cedar"
    )
    assert sections == {("Ash", "Birch"): (2.3, 1), ("Birch", "Cedar"): (0.7, 1)}
    assert ties(project, "Birch") == ["Ash", "Cedar"]
