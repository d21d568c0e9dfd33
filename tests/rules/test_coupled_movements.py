"""Many coupled portions count as one movement on each day, whichever of them run."""

import random
from dataclasses import replace

import numpy as np
import pytest

from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.timeline import NOWHERE, unroll
from railgui.rules.coupled_movements import as_movements
from tests.portions import forked


@pytest.mark.parametrize("days", [7, 20])
def test_each_section_and_station_counts_the_movement_once_a_day(days):
    for seed in range(20):
        rng, project = random.Random(seed), forked()
        leader = project.trains[1]
        spans = {key: sorted(rng.sample(range(5), 2)) for key in range(2, 9)}
        portions = [
            replace(leader, id=key, calls=leader.calls.from_table(leader.calls.table[a : b + 1]))
            for key, (a, b) in spans.items()
        ]
        couplings = tuple(Coupling(1, key, a + 1, b + 1) for key, (a, b) in spans.items())
        project = project.with_trains(portions)
        project = project.with_scenario(replace(project.scenario, couplings=couplings))
        rows = unroll(project, project.trains.values(), 0)
        masks = np.array([rng.randrange(1, 1 << days) for _ in range(9)])
        if seed % 2:
            masks[1] = (1 << days) - 1
        rows = replace(rows, day_mask=masks[rows.train], arrival_mask=masks[rows.train])
        runs, stays = as_movements(project, rows)
        for day in range(days):
            running = rows.take(rows.day_mask >> day & 1 == 1)
            counted = runs.section[(runs.day_mask >> day & 1 == 1) & (runs.section != NOWHERE)]
            assert sorted(counted) == sorted(set(running.section) - {NOWHERE}), (seed, day)
            if masks[1] >> day & 1:
                counted = stays.station[stays.day_mask >> day & 1 == 1]
                assert sorted(counted) == [0, 1, 2, 3, 4], (seed, day)
