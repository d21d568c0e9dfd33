from dataclasses import replace

from railgui.model.timetable.calendar import Calendar
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import on_all_dates
from railgui.solvers.common.result import Proposal, Result, Status, last_of
from tests.days import date, dated
from tests.railways import railway, t, with_trains

LINE = with_trains(railway(2, tracks=1), "A 8:00, B 8:10", "B 9:00, A 9:15")
PLAN = dated(LINE, t1=range(7), t2=[5])


def first_free_hour(traffic, hours=(1, 2)):
    """Move train 1 by the first of these hours at which it has no conflict."""
    train = traffic.project.trains[1]
    for hour in hours:
        proposal = Proposal((replace(train, calls=train.calls.shifted(3600 * hour)),))
        if not check(proposal.apply(traffic.project)):
            return [Result(Status.OPTIMAL, proposal, hour, hour)]
    return [Result(Status.INFEASIBLE, reason="No hour is free.")]


def answer(project, solve=first_free_hour, **options):
    result = last_of(on_all_dates(Traffic(project), solve, **options))
    return result.status, result.proposal and result.proposal.trains[0].calls.departure


def test_a_change_that_fails_on_saturday_is_solved_again():
    assert answer(PLAN) == (Status.FEASIBLE, t("10:00"))
    assert answer(PLAN, keeps_proof=True) == (Status.OPTIMAL, t("10:00"))
    weekly = replace(LINE.with_trains([replace(LINE.trains[2], days=0b0100000)]), weekday=0)
    assert answer(weekly) == (Status.FEASIBLE, t("10:00"))


def test_only_the_chosen_days_count():
    assert answer(PLAN, chosen_days=Calendar.weekly(0b11111)) == (Status.OPTIMAL, t("9:00"))
    assert answer(dated(LINE, t1=range(5), t2=[5])) == (Status.OPTIMAL, t("9:00"))


def test_no_answer_names_the_dates():
    result = last_of(on_all_dates(Traffic(PLAN), lambda traffic: first_free_hour(traffic, [1])))
    assert (result.status, result.proposal) == (Status.CANCELLED, None)
    assert "fails on 10 January: " in result.reason


def test_a_solver_that_ignores_the_other_dates_gets_no_answer_through():
    def blind(traffic):
        return first_free_hour(Traffic(replace(traffic.project, date=date(0), other_dates=())))

    assert answer(PLAN, blind) == (Status.CANCELLED, None)
