"""Paths for one more train."""

from dataclasses import replace

import pytest

from railgui import api
from tests.api.projects import LINE, extra, times
from tests.railways import t


def test_a_path_waits_for_a_closure():
    closed = api.close(LINE, "Ash", "Cedar", "9:00", 10 * 3600)
    result = api.insert(closed, "Ash", "Cedar", depart_after="9:05", speed_kmh=60, number="X")
    assert api.apply(closed, result).find_train("X").calls.span == (t("10:00"), t("10:20"))


def test_a_path_never_leaves_before_now():
    assert extra(replace(LINE, now=t("11:00")), "10:00").train.calls.span[0] == t("11:00")


def test_now_holds_for_one_call():
    result = extra(LINE, "10:00", now="11:00")
    assert result.train.calls.span[0] == t("11:00") and api.apply(LINE, result).now is None


@pytest.mark.parametrize("stops", [{"Birch": 120}, [("Birch", 120)]])
def test_a_stop_has_its_dwell(stops):
    result = extra(LINE, "10:00", stops=stops, via="Birch", number="X")
    assert times(api.apply(LINE, result), "X") == "10:00 10:10-10:12 10:22"


def test_a_step_prices_lateness():
    options = {"arrive_by": "0:15", "speed_kmh": 60}
    assert not api.report(api.insert(LINE, "Ash", "Cedar", **options)).ok
    assert api.insert(LINE, "Ash", "Cedar", late_steps=[(60, 500)], **options).objective == 1700


def test_the_picked_alternative_is_proposed(example):
    options = {"arrive_by": "15:00", "like": "105", "delay_price": 1, "alternatives": 2}
    result = api.insert(example, "Wendmouth", "Highwend", pick=2, **options)
    assert result.train == result.alternatives[1].train != result.alternatives[0].train
    assert api.report(result).data["cost"] == result.objective


def test_the_profile_and_all_methods_give_the_cost_of_a_clear_run():
    result = extra(LINE, "10:00")
    assert api.cost_profile(result).at(t("10:00")) == 1200
    assert [trial.cost for trial in api.compare_methods(result)] == [1200] * 3
