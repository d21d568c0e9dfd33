"""Paths without prices. At 60 km/h a 10 km section takes 10 minutes; the headway is 3."""

import pickle
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.infrastructure.network import Section, Station, Track
from railgui.model.operations.closure import Closure
from railgui.model.operations.path_request import Lateness, LateStep, Method, PathRequest, Stop
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.separation import TrainTraits
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.solvers.common.result import Status
from railgui.solvers.insertion import messages
from railgui.solvers.insertion.routes import reasonable_routes
from railgui.solvers.insertion.search.methods import MOST_COMBINATIONS, TooManyCombinationsError
from railgui.solvers.insertion.solve import compare_methods, insert
from tests.benchmarks.large import large_project
from tests.railways import A, B, C, D, railway, t, with_parts, with_trains
from tests.solvers.insertion.cases import ask, times


def with_network(project, **parts):
    return replace(project, network=replace(project.network, **parts))


def meeting(**station):
    """Single track, with a train coming the other way that passes Birch at 8:15."""
    return with_trains(railway(tracks=1, station=station), "C 8:05, B 8:15, A 8:25")


def test_a_clear_line_gives_the_latest_departure():
    result = ask(railway(), "9:00")
    assert times(result.train) == "08:40 08:50 09:00"
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, 1200, 1200)
    assert result.train.one_off
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_train_in_the_way_makes_it_leave_a_headway_sooner():
    result = ask(with_trains(railway(), "A 8:41, B 8:51, C 9:01"), "9:00")
    assert times(result.train) == "08:38 08:48 08:58"
    assert result.objective == 22 * 60  # arriving early is paid for


def test_it_waits_for_an_opposing_train_and_says_so():
    project = meeting()
    result = ask(project, "8:00", arrive_by=False)
    # It must clear Ash–Birch a minute before the other enters, and may follow it a minute after.
    assert times(result.train) == "08:04 08:14-08:16 08:26"
    assert messages.headline(project, result.train) == "Ash 08:04 → Cedar 08:26"
    assert messages.waits(project, result.train) == ["Waits 2 min at Birch"]
    details = messages.details(project, result.alternatives[0])
    assert details == ["Journey time 22 min", "Waits 2 min at Birch for 1", "Meets 1 at Birch"]
    after_a_stop = replace(result.alternatives[0].waits[0], dwell_s=60)
    assert messages.describe_wait(project, after_a_stop) == (
        "Stands 3 min at Birch: its stop of 1 min, and a wait of 2 min for 1"
    )


def test_it_cannot_meet_where_there_is_one_track():
    assert times(ask(meeting(tracks=1), "8:00", arrive_by=False).train) == "08:26 08:36 08:46"


@pytest.mark.parametrize(
    ("length_m", "departure", "track"),
    [(300, "8:04", ""), (500, "8:04", "Loop"), (700, "8:26", "")],
)
def test_it_waits_only_on_a_track_that_holds_it(length_m, departure, track):
    project = meeting(tracks=2, named_tracks=(Track("Main", 400), Track("Loop", 600)))
    calls = ask(project, "8:00", arrive_by=False, length_m=length_m).train.calls
    assert (calls[0].departure, calls[1].track) == (t(departure), track)


def test_a_stop_that_no_track_holds_is_named():
    project = meeting(tracks=1, named_tracks=(Track("Main", 400),))
    result = ask(project, "12:00", length_m=500, stops=(Stop(B, 60),))
    assert result.reason == "No path: no track at Birch holds a train of 500 m."


def test_a_stop_keeps_its_dwell_and_is_no_wait():
    result = ask(railway(), "9:00", stops=(Stop(B, 120),))
    assert times(result.train) == "08:38 08:48-08:50 09:00"
    assert not result.alternatives[0].waits


def test_a_closure_is_waited_for():
    project = with_parts(railway(), closures=(Closure(B, C, t("8:00"), t("9:00")),))
    result = ask(project, "8:00", arrive_by=False, window_s=0, stretch_percent=0)
    assert times(result.train) == "08:00 08:10-09:00 09:10"
    sentence = messages.describe_wait(project, result.alternatives[0].waits[0])
    assert sentence == "Waits 50 min at Birch for the closure at Birch–Cedar"


def test_a_departure_window_binds():
    result = ask(railway(), "12:00", depart_from=t("7:00"), depart_to=t("8:00"))
    assert times(result.train) == "08:00 08:10 08:20"


def test_no_path_names_the_blockers_and_the_nearest_deadline():
    project = with_trains(railway(), "A 8:41, B 8:51")
    project = with_parts(project, closures=(Closure(B, C, t("8:00"), t("9:30")),))
    result = ask(project, "9:00", depart_from=t("8:00"))
    assert (result.status, result.train) == (Status.INFEASIBLE, None)
    assert result.reason == (
        "No path: the closure at Birch–Cedar and 1 at Ash–Birch block it. "
        "The nearest deadline that works is 09:40."
    )
    assert {c.place for c in result.blockers} == {"Ash–Birch", "Birch–Cedar"}
    assert result.nearest_deadline == t("9:40")
    assert ask(project, "9:40", depart_from=t("8:00")).train
    assert not ask(project, "9:39:59", depart_from=t("8:00")).train


def test_a_blocked_window_gives_the_nearest_departure():
    project = with_trains(railway(), "A 8:00, B 8:10, C 8:20")
    result = ask(project, "8:00", arrive_by=False, window_s=60)
    assert (result.nearest_departure, result.nearest_deadline) == (t("8:03"), t("8:23"))


