"""On real single-track lines, as imported, the solvers plan no meet where trains cannot pass."""

import pytest

from railgui import api
from tests.data import opened
from tests.railways import A, B, C, railway, with_trains
from tests.solvers.single_track_trials import STRETCHES, clashes, delays, insertions, stations_of


@pytest.mark.parametrize(
    ("other", "at_loop", "at_halt"),
    [
        ("C 8:00, B 8:10-8:12, A 8:22", False, True),
        ("C 8:05, B 8:15-8:17, A 8:27", True, True),
        ("A 8:02, B 8:08, C 8:14", True, True),
        ("A 8:04, B 8:11, C 8:18", False, True),
        ("C 8:22, B 8:32, A 8:42", False, False),
    ],
)
def test_the_judge_sees_meets_and_overtakings(other, at_loop, at_halt):
    for tracks, expected in ((2, at_loop), (1, at_halt)):
        line = railway(3, tracks=1, station={"tracks": tracks})
        project = with_trains(line, "A 8:00, B 8:10-8:12, C 8:21", other)
        assert bool(clashes(project, {A, B, C})) == expected


@pytest.mark.parametrize("name", STRETCHES)
def test_paths_and_resolved_delays_pass_other_trains_only_at_loops(name):
    file, ends = STRETCHES[name]
    project = opened(file)
    stations = stations_of(project, ends)
    trials = [*insertions(project, stations, 6), *delays(project, stations, 1)]
    assert all(trial.result.proposal and not trial.clashes for trial in trials)
    assert api.resolve(project).proposal.trains == ()
