"""Turning, cancelling and diverting, on small railways whose right answers are plain."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from railgui.model.days.views import day_view, plan_view
from railgui.model.infrastructure.network import Section, Station
from railgui.model.measures.categories import turnable_categories
from railgui.model.measures.cutting import PartNames, cut
from railgui.model.measures.parts import lost_stops, parts_of
from railgui.model.operations.closure import Closure
from railgui.model.timetable.category import Category, Stock
from railgui.model.timetable.lateness import delay_figures
from railgui.rules.checker import check
from railgui.solvers.common.result import Status
from railgui.solvers.dispatch.request import DispatchObjective, Measure, MeasureRule
from railgui.solvers.dispatch.result import Action
from tests.railways import railway, t, with_parts, with_trains
from tests.solvers.dispatch.cases import edited, resolved, with_call
from tests.solvers.dispatch.measures.cases import (
    ALL,
    assert_sets_are_conserved,
    planned,
    shuttle,
    train,
)

HOUR_LONG = shuttle(t("9:00"), hours=3)  # trains 5 to 8 cannot get through


def routes(day, key):
    return [part.calls.stations for part in parts_of(day, key) if not part.cancelled]


def with_end(day, end, now=None):
    closures = (replace(day.closures[0], end=t(end)),)
    day = day.with_scenario(replace(day.scenario, closures=closures))
    return day_view(replace(day, now=now and t(now)))


def two_routes(**bypass):
    """Ash to Dale, and a way from Birch to Cedar through Elm. Birch–Cedar is closed."""
    project = railway(4, station={"clearance_s": 0})
    stations = (*project.network.stations, Station(5, "Elm"))
    sections = (*project.network.sections, Section(2, 5, 8, **bypass), Section(5, 3, 8))
    project = replace(project.with_places(stations, sections), stock=(Stock("Long", mass_t=900),))
    project = project.with_trains([train(1, (1, 2, 3, 4), t("8:00"), stock="Long")])
    closures = (Closure(2, 3, t("8:00"), t("10:00")),)
    return day_view(with_parts(replace(project, repeats=False), closures=closures))


def test_trains_turn_on_both_sides_and_keep_all_their_stops():
    result, after = planned(HOUR_LONG)
    assert result.title == "Turn at Birch and Cedar"
    assert (routes(after, 5), routes(after, 6)) == ([[1, 2], [3, 4]], [[4, 3], [2, 1]])
    assert (result.lost_stops, result.worst_delay_s, result.back_to_plan) == (0, 0, t("8:40"))
    assert result.objective == 4 * 1800  # four trains, each with two stops beyond the cut
    assert sum(order.action is Action.TURN for order in result.orders) == 4
    assert not check(after)
    assert_sets_are_conserved(HOUR_LONG, after, 300)


def test_an_applied_plan_is_saved_and_is_not_offered_again():
    result, after = planned(HOUR_LONG)
    opened = day_view(decode_project(encode_project(plan_view(after))))
    assert (opened.trains, set(opened.links)) == (after.trains, set(after.links))
    for reconsider in (False, True):
        again = resolved(opened, allow=ALL, reconsider=reconsider)
        assert not again.proposal.trains and not again.orders
        assert again.objective == result.objective


def test_without_measures_every_train_keeps_its_route():
    result, after = planned(HOUR_LONG, ())
    assert (result.lost_stops, result.worst_delay_s) == (0, 55 * 60)
    assert all(run.calls.stations == run.planned.stations for run in after.trains.values())


def test_measures_still_to_come_are_taken_back_when_the_closure_ends_sooner():
    _, after = planned(HOUR_LONG)
    result, after = planned(with_end(after, "8:20", now="8:20"))
    assert (routes(after, 5), routes(after, 7)) == ([[1, 2], [3, 4]], [[1, 2, 3, 4]])
    assert result.countermanded and not check(after)
    assert_sets_are_conserved(HOUR_LONG, after, 300)


def test_the_turns_in_force_stay_when_the_closure_lasts_longer():
    _, first = planned(HOUR_LONG)
    result, after = planned(with_end(first, "9:30", now="8:20"))
    assert all(parts_of(after, key) == parts_of(first, key) for key in (5, 6, 7, 8))
    assert routes(after, 9) == [[1, 2], [3, 4]] and not result.countermanded


def test_a_running_train_is_not_cancelled_where_it_cannot_be_stabled():
    day = with_end(shuttle(hours=2), "12:00", now="8:02")
    result, after = planned(day, ["cancel"])
    assert routes(after, 5) == [[1, 2, 3, 4]] and routes(after, 7) == []
    assert result.lost_stops == lost_stops(after) == 8
    roomy = with_end(shuttle(hours=2, station_tracks=3), "12:00", now="8:02")
    assert routes(planned(roomy, ["cancel"])[1], 5) == [[1, 2]]


def test_the_price_of_a_lost_stop_comes_from_the_category_or_the_request():
    assert not planned(HOUR_LONG, cancel_price=1000)[0].title.startswith("Turn")
    cheap = replace(HOUR_LONG, categories=(Category("Local", cancel_price=1),))
    assert planned(cheap, cancel_price=1000)[0].objective == 4 * 60


def test_freight_and_long_journeys_wait_unless_their_category_says_otherwise():
    names = ("Local", "Güterzug", "Sleeper")
    project = replace(railway(4), categories=tuple(map(Category, names))).with_trains(
        replace(train(key, (1, 2, 3, 4), 0, run_s), category=name)
        for key, name, run_s in zip((1, 2, 3), names, (3500, 300, 3600), strict=True)
    )
    assert turnable_categories(project) == {"Local"}
    said = tuple(Category(name, may_turn=name != "Local") for name in names)
    assert turnable_categories(replace(project, categories=said)) == {"Güterzug", "Sleeper"}
    waiting = replace(HOUR_LONG, categories=(Category("Local", may_turn=False),))
    assert planned(waiting)[0].title == "Hold everything"


def test_a_measure_can_be_forbidden_or_forced_for_one_train():
    forbidden = tuple(MeasureRule(5, measure) for measure in Measure)
    assert routes(planned(HOUR_LONG, rules=forbidden)[1], 5) == [[1, 2, 3, 4]]
    after = planned(HOUR_LONG, rules=(MeasureRule(9, Measure.CANCEL, forced=True),))[1]
    assert routes(after, 9) == []
    assert_sets_are_conserved(HOUR_LONG, after, 300)
    day = shuttle(t("9:00"), turning=(3,), hours=3)
    after = planned(day, rules=(MeasureRule(5, Measure.TURN, True, station=2),))[1]
    assert routes(after, 5)[0] == [1, 2]


@pytest.mark.parametrize(
    ("day", "measure", "message"),
    [
        (HOUR_LONG, Measure.REROUTE, "5 has no way round a closure"),
        (shuttle(turning=()), Measure.TURN, "5 has no station ahead of it where trains can turn"),
        (edited(HOUR_LONG, 5, locked=True), Measure.CANCEL, "5 cannot change: it is locked"),
    ],
)
def test_a_forced_measure_that_is_impossible_is_refused_with_the_cause(day, measure, message):
    with pytest.raises(InputError, match=message):
        resolved(day, rules=(MeasureRule(5, measure, forced=True),))


def test_measures_need_the_objective_that_prices_them():
    with pytest.raises(InputError, match="only to minimise delay"):
        resolved(HOUR_LONG, allow=ALL, objective=DispatchObjective.WORST)


def test_a_train_is_diverted_unless_it_is_too_heavy():
    result, after = planned(two_routes())
    assert (result.title, result.status) == ("Divert via Elm", Status.OPTIMAL)
    assert routes(after, 1) == [[1, 2, 5, 3, 4]]
    assert delay_figures(after).worst_s == 2 * 240 - 300  # 8 km twice, at its own 120 km/h
    assert "Check that they may run there" in result.advice[0]
    assert routes(planned(two_routes(max_mass_t=500), ["reroute"])[1], 1) == [[1, 2, 3, 4]]


def test_a_diverted_train_stops_where_it_must_reverse():
    day = two_routes()
    places = {1: (1, 1), 2: (1, 2), 3: (1, 3), 4: (1, 4), 5: (1.1, 1.2)}
    stations = (
        replace(each, latitude=places[each.id][0], longitude=places[each.id][1], turn_s=200)
        for each in day.network.stations
    )
    calls = planned(day.with_places(stations), ["reroute"])[1].trains[1].calls
    assert [call.departure - call.arrival for call in calls] == [0, 200, 200, 0, 0]


def test_different_plans_are_offered_with_what_each_costs_if_the_closure_lasts():
    day = shuttle(t("9:00"), hours=3, overrun_s=1800)
    plans = resolved(day, allow=ALL, compares=True, assume_workings=True).plans
    assert plans[0].title == "Turn at Birch and Cedar"
    assert len({plan.title for plan in plans}) == len(plans) == 3
    assert [plan.objective for plan in plans] == sorted(plan.objective for plan in plans)
    held = next(plan for plan in plans if plan.title == "Hold everything")
    assert held.if_longest.worst_delay_s >= held.worst_delay_s + 1800
    assert plans[0].if_longest.worst_delay_s < held.if_longest.worst_delay_s
    assert not any(check(plan.proposal.apply(day)) for plan in plans)


def test_turning_at_a_station_not_known_to_allow_it_is_only_suggested():
    result, after = planned(shuttle(t("9:00"), turning=(), hours=3))
    assert set(result.turn_hint.stations) == {2, 3} and result.turn_hint.outcome.lost_stops == 0
    assert not any(link.holds_track for link in after.links)
    assert planned(HOUR_LONG)[0].turn_hint is None


def test_a_part_keeps_the_estimated_times_of_its_run():
    project = with_trains(railway(5), "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40")
    for position, time in ((1, "8:03"), (2, "8:06")):
        moved = {"arrival": t(time), "departure": t(time), "estimated": True}
        project = with_call(project, 1, position, **moved)
    day = day_view(project)
    (part,) = cut(day, day.trains[1], [(1, 4)], PartNames(day))
    assert [call.departure for call in part.calls][:3] == [t("8:03"), t("8:06"), t("8:30")]


@pytest.mark.parametrize(
    "rule", [MeasureRule(5, Measure.TURN, True, 2), MeasureRule(9, Measure.CANCEL, True)]
)
def test_a_forced_measure_that_has_been_applied_counts_as_met(rule):
    _, first = planned(HOUR_LONG, rules=(rule,))
    for now in ("8:02", "9:40"):
        after = planned(with_end(first, "9:00", now), rules=(rule,))[1]
        assert routes(after, rule.train)[:1] == routes(first, rule.train)[:1]


def test_a_failed_train_is_as_late_as_its_latest_estimate_if_the_failure_lasts_longest():
    day = api.set_now(with_trains(railway(3), "A 8:00, B 8:10, C 8:20"), "8:05")
    result = api.resolve(api.report_failure(day, "1", "8:35", latest="8:55"), allow="cancel")
    assert (result.worst_delay_s, result.if_longest.worst_delay_s) == (30 * 60, 50 * 60)
