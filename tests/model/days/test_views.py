import csv
import random
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.formats import records
from railgui.model.clock import DAY
from railgui.model.days.filing import Remark
from railgui.model.days.log_text import log_lines
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.variants import only_on
from railgui.model.days.views import day_shown, day_view, on_date, plan_view, working_view
from railgui.model.days.withdrawal import withdraw
from railgui.model.edits.split_section import split_section
from railgui.model.edits.times import CallTime, move_time, shift_trains
from railgui.model.edits.trains import remove_trains, report_delay, set_cancelled
from railgui.model.infrastructure.network import Station
from railgui.model.operations.closure import Closure
from railgui.model.project import Mode
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import Link, run_id
from railgui.model.validation import validate
from railgui.rules.checker import check
from tests.days import DATES, date, dated, random_plan, random_work
from tests.railways import A, B, C, calls, railway, t, with_parts, with_trains

MORNING, NIGHT = "A 8:00, B 8:10-8:12, C 8:22", "A 23:30, B 24:10-24:12, C 24:50"


@pytest.fixture
def plan():
    return dated(with_trains(railway(), MORNING, NIGHT), t1=range(5), t2=range(-1, 5))


def times(project, key=1):
    return project.trains[key].expected


def test_a_delay_and_its_answer_touch_one_date(plan):
    view = announce_delay(day_view(plan), 1, 0, 900)
    view = day_view(shift_trains(view, [1], 60), Remark("Move 1"))
    assert times(view) == calls("A 8:16, B 8:26-8:28, C 8:38")
    assert view.trains[1].planned == calls(MORNING)
    assert times(on_date(view, date(1))) == times(plan_view(view)) == calls(MORNING)
    assert [entry.text for entry in view.operating_day.log] == [
        "1 will leave Ash 15 min late",
        "Move 1",
    ]


def test_last_nights_run_is_reported_apart_from_tonights(plan):
    view = announce_delay(day_view(plan), run_id(2, -1), 1, 600)
    assert times(view, run_id(2, -1))[-1].arrival == t("1:00")
    assert times(view, 2) == calls(NIGHT)
    assert times(day_shown(on_date(view, date(-1))), 2)[-1].arrival == t("25:00")


def test_a_run_that_is_late_enough_reaches_into_the_next_day(plan):
    view = announce_delay(day_view(plan), 1, 0, 17 * 3600)
    assert times(on_date(view, date(1)), run_id(1, -1)).departure == t("1:00")


def test_without_dates_the_one_day_is_laid_over_all_weekdays():
    project = report_delay(with_trains(railway(), MORNING, NIGHT), 2, 0, 300)
    view = working_view(project)
    assert view.mode is Mode.DAY
    assert [times(view, run_id(2, day)).departure - day * DAY for day in (-1, 0, 1)] == [
        t("23:30"),
        t("23:35"),
        t("23:30"),
    ]
    assert [train.delays for train in day_shown(view).trains.values()] == [
        (),
        project.trains[2].delays,
    ]


def test_delay_changes_evenly_between_actual_times_and_the_last_report_holds(plan):
    view = report_time(report_time(day_view(plan), 1, 1, t("8:00")), 1, 4, t("8:33"))
    assert times(view) == calls("A 8:00, B 8:15-8:18, C 8:33")
    assert view.now == t("8:33")
    corrected = report_time(view, 1, 4, t("8:22"))
    assert times(corrected) == calls(MORNING)


def test_only_a_report_changes_the_past(plan):
    view = day_view(replace(day_view(plan), now=t("8:05")))
    for edited in (shift_trains(view, [1], 60), set_cancelled(view, [1], True)):
        with pytest.raises(InputError, match="1 would change before 08:05"):
            day_view(edited, Remark(keeps_history=True))


def test_a_later_move_keeps_its_size_when_an_earlier_one_is_withdrawn(plan):
    view = day_view(shift_trains(day_view(plan), [1], 600))
    view = day_view(shift_trains(view, [1], 60))
    assert times(withdraw(view, 1)) == calls(MORNING).shifted(60)


def test_what_has_been_run_outlasts_a_withdrawal(plan):
    view = day_view(replace(shift_trains(day_view(plan), [1], 600), now=t("8:15")))
    assert times(withdraw(view, 1)) == times(view)


def held_at_birch(now):
    """Return a day on which a train that should pass Birch at 8:10 is held there until 8:20."""
    view = day_view(dated(with_trains(railway(), "A 8:00, B 8:10, C 8:20"), t1=range(5)))
    held = replace(view.trains[1], calls=calls("A 8:00, B 8:10-8:20, C 8:30"))
    return day_view(replace(day_view(view.with_trains([held])), now=t(now)))


def test_a_standing_train_stands_until_now_and_nothing_is_reported():
    after = validate(withdraw(held_at_birch("8:14"), 1))
    assert times(after) == calls("A 8:00, B 8:10-8:14, C 8:24")
    assert not after.trains[1].actual_times
    assert [(line.kind, line.text, line.details) for line in log_lines(after)[1:]] == [
        ("Note", "Entry 1 is withdrawn", ()),
        ("Note", "What 1 did before 08:14 under entry 1 stays", ()),
    ]
    assert not withdraw(held_at_birch("8:05"), 1).operating_day.log[2:]


def test_written_records_mark_the_times_that_nobody_reported(tmp_path):
    day = report_time(withdraw(held_at_birch("8:22"), 1), 1, 1, t("8:00"))
    records.write(day, path := tmp_path / "running.csv")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["assumed"] for row in rows] == ["", "1", ""]


