"""The inferred railway never allows a meet that the true one does not."""

import random

import pytest

from railgui import api
from tests.inference.generated import published, random_railway, verdict


@pytest.mark.parametrize("seed", range(24))
def test_no_single_track_comes_out_double_and_no_halt_a_loop(tmp_path, seed):
    railway = random_railway(seed)
    project = published(railway, tmp_path / "feed")
    found = verdict(railway, project)
    assert (found.false_double, found.false_loops) == ([], [])


def test_much_of_the_true_railway_is_found(tmp_path):
    missed = total = 0
    for seed in range(15):
        railway = random_railway(seed)
        found = verdict(railway, published(railway, tmp_path / str(seed)))
        missed += len(found.missed_double) + len(found.missed_loops)
        total += railway.tracks.count(2) + len(railway.loops)
    assert missed < 0.4 * total


def test_a_delay_that_makes_trains_meet_on_single_track_is_always_a_new_conflict(tmp_path):
    rng, clashes = random.Random(0), 0
    for seed in range(12):
        project = published(random_railway(seed), tmp_path / str(seed))
        before = head_on_meets(project)
        for train in rng.sample(list(project.trains.values()), 4):
            late = api.delay(project, train.number, rng.randrange(120, 1800))
            alarms = {frozenset(c.train_ids) for c in api.check(late) if c.new}
            meets = {trains for trains, _ in head_on_meets(late) - before}
            assert meets <= alarms, seed
            clashes += len(meets)
    assert clashes >= 15


def head_on_meets(project):
    runs = [
        (train.id, a.station, b.station, a.departure, b.arrival)
        for train in project.trains.values()
        for a, b in zip(train.expected, list(train.expected)[1:], strict=False)
        if project.network.section(a.station, b.station).tracks == 1
    ]
    by_step = {}
    for key, a, b, *times in runs:
        by_step.setdefault((a, b), []).append((key, *times))
    return {
        (frozenset((key, other)), frozenset((a, b)))
        for key, a, b, enters, leaves in runs
        for other, other_enters, other_leaves in by_step.get((b, a), ())
        if enters < other_leaves and other_enters < leaves
    }
