"""Resolving a late train and a closure, on the example project and on a real railway."""

from dataclasses import replace
from itertools import islice

import networkx as nx
import pytest

from railgui import api
from railgui.bundled import EXAMPLE
from railgui.formats.registry import read
from railgui.model.edits.assumptions import PlaceValue, ValueKind, correct_values
from railgui.model.edits.trains import report_delay
from railgui.model.operations.closure import Closure
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from tests.data import data_file
from tests.railways import t, with_parts
from tests.solvers.dispatch.cases import answers, resolved
from tests.solvers.single_track_trials import clashes, stations_of


def example():
    return read(EXAMPLE)


def wkd():
    """Single track beyond Podkowa Leśna Główna, as it is in fact."""
    project = read(data_file("gtfs/wkd-warsaw.zip"))
    network = project.network
    ends = (
        network.find_station(n).id for n in ("Warszawa Śródmieście WKD", "Podkowa Leśna Główna")
    )
    inner = set(nx.shortest_path(nx.Graph((s.a, s.b) for s in network.sections), *ends))
    outer = [s for s in network.sections if not {s.a, s.b} <= inner]
    return correct_values(project, [PlaceValue(ValueKind.TRACKS, s.a, s.b) for s in outer], 1)


@pytest.fixture(scope="module", params=[example, wkd])
def planned(request):
    return request.param()


def assert_cleared(project, answer):
    after = answer.proposal.apply(project)
    assert not check(after)
    assert answer.orders
    assert {order.train for order in answer.orders if order.seconds} <= {
        train.id for train in answer.proposal.trains
    }
    return after


def test_a_delay_of_twenty_minutes(planned):
    morning = (
        key for key, train in planned.trains.items() if t("7:00") < train.calls.span[0] < t("9:00")
    )
    late = (report_delay(planned, key, 0, 1200) for key in morning)
    project = next(each for each in late if any(c.kind == "opposing" for c in check(each)))
    result = resolved(project)
    assert result.status is Status.OPTIMAL
    assert result.objective <= result.first_come
    assert result.worst_delay_s >= 1000
    assert resolved(assert_cleared(project, result)).proposal.trains == ()
    # The pins of its orders describe this very answer.
    pins = tuple(order.pin for order in result.orders if order.pin)
    assert pins
    assert resolved(project, pins=pins).objective == result.objective


@pytest.mark.parametrize("tracks", [1, 2])
def test_a_closure_of_two_hours(planned, tracks):
    """One track is closed: all of a single line, or half of a double one."""
    closed = (
        with_parts(planned, closures=(Closure(s.a, s.b, t("7:00"), t("9:00"), count=1),))
        for s in planned.network.sections
        if s.tracks == tracks
    )
    project = next(each for each in closed if len(check(each)) > 1)
    for answer in islice(answers(project), 2):
        assert_cleared(project, answer)


def test_a_train_that_makes_way_for_a_late_one_is_clear_of_it_on_the_other_days():
    project = api.open(data_file("oudia/utsube.oud"))
    stations = stations_of(project, None)
    late = api.delay(project, "D8", 225)
    after = api.apply(late, api.resolve(late))
    assert clashes(after, stations) <= clashes(project, stations)


def test_a_failed_platform_gives_no_order_in_the_past_and_advises_planning_the_station():
    project, now = read(data_file("faults/window/cray.railgui")), t("7:12:24")
    cray = project.network.find_station("Cray").id
    project = with_parts(project, closures=(Closure(cray, cray, now, now + 3600, names=("2",)),))
    result = next(answers(replace(project, now=now)))
    assert min(each.time for each in (*result.orders, *result.meet_changes)) >= now
    assert any(order.sentence.startswith("Hold 105 outside Cray") for order in result.orders)
    assert result.advice[-1].startswith("Times change at Cray. After applying, check with Plan a")