def test_a_train_held_at_its_origin_leaves_no_earlier_than_now(plan):
    view = day_view(replace(shift_trains(day_view(plan), [1], 600), now=t("8:04")))
    assert times(withdraw(view, 1)) == calls(MORNING).shifted(240)


def test_the_past_that_is_kept_carries_no_other_withdrawn_decision_on(plan):
    view = day_view(move_time(day_view(plan), 1, 1, CallTime.DEPARTURE, 600))
    view = day_view(replace(day_view(shift_trains(view, [1], 60)), now=t("8:05")))
    assert times(withdraw(withdraw(view, 2), 1)) == calls(MORNING).shifted(60)


def test_a_train_of_the_plan_moves_into_the_day_before(plan):
    linked = with_parts(with_trains(plan, "C 9:00, B 9:10"), links=(Link(1, 3, C),))
    moved = plan_view(shift_trains(linked, [1], -9 * 3600))
    assert moved.trains[1].calls == calls("A 23:00, B 23:10-23:12, C 23:22")
    assert moved.trains[1].calendar == Calendar.of(map(date, range(-1, 4)))
    assert moved.links == (Link(1, 3, C, days_later=1),)


def test_an_edit_of_some_dates_makes_a_variant_with_the_links_and_records(plan):
    before = with_parts(with_trains(plan, "C 9:00, B 9:10"), links=(Link(1, 3, C),))
    before = plan_view(announce_delay(day_view(before), 1, 0, 120))
    after = validate(only_on(before, shift_trains(before, [1], 300), Calendar.of([date(0)])))
    monday, tuesday = day_shown(after), day_shown(on_date(after, date(1)))
    assert monday.find_train("1").expected == calls(MORNING).shifted(420)
    assert tuesday.find_train("1").expected == calls(MORNING)
    assert (monday.links, tuesday.links) == ((Link(4, 3, C),), (Link(1, 3, C),))
    removed = only_on(before, remove_trains(before, [1]), Calendar.of([date(0)]))
    assert removed.trains[1].calendar == Calendar.of(map(date, range(1, 5)))
    assert removed.links == before.links


def test_works_apply_on_their_dates_and_can_be_lifted_for_one(plan):
    works = Closure(A, B, t("7:00"), t("9:00"), True, calendar=Calendar.of([date(0), date(1)]))
    plan = with_parts(plan, closures=(works,))
    assert [len(check(on_date(plan, date(n)))) for n in range(3)] == [1, 1, 0]
    view = day_view(plan)
    lifted = view.with_scenario(replace(view.scenario, closures=view.closures[1:]))
    assert [len(check(on_date(lifted, date(n)))) for n in range(3)] == [0, 1, 0]


def test_an_edit_of_the_railway_reaches_the_decisions_and_is_none_itself(plan):
    view = day_view(shift_trains(day_view(plan), [1], 600))
    split = day_view(split_section(view, A, B, Station(9, "Halt"), 5.0))
    assert len(split.operating_day.log) == 1
    assert len(split.trains[1].calls) == len(split.trains[1].planned) == 4
    assert times(split).departure == t("8:10")


@pytest.mark.parametrize("seed", range(60))
def test_work_on_one_date_reaches_others_only_overnight(seed):
    plan = random_plan(seed)
    worked = random_work(plan, random.Random(seed))
    assert plan_view(worked).trains == plan.trains
    touched = {(key, plan.date.toordinal() + run.day) for key, run in day_view(plan).trains.items()}
    overnight = {day for _, day in touched if day < plan.date.toordinal()}
    for other in DATES:
        if other != plan.date and other.toordinal() not in overnight:
            assert (
                day_shown(on_date(worked, other)).trains == day_shown(on_date(plan, other)).trains
            )


@pytest.mark.parametrize("seed", range(60))
def test_withdrawing_everything_restores_the_plan(seed):
    rng, plan = random.Random(seed), random_plan(seed)
    view = random_work(plan, rng)
    assert day_view(plan_view(view)) == view
    while in_force := [entry.number for entry in view.operating_day.log if entry.in_force]:
        view = validate(withdraw(view, rng.choice(in_force)))
    planned = day_view(plan)
    assert view.trains == planned.trains
    assert (set(view.closures), set(view.links)) == (set(planned.closures), set(planned.links))


@pytest.mark.parametrize("seed", range(60))
def test_an_untouched_day_has_the_conflicts_of_the_plan_on_that_date(seed):
    plan = random_plan(seed)

    def found(project):
        # The plan checks each link only on the day of its first train.
        conflicts = (c for c in check(project) if c.kind != "link")
        return {(c.start, c.kind, c.missing_s, *sorted(c.trains)) for c in conflicts}

    on_day, in_plan = found(day_view(plan)), found(plan)
    # The plan lists a conflict once, and the day again where the next runs repeat it.
    again = {(start + DAY, *rest) for start, *rest in in_plan}
    assert in_plan <= on_day <= in_plan | again


@pytest.mark.parametrize("cause", ["delay", "report", "decision"])
def test_a_run_that_is_days_late_is_shown_on_the_day_that_it_reaches(plan, cause):
    view = day_view(plan)
    late = {
        "delay": lambda: announce_delay(view, 1, 0, 4 * DAY),
        "report": lambda: report_time(view, 1, 1, t("8:00") + 4 * DAY),
        "decision": lambda: shift_trains(view, [1], 4 * DAY),
    }[cause]()
    assert times(on_date(late, date(4)), run_id(1, -4)) == calls(MORNING)
    assert run_id(1, -6) not in on_date(late, date(6)).trains
