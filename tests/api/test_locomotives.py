"""Duties for locomotives."""

from railgui import api
from tests.railways import railway, with_trains


def test_a_turnaround_holds_for_one_call():
    shuttle = with_trains(railway(2), "A 8:00, B 8:10", "B 8:30, A 8:40")
    quick, slow = (api.locos(shuttle, turnaround_s=seconds) for seconds in (1200, 1201))
    assert (quick.plan.score.locomotives, slow.plan.score.locomotives) == (1, 2)
    assert api.apply(shuttle, slow).freight.fleet.turnaround_s == 600


def test_a_pinned_locomotive_hauls_its_train(example):
    pinned = api.pin_locomotive(example, "101", "E12")
    duties = api.report(api.locos(pinned, time_limit_s=1)).data["duties"]
    assert [d["locomotive"] for d in duties if ["hauls", "101"] in d["legs"]] == ["E12"]


def test_the_least_fleet_does_not_replace_the_projects_duties(example):
    result = api.locos(example, least_fleet=True, time_limit_s=1)
    assert result.plan.duties and api.apply(example, result).freight == example.freight
