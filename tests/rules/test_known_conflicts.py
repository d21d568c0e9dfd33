"""Known conflicts: what a record covers, and that it never hides a worse or a different clash."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.clock import DAY
from railgui.model.days.reports import report_time
from railgui.model.days.views import day_view
from railgui.model.edits.remove_station import remove_station
from railgui.model.edits.split_section import split_section
from railgui.model.edits.trains import remove_trains, report_delay
from railgui.model.infrastructure.network import Station
from railgui.model.operations.closure import Closure
from railgui.model.operations.known_conflict import KnownConflict, Standing
from railgui.rules.checker import check, new_conflicts
from railgui.rules.conflict import count_words
from railgui.rules.imported_conflicts import with_imported_conflicts
from railgui.rules.known_conflicts import with_known, without_known
from tests import data
from tests.railways import A, B, calls, railway, random_project, t, with_parts, with_trains

ASSUMED = frozenset({"headway_s"})


def excused(project):
    return with_known(project, check(project), Standing.EXCUSED)


def shifted(project, seconds, *keys):
    trains = map(project.trains.__getitem__, keys)
    return project.with_trains(replace(each, calls=each.calls.shifted(seconds)) for each in trains)


def retimed(project, key, text):
    return project.with_trains([replace(project.trains[key], calls=calls(text))])


def causes(project):
    return [conflict.cause for conflict in check(project).new]


def close_pair(**section):
    """Train 2 follows train 1 by 60 s, where 180 s are needed."""
    return with_trains(railway(2, **section), "A 8:00, B 8:10", "A 8:01, B 8:11")


@pytest.mark.parametrize(
    ("standing", "counted"),
    [(Standing.IMPORTED, 1), (Standing.EXCUSED, 0), (Standing.ACCEPTED, 0)],
)
def test_only_imported_conflicts_are_counted_and_marked(standing, counted):
    project = close_pair()
    assert check(project)[0].new
    checked = check(with_known(project, check(project), standing, "as published"))
    assert (len(checked), len(checked.marks), checked.new_count) == (counted, counted, 0)
    (conflict,) = checked.with_tolerated
    assert (conflict.new, conflict.standing, conflict.note) == (False, standing, "as published")


def test_a_record_holds_until_the_conflict_grows_or_the_order_changes():
    project = excused(close_pair())
    assert not check(shifted(project, 30, 2))
    assert not check(shifted(project, 5 * 3600, 1, 2))
    assert [c.missing_s for c in check(shifted(project, -1, 2)).new] == [121]
    assert [c.trains for c in check(shifted(project, 150, 1)).new] == [("2", "1")]


def test_a_margin_never_covers_a_collision_that_lacks_less_time():
    project = close_pair()
    overtaking = retimed(excused(project), 2, "A 8:01, B 8:09:50")
    sections = tuple(replace(s, headway_s=60) for s in project.network.sections)
    overtaking = replace(overtaking, network=replace(project.network, sections=sections))
    assert [(c.cause, c.missing_s) for c in check(overtaking).new] == [("overtakes", 70)]

    project = with_trains(railway(2, tracks=1), "A 8:00, B 8:10", "B 8:10:30, A 8:20")
    for cause in ("clearance", ""):
        record = KnownConflict("opposing", (B, A), (1, 2), 9999, Standing.EXCUSED, cause=cause)
        covered = replace(project, known_conflicts=(record,))
        assert not check(covered)
        assert causes(shifted(covered, -60, 2)) == ["head_on"]


def test_a_collision_covers_the_same_pair_moved_further_apart():
    project = excused(with_trains(railway(2, tracks=1), "A 8:00, B 8:10", "B 8:09, A 8:19"))
    apart = check(shifted(project, 90, 2))
    assert (len(apart), [c.cause for c in apart.with_tolerated]) == (0, ["clearance"])


def test_a_record_does_not_cover_another_day_or_visit():
    assert causes(shifted(excused(close_pair()), DAY, 2)) == ["enters_too_soon"]
    shuttle = "A 8:00, B 8:10-8:20, A 8:30-8:40, B 8:50"
    project = excused(with_trains(railway(2), shuttle, "A 8:01, B 8:11"))
    assert causes(shifted(project, 40 * 60, 2)) == ["enters_too_soon"]


def test_a_pair_across_midnight_is_one_record():
    project = excused(with_trains(railway(2), "A 23:59:30, B 24:10", "A 0:00:30, B 0:11"))
    assert [known.days for known in project.known_conflicts] == [(0, 1)]
    assert (len(check(project).marks), len(check(project).all_marks)) == (0, 2)


def test_a_crowd_may_lose_trains_but_not_gain_them():
    stops = ("A 8:00, B 8:10-8:30", "A 8:04, B 8:14-8:30", "A 8:08, B 8:18-8:30")
    project = with_trains(railway(2, station={"tracks": 1}), *stops, "A 9:12, B 9:22-9:25")
    project = with_known(
        project, [c for c in check(project) if len(c.trains) == 3], Standing.EXCUSED
    )
    assert [c.trains for c in check(project)] == [("1", "2")]  # which lasts longer
    assert not check(remove_trains(project, [2]))
    assert ("1", "2", "3", "4") in [c.trains for c in check(shifted(project, -3600, 4)).new]


def test_a_record_of_one_closure_does_not_cover_another():
    closures = (Closure(A, B, t("8:05"), t("8:30")), Closure(A, B, t("9:08"), t("9:09")))
    project = excused(with_parts(with_trains(railway(2), "A 8:00, B 8:10"), closures=closures))
    assert not check(project)
    (conflict,) = check(shifted(project, 3600, 1)).new
    assert conflict.missing_s <= project.known_conflicts[0].missing_s


def test_a_new_train_does_not_inherit_the_records_of_a_removed_one():
    project = remove_trains(excused(close_pair()), [2])
    assert causes(with_trains(project, "A 8:01, B 8:11")) == ["enters_too_soon"]


def test_solvers_see_a_tolerated_conflict_grow_within_its_record():
    project = excused(close_pair())
    eased = shifted(project, 60, 2)
    assert new_conflicts(check(project), check(eased)) == []
    assert [c.missing_s for c in new_conflicts(check(eased), check(project))] == [120]


def was_there(conflict, before):
    """Whether the same trains had this clash at the same calls, and no milder."""
    collisions = ("head_on", "overtakes")
    return any(
        (old.kind, old.stations, old.calls) == (conflict.kind, conflict.stations, conflict.calls)
        and (old.cause == conflict.cause or conflict.cause not in collisions)
        and old.missing_s >= conflict.missing_s
        and (
            old.train_ids == conflict.train_ids
            if conflict.calls
            else set(old.train_ids) >= set(conflict.train_ids)
        )
        for old in before
    )


def test_delaying_a_train_into_a_clash_always_shows_it():
    shown = hidden = 0
    for seed in range(140):
        rng, project = random.Random(seed), random_project(seed, wide=seed % 5 == 0)
        before, project = list(check(project)), excused(project)
        checked = check(project)
        assert not len(checked.marks)
        for key in rng.sample(sorted(project.trains), 3):
            position = rng.randrange(len(project.trains[key].calls) - 1)
            late = report_delay(project, key, position, rng.choice([1, 4, 15, 40, 120]))
            after = checked.updated(late)
            assert Counter(after.with_tolerated) == Counter(check(late).with_tolerated)
            bare = check(replace(late, known_conflicts=()))
            assert sorted(c.message for c in bare) == sorted(
                c.message for c in after.with_tolerated
            )
            for conflict in after.with_tolerated:
                assert conflict in after or was_there(conflict, before), (seed, conflict)
                # On many tracks, a late train can move others to another track.
                if conflict.new and conflict.calls and seed % 5:
                    assert key in conflict.train_ids
            shown, hidden = shown + len(after), hidden + len(after.with_tolerated) - len(after)
    assert min(shown, hidden) > 300


def test_the_incremental_check_follows_accepting():
    project = close_pair()
    accepted = with_known(project, check(project), Standing.ACCEPTED)
    checked = check(project).updated(accepted)
    assert not checked
    withdrawn = without_known(accepted, checked.with_tolerated, Standing.ACCEPTED)
    assert (withdrawn, checked.updated(withdrawn).new_count) == (project, 1)


def test_what_delays_and_closures_cause_is_not_imported():
    project = with_trains(close_pair(), "A 7:00, B 7:10", "A 7:10, B 7:20")
    project = with_parts(
        report_delay(project, 3, 0, 540), closures=(Closure(A, B, t("7:19:30"), t("7:30")),)
    )
    project = with_imported_conflicts(project)
    assert [(c.trains, c.new) for c in check(project)] == [
        (("3", "4"), True),
        (("4",), True),
        (("1", "2"), False),
    ]
    assert with_imported_conflicts(project) == project


@pytest.mark.parametrize("seed", range(50, 60))
def test_showing_another_weekday_makes_no_imported_conflict_new(seed):
    project = with_parts(random_project(seed, wide=seed % 2 == 0), closures=(), slow_orders=())
    planned = project.with_trains(train.as_planned() for train in project.trains.values())
    project = with_imported_conflicts(planned)
    assert project.known_conflicts
    assert not any(check(replace(project, weekday=day)).new_count for day in (None, *range(7)))


def test_a_version_1_file_has_its_possible_conflicts_as_imported(tmp_path):
    project = with_trains(close_pair(assumed=ASSUMED), "A 9:00, B 9:20", "A 9:05, B 9:15")
    api.save(project, path := tmp_path / "old.railgui")
    assert api.open(path) == project
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 1}))
    opened = api.open(path)
    assert [(c.possible, c.new) for c in check(opened)] == [(True, False), (False, True)]
    assert replace(opened, known_conflicts=()) == project


def test_records_survive_a_split_a_removal_and_a_merge():
    project = excused(close_pair())
    split = split_section(project, A, B, Station(9, "Halt"), 4.0)
    assert (len(check(split)), len(check(split).with_tolerated)) == (0, 2)
    assert remove_station(split, 9).known_conflicts == project.known_conflicts
    other = with_trains(railway(2), "A 5:00, B 5:10")
    merged = check(api.add(split_section(other, A, B, Station(9, "Halt"), 4.0), project))
    assert (len(merged), len(merged.with_tolerated)) == (0, 2)


def test_accepting_through_the_api():
    project = close_pair()
    accepted = api.accept(project, api.check(project)[0], "They have cab signalling")
    assert api.check(accepted) == []
    report = api.check_report(accepted, tolerated=True)
    assert report.ok
    assert report.text.endswith("(accepted: They have cab signalling)\nNo conflicts")
    assert api.unaccept(accepted, api.check(accepted, tolerated=True)) == project
    with pytest.raises(InputError, match="does not have this conflict: 2 enters"):
        api.accept(shifted(project, 10, 2), api.check(project))


@pytest.mark.parametrize(
    ("counts", "text"),
    [
        ((0, 0, 0, 0), "No conflicts"),
        ((0, 5, 0, 0), "5 possible conflicts"),
        ((2, 5, 0, 0), "2 conflicts, 5 possible"),
        ((0, 5, 0, 1), "1 new conflict, 4 imported"),
        ((2, 0, 1, 2), "2 new conflicts; 1 train has no route"),
    ],
)
def test_the_counts_in_words(counts, text):
    assert count_words(*counts) == text


@pytest.mark.parametrize(("opposing", "waiting"), [("B 8:02, A 8:10", 1), ("B 8:15, A 8:25", 2)])
def test_a_head_on_meet_names_the_train_that_needs_the_shorter_wait(opposing, waiting):
    project = with_trains(railway(2, tracks=1), "A 8:00, B 8:20", opposing)
    (conflict,) = check(project)
    assert f"; {waiting} enters " in conflict.message
    assert check(shifted(project, conflict.missing_s - 1, waiting))
    assert not check(shifted(project, conflict.missing_s, waiting))


def test_closing_a_track_on_the_long_island_rail_road_raises_an_alarm():
    project = data.opened("gtfs/lirr.zip")
    assert check(project).new_count == 0
    closed = api.close(project, "Hicksville", "Syosset", "07:00", "08:00", tracks=1)
    meets = [set(c.trains) for c in check(closed).new if c.kind == "opposing"]
    assert {"1610", "1517"} in meets


def test_a_past_conflict_is_excused_unless_all_its_trains_were_reported_there():
    trains = "A 8:00, B 8:10, C 8:40", "A 8:05, B 8:12"
    view = report_time(day_view(with_trains(railway(tracks=2), *trains)), 1, 1, t("8:04"))
    before = check(view)
    assert before.new_count and not before.happened.any()
    later = day_view(replace(view, now=t("8:30")))
    assert len(before.updated(later)) == len(check(later)) == 0
    reported = check(report_time(later, 2, 1, t("8:05")))
    assert len(reported) and reported.happened.all()