def test_a_deadline_before_the_fastest_run_says_so():
    result = ask(railway(), "8:10", depart_from=t("8:00"))
    assert result.reason.startswith("The deadline is before the fastest run")
    assert result.nearest_deadline == t("8:20")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"destination": 99}, "Unknown station"),
        ({"destination": D}, "no route from Ash to Dale"),
        ({"destination": A}, "no route from Ash to itself"),
        ({"route": (A, C)}, "no route from Ash straight to Cedar"),
        ({"destination": B, "stops": (Stop(C),)}, "no route from Ash to Birch through Cedar"),
        ({"replaces": 7}, "no longer in the timetable"),
        ({"depart_from": 9, "depart_to": 8}, "window ends before it begins"),
        ({"alternatives": 6}, "between 1 and 5"),
        ({"speed_kmh": None}, "needs one of"),
    ],
)
def test_nonsense_is_refused_in_words(fields, message):
    project = railway()
    project = with_network(project, stations=(*project.network.stations, Station(D, "Dale")))
    with pytest.raises(InputError, match=message):
        ask(project, "9:00", **fields)


def test_requests_are_hashable_and_their_steps_must_rise():
    def request():
        return PathRequest(
            A, C, 0, like=1, stops=(Stop(B),), lateness=Lateness(1, (LateStep(0, 5),))
        )

    assert len({request(), request()}) == 1
    with pytest.raises(InputError, match="cost no less"):
        Lateness(steps=(LateStep(0, 5), LateStep(60, 4)))


def test_another_route_is_taken_when_it_is_better_or_asked_for():
    project = railway(4)
    sections = (*project.network.sections[:2], Section(A, D, 12.0), Section(D, C, 12.0))
    project = with_network(project, sections=sections, lines=())
    routes = reasonable_routes(project, A, C)
    names = [messages.route_name(project, route, routes) for route in routes]
    assert names == ["Via Birch, 20.0 km", "Via Dale, 24.0 km"]
    both = ask(project, "9:00", alternatives=5).alternatives
    assert tuple(tuple(each.train.calls.stations) for each in both) == routes
    closed = with_parts(project, closures=(Closure(A, B, t("8:00"), t("9:00")),))
    for result in (
        ask(closed, "9:00"),
        ask(project, "9:00", route=routes[1]),
        ask(project, "9:00", stops=(Stop(D),)),
    ):
        assert (result.train.calls.stations, result.objective) == ([A, D, C], 24 * 60)


def test_a_replaced_train_keeps_its_fields_and_is_not_in_its_own_way():
    project = with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:21", weight=3.0, due=t("9:00"))
    result = ask(project, "8:01", arrive_by=False, speed_kmh=None, replaces=1)
    assert times(result.train) == "08:01 08:11-08:12 08:22"
    assert replace(result.train, calls=project.trains[1].calls) == project.trains[1]
    assert len(result.proposal.apply(project).trains) == 1


def test_a_rerouted_train_forgets_the_waits_of_its_old_path():
    project = replace(meeting(), categories=(Category("Local"), Category("Goods", speed_kmh=60.0)))
    first = ask(project, "8:00", arrive_by=False, speed_kmh=None, category="Goods")
    project = first.proposal.apply(project)
    again = ask(project, "10:00", arrive_by=False, speed_kmh=None, replaces=first.train.id)
    assert times(again.train) == "10:00 10:10 10:20"


def test_a_replaced_train_keeps_its_links_and_a_locked_one_its_path():
    project = with_trains(railway(), "A 8:00, B 8:10, C 8:20", "C 8:40, B 8:50")
    project = with_parts(project, links=(Link(1, 2, C, 300),))
    result = ask(project, "9:00", replaces=1)
    assert times(result.train) == "08:15 08:25 08:35"
    assert not check(result.proposal.apply(project))
    with pytest.raises(InputError, match="is locked"):
        ask(with_trains(railway(), "A 8:00, B 8:10", locked=True), "9:00", replaces=1)


def test_a_replaced_train_ignores_trains_of_other_weekdays():
    project = with_trains(railway(), "A 7:00, B 7:10, C 7:20", days=0b0011111)
    project = with_trains(project, "A 8:40, B 8:50, C 9:00", days=0b1100000)
    assert times(ask(project, "9:00", replaces=1).train) == "08:40 08:50 09:00"


def test_enumeration_refuses_with_its_count_and_the_others_agree():
    traffic = Traffic(large_project(trains=1500, stations=16))
    request = PathRequest(
        1, 16, t("9:00"), speed_kmh=90.0, method=Method.ENUMERATE, delay_price=1.0
    )
    request = replace(request, slow_others=True)
    with pytest.raises(TooManyCombinationsError) as refused:
        insert(traffic, request)
    error = pickle.loads(pickle.dumps(refused.value))
    assert error.combinations > MOST_COMBINATIONS
    dp, shortest, enumerated = compare_methods(traffic, request)
    assert dp.cost == shortest.cost is not None
    assert enumerated.cost is None
    assert f"{error.combinations:,}" in enumerated.reason


def test_a_failed_trains_closure_binds_only_runs_that_enter_while_it_lasts():
    project = with_trains(railway(), "A 8:04, B 9:10")
    failure = Closure(A, B, t("8:05"), t("9:00"), names=("1",), failed_train=1, run_s=600)
    windows = FreeWindows(
        Traffic(with_parts(project, closures=(failure,))),
        [A, B],
        [(0, t("9:00"))] * 2,
        TrainTraits(),
    )
    ahead, beside = windows.section(0).slots(600, lambda least: least)
    assert (ahead.track, ahead.enter_to) == (1, t("8:01"))
    assert ahead.leave_to >= t("8:11")
    assert (beside.track, beside.enter_from) == (2, t("8:05"))
