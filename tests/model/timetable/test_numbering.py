"""Tests of choosing numbers for new trains."""

from dataclasses import replace

from railgui import api
from railgui.model.edits.trains import add_train
from railgui.model.timetable.numbering import Numbering
from tests.railways import A, B, C, railway, with_trains

DOWN, UP = "A 8:00, B 8:10, C 8:20", "C 9:00, B 9:10, A 9:20"


def numbered(*trains):
    """Make a project from (number, calls) pairs."""
    project = with_trains(railway(), *(calls for _, calls in trains))
    pairs = zip(project.trains.values(), trains, strict=True)
    return project.with_trains(replace(train, number=number) for train, (number, _) in pairs)


def test_a_direction_is_odd_or_even_only_where_the_trains_agree():
    assert Numbering(numbered(("RE 12a", DOWN))).parity((B, C)) == 0
    assert Numbering(numbered(("RE 12a", DOWN))).parity((C, B, A)) == 1
    assert Numbering(numbered(("1", DOWN), ("2", DOWN))).parity((A, B)) is None
    assert Numbering(numbered(("Flyer", DOWN))).parity((A, B)) is None


def test_each_service_goes_on_with_its_own_series():
    numbering = Numbering(numbered(("8001", DOWN), ("8002", UP), ("8501", "A 7:00, B 7:10")))
    routes = [(A, B, C), (A, B, C), (C, B, A), (B, A), (A, B)]
    found = [numbering.of_category("Local", route) for route in routes]
    assert found == ["8003", "8005", "8004", "8502", "8503"]


def test_a_series_with_a_prefix_counts_by_ones_where_there_is_no_rule():
    numbering = Numbering(railway())
    assert [numbering.with_prefix("X", (A, B)) for _ in range(2)] == ["X1", "X2"]


def test_drawn_and_inserted_trains_take_the_number_of_their_direction():
    project = numbered(("102", DOWN), ("101", UP))
    drawn = add_train(project, "Local", project.trains[1].calls.shifted(3600))
    assert drawn.trains[3].number == "104"
    for ends, number in ((("Ash", "Cedar"), "X2"), (("Cedar", "Ash"), "X1")):
        result = api.insert(project, *ends, depart_after="12:00", speed_kmh=60)
        assert result.proposal.trains[0].number == number


def test_a_category_does_not_continue_the_series_of_an_inserted_train():
    numbering = Numbering(numbered(("102", DOWN), ("101", UP), ("X2", DOWN)))
    assert [numbering.of_category("Local", r) for r in ((A, B, C), (C, B, A))] == ["104", "103"]
