import random
from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.edits.times import shift_trains
from railgui.model.operations.path_request import PathRequest
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import run_id
from railgui.rules.checker import check, new_conflicts
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.dates import for_the_view, further_dates
from railgui.solvers.insertion.messages import details
from railgui.solvers.insertion.solve import insert
from tests.days import DATES, date, dated, random_plan
from tests.railways import A, B, railway, t, with_trains
from tests.solvers.insertion.cases import random_case

WEEK = Calendar.of(DATES[:7])


def ask(project, time="8:00", **options):
    request = PathRequest(A, B, t(time), False, speed_kmh=60.0, stretch_percent=0, **options)
    return insert(Traffic(project), request)


def saturdays():
    """Train 1 comes the other way on Saturday, and train 2 runs daily in the evening."""
    plan = with_trains(railway(2, tracks=1), "B 8:00, A 8:20", "B 20:00, A 20:10")
    return dated(plan, t1=[5], t2=range(7))


def added_on(day, before, after):
    return new_conflicts(check(replace(before, date=day)), check(replace(after, date=day)))


def test_one_path_is_free_on_all_dates():
    plan = saturdays()
    monday = insert(
        Traffic(plan), for_the_view(plan, PathRequest(A, B, t("8:00"), False, speed_kmh=60.0))
    )
    assert (monday.train.calls.departure, monday.dates) == (t("8:00"), Calendar.of([date(0)]))
    assert further_dates(Traffic(plan), monday.proposal) == Calendar.of(map(date, [1, 2, 3, 4, 6]))
    daily = ask(plan, dates=WEEK)
    assert (daily.status, daily.dates) == (Status.OPTIMAL, WEEK)
    assert daily.train.calls.departure >= t("8:20")
    assert details(plan, daily.alternatives[0])[0] == "Holds on: daily"


def test_a_script_inserts_a_train_of_the_plan_on_a_set_of_dates():
    plan = saturdays()
    result = api.insert(plan, "Ash", "Birch", depart_after="8:00", speed_kmh=60, dates=DATES[:7])
    train = plan_view(api.apply(plan, result)).trains[result.train.id]
    assert train.running_days == WEEK and train.calls.departure >= t("8:20")


def test_a_refusal_names_the_dates_and_the_trains():
    result = ask(saturdays(), dates=WEEK, depart_to=t("8:05"))
    assert result.reason.startswith("No path: 1 at Ash–Birch (10 January) blocks it.")
    assert [blocker.dates for blocker in result.blockers] == [Calendar.of([date(5)])]


def test_a_path_after_midnight_is_blocked_on_the_date_that_it_sets_out():
    plan = dated(with_trains(railway(2, tracks=1), "B 0:10, A 0:30"), t1=[5])
    result = ask(plan, "24:10", dates=WEEK, depart_to=t("24:15"))
    assert [blocker.dates for blocker in result.blockers] == [Calendar.of([date(4)])]


def test_without_calendars_the_dates_are_weekdays():
    plan = with_trains(railway(2, tracks=1), "B 8:00, A 8:20", days=0b0100000)
    for weekday in (None, 0):
        shown = replace(plan, weekday=weekday)
        working = ask(shown, dates=Calendar.weekly(0b11111)).train
        assert (working.calls.departure, working.days, working.calendar) == (t("8:00"), 31, None)
        assert ask(shown, dates=Calendar.weekly()).train.calls.departure >= t("8:20")


def test_a_number_is_taken_only_on_the_dates_of_its_train():
    assert ask(saturdays(), dates=Calendar.of([date(0)]), number="1").train.number == "1"
    assert ask(day_view(on_date(saturdays(), date(4))), number="1").train.number == "1"
    with pytest.raises(InputError, match="already a train 1"):
        ask(saturdays(), dates=WEEK, number="1")


def test_more_kinds_of_day_than_are_searched_at_once():
    texts = [f"B {8 + n // 6}:{n % 6}0, A {8 + n // 6}:{n % 6}9" for n in range(70)]
    plan = dated(
        with_trains(railway(2, tracks=1), *texts), **{f"t{n + 1}": [-2 * n] for n in range(70)}
    )
    result = ask(plan, "15:00", dates=Calendar.weekly())
    assert (result.status, result.train.calls.departure) == (
        Status.OPTIMAL,
        t("19:40"),
    )  # with the clearance


@pytest.mark.parametrize("priced", [False, True])
def test_paths_add_no_conflict_on_any_single_date(priced):
    found = 0
    for seed in range(6):
        source, request, *_ = random_case(seed, priced, wide=seed % 3 == 0)
        plan = replace(
            random_plan(seed, trains=9, wide=seed % 3 == 0), categories=source.categories
        )
        dates = Calendar.of(random.Random(seed).sample(DATES, 5))
        result = insert(Traffic(plan), replace(request, dates=dates))
        if result.proposal:
            found += 1
            assert result.dates == dates
            after = result.proposal.apply(plan)
            assert not any(added_on(date(n), plan, after) for n in range(-1, 18)), seed
    assert found > 2


def test_no_earlier_departure_is_free_on_all_dates():
    for seed in range(4):
        rng = random.Random(seed)
        starts = [rng.randrange(45) for _ in range(4)]
        plan = with_trains(railway(2, tracks=1), *(f"B 8:{n:02}, A 8:{n + 5:02}" for n in starts))
        plan = dated(plan, **{f"t{n}": rng.sample(range(4), 1) for n in range(1, 5)})
        days = rng.sample(DATES[:4], 3)
        result = ask(plan, dates=Calendar.of(days))
        train, after = result.train, result.proposal.apply(plan)
        for early in range(0, train.calls.departure - t("8:00") + 1, 300):
            moved = after.with_trains([replace(train, calls=train.calls.shifted(-early))])
            assert any(added_on(day, plan, moved) for day in days) == bool(early), seed


def test_on_a_day_only_tomorrows_run_gives_way():
    plan = dated(with_trains(railway(2, tracks=1), "B 0:15, A 0:25"), t1=range(7))
    view = day_view(plan)
    result = ask(view, "24:10", depart_to=t("24:10"), slow_others=True, delay_price=1.0)
    assert result.dates is None
    assert [train.id for train in result.proposal.trains[1:]] == [run_id(1, 1)]
    after = result.proposal.apply(view)
    assert plan_view(after).trains == plan.trains
    assert not check(day_view(after))
    assert day_view(after).trains[1].calls == plan.trains[1].calls


def test_knock_on_delay_counts_against_the_plan():
    plan = with_trains(railway(2, tracks=1), "B 8:05, A 8:15", "B 8:30, A 8:40")
    view = day_view(shift_trains(day_view(dated(plan)), [2], -t("0:20")))
    result = ask(view, depart_to=t("8:00"), slow_others=True, delay_price=1.0)
    slowed = {each.train_id: each.delay_s for each in result.alternatives[0].slowed}
    assert slowed[1] >= 300 and slowed[2] == 0  # which stays ahead of its time


def test_a_long_path_meets_the_trains_of_the_day_after_tomorrow():
    plan = dated(with_trains(railway(2, tracks=1), "B 8:00, A 8:20"), t1=[2])
    view = day_view(plan)
    result = ask(view, "56:00")
    assert result.train.calls.departure >= t("56:20")
    assert details(view, result.alternatives[0])
