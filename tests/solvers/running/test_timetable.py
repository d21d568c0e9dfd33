"""The times that a run shows are those that it writes into the timetable."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.model.clock import format_time
from railgui.model.edits.trains import report_delay
from railgui.model.infrastructure.profile import Profile
from railgui.model.rolling_stock.edits import put_profile
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Delay
from railgui.rules.checker import check
from railgui.solvers.running import messages
from railgui.solvers.running.conflicts import conflict_changes
from railgui.solvers.running.energy import train_kwh
from railgui.solvers.running.timetable import with_expected_calls
from tests.data import opened
from tests.railways import C, D, railway, t, with_trains
from tests.solvers.running.test_running import physical


def stopping(project, text="A 8:00, B 8:20, C 8:30, D 8:42", **fields):
    """Like a GTFS train, it has one time for each stop."""
    project = with_trains(project, text, **fields)
    train = project.trains[1]
    calls = type(train.calls).of(call._replace(stop=True) for call in train.calls)
    return project.with_trains([replace(train, calls=calls)])


def hilly():
    return put_profile(physical(count=4), C, D, Profile(limits=((3000, 60), (5000, 0))))


def on_time(result):
    return result.picked(result.front.within(result.nearest_s))


def applied(project, answer):
    return list(api.apply(project, answer).trains[answer.train.id].expected)


def assert_the_card_has_these_times(answer, calls):
    rows = messages.card_rows(answer.driven, answer.departure)[1:]
    for call, name in zip(calls[answer.first :], answer.driven.trip.names, strict=False):
        clocks = [row[4] for row in rows if row[6] == name]
        assert clocks[-1] == format_time(
            call.arrival if call is calls[answer.last] else call.departure, full=True
        )
        assert call is calls[answer.first] or clocks[0] == format_time(call.arrival, full=True)


def test_the_timetables_time_keeps_each_departure_and_a_real_dwell():
    project = stopping(hilly())
    answer = on_time(api.run(project, "1"))
    calls = applied(project, answer)
    assert [call.departure for call in calls] == [*map(t, ("8:00", "8:20", "8:30", "8:42"))]
    assert all(call.departure - call.arrival >= 30 for call in calls[1:-1])
    assert_the_card_has_these_times(answer, calls)
    heading, *rows = messages.card_rows(answer.driven, answer.departure)
    limits = [(row[0], row[heading.index("Limit km/h")]) for row in rows]
    assert next(km for km, limit in limits if limit == "60") == "23.00"
    assert [row[heading.index("Dwell s")] for row in rows if row[1] == "Stop"][1] == "30"
    assert on_time(api.run(api.apply(project, answer), "1")).proposal is None


@pytest.mark.parametrize("ends", [(None, None), ("Ash", "Birch"), ("Birch", "Cedar")])
@pytest.mark.parametrize("delays", [(), (Delay(1, 200),)])
def test_no_point_leaves_a_stop_early(ends, delays):
    project = with_trains(hilly(), "A 8:00, B 8:12, C 8:24-8:25, D 8:42", delays=delays)
    result, before = api.run(project, "1", *ends), project.trains[1].expected
    assert len(result.front) > 40
    for point in (*range(0, len(result.front), 37), len(result.front) - 1):
        answer = result.picked(point)
        calls = applied(project, answer)
        assert calls[2].departure >= before[2].departure
        assert answer.delay_s == calls[-1].arrival - before[-1].arrival
        assert answer.proposal.trains[0].delays == delays
        assert (answer.driven.time_s, answer.objective) == pytest.approx(
            (result.front.time_s[point], result.front.energy_kwh[point]), rel=1e-4
        )
        assert_the_card_has_these_times(answer, calls)


def test_a_train_leaves_early_only_when_asked_to_and_says_so():
    project = stopping(hilly())
    assert applied(project, api.run(project, "1", spread=True))[1].departure >= t("8:20")
    free = api.run(project, "1", leave_early=True)
    for answer in (on_time(free), api.run(project, "1", spread=True, leave_early=True)):
        assert applied(project, answer)[1].departure < t("8:18")
        assert "stops early, Birch the most" in messages.describe_changes(answer)[0]


def test_a_train_that_cannot_keep_a_time_says_so_and_catches_up():
    project = stopping(hilly(), "A 8:00, B 8:05, C 8:20, D 8:32")
    answer = on_time(api.run(project, "1"))
    calls = applied(project, answer)
    assert not answer.keeps_timetable and "leaves Birch" in messages.describe_changes(answer)[0]
    assert calls[1].departure - calls[1].arrival == 30 and calls[2].departure == t("8:20")


@pytest.mark.parametrize("delays", [(), (Delay(0, 120),)])
def test_the_spread_run_is_the_one_that_is_applied(delays):
    project = with_trains(hilly(), "A 8:00, B 8:08, C 8:24-8:25, D 8:42", delays=delays)
    result = api.run(project, "1", spread=True)
    after = api.apply(project, result)
    assert_the_card_has_these_times(result, list(after.trains[1].expected))
    before_kwh, after_kwh = (train_kwh(each, each.trains[1]) for each in (project, after))
    assert result.driven.energy_kwh == pytest.approx(after_kwh)
    assert result.saved_kwh == pytest.approx(before_kwh - after_kwh) and result.saved_kwh > 1
    assert (result.changed, result.delay_s) == ((1,), 0)
    assert after.trains[1].expected.departure == project.trains[1].expected.departure


def test_spreading_from_a_station_that_is_passed_counts_the_energy_before_it():
    project = with_trains(hilly(), "A 8:00, B 8:10, C 8:19, D 8:42")
    result = api.run(project, "1", "Birch", spread=True)
    after = api.apply(project, result)
    before_kwh, after_kwh = (train_kwh(each, each.trains[1]) for each in (project, after))
    assert after.trains[1].calls[1] == project.trains[1].calls[1]
    assert result.saved_kwh == pytest.approx(before_kwh - after_kwh)


@pytest.mark.parametrize("options", [{"spread": True}, {"time_s": 2000}])
def test_no_time_before_now_changes(options):
    project = with_trains(hilly(), "A 8:00, B 8:12-8:13, C 8:21, D 8:42")
    before = list(project.trains[1].calls)
    for result in (
        api.run(project, "1", now="8:05", **options),
        api.run(replace(project, now=t("8:05")), "1", **options),
    ):
        calls = applied(project, result)
        assert calls[:2] == before[:2] and calls[2] != before[2]
        assert "It is now 08:05" in messages.describe_changes(result)[-1]
    past = api.run(project, "1", now="8:30", spread=True)
    assert past.proposal is None and past.picked(0).proposal is None


@pytest.mark.parametrize(
    ("category", "arrival", "stock"),
    [
        ("Local", "8:25", "Typical electric unit"),
        ("Local", "8:14", "Typical intercity"),
        ("Local", "8:10", "Typical high-speed train"),
        ("Freight", "8:40", "Typical electric freight"),
    ],
)
def test_a_typical_train_that_keeps_the_timetable_is_assumed(category, arrival, stock):
    project = with_trains(railway(count=4), f"A 8:00, B 8:03, C 8:06, D {arrival}")
    train = replace(project.trains[1], category=category)
    project = replace(project, categories=(Category(category),)).with_trains([train])
    result = api.run(project, "1")
    assert result.stock == stock and result.keeps_timetable
    for part in (stock, "level, straight track all the way", "km/h as the speed limit"):
        assert part in messages.assumptions(result)


def test_guessed_distances_do_not_make_a_train_late():
    times = "A 8:00, B 8:05, C 8:15"
    guessed = api.run(stopping(railway(assumed=frozenset({"km"})), times), "1")
    assert guessed.keeps_timetable and "distances guessed" in messages.assumptions(guessed)
    assert guessed.front.trip.stretches[1].length_m == 10_000
    known = api.run(stopping(railway(), times), "1", stock="Typical electric unit")
    assert not known.keeps_timetable


@pytest.mark.parametrize(
    ("file", "number"),
    [
        ("gtfs/caltrain-2017.zip", "207"),
        ("oudia/sagano.oud", "221M"),
        ("qetrc/jingjin.pyetgr", "C2004"),
    ],
)
def test_an_imported_train_keeps_its_timetable_with_no_set_up(file, number):
    project = opened(file)
    answer = on_time(api.run(project, number))
    calls = applied(project, answer)
    for old, new in zip(answer.train.calls, calls, strict=True):
        assert not old.stop or new.departure == old.departure
    assert all(call.departure - call.arrival >= 30 for call in calls[1:-1] if call.stop)
    assert_the_card_has_these_times(answer, calls)


def test_the_front_spreading_and_the_comparison_agree_on_the_energy():
    project = with_trains(hilly(), "A 8:00, B 8:08, C 8:24-8:25, D 8:42")
    picked, spread = on_time(api.run(project, "1")), api.run(project, "1", spread=True)
    assert spread.before_kwh == pytest.approx(train_kwh(project, project.trains[1]))
    assert spread.objective <= picked.objective + 0.05
    after = api.apply(project, picked)
    assert train_kwh(after, after.trains[1]) == pytest.approx(picked.objective, abs=0.05)
    assert api.run(after, "1", spread=True).before_kwh == pytest.approx(picked.objective, abs=0.05)


def test_a_late_train_is_not_said_to_be_on_time():
    project = with_trains(hilly(), "A 8:00, B 8:12-8:13, C 8:24", delays=(Delay(0, 5700),))
    said = " ".join(messages.describe_changes(on_time(api.run(project, "1"))))
    assert "on time" not in said and "1 h 35 min late at Cedar" in said


@pytest.mark.parametrize(
    ("second", "warning", "cleared"),
    [
        ("A 8:01, B 8:11, C 8:30", "", 0),
        ("A 8:01:30, B 8:11:30, C 8:30", "", 0),
        ("A 8:00:30, B 8:10:30, C 8:30", "This run makes 2 conflicts worse", 0),
        ("A 8:05, B 8:15, C 8:30", "", 2),
        ("A 8:05, B 8:20, C 8:21", "", 1),
    ],
)
def test_only_new_and_worse_conflicts_are_warned_of(second, warning, cleared):
    before, after = (
        check(with_trains(railway(), "A 8:00, B 8:10, C 8:20", text))
        for text in ("A 8:01, B 8:11, C 8:30", second)
    )
    changes = conflict_changes(before, after)
    assert (messages.conflict_warning(changes), len(changes.cleared)) == (warning, cleared)
    assert len(before) - cleared == len(after) and not changes.added
    assert len(conflict_changes(after, before).added) == cleared


def test_a_shorter_wait_than_the_reported_one_gives_times_in_order():
    project = report_delay(with_trains(railway(3), "A 8:00, B 8:10-8:11, C 8:20"), 1, 1, 600)
    table = project.trains[1].expected.table.astype(int)
    table[1, 1] += 300  # it arrives five minutes later, and leaves as reported
    assert with_expected_calls(project.trains[1], table).expected.table.tolist() == table.tolist()
