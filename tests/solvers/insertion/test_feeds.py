"""Paths in published timetables, which have estimated times and conflicts of their own."""

import datetime
from dataclasses import replace

import pytest

from railgui.formats.registry import ReadOptions, read
from railgui.model.operations.path_request import Lateness, Method, PathRequest
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.solve import insert
from tests.data import data_file
from tests.railways import t
from tests.solvers.insertion.cases import added_conflicts


@pytest.mark.parametrize(
    ("feed", "date"),
    [("caltrain-2017", "2017-07-17"), ("lirr", "2025-10-17"), ("wkd-warsaw", "2023-05-08")],
)
def test_a_second_train_fits_in_beside_a_long_one_of_the_morning_peak(feed, date):
    project = read(data_file(f"gtfs/{feed}.zip"), ReadOptions(datetime.date.fromisoformat(date)))
    before = check(project)
    peak = [
        train for train in project.trains.values() if t("7:00") < train.calls.span[0] < t("8:00")
    ]
    model = max(peak, key=lambda train: len(train.calls))
    first, last = model.calls[0], model.calls[-1]
    request = PathRequest(first.station, last.station, last.arrival, like=model.id)

    plain = insert(before.traffic, request)
    assert plain.status is Status.OPTIMAL
    # The model holds the very path that is asked for, so the copy must leave sooner.
    assert plain.train.calls[0].departure < first.departure
    assert plain.train.calls[-1].arrival <= last.arrival
    assert len(plain.proposal.trains) == 1

    request = replace(request, lateness=Lateness(300), slow_others=True, delay_price=1.0)
    priced = insert(before.traffic, replace(request, alternatives=5))
    assert len(priced.alternatives) >= 3
    assert priced.objective <= plain.objective
    assert any(alternative.slowed for alternative in priced.alternatives)
    other = insert(before.traffic, replace(request, method=Method.SHORTEST_PATH))
    assert other.searched == priced.searched
    for alternative in (*plain.alternatives, *priced.alternatives):
        assert not added_conflicts(before, alternative.proposal)
