"""A rule about pairs of trains, put in `Separation` alone, binds the checker and the solvers.

Unless a test says otherwise, a section takes 600 s, the headway is 180 s and the clearance 60 s.
"""

import random
from collections import Counter

import pytest

from railgui.model.edits.times import shift_trains
from railgui.model.infrastructure.network import Block
from railgui.rules.checker import check
from railgui.rules.separation import Margin, TrainTraits
from railgui.rules.traffic import Traffic
from railgui.rules.windows.free_windows import FreeWindows
from railgui.solvers.common.result import Status
from railgui.solvers.insertion.solve import insert
from tests.railways import A, B, C, railway, random_project, t, with_trains
from tests.rules.pair_rules import (
    exempt,
    more_behind,
    more_behind_category,
    only,
    scrambled,
    swap_in,
)
from tests.rules.test_properties import edited
from tests.solvers.dispatch import cases as dispatch
from tests.solvers.dispatch.test_properties import mendable
from tests.solvers.freight_paths import test_freight_paths as freight
from tests.solvers.insertion import cases as insertion
from tests.solvers.siding import cases as siding


def missing(project):
    return [conflict.missing_s for conflict in check(project)]


def departures(project):
    return [train.expected[0].departure - t("8:00") for train in project.trains.values()]


FOLLOWING = with_trains(railway(2), "A 8:00, B 8:10", "A 8:03, B 8:13", "A 8:06, B 8:16")
OPPOSING = with_trains(railway(2, tracks=1), "A 8:00, B 8:10", "B 8:11, A 8:21")
CONVERGING = with_trains(railway(station={"arrival_gap_s": 60}), "A 8:00, B 8:10", "C 8:01, B 8:11")
ONE_PLATFORM = with_trains(railway(), "A 8:00, B 8:10 #1", "C 8:00:01, B 8:10:01 #1")
SPACED = {
    Margin.HEADWAY: FOLLOWING,
    Margin.CLEARANCE: OPPOSING,
    Margin.ARRIVAL_GAP: CONVERGING,
    Margin.SAME_TRACK: ONE_PLATFORM,
}


@pytest.mark.parametrize("kind", SPACED)
def test_the_checker_asks_more_behind_one_train(monkeypatch, kind):
    project = SPACED[kind]
    assert missing(project) == []
    swap_in(monkeypatch, *more_behind(1, 300, kind))
    (conflict, *_) = check(project)
    assert (conflict.train_ids, conflict.missing_s) == ((1, 2), 300)
    running = check(shift_trains(project, list(project.trains)[1:], 300))
    assert not running
    assert list(running.updated(project)) == list(check(project))


@pytest.mark.parametrize("kind", [Margin.HEADWAY, Margin.CLEARANCE, Margin.ARRIVAL_GAP])
def test_the_checker_asks_less_of_one_pair_in_one_order(monkeypatch, kind):
    usual = 180 if kind is Margin.HEADWAY else 60
    project = shift_trains(SPACED[kind], [1], usual - 20)
    swap_in(monkeypatch, *only((1, 2), 20, kind))
    assert missing(project) == []
    assert missing(shift_trains(project, [1], 1)) == [1]
    swap_in(monkeypatch, *only((2, 1), 20, kind))
    assert missing(project) == [usual - 20]


def test_a_negative_headway_lets_one_pair_overtake(monkeypatch):
    project = with_trains(railway(2), "A 8:00, B 8:10", "A 8:03, B 8:09")
    swap_in(monkeypatch, *only((1, 2), -60))
    assert missing(project) == []
    assert missing(shift_trains(project, [2], -1)) == [1]


@pytest.mark.parametrize("block", Block)
def test_an_exempt_pair_runs_together_while_others_keep_apart(monkeypatch, block):
    together = ["A 8:00 #1, B 8:10 #1"] * 3
    project = with_trains(railway(2, block=block, min_distance_m=3000), *together)
    swap_in(monkeypatch, *exempt(1, 2))
    assert {conflict.train_ids for conflict in check(project)} == {(1, 3), (2, 3)}
    after = dispatch.resolved(project).proposal.apply(project)
    assert departures(after) == [0, 0, 780 if block is Block.ABSOLUTE else 180]


