import random
from collections import Counter
from dataclasses import replace

from railgui.model.clock import DAY
from railgui.model.days.reports import report_time
from railgui.model.days.views import day_view, on_date
from railgui.model.edits.times import shift_trains
from railgui.model.operations.known_conflict import Standing
from railgui.model.timetable.train import plan_id, run_id
from railgui.rules.checker import check
from railgui.rules.conflict_rows import ConflictFilter, ConflictRows
from railgui.rules.known_conflicts import with_known
from railgui.rules.plan_check import check_plan
from tests.days import date, dated, random_plan, random_work
from tests.railways import railway, t, with_trains
from tests.rules.reference_rules import plain_conflicts
from tests.rules.test_plan_check import plan_of
from tests.rules.test_properties import as_sets

FRIDAY, SATURDAY = 4, 5


def overnight(**calendars):
    plan = with_trains(railway(tracks=2), "A 24:30, B 24:50", "A 0:35, B 0:45")
    return on_date(dated(plan, **calendars), date(SATURDAY))


def with_all_marks(project):
    checked = check(project)
    checked.findings = checked.all_marks
    return checked


def test_saturdays_train_overtakes_fridays():
    plan = overnight(t1=[FRIDAY], t2=[SATURDAY])
    (conflict,) = check(day_view(plan))
    assert conflict.train_ids == (run_id(1, -1), 2)
    assert conflict.message.startswith("2 overtakes 1 of 9 January on")
    (evening,) = check(day_view(on_date(plan, date(FRIDAY))))
    assert evening.message.startswith("2 of 10 January overtakes 1 on")
    (planned,) = check_plan(plan)
    assert (planned.start, planned.dates.first, planned.dates.last) == (t("0:35"), *[date(5)] * 2)


def test_trains_that_are_a_day_apart_do_not_conflict():
    plan = overnight(t1=[SATURDAY], t2=[SATURDAY])
    assert not check(day_view(plan)) and not check(plan) and not check_plan(plan)


def test_last_nights_conflict_and_tonights_are_both_listed_and_accepted_together():
    view = day_view(overnight(t1=range(14), t2=range(14)))
    checked = check(view)
    assert [conflict.start for conflict in checked] == [t("0:35"), t("24:35")]
    rows = ConflictRows(checked, ConflictFilter(start=t("24:00"), end=t("25:00")))
    assert [rows.worst(row).start for row in range(len(rows))] == [t("24:35")]
    assert not check(with_known(view, checked[:1], Standing.ACCEPTED))


def test_a_train_that_is_dragged_to_before_midnight_meets_yesterdays():
    plan = with_trains(railway(tracks=1), "A 23:30, B 23:50", "B 0:10, A 0:20")
    plan = dated(plan, t1=[-1], t2=[0])
    for view in (plan, day_view(plan)):
        dragged = shift_trains(view, [2], -t("0:35"))
        for checked in (check(dragged), check(view).updated(dragged)):
            assert [(c.kind, c.start) for c in checked] == [("opposing", -t("0:25"))]
            assert len(ConflictRows(checked, ConflictFilter(end=t("1:00")))) == 1


def test_the_check_of_a_day_equals_a_plain_pairwise_one():
    for seed in range(18):
        plan = plan_of(seed, False, seed % 3 == 0)
        for project in (plan, random_work(plan, random.Random(seed))):
            checked = with_all_marks(project)
            assert as_sets(checked) == plain_conflicts(project, checked.traffic.until), seed


def test_an_undisturbed_day_has_the_conflicts_of_the_plan():
    def on_the_day(project):
        return Counter(
            (c.cause, c.stations, tuple(map(plan_id, c.train_ids)), c.start, c.missing_s)
            for c in with_all_marks(project)
            if 0 <= c.start < DAY and c.kind != "link"
        )

    for seed in range(24):
        plan = plan_of(seed, seed % 2, seed % 3 == 0)
        assert on_the_day(day_view(plan)) == on_the_day(plan), seed


def test_the_incremental_check_of_a_day_equals_the_full_one():
    for seed in range(16):
        rng, view = random.Random(seed), day_view(random_plan(seed, wide=seed % 2))
        running = check(view)
        for step in range(5):
            view = shown = random_work(view, rng, 1)
            if step % 2 and view.trains:  # a step of a drag, perhaps to before midnight
                run = rng.choice(list(view.trains.values()))
                shown = view.with_trains([replace(run, calls=run.calls.shifted(-90))])
            running = running.updated(shown)
            assert Counter(running) == Counter(check(shown)), (seed, step)


def test_a_conflict_in_the_unreported_past_of_a_reported_run_is_excused():
    plan = with_trains(
        railway(4, tracks=1), "A 8:00, B 8:10, C 8:20, D 8:30", "B 8:12, A 8:22", "D 8:32, C 8:42"
    )
    view = day_view(dated(plan, t1=[0], t2=[0], t3=[0]))
    late = day_view(report_time(view, 1, 5, t("8:25")))
    for checked in (check(late), check(view).updated(late)):
        assert [set(c.trains) for c in checked] == [{"1", "3"}]
        assert [c.standing for c in checked.with_tolerated] == ["excused", None]
