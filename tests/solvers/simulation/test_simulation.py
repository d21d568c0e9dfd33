import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from railgui import api
from railgui.model.days.views import plan_view
from railgui.model.operations.closure import Closure
from railgui.model.operations.known_conflict import Standing
from railgui.model.timetable.train import Link
from railgui.rules.checker import check
from railgui.rules.known_conflicts import with_known
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.simulation.added_delay import added_delays
from railgui.solvers.simulation.calibration import recorded_in
from railgui.solvers.simulation.days import day_seeds, simulate_days
from railgui.solvers.simulation.outcome import outcome_of
from railgui.solvers.simulation.timetable import planned_day
from tests.data import data_file, opened
from tests.formats.projects import full_project
from tests.railways import A, B, railway, t, with_parts, with_trains
from tests.solvers.forecast.cases import write_records
from tests.solvers.simulation.cases import (
    alternate_days,
    only_first_late,
    random_timetable,
    two_trains,
)
from tests.solvers.simulation.reference import Reference


@pytest.mark.parametrize("longest", [3600, 200])
def test_two_trains_agree_with_the_closed_form(longest):
    """The second waits for X - 120 s, where X is exponential, unless that is over `longest`."""
    result = api.simulate(two_trains(longest_wait_s=longest), 100_000)
    mean, waits = 240, math.exp(-120 / 240)
    gives_up = math.exp(-longest / mean)
    knock_on = waits * (mean - (mean + longest) * gives_up)
    late = waits * max(math.exp(-300 / mean) - gives_up, 0)
    first, second = result.trains.values()
    assert first.delay.mean == pytest.approx(mean, rel=0.015)
    assert first.delay.margin == pytest.approx(1.96 * mean / math.sqrt(100_000), rel=0.03)
    assert first.punctuality.mean == pytest.approx(1 - math.exp(-300 / mean), abs=0.008)
    assert second.delay.mean == pytest.approx(knock_on, rel=0.025)
    assert second.punctuality.mean == pytest.approx(1 - late, abs=0.008)
    (spot,) = result.spots
    assert (spot.reason, spot.numbers, spot.buffer_s) == (Reason.HEADWAY, ("1", "2"), 120)
    assert spot.caused_s == pytest.approx(second.delay.mean)
    assert spot.share == pytest.approx(waits * (1 - gives_up), abs=0.01)
    assert result.heat.tolist() == [[t("8:05"), 0, pytest.approx(second.delay.mean)]]


@pytest.mark.parametrize("seed", range(6))
def test_it_agrees_with_the_reference(seed):
    project = random_timetable(seed)
    delays = {each.name: each.delays for each in project.categories}
    reference = Reference(project, list(project.trains.values()), delays)
    days = [reference.day(seed, number) for number in range(30)]
    result = api.simulate(project, 30, seed)
    assert result.knock_on_share > 0.02
    for column, groups in enumerate((result.trains, result.stations)):
        own = defaultdict(list)
        for rows in days:
            for key in groups:
                own[key].append([row[2] for row in rows if row[column] == key])
        for key, figures in groups.items():
            late = np.array(own[key])
            for found, daily in ((figures.delay, late), (figures.punctuality, late <= 300)):
                margin = 2.0452 * daily.mean(axis=1).std(ddof=1) / math.sqrt(30)
                assert found.mean == pytest.approx(daily.mean())
                assert found.margin == pytest.approx(margin, rel=1e-4, abs=1e-6)


def test_the_split_of_the_days_changes_nothing():
    seeds = day_seeds(3, 40)
    outcome = outcome_of(Traffic(planned_day(random_timetable(1))), None, seeds)
    one, other = (simulate_days(outcome.timetable.model, own) for own in (seeds[:7], seeds[7:]))
    assert all(map(np.array_equal, outcome.sums, one.followed_by(other)))
    assert not set(seeds) & {*day_seeds(4, 40), *day_seeds(3, 40, "fresh")}


def test_whole_days_are_good_or_bad():
    far_apart = (f"A {hour}:00, B {hour}:10" for hour in range(1, 23))
    result = api.simulate(with_trains(railway(2), *far_apart), 4000)
    independent = math.hypot(*(each.delay.margin for each in result.trains.values())) / 22
    assert result.knock_on_share == 0
    assert result.overall.delay.margin > 1.3 * independent


