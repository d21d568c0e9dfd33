"""Conflict resolution on an operating day: single runs, reports, and answers that are revised."""

import random
from dataclasses import replace
from itertools import islice

import pytest

from railgui.model.clock import DAY, HOUR
from railgui.model.days.log_text import log_lines
from railgui.model.days.reports import announce_delay, report_time, with_entry
from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.days.withdrawal import withdraw
from railgui.model.edits.times import shift_trains
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.lateness import delay_figures
from railgui.model.timetable.train import run_id
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.request import DispatchObjective, MeetPin
from railgui.solvers.dispatch.result import Action
from tests.days import conflicts_on, date, dated, random_plan, random_work
from tests.railways import railway, with_parts, with_trains
from tests.solvers.dispatch.cases import answers, resolved, times

EIGHT = 8 * HOUR


def crossing_day():
    """Single track. Trains 1 and 2 are planned to meet at Cedar, every day."""
    trains = "A 8:00, B 8:10, C 8:20-8:22, D 8:32", "D 8:11, C 8:21, B 8:31, A 8:41"
    return day_view(dated(with_trains(railway(4, tracks=1), *trains)))


def applied(view, answer=None, **options):
    proposal = (answer or resolved(view, **options)).proposal
    return day_view(proposal.apply(view), replace(proposal.remark, keeps_history=True))


def late_day():
    """Train 1 is 4 min late, and 2 has been ordered to wait for it at Cedar."""
    return applied(announce_delay(crossing_day(), 1, 0, 240))


def test_an_answer_changes_one_date_and_enters_its_log_with_the_orders():
    before = announce_delay(crossing_day(), 1, 0, 240)
    answer = resolved(before)
    after = applied(before, answer)
    entry = after.operating_day.log[-1]
    assert (len(after.operating_day.log), entry.revisable) == (2, True)
    assert entry.orders == tuple(order.for_log() for order in answer.orders)
    assert "Hold 2 at Cedar" in log_lines(after)[-1].details[0]
    assert plan_view(after).trains == plan_view(crossing_day()).trains
    assert all(run.expected == run.planned for run in on_date(after, date(1)).trains.values())


def test_the_totals_count_from_the_plan_after_apply():
    first = resolved(announce_delay(crossing_day(), 1, 0, 240))
    again = resolved(late_day())
    assert (again.proposal.trains, again.status) == ((), Status.OPTIMAL)
    assert again.objective == first.objective == again.weighted_delay_s
    assert again.total_delay_s == first.total_delay_s > 240


def test_the_time_is_given_back_when_the_delay_is_withdrawn():
    view = withdraw(late_day(), 1)
    assert not check(view)
    answer = resolved(view)
    assert (answer.status, answer.objective) == (Status.OPTIMAL, 0)
    assert [(order.action, order.train) for order in answer.orders] == [(Action.RELEASE, 2)]
    assert all(run.calls == run.planned for run in applied(view, answer).trains.values())


def test_a_smaller_delay_gets_the_answer_that_it_would_have_got_at_once():
    revised = applied(announce_delay(late_day(), 1, 0, 120))
    direct = applied(announce_delay(crossing_day(), 1, 0, 120))
    assert [times(revised.trains[k]) for k in (1, 2)] == [times(direct.trains[k]) for k in (1, 2)]


def test_a_train_that_is_waiting_leaves_now_when_the_closure_is_lifted():
    closure = Closure(2, 3, EIGHT + 5 * 60, 10 * HOUR)
    view = with_parts(crossing_day(), closures=(closure,))
    view = applied(day_view(replace(view, now=EIGHT + 6 * 60)))
    assert view.trains[1].expected[-1].arrival > 10 * HOUR
    view = day_view(replace(with_parts(view, closures=()), now=9 * HOUR))
    after = applied(view)
    assert min(
        time for k in (1, 2) for time in times(after.trains[k]) if time > EIGHT + 25 * 60
    ) == (9 * HOUR)
    assert max(after.trains[k].expected[-1].arrival for k in (1, 2)) < 10 * HOUR
    assert not check(after)


def test_a_move_by_hand_is_not_taken_back():
    view = applied(day_view(shift_trains(crossing_day(), [1], 240)))
    view = with_entry(view, "A remark")
    assert resolved(view).proposal.trains == ()
    assert view.trains[1].calls.departure == EIGHT + 240


