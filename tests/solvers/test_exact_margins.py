"""The solvers keep each margin to the second: no less, and no more.

A margin that is too large causes no conflict, so only a test of the exact times can find it.
A section takes 600 s, and the headway is 180 s.
"""

from dataclasses import replace

import pytest

from railgui.model.infrastructure.network import Block, Track
from railgui.model.operations.closure import Closure
from railgui.model.station.edits import with_work
from railgui.model.station.work import ClosedSegment
from railgui.model.timetable.category import Stock
from railgui.rules.checker import check
from railgui.rules.traffic import Traffic
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.solve import PlatformingRequest, plan
from tests.railways import B, C, railway, t, with_parts, with_trains
from tests.solvers.insertion.cases import ask, times
from tests.solvers.siding.cases import solved, works_line
from tests.stations import loop, platform


def put_back(project):
    """The times of train 1 once a new train runs from Ash at 8:00 to Birch at 8:10."""
    project = project.with_trains([replace(project.trains[1], delay_price=0.01)])
    result = ask(project, "8:00", destination=B, arrive_by=False, slow_others=True)
    assert times(result.proposal.trains[0]) == "08:00 08:10"
    return times(result.proposal.apply(project).trains[1])


@pytest.mark.parametrize("at_ash", [0, 300])
def test_an_opposing_train_is_put_back_by_the_clearance_where_it_waits(at_ash):
    project = with_trains(railway(2, tracks=1), "B 8:09, A 8:19")
    ash, birch = project.network.stations
    stations = replace(ash, clearance_s=at_ash), replace(birch, clearance_s=120)
    project = replace(project, network=replace(project.network, stations=stations))
    assert put_back(project) == "08:12 08:22"


def test_a_train_that_is_put_back_into_a_closure_leaves_as_it_ends():
    project = with_trains(railway(), "A 8:02, B 8:12, C 8:22")
    project = with_parts(project, closures=(Closure(B, C, t("8:22"), t("8:30")),))
    assert put_back(project) == "08:03 08:13-08:30 08:40"


def test_a_train_that_is_put_back_arrives_one_arrival_gap_behind_one_that_may_not_be():
    trains = "A 8:02, B 8:12", "C 8:04, B 8:14"
    assert put_back(with_trains(railway(station={"arrival_gap_s": 120}), *trains)) == "08:03 08:16"


def test_a_train_that_is_put_back_takes_its_track_a_second_after_the_other_leaves():
    trains = "A 8:02, B 8:12-8:13 #1", "C 8:03, B 8:13:30-8:13:40 #1"
    assert put_back(with_trains(railway(), *trains)) == "08:03 08:13:41-08:14:41"


@pytest.mark.parametrize(("length_m", "conflicts"), [(300.0, 0), (300.5, 1)])
def test_a_train_may_be_as_long_as_its_track(length_m, conflicts):
    project = railway(station={"named_tracks": (Track("1", 300.0),)})
    project = replace(project, stock=(Stock("Unit", length_m),))
    assert len(check(with_trains(project, "A 8:00, B 8:10 #1", stock="Unit"))) == conflicts


def test_the_siding_solver_enters_an_absolute_block_one_headway_after_it_is_clear():
    # The sections take 300 s and 480 s.
    project = works_line(*[("Freight", 0, t("8:00"))] * 2, section={"block": Block.ABSOLUTE})
    arrivals = sorted(timing.arrival - t("8:00") for timing in solved(project).timings)
    assert arrivals == [780, 780 + 180 + 480]


def test_a_station_plan_keeps_the_headway_of_the_sections_on_both_sides():
    project = with_trains(loop(), "A 8:00, B 8:10, C 8:20", "A 8:05, B 8:15, C 8:25")
    problem = StationDay(Traffic(project), PlatformingRequest(B), {}).problem
    assert (list(problem.gaps), dict(problem.headways)) == ([(0, 1, 180)], {(0, 1): 180})


def test_a_closed_station_holds_a_train_as_long_as_its_closed_platforms_would():
    def arrival(project):
        *_, result = plan(Traffic(project), PlatformingRequest(B, time_limit_s=0))
        return result.routes[0].time

    project, period = with_trains(loop(), "A 8:00, B 8:10-8:14, C 8:24"), (t("8:00"), t("8:20"))
    segments = tuple(ClosedSegment(B, platform(project, name), *period) for name in "12")
    expected = arrival(with_work(project, closed=segments))
    assert arrival(with_parts(project, closures=(Closure(B, B, *period),))) == expected >= period[1]
