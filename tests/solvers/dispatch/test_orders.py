"""Orders as a dispatcher reads them: extra stops, slower running, and the day they apply to."""

from dataclasses import replace

import pytest

from railgui.model.days.views import day_view
from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import run_id
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.orders.listing import orders_for
from railgui.solvers.dispatch.result import Action
from tests.railways import B, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import booked_to_meet_at_cedar, resolved, with_call


def meeting_at_a_pass(wait_s, **category):
    """Train 2 is booked to pass Birch, where it now has to let the late train 1 in first."""
    project = railway(3, tracks=1, station={"tracks": 2, "clearance_s": 0})
    project = replace(project, categories=tuple(replace(c, **category) for c in project.categories))
    project = with_trains(project, "A 8:00, B 8:10-8:30, C 8:40", "C 8:00, B 8:10, A 8:20")
    return report_delay(with_call(project, 2, 1, stop=False), 1, 0, wait_s)


@pytest.mark.parametrize("supplements", [{}, {"start_s": 20, "brake_s": 20}])
def test_a_train_runs_more_slowly_instead_of_stopping_briefly(supplements):
    project = replace(meeting_at_a_pass(70, **supplements), now=t("8:01"))
    result = resolved(project)
    assert (result.status, result.objective) == (Status.OPTIMAL, 3 * 70)
    assert [(o.action, o.train, o.seconds) for o in result.orders] == [(Action.SLOW, 2, 70)]
    after = result.proposal.apply(project)
    call = after.trains[2].calls[1]
    assert (call.stop, call.arrival, call.departure) == (False, t("8:11:10"), t("8:11:10"))
    assert not len(check(after))


def test_the_order_for_an_extra_stop_says_that_it_is_one():
    (order,) = resolved(meeting_at_a_pass(300)).orders
    assert "at Birch until 1 has arrived, about 5 min, though booked to pass" in order.sentence


def test_orders_for_the_next_morning_come_after_those_of_the_night():
    project = with_trains(
        railway(4, tracks=1, station={"tracks": 2, "clearance_s": 0}),
        "A 23:00, B 23:20, C 24:20, D 24:40",
        "B 23:20, A 23:40",
        "D 0:40, C 1:00",
    )
    project = day_view(report_delay(replace(project, repeats=True), 1, 0, 300))
    orders = [(order.train, order.time) for order in resolved(project).orders]
    assert orders == [(2, t("23:20")), (run_id(3, 1), t("24:40"))]


@pytest.mark.parametrize(
    ("delay_s", "tracks", "expected"),
    [
        (1200, 1, [(t("8:20"), t("8:30"), "Let 1 meet 2 at Birch instead of at Cedar")]),
        (3600, 1, [(t("8:20"), None, "Send 2 from Cedar to Ash before 1")]),
        (1200, 2, []),
    ],
)
def test_a_meet_on_single_track_that_changes_without_a_wait_is_listed(delay_s, tracks, expected):
    result = resolved(booked_to_meet_at_cedar(delay_s, tracks))
    assert [o.sentence for o in result.orders] == [c.sentence for c in result.meet_changes]
    assert [
        (c.time, c.meets_at, c.sentence.split(" (")[0]) for c in result.meet_changes
    ] == expected


def test_a_meet_that_an_order_moves_is_not_listed_twice():
    result = resolved(booked_to_meet_at_cedar(900))
    (order,) = result.orders
    assert order.reason == "they meet here instead of at Cedar; 1 is 15 min late"
    assert not result.meet_changes


def test_a_train_that_is_already_in_the_section_is_held_outside_the_next_station():
    project = with_trains(railway(3, tracks=1), "A 8:00, B 8:10, C 8:20")
    project = with_parts(project, closures=(Closure(B, B, t("8:06"), t("9:00")),))
    (order,) = resolved(replace(project, now=t("8:05"))).orders
    assert order.time == t("8:10")
    assert order.sentence.startswith(
        "Hold 1 outside Birch until Birch is reopened, about 09:00, a wait of 50 min"
    )


def test_a_long_stop_that_a_late_train_keeps_is_pointed_out():
    planned = with_trains(railway(3), "A 8:00, B 8:10-11:10, C 11:20")
    project = report_delay(planned, 1, 0, 900)
    (advice,) = resolved(project).advice
    assert advice.startswith("1 is late but keeps its booked stop of 3 h at Birch.")
    followed = resolved(with_call(project, 1, 1, least_dwell_s=60))
    assert (followed.advice, followed.total_delay_s) == ((), 0)
    assert not resolved(planned).advice


def test_a_late_train_is_told_to_make_up_the_time_that_the_answer_needs():
    project = railway(3, tracks=1, station={"tracks": 2, "clearance_s": 0})
    project = with_trains(project, "A 8:00, B 8:20", "B 8:20, A 8:40")
    late = report_delay(with_call(project, 1, 0, least_run_s=900), 1, 0, 240)
    view = day_view(replace(day_view(late), now=t("8:01")))
    result = resolved(view)
    assert [order.line for order in result.orders] == [
        "08:04  Let 1 make up 4 min and reach Birch at 08:20 "
        "(it would otherwise be in the way of 2)"
    ]
    applied = day_view(result.proposal.apply(view), result.proposal.remark)
    assert not resolved(day_view(replace(applied, now=t("8:10")))).orders


def test_an_extra_stop_behind_another_train_gets_an_order():
    project = with_trains(
        railway(3, tracks=2), "A 8:00, B 8:10-8:11, C 8:20", "A 8:05, B 8:15, C 8:25"
    )
    late = report_delay(with_call(project, 2, 1, stop=False), 1, 1, 600)
    orders = orders_for(late, with_call(late, 2, 1, stop=True, departure=t("8:24")))
    assert [(order.action, order.train) for order in orders] == [(Action.HOLD, 2)]
