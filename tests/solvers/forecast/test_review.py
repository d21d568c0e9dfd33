"""Decisions in a replay, told apart from what happened later in the real day."""

from railgui import api
from railgui.model.days.live.replay import RecordedDay
from railgui.model.days.real_day import is_real_day
from railgui.model.days.views import day_view
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.review import review
from tests.formats.gtfs_realtime.messages import Follower, trip
from tests.railways import t


def test_a_decision_is_measured_without_the_later_mishaps():
    feed = Follower()
    feed.take("7:50", trip("1", "A -8:00"))
    feed.take("9:55", trip("3", "D -9:20, A 9:50"))
    replayed = RecordedDay(feed.day).at(t("7:55"))
    assert is_real_day(replayed, replayed.scenarios[0])
    assert not is_real_day(RecordedDay(feed.day).at(t("9:55")), replayed.scenarios[0])

    reported = day_view(api.delay(replayed, "1", 120))
    assert not review(Traffic(reported), 0).has_decisions
    found = review(Traffic(day_view(api.cancel(api.shift(reported, "2", 300), "4"))), 0)
    late = {run.train.number: [end and end.late_s for end in run[1:]] for run in found.runs}
    assert found.has_decisions
    assert {run.train.day for run in found.runs} == {0}
    assert late["1"][0] == late["1"][1] > 0  # a report is no decision
    assert 200 < late["2"][0] <= 300
    assert (late["2"][1:], late["3"], late["4"]) == ([0, 0], [0, 0, 600], [None, 0, 0])
