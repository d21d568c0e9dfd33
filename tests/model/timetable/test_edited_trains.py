"""Finding the changed trains from what edits remember, compared with looking at every train."""

import pickle
import random
from dataclasses import replace

from railgui.model.project import changed_trains
from railgui.model.timetable import edited_trains
from tests.benchmarks.large import large_project


def test_any_two_versions_differ_in_just_the_trains_that_are_found(monkeypatch):
    monkeypatch.setattr(edited_trains, "_MOST_EDITED", 6)
    rng, versions = random.Random(1), [large_project(12, 3)]
    for _ in range(60):
        project, other = rng.choice(versions), rng.choice(versions)
        train = rng.choice(list(other.trains.values()))
        edits = train, replace(train), replace(train, id=rng.randint(1, 20))
        if rng.random() < 0.1:
            project = project.without_trains([train.id])
        elif rng.random() < 0.2 and len(project.trains) > 5:
            trains = edited_trains.with_changes(project.trains, {train.id: None})
            project = project.with_scenario(replace(project.scenario, trains=trains))
        versions.append(project.with_trains([rng.choice(edits)]))
    for old in (each.trains for each in versions):
        for new in (each.trains for each in versions):
            expected = {key for key in {*old, *new} if old.get(key) is not new.get(key)}
            assert changed_trains(old, new) == expected


def test_edited_trains_are_sent_to_a_worker_without_their_original():
    project = large_project(12, 3)
    trains = project.with_trains([replace(project.trains[1], number="new")]).trains
    sent = pickle.loads(pickle.dumps(trains))
    assert (type(sent), sent) == (dict, trains)
