"""A train whose automatic report is overdue has one position, for every view and solver."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.model.clock import format_time
from railgui.model.clock import parse_time as t
from railgui.model.days.failures import failure
from railgui.model.days.filing import Remark
from railgui.model.days.live.known import known_at
from railgui.model.days.live.replay import RecordedDay
from railgui.model.days.overdue import overdue_words
from railgui.model.days.running import event_times, shift_futures
from railgui.model.days.views import day_view, with_now
from railgui.rules.checker import check
from tests.railways import railway, with_trains
from tests.solvers.forecast.cases import arrivals, recorded
from tests.solvers.forecast.test_forecast import LEFT_ASH, MEET, PAIR, with_feed

SILENT = recorded(MEET, "1 A -8:00", "2 C -8:00", "2 B 8:10-8:12", "2 A 8:22-")


def at(project, now):
    return day_view(replace(day_view(project), now=t(now)))


def times(view, run=1):
    return " ".join(map(format_time, event_times(view.trains[run].expected)[1:-1].tolist()))


def test_an_overdue_train_is_held_where_the_forecast_has_it():
    view = at(SILENT, "8:25")
    assert times(view) == "08:00 08:25 08:27 08:37"
    assert arrivals(SILENT, "8:25") == {"1 B": "08:25", "1 C": "08:37"}
    assert overdue_words(view, view.trains[1]) == "15 min overdue at Birch"
    assert overdue_words(view, view.trains[2]) == ""
    assert times(RecordedDay(SILENT).at(t("8:20"))) == "08:00 08:20 08:22 08:32"


@pytest.mark.parametrize("now", ["8:05", "8:10:30", "8:13", "8:40", "11:00"])
def test_a_change_of_now_gives_what_laying_the_day_over_again_does(now):
    moved = with_now(at(SILENT, "8:25"), t(now))
    assert dict(moved.trains) == dict(at(SILENT, now).trains)
    assert not day_view(moved).operating_day.log


def test_the_checker_and_resolve_see_the_train_where_it_is_held():
    day = recorded(PAIR, "1 A -8:00", "1 B 8:10-", "2 A -8:15", "2 B 8:20-8:21")
    view = known_at(day, t("8:22"))
    assert len(check(view)) == 1
    resolved = day_view(api.apply(view, api.resolve(view)))
    assert not len(check(resolved))
    assert resolved.trains[1].expected[1].departure > t("8:22")
    for later in (resolved, with_now(resolved, t("8:22:20")), at(resolved, "8:22:20")):
        assert overdue_words(later, later.trains[1]) == "11 min overdue to leave Birch"


def test_a_train_that_was_held_in_time_or_has_failed_is_not_overdue():
    day = recorded(MEET, "1 A -8:00", "1 B 8:10-", "2 C -8:00", "2 B 8:10-8:12")
    held = day_view(shift_futures(at(day, "8:11"), [1], 600))
    assert [at(held, now).trains[1].overdue_s for now in ("8:20", "8:25")] == [0, 180]
    view = at(day, "8:15")
    failed = failure(view, view.trains[1], until=t("8:30")).applied(view)
    assert [at(failed, now).trains[1].overdue_s for now in ("8:20", "8:35")] == [0, 300]


def test_a_move_by_hand_counts_from_where_the_train_is_held():
    view = at(recorded(MEET, "1 A -8:00", "1 B 8:10-", "2 C -8:00"), "8:25")
    moved = day_view(shift_futures(view, [1], 300), Remark(keeps_history=True))
    assert times(moved) == "08:00 08:10 08:30 08:40"


def test_typed_reports_and_a_finished_day_hold_no_train():
    typed = api.report_time(PAIR, "1", "Ash", departure="8:01")
    typed = api.report_time(typed, "1", "Birch", arrival="8:11", departure="8:12")
    assert times(at(typed, "8:40")) == "08:01 08:11 08:12 08:22"
    assert times(day_view(SILENT)) == "08:00 08:10 08:12 08:22"


def test_a_train_goes_on_once_its_feed_has_stopped():
    day = with_feed(with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:21"), "8:14", LEFT_ASH)
    assert times(at(day, "8:15")) == "08:00 08:15 08:16 08:26"
    assert times(at(day, "8:25")) == "08:00 08:19 08:20 08:30"
    assert arrivals(day, "8:25") == {"1 C": "08:30"}


def test_resolve_separates_overdue_trains_that_followed_each_other_too_closely():
    line = railway(station={"tracks": 2})
    line = with_trains(line, "A 8:00, B 8:10-8:11, C 8:21", "A 8:05, B 8:15-8:16, C 8:26")
    view = known_at(recorded(line, "1 A -8:04", "2 A -8:05"), t("8:30"))
    resolved = day_view(api.apply(view, api.resolve(view)))
    leaves = sorted(resolved.trains[key].expected[1].departure for key in (1, 2))
    assert leaves[0] >= t("8:31") and leaves[1] - leaves[0] >= line.network.sections[1].headway_s