def test_another_train_changes_nobody_elses_draws():
    alone = with_trains(railway(), "A 8:00, B 8:10-8:11, C 8:20")
    renumbered = replace(alone.trains[1], id=2)
    more = with_trains(railway(), "C 5:00, B 5:10-5:11, A 5:20")
    more = more.with_trains([replace(more.trains[1], number="9"), renumbered])
    assert api.simulate(more, 50).trains[2] == api.simulate(alone, 50).trains[1]


def test_stock_is_always_waited_for_and_a_chain_is_traced_to_its_start():
    project = with_trains(railway(2), "A 8:00, B 8:10", "B 8:15, A 8:25", "B 8:18, A 8:28")
    project = with_parts(project, links=(Link(1, 2, B, 300),))
    result = api.simulate(only_first_late(project, longest_wait_s=0), 200)
    assert result.trains[2].delay == result.trains[1].delay
    assert result.trains[3].delay.mean == 0
    result = api.simulate(only_first_late(project, longest_wait_s=7200), 200)
    turn, gap = result.spots
    assert (turn.reason, gap.numbers) == (Reason.WORKING, ("2", "3"))
    assert turn.caused_s == pytest.approx(result.trains[2].delay.mean + result.trains[3].delay.mean)


@pytest.mark.parametrize("name", ["gtfs/lirr.zip", "oudia/obama.oud"])
def test_without_primary_delays_an_imported_timetable_has_none(name):
    none = dict.fromkeys(["late_starts_percent", "run_loss_percent", "stop_loss_s"], 0)
    result = api.simulate(api.assume_delays(opened(name), reserve_percent=0, **none), 2)
    assert (result.punctuality, result.mean_delay_s, result.spots) == (1, 0, ())


@pytest.mark.parametrize("seed", range(36, 47))
def test_a_plan_full_of_accepted_conflicts_has_no_delay_of_its_own(seed):
    none = dict.fromkeys(["late_starts_percent", "run_loss_percent", "stop_loss_s"], 0)
    project = api.assume_delays(full_project(seed), **none)
    day = planned_day(project)
    if outcome := outcome_of(Traffic(day), None, [1, 2]):
        assert outcome.new_conflicts or not outcome.daily_delay.any()
    day = with_known(day, check(day).new, Standing.ACCEPTED)
    outcome = outcome_of(Traffic(day), None, [1, 2])
    assert outcome is None or not outcome.daily_delay.any()


def undisturbed(project):
    none = dict.fromkeys(["late_starts_percent", "run_loss_percent", "stop_loss_s"], 0)
    result = api.simulate(api.assume_delays(project, reserve_percent=0, **none), 2)
    return result, {each.name: each.delay.mean for each in result.trains.values()}


def test_a_new_conflict_costs_the_wait_that_it_needs():
    project = with_trains(railway(2, headway_s=180), "A 8:00, B 8:10", "A 8:01, B 8:11")
    result, delays = undisturbed(project)
    assert delays == {"1": 0, "2": 120}
    assert "The timetable has 1 new conflict;" in api.report(result).text
    result, delays = undisturbed(with_known(project, check(project).new, Standing.ACCEPTED))
    assert (delays, result.new_conflicts) == ({"1": 0, "2": 0}, 0)


def test_a_train_waits_for_the_end_of_a_closure():
    project = with_trains(railway(2), "A 8:00, B 8:10")
    daily = Closure(A, B, t("8:08"), t("8:30"), repeats=True)
    _, delays = undisturbed(with_parts(project, closures=(daily,)))
    assert delays == {"1": 30 * 60}


@pytest.mark.parametrize(
    ("other", "wait"), [("C 8:04, B 8:14, A 8:24", 17), ("C 8:01, B 8:09-8:11, A 8:21", 20)]
)
def test_a_new_head_on_meet_waits_where_trains_can_pass(other, wait):
    project = railway(3, tracks=1, station={"tracks": 2, "clearance_s": 60})
    halt = replace(project.network.station(B), tracks=1)
    stations = tuple(halt if each.id == B else each for each in project.network.stations)
    project = replace(project, network=replace(project.network, stations=stations))
    _, delays = undisturbed(with_trains(project, "A 8:00, B 8:10, C 8:20", other))
    assert delays == {"1": 0, "2": 60 * wait}


