"""Conflict resolution on small cases whose optimum can be worked out on paper."""

import pickle
from dataclasses import astuple, replace

import pytest

from railgui.errors import InputError
from railgui.model.edits.trains import report_delay
from railgui.model.infrastructure.network import Track
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.operations.known_conflict import Standing
from railgui.model.timetable.category import Category
from railgui.model.timetable.comparison import compare
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.imported_conflicts import with_imported_conflicts
from railgui.rules.known_conflicts import with_known
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.request import DispatchObjective, DispatchRequest, MeetPin, OrderPin
from railgui.solvers.dispatch.result import Action, Blockers
from tests.railways import A, B, C, D, calls, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import answers, crossing, edited, resolved, times, with_call


def cleared(project, value, **options):
    """Resolve, assert that this objective is proved optimal, and return the new project."""
    result = resolved(project, **options)
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, value, value)
    after = result.proposal.apply(project)
    assert not check(after).certain_count
    return after


def sentences(project, **options):
    return [order.sentence for order in resolved(project, **options).orders]


def test_a_meet_moves_when_a_train_is_late():
    # Train 1 passes Birch at 8:35. Train 2 is there at 8:31, and leaves a minute after it.
    project = crossing(delay=1500)
    result = resolved(project)
    sentence = "Hold 2 at Birch until 1 has arrived, about 5 min, though booked to pass "
    sentence += "(they meet here instead of at Cedar; 1 is 25 min late)"
    (order,) = result.orders
    assert astuple(order)[:7] == (Action.HOLD, 2, B, t("8:31"), 300, sentence, 1)
    assert order.pin == MeetPin(2, 1, B)
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, 3300, 3300)
    assert (result.total_delay_s, result.weighted_delay_s, result.worst_delay_s) == (
        1800,
        3300,
        1500,
    )
    # Train 2 sets out first, so train 1 would wait at Ash until 8:42: 42 min at two stops.
    assert result.first_come == 2 * 42 * 60
    assert [train.id for train in result.proposal.trains] == [2]


def test_answers_improve_and_each_stands_alone(poor_first_answer):
    project = crossing(delay=1500)
    found = [pickle.loads(pickle.dumps(answer)) for answer in answers(project)]
    assert [answer.final for answer in found] == [False] * (len(found) - 1) + [True]
    objectives = [answer.objective for answer in found]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[0] > objectives[-1]
    for answer in found:
        assert not check(answer.proposal.apply(project))
        assert answer.bound <= objectives[-1]
        assert (answer.status is Status.OPTIMAL) == (answer.bound == answer.objective)


def test_no_time_still_gives_the_quick_answer_but_no_proof():
    result = resolved(crossing(delay=1500), time_limit_s=0)
    assert (result.status, result.objective, result.bound) == (Status.FEASIBLE, 3300, 3000)


def test_a_clean_timetable_needs_nothing():
    result = resolved(crossing())
    assert (result.status, result.objective, result.proposal.trains) == (Status.OPTIMAL, 0, ())
    assert resolved(railway()).proposal.trains == ()


def test_weights_decide_who_waits():
    # Heavy enough, train 2 goes through, and train 1 leaves Ash at 8:42.
    after = cleared(edited(crossing(delay=1500), 2, weight=7.25), 5040)
    assert after.trains[1].calls[0].departure == t("8:42")


def test_the_worst_delay_is_another_objective():
    project = edited(crossing(delay=1500), 2, weight=100)
    assert cleared(project, 1500, objective=DispatchObjective.WORST).trains[1] == project.trains[1]


def test_reserves_make_up_time_and_the_comparison_shows_what_is_left():
    planned = with_call(
        with_trains(railway(), "A 8:00, B 8:10-8:15, C 8:25"), 1, 1, least_dwell_s=60
    )
    planned = with_call(planned, 1, 0, least_run_s=540)
    after = cleared(report_delay(planned, 1, 0, 600), 540 + 300)
    train = after.trains[1]
    assert (train.delays, train.calls[1][1:3]) == ((), (t("8:19"), t("8:20")))
    assert compare(after.scenario, planned.scenario).delay_s == 300
    assert resolved(after).proposal.trains == ()


def test_a_hold_is_a_reserve_the_next_time():
    after = cleared(crossing(delay=1500), 3300)
    # Train 2 now reaches Birch at 8:34, and still leaves at 8:36.
    assert times(cleared(report_delay(after, 2, 0, 180), 3000 + 180).trains[2])[-1] == t("8:46")


