"""Tests of drawing layouts, and of keeping a project consistent with them."""

import random

import pytest

from railgui.errors import InputError
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.stations import insert_station, new_station
from railgui.model.station import drawing, templates
from railgui.model.station.edits import link_turn_rounds, pin_platform, put_layout
from railgui.model.station.grid import stroke
from railgui.model.station.layout import Fitting, Layout, Segment, SegmentRole
from railgui.model.validation import validate
from tests.railways import A, B, C, railway, with_trains
from tests.stations import loop, platform

LINE = drawing.draw(Layout(), [(0, 0), (10, 0)])


def corners(layout):
    return sorted(segment.corners for segment in layout.segments)


def test_a_line_is_cut_where_another_meets_it_and_heals_when_that_goes():
    named = drawing.change(LINE, [1], role=SegmentRole.PLATFORM, length_m=400.0)
    forked = drawing.draw(named, stroke((2, 0), (9, 2)))
    assert corners(forked) == [((0, 0), (2, 0)), ((2, 0), (4, 2), (9, 2)), ((2, 0), (10, 0))]
    assert (forked.find("1").corners, forked.find("1").metres) == (((2, 0), (10, 0)), 320)
    assert drawing.erase(forked, [forked.owners[(2, 0), (3, 1)].id]) == named


def test_joints_and_signals_cut_and_a_bridge_does_not():
    assert len(drawing.toggle_fitting(LINE, (4, 0), Fitting.JOINT).segments) == 2
    signalled = LINE
    for count in (1, 1, 2, 0):
        signalled = drawing.next_signal(signalled, (4, 0))
        assert (len(signalled.signals), len(signalled.segments)) == (count, 1 + bool(count))
    crossed = drawing.draw(LINE, [(3, -2), (7, 2)])
    for count in (4, 4, 4, 2, 4):
        crossed = drawing.next_crossing(crossed, (5, 0))
        assert len(crossed.segments) == count
    with pytest.raises(InputError, match="on the end of a track"):
        drawing.toggle_fitting(LINE, (4, 0), Fitting.BUFFER)


def test_a_copy_has_names_of_its_own_and_keeps_what_is_hostile():
    layout = templates.passing_loop(A, C)
    layout = drawing.toggle_hostile(layout, layout.find("1").id, layout.find("2").id)
    both = drawing.paste(layout, drawing.shifted(drawing.excerpt(layout, layout.by_id), (0, 9)))
    assert [each.name for each in both.having(SegmentRole.PLATFORM)] == ["1", "2", "3", "4"]
    assert (len(both.hostile), len(both.signals)) == (2, 2 * len(layout.signals))


def test_any_run_of_edits_leaves_a_layout_that_is_cut_as_it_should_be():
    for seed in range(40):
        rng, layout = random.Random(seed), templates.through_station(A, C, 3)
        for _ in range(25):
            a, b = ((rng.randint(-2, 20), rng.randint(-3, 5)) for _ in range(2))
            some = rng.sample(list(layout.by_id), min(2, len(layout.by_id)))
            edit, *values = rng.choice(
                [
                    (drawing.draw, stroke(a, b)),
                    (drawing.erase, some),
                    (drawing.move, some, (rng.randint(-2, 2), rng.randint(-2, 2))),
                    (drawing.paste, drawing.shifted(drawing.excerpt(layout, some), b)),
                    (drawing.next_signal, a),
                    (drawing.next_crossing, a),
                ]
            )
            try:
                layout = edit(layout, *values)
            except InputError as error:
                assert " goes " in str(error)
            assert drawing.draw(layout) == layout, seed


def test_a_drawing_that_is_no_track_is_refused():
    with pytest.raises(InputError, match="along the grid"):
        Segment(1, ((0, 0), (2, 1)))
    with pytest.raises(InputError, match="on top of each other"):
        Layout((Segment(1, ((0, 0), (4, 0))), Segment(2, ((3, 0), (6, 0)))))


def test_calls_follow_a_renamed_platform_and_work_goes_with_a_removed_one():
    project = with_trains(loop(), "A 8:00, B 8:10-8:12 #2, C 8:20")
    project = pin_platform(project, B, [(1, 1)], key := platform(project, "2"))
    layout = project.layouts.at[B]
    renamed = put_layout(project, B, drawing.change(layout, [key], name="2a"))
    assert renamed.trains[1].calls[1].track == "2a"
    assert renamed.network.station(B).track_names == ("1", "2a")
    assert not validate(
        put_layout(project, B, drawing.erase(layout, [key]))
    ).scenario.station_work.pins
    assert not validate(remove_station(project, B)).layouts.at


def test_an_entry_stays_tied_to_its_side_when_a_station_comes_between():
    project = loop()
    halt = new_station(project.network, "Halt")
    project = validate(insert_station(project, project.network.lines[0], halt, 5))
    assert {entry.toward for entry in project.layouts.at[B].having(SegmentRole.ENTRY)} == {
        halt.id,
        C,
    }


def test_pairing_takes_the_first_train_that_leaves_in_time():
    project = with_trains(
        railway(), "A 8:00, B 8:10", "B 8:12, A 8:22", "B 8:20, A 8:30", "B 8:25, A 8:35"
    )
    paired = link_turn_rounds(project, B, 300, 3600)
    assert [(link.first, link.second) for link in paired.links] == [(1, 3)]
    assert link_turn_rounds(paired, B, 0, 3600) == paired
    assert link_turn_rounds(project, B, 300, 400) == project
