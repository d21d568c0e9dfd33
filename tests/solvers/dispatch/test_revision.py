"""Orders in the log: they stand, are corrected or are countermanded by the next answer."""

import csv
from dataclasses import replace

import pytest

from railgui import api
from railgui.formats.project_file.reader import read_project
from railgui.formats.project_file.writer import write_project
from railgui.model.days.log_text import log_lines
from railgui.model.days.orders_in_force import mark_given, orders_in_force
from railgui.model.days.reports import announce_delay, report_time
from railgui.model.days.views import day_view, on_date
from railgui.model.days.withdrawal import withdraw
from railgui.model.measures.cutting import PartNames, cut
from railgui.model.measures.cutting import with_parts as with_cuts
from railgui.model.operations.closure import Closure
from railgui.model.timetable.train import run_id
from railgui.solvers.dispatch.result import Action
from railgui.solvers.dispatch.revision import improves, revision
from tests.days import date, dated
from tests.railways import B, C, railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import booked_to_meet_at_cedar, resolved
from tests.solvers.dispatch.test_days import applied, crossing_day, late_day
from tests.solvers.dispatch.test_order_replay import solved


def all_given(view):
    return mark_given(view, {each.key for each in orders_in_force(view)})


def closed_until(view, end):
    return day_view(with_parts(view, closures=(Closure(B, C, t("8:05"), t(end)),)))


def held_for_a_closure():
    day = day_view(with_trains(replace(railway(3), repeats=False), "A 8:00, B 8:10-8:11, C 8:20"))
    return applied(closed_until(day, "9:00"))


def test_an_order_stands_while_only_its_expected_length_changes():
    answer = resolved(announce_delay(late_day(), 1, 0, 360))
    assert answer.proposal.trains
    assert (answer.orders, len(answer.standing), answer.countermanded) == ((), 1, ())


def test_a_later_end_of_a_closure_corrects_the_order():
    view = closed_until(held_for_a_closure(), "9:30")
    answer = resolved(view)
    (order,), (old,) = answer.orders, answer.countermanded
    assert order.sentence.startswith(
        "Correction: Hold 1 at Birch until the line is reopened, about 09:30"
    )
    assert order.replaces == (old.key,)
    assert [each.order.until for each in orders_in_force(applied(view, answer))] == [t("9:30")]


def ended_at_birch(view):
    return with_cuts(view, [cut(view, view.trains[1], [(0, 1)], PartNames(view))])


def test_a_held_train_that_now_ends_there_gets_one_correction_and_no_release():
    view = closed_until(held_for_a_closure(), "9:30")
    (order,), _, (old,) = revision(view, ended_at_birch(view))
    assert order.text.startswith("Correction: End 1 at Birch")
    assert "1 does not go on from there; this replaces “Hold 1 at Birch" in order.text
    assert (order.reason, order.replaces) == ("Birch–Cedar is closed until 09:30", (old.key,))


def test_a_hold_is_not_called_needless_if_the_train_was_ended_by_hand():
    view = day_view(ended_at_birch(held_for_a_closure()))
    (order,) = revision(view, view).orders
    assert order.reason.startswith("“End 1 at Birch")


def test_a_wrong_line_order_names_a_train_from_before_the_closure_and_goes_when_the_line_is_shut():
    line = replace(railway(3, tracks=2), repeats=False)
    day = with_trains(line, "B 8:00, C 8:10", "C 8:15, B 8:25")
    closure = Closure(B, C, t("8:14"), t("9:00"), names=("2",))
    view = day_view(with_parts(day, closures=(closure,)))
    (order,) = resolved(view).orders
    assert order.text.startswith("Send 2 from Cedar to Birch over track 1 after 1 has arrived")
    shut = day_view(with_parts(applied(view), closures=(closure, replace(closure, names=("1",)))))
    (order,) = (each for each in revision(shut, shut).orders if each.replaces)
    assert order.reason == "Birch–Cedar has no open track until 09:00"