def test_a_full_closure_holds_trains_until_it_ends():
    project = with_trains(railway(), "A 8:00, B 8:10, C 8:20", "A 8:05, B 8:15, C 8:25")
    project = with_parts(project, closures=(Closure(B, C, t("8:00"), t("9:00")),))
    cleared(project, 50 * 60 + 48 * 60)
    assert any(s.endswith("(Birch–Cedar is closed until 09:00)") for s in sentences(project))


def test_single_line_working():
    # They share the one open track: train 2 enters a minute after train 1 has left, at 8:11.
    project = with_trains(railway(2), "A 8:00, B 8:10", "B 8:05, A 8:15")
    cleared(with_parts(project, closures=(Closure(A, B, t("7:00"), t("9:00"), count=1),)), 360)


@pytest.mark.parametrize(("end", "delay"), [("9:00", 600), ("8:03", 180)])
def test_a_slow_order_is_run_through_or_waited_out(end, delay):
    order = SlowOrder(A, B, t("7:00"), t(end), speed_kmh=30)
    cleared(with_parts(with_trains(railway(2), "A 8:00, B 8:10"), slow_orders=(order,)), delay)


def test_a_link_passes_a_delay_on():
    project = with_trains(railway(2), "A 8:00, B 8:10", "B 8:20, A 8:30")
    project = report_delay(with_parts(project, links=(Link(1, 2, B, 300),)), 1, 0, 900)
    cleared(project, 900 + 600)
    assert sentences(project) == [
        "Hold 2 at Birch until its set is ready after 1, about 10 min (1 is 15 min late)"
    ]


def test_another_platform_is_better_than_waiting():
    project = railway(station={"tracks": 3, "named_tracks": (Track("1"), Track("2"))})
    project = with_trains(
        project, "A 8:00, B 8:10-8:15 #1, C 8:25", "C 8:00, B 8:10-8:15 #1, A 8:25"
    )
    result = resolved(edited(project, 1, locked=True))
    assert result.objective == 0
    assert [order.sentence for order in result.orders] == [
        "Take 2 to track 2 at Birch (1 needs track 1)"
    ]


def test_a_third_track_is_used_and_written_down():
    project = with_trains(railway(2, tracks=4), "A 8:00, B 8:10", "A 8:01, B 8:11")
    project = with_call(with_call(project, 1, 0, section_track=1), 2, 0, section_track=1)
    after = cleared(project, 0)
    assert {train.calls[0].section_track for train in after.trains.values()} == {1, 3}


def test_an_extra_stop_costs_its_supplements():
    # Train 2 stops at Birch until 8:36, and then needs 30 s to start and 20 s to brake at Ash.
    project = edited(crossing(delay=1500), 1, locked=True)
    timed = Category("Timed", speed_kmh=60, start_s=30, brake_s=20)
    project = edited(replace(project, categories=(*project.categories, timed)), 2, category="Timed")
    after = cleared(project, 3000 + 300 + 50)
    assert after.trains[2].calls[2].stop


def test_last_night_s_train_is_in_the_way():
    project = with_trains(railway(2, tracks=1), "A 23:55, B 24:05", "B 0:04, A 0:14")
    cleared(project, 120)
    cleared(replace(project, repeats=False), 0)
    cleared(edited(edited(project, 1, days=0b0000001), 2, days=0b0000001), 0)


def test_a_train_held_past_midnight_meets_the_next_morning():
    project = with_trains(railway(2, tracks=1), "A 19:00, B 19:10", "B 0:25, A 0:35")
    project = with_parts(project, closures=(Closure(A, B, t("18:00"), t("24:20")),))
    # Train 1 leaves at 24:20. It is out of the way a minute after 24:30.
    cleared(project, (5 * 60 + 20) * 60 + 360)


def test_the_past_stands():
    # Train 2 would wait at Dale until 8:33, but it has left.
    project = edited(
        with_trains(railway(4, tracks=1), "C 8:15, D 8:25", "D 8:11, C 8:21"), 1, weight=9
    )
    assert cleared(project, 900).trains[1] == project.trains[1]
    assert cleared(replace(project, now=t("8:12")), 9 * 420).trains[2] == project.trains[2]


def test_what_has_happened_is_reported_and_does_not_stop_the_rest():
    project = with_trains(crossing(delay=1500), "A 6:00, B 6:10", "B 6:05, A 6:15")
    result = resolved(replace(project, now=t("7:00")))
    assert result.objective == 3300
    assert result.unmended == (check(project)[0].message,)


def test_a_held_train_stays_where_it_was_put():
    project = crossing(delay=1500)
    assert cleared(project, 5040, held=frozenset({2})).trains[2] == project.trains[2]