def test_the_free_windows_depend_on_who_asks(monkeypatch):
    def entries(train):
        span = (t("7:00"), t("9:00"))
        windows = FreeWindows(Traffic(FOLLOWING), [A, B], [span, span], TrainTraits(train))
        before, after = windows.section(0).slots(600, lambda least: least)
        return before.enter_to - t("8:00"), after.enter_from - t("8:06")

    assert entries(9) == (-180, 180)
    swap_in(monkeypatch, *more_behind(9))
    assert (entries(9), entries(8)) == ((-240, 180), (-180, 180))
    swap_in(monkeypatch, *only((3, 9), 20))
    assert (entries(9), entries(8)) == ((-180, 20), (-180, 180))


@pytest.mark.parametrize(
    ("rule", "leaves"),
    [(more_behind(3), "08:10 08:20"), (only((3, 4), 60), "08:07 08:17")],
)
def test_a_new_path_keeps_its_own_margin(monkeypatch, rule, leaves):
    swap_in(monkeypatch, *rule)
    result = insertion.ask(FOLLOWING, "8:00", destination=B, arrive_by=False)
    assert insertion.times(result.proposal.trains[0]) == leaves


@pytest.mark.parametrize(
    ("rule", "delays"),
    [
        (more_behind(4), [120, 60, 60]),  # behind the new train
        (more_behind(1), [60, 60, 60]),
        (only((2, 3), 150), [60, 0, 0]),
        (only((1, 2), 200), [60, 20, 20]),
    ],
)
def test_knock_on_delay_keeps_each_pairs_margin(monkeypatch, rule, delays):
    swap_in(monkeypatch, rule[0], 60)
    runs = ("A 8:00, B 8:10", "A 8:04, B 8:14", "A 8:07, B 8:17")
    project = with_trains(railway(2), *runs, delay_price=1.0)
    result = insertion.ask(project, "7:58", destination=B, arrive_by=False, slow_others=True)
    after = departures(result.proposal.apply(project))
    assert [new - old for new, old in zip(after, [0, 240, 420, -120], strict=True)] == [*delays, 0]


@pytest.mark.parametrize("kind", SPACED)
def test_dispatch_keeps_more_behind_one_train(monkeypatch, kind):
    project = dispatch.edited(SPACED[kind], 1, locked=True)
    swap_in(monkeypatch, *more_behind(1, 50, kind))
    result = dispatch.resolved(project)
    after = result.proposal.apply(project)
    assert (result.status, missing(after)) == (Status.OPTIMAL, [])
    assert dispatch.times(after.trains[2])[-1] == dispatch.times(project.trains[2])[-1] + 50


def test_dispatch_uses_the_smaller_margin_of_one_pair(monkeypatch):
    project = with_trains(railway(2), *["A 8:00, B 8:10"] * 3)
    swap_in(monkeypatch, *only((3, 1), 20))
    assert departures(dispatch.resolved(project).proposal.apply(project)) == [20, 200, 0]


def test_freight_paths_keep_more_behind_a_category(monkeypatch):
    swap_in(monkeypatch, *more_behind_category(0, 120))
    project = with_trains(freight.line((A, C, 9, "8:00", "8:35")), "A 8:00, B 8:10, C 8:20")
    assert freight.departures(freight.solved(project)) == [t("8:05"), t("8:10"), t("8:15")]


def test_the_siding_solver_keeps_the_largest_margin_of_any_pair(monkeypatch):
    project = siding.works_line(*[("Freight", 0, t("8:00"))] * 2)
    assert sorted(departures(siding.solved(project).proposal.apply(project))) == [0, 180]
    swap_in(monkeypatch, *more_behind(1))
    result = siding.solved(project)
    assert sorted(departures(result.proposal.apply(project))) == [0, 240]
    # Train 1 could follow train 2 by 180 s, so the schedule is not claimed for the railway.
    assert result.fitted
    swap_in(monkeypatch, lambda kind, usual, *_: usual - 100 * (kind is Margin.HEADWAY), 0)
    assert sorted(departures(siding.solved(project).proposal.apply(project))) == [0, 80]


@pytest.mark.parametrize("seed", range(30))
def test_all_agree_when_every_pair_has_margins_of_its_own(monkeypatch, seed):
    swap_in(monkeypatch, scrambled, 6)
    rng, project = random.Random(seed), random_project(seed, trains=10, wide=seed % 5 == 0)
    running = check(project)
    for _ in range(3):
        project = edited(rng, project)
        running = running.updated(project)
        assert Counter(running) == Counter(check(project))

    project, request, *_ = insertion.random_case(seed, priced=seed % 2 == 0)
    if proposal := insert(Traffic(project), request).proposal:
        assert not insertion.added_conflicts(check(project), proposal)

    project = mendable(seed, trains=6)
    assert not check(next(dispatch.answers(project)).proposal.apply(project))