def test_scenarios_are_compared_on_the_same_draws():
    project = api.add_scenario(two_trains(longest_wait_s=3600), "Wider")
    assert api.simulate(project, 50, compare="Base").compared.total == (0, 0)
    wider = api.simulate(api.shift(project, "2", 60), 300, compare="Base")
    assert wider.compared.delay.mean == pytest.approx(
        wider.mean_delay_s - api.simulate(project, 300).mean_delay_s
    )
    assert wider.compared.delay.margin < wider.overall.delay.margin / 5


def test_the_days_reports_are_no_part_of_the_plan():
    project = two_trains()
    assert (
        api.simulate(api.delay(project, "1", 900), 20).overall == api.simulate(project, 20).overall
    )


def test_a_new_path_costs_what_it_adds_to_the_others():
    both = plan_view(two_trains(longest_wait_s=3600))
    path = both.trains[1]
    early = replace(path, calls=path.calls.shifted(-4 * 3600))
    close, far = added_delays(both.without_trains({1}), [Proposal((path,)), Proposal((early,))])
    assert close.mean == pytest.approx(240 * math.exp(-0.5), abs=1.5 * close.margin)
    assert close.is_clear and far == (0, 0)
    on_monday, sundays = replace(both.without_trains({1}), weekday=0), replace(path, days=1 << 6)
    assert list(added_delays(on_monday, [Proposal((sundays,))])) == [close]


def test_knock_on_in_the_records_is_not_counted_twice(tmp_path):
    """Train 1 is 5 min late on every other day, and then train 2 is 3 min late behind it."""
    rows = []
    for day in range(1, 29):
        for train, start, late in (("1", t("8:00"), 300), ("2", t("8:05"), 180)):
            date, end, late = f"2026-02-{day:02}", start + 600, late * (day % 2)
            rows.append((date, train, "Ash", start, start, None, start + late))
            rows.append((date, train, "Birch", end, end, end + late, None))
    history = api.open(write_records(tmp_path / "records.csv", rows))
    history = history.with_places(sections=[replace(history.network.sections[0], headway_s=180)])
    alone = with_trains(railway(2), "A 8:00, B 8:10")
    result = api.simulate(alone, 20_000, history=history)
    assert (result.recorded_share, result.days_learned) == (1, 28)
    # Of the 42 starts that no train held, 14 were 300 s late. All 56 would give 120 s.
    assert result.mean_delay_s == pytest.approx(100, abs=4)


def test_records_give_the_punctuality_of_other_days(tmp_path):
    (even, _), (odd, actual) = alternate_days(
        data_file("records/norwich-london-2018.csv"), tmp_path
    )
    result = api.simulate(api.open(odd), history=even)
    assert result.days_learned == 24
    assert result.punctuality == pytest.approx(actual, abs=0.05)


def test_records_with_hidden_knock_on_give_their_own_punctuality(tmp_path):
    """The second train's losses come from the first, but too far behind it for that to show."""
    rng, rows, late = np.random.default_rng(1), [], []
    for day in range(300):
        date, first = str(np.datetime64("2025-01-01") + day), int(rng.exponential(300))
        for train, start, lost in (("1", t("8:00"), first), ("2", t("8:05"), first)):
            rows.append((date, train, "Ash", start, start, None, start))
            rows.append((date, train, "Birch", start + 600, start + 600, start + 600 + lost, None))
            late.append(lost > 300)
    project = api.open(write_records(tmp_path / "records.csv", rows))
    project = project.with_places(sections=[replace(project.network.sections[0], headway_s=235)])
    actual, learned = 1 - np.mean(late), replace(recorded_in(project), loss_factor=1)
    uncorrected = outcome_of(Traffic(planned_day(project)), learned, day_seeds(0, 5000))
    assert uncorrected.overall().punctuality.mean < actual - 0.04
    assert api.simulate(project, 20_000).punctuality == pytest.approx(actual, abs=0.02)