def test_possible_conflicts_stay_unless_touched_or_asked_for():
    project = railway(2, assumed=frozenset({"headway_s"}))
    project = with_trains(
        project, "A 8:00, B 8:10", "A 8:01, B 8:11", "A 9:00, B 9:10", "A 9:10, B 9:20"
    )
    assert not check(cleared(project, 120))  # it is new
    project = with_imported_conflicts(project)
    assert cleared(project, 0) == project
    assert check(cleared(report_delay(project, 3, 0, 540), 540 + 120)).possible_count == 1
    assert not check(cleared(project, 120, clear_possible=True))
    assert not check(cleared(project, 240, held=frozenset({2})))


def test_an_excused_pair_needs_an_order_only_when_it_comes_closer():
    project = with_trains(railway(2), "A 8:00, B 8:10", "A 8:01, B 8:11")
    project = with_known(project, check(project), Standing.EXCUSED)
    for first, second in ((0, 0), (600, 600), (0, 60)):
        late = report_delay(report_delay(project, 1, 0, first), 2, 0, second)
        answer = resolved(late, clear_possible=True)
        assert (answer.orders, answer.objective) == ((), first + second)
    assert not check(cleared(report_delay(project, 1, 0, 30), 30 + 150)).with_tolerated


def test_a_hold_is_no_estimate():
    project = with_call(edited(crossing(delay=1500), 1, locked=True), 2, 2, estimated=True)
    call = cleared(project, 3300).trains[2].calls[2]
    assert (call.estimated, call.stop, call.departure) == (False, True, t("8:36"))


def test_among_equal_answers_the_fewest_trains_change():
    # The worst delay is that of train 5 in any case. Either 1 waits, or 2, 3 and 4 all do.
    project = with_trains(
        railway(2, tracks=1),
        *(
            "A 8:00, B 8:30",
            "B 8:05, A 8:10",
            "B 8:10, A 8:15",
            "B 8:15, A 8:20",
            "A 12:00, B 12:10",
        ),
    )
    result = resolved(report_delay(project, 5, 0, 7200), objective=DispatchObjective.WORST)
    assert (result.objective, [train.id for train in result.proposal.trains]) == (7200, [1])


def test_pins():
    project = crossing(delay=1500)
    # At Cedar, train 2 waits for train 1 until 8:46.
    after = cleared(project, 3000 + 1500, pins=(MeetPin(1, 2, C),))
    assert after.trains[2].calls[1].departure == t("8:46")
    cleared(project, 5040, pins=(OrderPin(2, 1, A, B),))
    cleared(crossing(), 0, pins=(MeetPin(1, 2, C),))
    # With no conflict at all: train 1 waits at Birch from 8:10 until 8:32.
    cleared(crossing(), 2 * 1320, pins=(MeetPin(1, 2, B),))


def test_names_only_the_locked_trains_at_fault():
    project = edited(with_trains(crossing(delay=1500), "A 12:00, B 12:10"), 1, 3, locked=True)
    project = with_parts(project, closures=(Closure(A, B, t("15:00"), t("16:00")),))
    result = resolved(project, held=frozenset({2}))
    assert (result.status, result.proposal, result.final) == (Status.INFEASIBLE, None, True)
    assert result.blockers == Blockers(trains=(1, 2))
    assert result.reason.startswith("No timetable fits the locked train 1 and the held train 2. ")


def test_names_the_closure():
    closure, idle = Closure(C, D, t("8:00"), t("9:00")), Closure(A, B, t("15:00"), t("16:00"))
    result = resolved(with_parts(edited(crossing(), 1, locked=True), closures=(idle, closure)))
    assert result.blockers == Blockers(trains=(1,), restrictions=(closure,))
    assert "the closure of Cedar–Dale from 08:00 to 09:00" in result.reason


def test_names_pins_that_contradict_each_other():
    pins = (MeetPin(1, 2, B), OrderPin(1, 2, C, D))
    result = resolved(crossing(), pins=(*pins, OrderPin(1, 2, A, B)))
    assert result.blockers == Blockers(pins=pins)
    assert 'the pin "1 meets 2 at Birch"' in result.reason


def test_a_daily_train_cannot_pass_a_closure_of_a_whole_day():
    closure = Closure(A, B, 0, t("24:00"))
    project = with_parts(with_trains(railway(2), "A 8:00, B 8:10"), closures=(closure,))
    assert resolved(project).blockers == Blockers(restrictions=(closure,))
    assert cleared(edited(project, 1, one_off=True), 16 * 3600).trains[1].calls == calls(
        "A 24:00, B 24:10"
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: DispatchRequest(time_limit_s=-1), "time limit"),
        (lambda: MeetPin(1, 1, B), "two different trains"),
        (lambda: resolved(crossing(), pins=(MeetPin(1, 9, B),)), "does not exist"),
        (lambda: resolved(crossing(), pins=(OrderPin(1, 2, A, C),)), "1 does not run there"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