def test_a_countermand_quotes_the_order_and_says_what_it_gains():
    (order,) = resolved(withdraw(late_day(), 1)).orders
    assert order.sentence == (
        "Countermand “Hold 2 at Cedar until 1 has arrived, about 4 min, though booked to pass” "
        "(2 now arrives 4 min sooner)"
    )


def test_a_small_gain_is_worth_a_countermand_only_until_the_order_is_given():
    view = closed_until(held_for_a_closure(), "8:57")
    assert resolved(view).proposal.trains[0].calls[1].departure == t("8:57")
    kept = resolved(all_given(view))
    assert (kept.proposal.trains, kept.orders, len(kept.standing)) == ((), (), 1)
    assert resolved(closed_until(all_given(view), "8:50")).countermanded


def test_of_two_equal_answers_neither_improves_on_the_other():
    answer = resolved(announce_delay(crossing_day(), 1, 0, 240))
    assert not improves(answer, answer)
    assert improves(replace(answer, orders=()), answer)


def test_withdrawing_a_decision_drops_its_orders_unless_they_have_been_given():
    assert not orders_in_force(withdraw(late_day(), 2))
    view = withdraw(withdraw(all_given(late_day()), 2), 1)
    assert [order.action for order in resolved(view).orders] == [Action.RELEASE]


def test_a_moved_meet_enters_the_log_although_no_train_changes():
    view = day_view(booked_to_meet_at_cedar(1200))
    assert not resolved(view).proposal.trains
    (logged,) = orders_in_force(after := applied(view))
    assert logged.order.action is Action.MEET and not resolved(after).orders


def test_the_passing_of_time_alone_brings_no_new_order_and_no_countermand():
    for seed in range(4):
        view = applied(*solved(seed))
        for now in range(t("8:00"), t("10:30"), 420):
            later = day_view(replace(view, now=now))
            assert revision(later, later)[::2] == ((), ()), (seed, now)


@pytest.mark.parametrize("seed", [1, 34])
def test_reports_of_trains_that_run_as_ordered_change_no_order(seed):
    view = applied(*solved(seed))
    departures = sorted(
        (call.departure, key, 2 * at + 1)
        for key, train in view.trains.items()
        for at, call in enumerate(list(train.expected)[:-1])
    )
    for time, key, event in departures[::2]:
        view = report_time(view, key, event, time)
        assert not revision(view, view).orders


def test_ticks_are_saved_and_shown_in_the_log(tmp_path):
    write_project(all_given(late_day()), path := tmp_path / "day.railgui")
    assert orders_in_force(day_view(read_project(path))) == orders_in_force(all_given(late_day()))
    assert log_lines(read_project(path))[-1].details[0].endswith("(given)")


def test_last_nights_orders_count_after_midnight():
    day = day_view(dated(with_trains(railway(3), "A 23:40, B 23:50-23:51, C 24:00")))
    view = applied(day_view(with_parts(day, closures=(Closure(B, C, t("23:00"), t("24:30")),))))
    next_day = day_view(on_date(view, date(1)))
    ((_, order),) = orders_in_force(next_day)
    assert (order.train, order.until) == (run_id(1, -1), t("0:30"))
    assert len(resolved(next_day, reconsider=True).standing) == 1


def test_the_api_gives_decisions_and_writes_the_orders(tmp_path):
    result = api.resolve(closed_until(held_for_a_closure(), "9:30"))
    data, text = api.report(result).data, result.orders[0].sentence
    assert data["orders"] == [f"08:11  {text}"]
    assert data["decisions"] == [
        {"time_s": t("8:11"), "kind": "hold", "train": "1", "station": "Birch", "text": text}
    ]
    api.save_table(result, path := tmp_path / "orders.csv")
    with path.open(encoding="utf-8-sig") as file:
        rows = [(row["Station"], row["Reason"][-5:], row["State"]) for row in csv.DictReader(file)]
    assert rows == [("Birch", "09:00", "countermanded"), ("Birch", "09:30", "new")]
