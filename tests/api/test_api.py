import subprocess
import sys
from dataclasses import replace

import pytest

from railgui import api
from railgui.bundled import SIDING
from tests.railways import railway, t, with_trains

LINE = with_trains(
    railway(tracks=1, station={"tracks": 2, "clearance_s": 0}),
    "A 8:00, B 8:10-8:12, C 8:22",
    "C 8:00, B 8:10-8:12, A 8:22",
)


@pytest.fixture(scope="module")
def example():
    return api.open(api.EXAMPLE)


def test_it_imports_no_qt():
    code = "import sys, railgui.api; sys.exit('PySide6' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_a_delay_is_resolved_and_saved(tmp_path):
    late = api.delay(LINE, "2", 300)
    assert [conflict.trains for conflict in api.check(late)] == [("2", "1")]
    result = api.resolve(late)
    assert result.status is api.Status.OPTIMAL
    api.save(mended := api.apply(late, result), tmp_path / "a.railgui")
    assert api.open(tmp_path / "a.railgui") == mended
    assert (api.check(mended), mended.find_train("1").calls[1].departure) == ([], t("8:15"))


def test_a_path_waits_for_a_closure():
    closed = api.close(LINE, "Ash", "Cedar", "9:00", 10 * 3600)
    result = api.insert(closed, "Ash", "Cedar", depart_after="9:05", speed_kmh=60, number="X")
    assert api.apply(closed, result).find_train("X").calls.span == (t("10:00"), t("10:20"))


def extra(project, time, **options):
    return api.insert(project, "Ash", "Cedar", depart_after=time, speed_kmh=60, **options)


def test_two_paths_solved_on_one_project_can_both_be_applied():
    first, second = extra(LINE, "10:00"), extra(LINE, "12:00")
    both = api.apply(api.apply(LINE, first), second)
    assert [train.calls.span[0] for train in both.trains.values()][2:] == [t("10:00"), t("12:00")]
    assert len({train.number for train in both.trains.values()}) == 4
    assert [category.name for category in both.categories] == ["Local", "Extra"]
    assert api.apply(both, first) == both


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: api.apply(p, extra(p, "10:01", number="Y")), "enters Ash–Birch"),
        (lambda p: api.close(p, "Ash", "Birch", "9:00", "11:00"), "closed"),
        (lambda p: replace(p, now=t("10:05")), "before now"),
        (lambda p: railway(2), "no longer there"),
    ],
)
def test_a_path_that_no_longer_fits_is_refused(change, message):
    result, later = extra(LINE, "10:00"), change(LINE)
    with pytest.raises(api.InputError, match=f"has changed since.*{message}"):
        api.apply(later, result)


def test_an_old_resolution_does_not_overwrite_a_later_delay():
    result = api.resolve(late := api.delay(LINE, "2", 300))
    with pytest.raises(api.InputError, match="1 has been changed"):
        api.apply(api.delay(late, "1", 3600), result)


def test_a_path_never_leaves_before_now():
    assert extra(replace(LINE, now=t("11:00")), "10:00").train.calls.span[0] == t("11:00")


def test_a_station_named_twice_is_closed():
    closed = api.close(LINE, "Birch", "Birch", "8:00", "9:00", tracks=1)
    assert [(c.a, c.b, c.count) for c in closed.closures] == [(2, 2, 1)]
    assert api.check(closed)


def test_each_solver_leaves_the_example_clean(example):
    answers = (
        api.station(example, "Alder Junction"),
        api.run(example, "8003", spread=True),
        api.select(example, time_limit_s=0),
        api.locos(example, time_limit_s=2),
    )
    for answer in answers:
        assert api.check(api.apply(example, answer)) == []
    assert len(api.apply(example, answers[2]).trains) == len(example.trains) + 7


def test_a_run_takes_the_time_that_is_asked(example):
    ends = ("8003", "Wendmouth", "Brayford")
    least = api.run(example, *ends).front.time_s[0]
    calls = api.apply(example, api.run(example, *ends, time_s=least + 90)).find_train("8003").calls
    assert calls[3].arrival - calls[0].departure == pytest.approx(least + 90, abs=10)
    with pytest.raises(api.InputError, match="cannot be made"):
        api.apply(example, api.run(example, *ends, time_s=60))


def test_the_siding_example_is_cleared():
    project = api.open(SIDING)
    assert api.check(project) and not api.check(api.apply(project, api.siding(project)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: api.delay(LINE, "9", 60), 'Unknown train "9"'),
        (lambda: api.close(LINE, "Ash", "Elm", 0, 1), "Elm"),
        (lambda: api.insert(LINE, "Ash", "Cedar"), "either arrive_by or depart_after"),
        (lambda: api.resolve(LINE, objective="best"), "none of delay, worst"),
        (lambda: api.save(LINE, "a.pdf"), "railgui convert"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(api.InputError, match=message):
        call()
