"""Edits of coupled portions: they move together, or their coupling is shortened or dropped."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.edits import times, trains
from railgui.model.edits.merge_projects import add_project
from railgui.model.edits.remove_station import remove_station
from railgui.model.timetable.coupling import Coupling
from railgui.model.validation import validate
from railgui.rules.checker import check
from tests.portions import apart, clock, forked, stretch
from tests.railways import random_project, with_portions


def test_portions_are_one_movement_until_they_are_divided():
    project = forked()
    assert not check(project)
    assert {c.place for c in check(api.divide(project, "1", "2", "C"))} == {"C–D", "D"}
    assert not api.divide(project, "1", "2").couplings


def test_a_third_train_conflicts_with_the_movement_once():
    project = trains.repeat(forked(), [1], 30, 1)
    alone = api.remove(project, "2")
    on_sections = [c for c in check(project) if c.kind == "headway"]
    assert on_sections == [c for c in check(alone) if c.kind == "headway"]
    assert {c.place for c in check(project).involving(2)} >= {"B–C", "C–D"}
    assert "A–B" not in {c.place for c in check(project).involving(2)}


def test_portions_with_different_times_are_reported():
    project = forked()
    split = project.with_trains([replace(t := project.trains[2], calls=t.calls.shifted(3600))])
    assert [(c.kind, c.message) for c in check(split)] == [
        ("link", "1 and 2 are coupled, but their times at B are 3600 s apart.")
    ]


def test_a_shift_moves_the_whole_of_both():
    shifted = api.shift(forked(), "2", 600)
    assert clock(shifted, "1") == "8:10 8:20/8:25 8:35/8:36 8:46/8:50 9:00"
    assert clock(shifted, "2") == "8:12 8:22/8:25 8:35/8:36 8:46/8:53 9:03"


def test_a_portion_waits_where_they_join_and_is_late_after_they_divide():
    held = api.retime(forked(), "1", "B", departure="8:20")
    assert clock(held, "2") == "8:02 8:12/8:20 8:30/8:31 8:41/8:48 8:58"
    assert api.retime(held, "1", "B", departure="8:15") == forked()


def test_a_portion_sets_out_sooner_if_the_other_leaves_before_it_would_arrive():
    early = api.retime(forked(), "1", "B", departure="8:11")
    assert clock(early, "2") == "8:00 8:10/8:11 8:21/8:22 8:32/8:39 8:49"


def test_a_change_after_they_divide_leaves_the_other_alone():
    project = forked()
    assert api.retime(project, "1", "D", departure="8:50").trains[2] is project.trains[2]


def test_a_delay_holds_the_other_portion_and_can_be_withdrawn():
    project = forked()
    late = api.delay(project, "2", 600)
    assert clock(late, "1") == "8:00 8:10/8:25 8:35/8:36 8:46/8:50 9:00"
    assert not check(late)
    assert api.delay(late, "2", 0).trains == project.trains
    both = api.delay(late, "1", 300)
    assert clock(api.delay(both, "2", 0), "2") == "8:02 8:12/8:20 8:30/8:31 8:41/8:48 8:58"


def test_a_platform_change_holds_for_both():
    project = forked()
    moved = times.replace_call(project, 2, 2, project.trains[2].calls[2]._replace(track="2"))
    assert moved.trains[1].calls[2].track == "2"


def test_a_locked_partner_refuses():
    project = trains.set_locked(forked(), [2], True)
    with pytest.raises(InputError, match="1 is coupled to 2, which is locked"):
        api.shift(project, "1", 60)
    assert api.retime(project, "1", "D", departure="8:50")


def test_cutting_short_and_removing_a_station_shorten_the_coupling():
    assert stretch(trains.cut_short(forked(), 2, 0, 2)) == ["1 2 B C"]
    assert stretch(trains.cut_short(forked(), 2, 3, 4)) == []
    assert stretch(remove_station(api.divide(forked(), "1", "2", "D"), 3)) == ["1 2 B D"]
    assert stretch(remove_station(api.divide(forked(), "1", "2", "C"), 3)) == []


@pytest.mark.parametrize("edit", [api.remove, api.cancel])
def test_two_portions_stay_coupled_when_the_third_goes(edit):
    project = trains.repeat(forked(), [2], 3600, 1)
    three = api.join(project, "1", project.trains[3].number, "B", "C")
    three = trains.cut_short(three, 3, 1, 2)
    assert not check(three)
    assert not check(edit(three, "1"))


def test_copies_and_merged_projects_keep_their_couplings():
    assert trains.repeat(forked(), [1, 2], 3600, 1).couplings[1] == Coupling(3, 4, 2, 4)
    assert add_project(forked(), forked()).couplings[1] == Coupling(3, 4, 2, 4)


def test_joining_moves_the_portion_to_the_times_of_the_train():
    split = api.shift(api.divide(forked(), "1", "2"), "2", 1800)
    assert api.join(split, "1", "2") == forked()
    assert clock(api.join(split, "2", "1"), "1").startswith("8:30 8:40/8:45")
    with pytest.raises(InputError, match="do not take the same route from A to D"):
        api.join(split, "1", "2", "A", "D")
    with pytest.raises(InputError, match="2, which is locked"):
        api.join(trains.set_locked(split, [2], True), "1", "2")


def test_no_edit_moves_portions_apart():
    done = 0
    for seed in range(40):
        rng, project = random.Random(seed), with_portions(random_project(seed, trains=3), seed)
        for _ in range(10):
            train = rng.choice(list(project.trains.values()))
            at, seconds = rng.randrange(len(train.calls) - 1), rng.randint(-20, 60)
            side, alone = rng.choice([*times.CallTime]), rng.random() < 0.5
            edit, *arguments = rng.choice(
                [
                    (times.shift_trains, [train.id], seconds),
                    (times.move_time, train.id, at, side, seconds, alone),
                    (trains.report_delay, train.id, at, max(0, seconds), True),
                    (trains.cut_short, train.id, at, len(train.calls) - 1),
                    (trains.cut_short, train.id, 0, at + 1),
                    (trains.set_cancelled, [train.id], alone),
                ]
            )
            before = _apart(project)
            with suppress(InputError):
                project, done = validate(edit(project, *arguments)), done + 1
            assert _apart(project) <= before, (seed, edit, arguments)
    assert done > 300


def _apart(project):
    return apart(project.with_trains(replace(t, cancelled=False) for t in project.trains.values()))
