"""Tests of importing a station's layout from railML tracks and switches."""

import pytest

from railgui.errors import InputError
from railgui.formats.registry import read
from railgui.model.station import drawing
from railgui.model.station.layout import SegmentRole
from railgui.rules.interlocking.layout_faults import faults_of
from railgui.rules.interlocking.routes import station_routes_of
from railgui.rules.interlocking.topology import topology_of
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


def test_a_scissors_has_four_ways_and_its_diagonals_are_hostile(tmp_path):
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
    assert len(layout.hostile) == 1


def test_a_balloon_loop_and_a_lost_connection_are_reported(tmp_path):
    main = track(
        "a",
        900,
        end("A"),
        ("e", "f"),
        switch(100, "s", "g", "outgoing") + switch(200, "x", "nowhere", "outgoing"),
    )
    _, notes = opened(tmp_path, main, track("b", 900, ("f", "e"), ("g", "s")))
    assert "lead nowhere, and were left open: x." in notes[0]
    assert "turns trains round" in notes[1]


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
