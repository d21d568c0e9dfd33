"""The inference copes with any project, and changes only what is assumed or estimated."""

from dataclasses import fields, replace

import pytest

from railgui.inference.railway import infer_railway
from railgui.model.validation import validate
from tests.formats.projects import full_project


def published_times(project, train):
    return [
        (call.station, call.published_arrival, call.departure)
        for call in train.calls
        if not call.estimated and project.network.has_station(call.station)
    ]


@pytest.mark.parametrize("seed", range(60))
def test_the_result_is_valid_and_keeps_all_that_was_given(seed):
    project = full_project(seed)
    project = project.with_places(replace(s, evidence=()) for s in project.network.stations)
    result = validate(infer_railway(project))
    network = result.network
    for old in project.network.sections:
        if network.joins(old.a, old.b):
            new = network.section(old.a, old.b)
            changed = {f.name for f in fields(old) if getattr(old, f.name) != getattr(new, f.name)}
            assert changed <= old.assumed | {"evidence"}
    for old in project.network.stations:
        if old.tracks and "tracks" not in old.assumed:
            assert network.station(old.id).tracks == old.tracks
    assert (result.active, result.weekday) == (project.active, project.weekday)
    for before, after in zip(project.scenarios, result.scenarios, strict=True):
        assert (before.name, before.links) == (after.name, after.links)
        for key, train in before.trains.items():
            assert published_times(project, after.trains[key]) == published_times(project, train)
            assert len(after.trains[key].delays) == len(train.delays)
