"""Each rule at its very limit, and the sentence for one second past it."""

from dataclasses import replace

import pytest

from railgui.bundled import EXAMPLE
from railgui.formats.project_file.reader import read_project
from railgui.model.edits.times import shift_trains
from railgui.model.infrastructure.network import Block, Track
from railgui.model.operations.closure import Closure
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from tests.railways import A, B, C, railway, t, with_parts, with_trains

FIRST = "A 8:00, B 8:10"


def messages(project):
    return [conflict.message for conflict in check(project)]


@pytest.mark.parametrize(
    ("project", "trains", "kind", "message"),
    [
        (
            railway(),
            (FIRST, "A 8:03, B 8:14"),
            "headway",
            "2 enters Ash–Birch 179 s after 1; 180 s are needed.",
        ),
        (
            railway(),
            (FIRST, "A 8:05, B 8:13"),
            "headway",
            "2 leaves Ash–Birch 179 s after 1; 180 s are needed.",
        ),
        (
            railway(block=Block.ABSOLUTE, headway_s=30),
            (FIRST, "A 8:10:30, B 8:20"),
            "headway",
            "2 enters Ash–Birch 29 s after 1 leaves it; 30 s after are needed.",
        ),
        (
            railway(block=Block.DISTANCE, min_distance_m=2000),
            (FIRST, "A 8:02, B 8:12"),
            "headway",
            "2 runs within 2000 m of 1 on Ash–Birch, which is 1 s too close.",
        ),
        (
            railway(tracks=1),
            (FIRST, "B 8:11, A 8:21"),
            "opposing",
            "2 enters Ash–Birch 59 s after the opposing 1 leaves it; 60 s are needed.",
        ),
        (
            railway(station={"arrival_gap_s": 90}),
            (FIRST, "C 8:00, B 8:11:30"),
            "arrival",
            "2 reaches Birch 89 s after 1, from another side; 90 s are needed.",
        ),
        (
            railway(station={"tracks": 1}),
            (FIRST, "C 8:00, B 8:10:01"),
            "capacity",
            "1 and 2 are at Birch together; it has room for 1.",
        ),
        (
            railway(station={"tracks": 2}),
            ("A 8:00, B 8:10-8:20, C 8:40", "A 8:10, B 8:20:01-8:30, C 8:50"),
            "capacity",
            "1 and 2 are at Birch together; it has room for 1 in that direction.",
        ),
        (
            railway(),
            ("A 8:00, B 8:10 #2", "C 8:00, B 8:10:01 #2"),
            "capacity",
            "2 comes to track 2 at Birch while 1 is still on it.",
        ),
        (
            railway(),
            ("A 24:05, B 24:15", "A 0:08, B 0:20"),
            "headway",
            "2 enters Ash–Birch 179 s after 1; 180 s are needed.",
        ),
    ],
)
def test_equality_is_allowed_and_a_second_less_is_not(project, trains, kind, message):
    project = with_trains(project, *trains)
    assert not check(project)
    (conflict,) = check(shift_trains(project, [2], -1))
    assert (conflict.kind, conflict.message, conflict.missing_s) == (kind, message, 1)
    assert not conflict.possible


def test_every_pair_is_listed_and_not_only_neighbours():
    project = with_trains(railway(), FIRST, "A 8:01, B 8:11", "A 8:02, B 8:12")
    assert sorted(c.trains for c in check(project)) == [("1", "2"), ("1", "3"), ("2", "3")]


def test_trains_that_never_share_a_day_do_not_conflict():
    project = with_trains(
        with_trains(railway(), "A 24:05, B 24:15", days=0b1), "A 0:06, B 0:16", days=0b1
    )
    assert not check(project)
    assert len(check(project.with_trains([replace(project.trains[2], days=0b10)]))) == 1


def test_a_run_may_touch_a_closure_but_not_overlap_it():
    project = with_parts(
        with_trains(railway(), FIRST), closures=(Closure(A, B, t("8:10"), t("9:00")),)
    )
    assert not check(project)
    assert messages(shift_trains(project, [1], 1)) == [
        "1 runs on Ash–Birch while its track is closed, 08:10–09:00."
    ]


def test_single_line_working_lasts_as_long_as_the_run_that_began_in_it():
    project = with_trains(railway(), "B 8:59, A 9:09", "A 9:05, B 9:15")
    closed = with_parts(project, closures=(Closure(A, B, t("8:00"), t("9:00"), count=1),))
    assert not check(project)
    assert [conflict.kind for conflict in check(closed)] == ["opposing"]


def test_one_train_alone_can_be_too_fast_too_heavy_and_too_long():
    project = railway(max_mass_t=1000.0, station={"named_tracks": (Track("1", 400.0),)})
    freight = Category("Local", speed_kmh=60.0, start_s=30, stock="Long")
    project = replace(project, categories=(freight,), stock=(Stock("Long", 500.0, 1200.0),))
    assert sorted(messages(with_trains(project, "A 8:00 #1, B 8:10"))) == [
        "1 is 500 m long; track 1 at Ash holds 400 m.",
        "1 runs Ash–Birch in 600 s; 630 s are needed.",
        "1 weighs 1200 t; Ash–Birch bears 1000 t.",
    ]


def test_a_link_holds_the_second_train():
    project = with_parts(
        with_trains(railway(), FIRST, "B 8:14, C 8:30"), links=(Link(1, 2, B, 300),)
    )
    assert messages(project) == ["2 leaves Birch 4 min after 1 arrives; 300 s after are needed."]


def test_a_conflict_that_rests_on_a_guess_is_only_possible():
    close = ("A 8:00, B ~8:10, C 8:20", "A 8:05, B 8:12, C 8:25")
    assert {c.possible for c in check(with_trains(railway(), *close))} == {True}
    assumed = railway(tracks=1, assumed=frozenset({"tracks"}))
    checked = check(with_trains(assumed, "B 8:00, C 8:10", "C 8:05, B 8:15"))
    assert (checked.certain_count, checked.possible_count, checked[0].stations) == (0, 1, (B, C))


def test_with_four_tracks_two_trains_run_side_by_side_and_a_third_cannot():
    abreast = (FIRST, "A 8:00:30, B 8:10:30")
    assert not check(with_trains(railway(tracks=4), *abreast))
    assert check(with_trains(railway(tracks=4), *abreast, "A 8:01, B 8:11"))


def test_the_example_has_no_conflict():
    project = read_project(EXAMPLE)
    assert "invented" in project.name
    assert (len(project.network.stations), len(project.trains), messages(project)) == (15, 80, [])