def test_a_pinned_answer_stands_until_something_else_happens():
    view = applied(announce_delay(crossing_day(), 1, 0, 240), pins=(MeetPin(1, 2, 2),))
    assert resolved(view).proposal.trains == ()
    assert resolved(view, reconsider=True, pins=(MeetPin(1, 2, 2),)).proposal.trains == ()
    assert resolved(view, reconsider=True).objective < resolved(view).objective


def test_a_departure_that_is_reported_at_this_second_is_fixed():
    trains = "A 8:00, B 8:30", "B 8:35, A 9:05"
    project = with_trains(railway(2, tracks=1), *trains)
    view = day_view(project.with_trains([replace(project.trains[2], weight=20)]))
    assert [t.id for t in resolved(announce_delay(view, 1, 0, 600)).proposal.trains] == [1]
    assert [t.id for t in resolved(report_time(view, 1, 1, EIGHT + 600)).proposal.trains] == [2]


def test_last_nights_run_is_held_only_after_midnight_and_tonights_stays():
    trains = "A 23:40, B 24:10, C 24:40", "C 0:45, B 1:15"
    project = with_trains(railway(3, tracks=1), *trains)
    view = day_view(dated(project))
    view = day_view(shift_trains(view, [2], -40 * 60))
    answer = resolved(view, held=frozenset({2}))
    (run,) = answer.proposal.trains
    assert (run.id, run.calls.departure) == (run_id(1, -1), -20 * 60)
    assert run.calls[1].departure >= 35 * 60
    assert answer.objective == delay_figures(applied(view, answer)).weighted_s > 0


def test_a_long_closure_reaches_tomorrows_runs_without_making_conflicts_there():
    view = day_view(with_parts(crossing_day(), closures=(Closure(2, 3, 0, DAY + EIGHT),)))
    after = applied(view)
    assert after.trains[1].expected[2].arrival > DAY + EIGHT
    assert not check(after)
    assert not check(on_date(after, date(1)))


def worked_day(seed):
    rng = random.Random(seed)
    plan = random_plan(seed, trains=5)
    plan = plan.with_trains(replace(train, locked=False) for train in plan.trains.values())
    return random_work(plan, rng, 4), rng


def assert_history_kept(before, after):
    now = before.now or 0
    for key, old in before.trains.items():
        for event, (was, time) in enumerate(zip(times(old), times(after.trains[key]), strict=True)):
            assert time == was if was < now or event in old.actual_times else time >= now


@pytest.mark.parametrize("seed", range(30))
def test_answers_keep_the_rules_through_a_day_of_random_work(seed):
    view, rng = worked_day(seed)
    objective = list(DispatchObjective)[seed % 4]
    for _ in range(2):
        *_, answer = islice(answers(view, objective=objective, time_limit_s=0), 3)
        if answer.proposal is None:
            assert answer.status is Status.INFEASIBLE or answer.final
            return
        after = applied(view, answer)
        assert_history_kept(view, after)
        assert answer.unmended or not [c for c in check(after) if c.start < DAY]
        figures = answer.total_delay_s, answer.weighted_delay_s, answer.worst_delay_s
        assert figures == delay_figures(after)
        if objective is DispatchObjective.DELAY:
            assert answer.objective == pytest.approx(answer.weighted_delay_s)
        tomorrow = view.date + (date(1) - date(0))
        assert answer.unmended or conflicts_on(after, tomorrow) <= conflicts_on(view, tomorrow)
        if answer.proposal.trains:
            assert next(answers(after, objective=objective)).proposal.trains == ()
        view = random_work(after, rng, 2)


def test_a_repair_of_the_plan_holds_on_the_other_dates_of_the_train_that_moves():
    trains = "A 8:00, B 8:30", "B 8:20, A 8:50", "A 8:55, B 9:25"
    plan = dated(with_trains(railway(2, tracks=1), *trains), t1=[0], t2=[0, 1], t3=[1])
    answer = resolved(plan)
    after = plan_view(answer.proposal.apply(plan))
    assert answer.final
    assert not after.scenario.days
    assert not conflicts_on(after, date(0)) | conflicts_on(after, date(1))
    monday = resolved(plan, chosen_days=Calendar.of([date(0)]))
    assert [train.id for train in monday.proposal.trains] == [2]
