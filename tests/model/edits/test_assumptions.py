"""Confirming and correcting assumed values."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.model.edits.assumptions import PlaceValue, ValueKind, confirm_values, correct_values
from railgui.model.infrastructure.evidence import Certainty, Evidence, Reason
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calls import Calls
from railgui.model.validation import validate
from tests.railways import A, B, C, D, railway, with_parts, with_trains

ASSUMED = frozenset({"tracks"})
ALL = [PlaceValue(ValueKind.TRACKS, *ends) for ends in ((A, B), (C, B), (C, D))]


def inferred(tracks, *stations):
    """Make Ash to Dale with assumed tracks. Each station is its tracks and their reason."""
    why = (Evidence("tracks", Reason.FEW_MEETS, 1),)
    project = railway(4, tracks=tracks, assumed=ASSUMED | {"headway_s"}, evidence=why)
    return project.with_places(
        replace(s, tracks=n, assumed=ASSUMED, evidence=(Evidence("tracks", reason, n),))
        if reason
        else replace(s, tracks=n)
        for s, (n, reason) in zip(project.network.stations, stations, strict=True)
    )


SINGLE = inferred(
    1, (3, Reason.TRAINS_AT_ONCE), (1, Reason.NO_MEETS), (1, None), (1, Reason.NO_MEETS)
)
DOUBLE = inferred(2, (2, Reason.TRAINS_MEET), *[(2, Reason.LINE_TRACKS)] * 3)


def station_tracks(project):
    return [station.tracks for station in project.network.stations]


def test_confirming_changes_only_the_certainty():
    after = confirm_values(SINGLE, ALL[:2]).network
    assert [s.certainty("tracks") for s in after.sections] == ["given", "given", "doubtful"]
    assert after.sections[0] == replace(SINGLE.network.sections[0], assumed={"headway_s"})
    assert after.stations == SINGLE.network.stations


def test_double_track_raises_assumed_stations_but_not_given_ones():
    after = correct_values(SINGLE, ALL, 2)
    assert station_tracks(after) == [3, 2, 1, 2]
    assert after.network.station(B).certainty("tracks") is Certainty.DEFAULT
    assert after.network.sections[0].evidence == SINGLE.network.sections[0].evidence


def test_single_track_lowers_the_stations_that_only_followed_the_line():
    assert station_tracks(correct_values(DOUBLE, ALL[:2], 1)) == [2, 1, 2, 2]


def test_closures_and_trains_name_no_track_that_is_gone():
    closures = (Closure(B, A, 0, 60, names=("2",)), Closure(B, B, 0, 60, names=("2",)))
    project = with_parts(with_trains(DOUBLE, "A 8:00, B 8:10, C 8:20"), closures=closures)
    train = project.trains[1]
    bound = Calls.of(
        [*(c._replace(section_track=2) for c in list(train.calls)[:2]), train.calls[2]]
    )
    project = project.with_trains([replace(train, calls=bound)])
    after = validate(correct_values(project, ALL[:1], 1))
    assert [closure.names for closure in after.closures] == [("1",), ("2",)]
    assert [call.section_track for call in after.trains[1].calls] == [0, 2, 0]
    assert station_tracks(correct_values(project, ALL, 1)) == [2, 2, 1, 1]


@pytest.mark.parametrize("value", [0, 13, None])
def test_an_impossible_value_is_refused(value):
    with pytest.raises(InputError, match="tracks"):
        correct_values(SINGLE, ALL, value)


def test_the_api_takes_a_stretch_or_a_station():
    after = api.confirm(api.correct(SINGLE, "Cedar", "Ash", value=2), "Birch")
    assert [s.tracks for s in after.network.sections] == [2, 2, 1]
    assert after.network.station(B).certainty("tracks") == "given"
    after = api.change_station(
        api.correct(after, "Ash", "Birch", kind="turning", value=60), "Dale", turn_s=90
    )
    assert [s.turn_s for s in after.network.stations] == [60, 60, None, 90]
    assert api.change_section(SINGLE, "Ash", "Birch", tracks=1) == api.confirm(
        SINGLE, "Ash", "Birch"
    )
    with pytest.raises(InputError, match="two stations"):
        api.confirm(SINGLE, "Ash", kind="headway")


def test_only_an_added_loop_can_be_removed_as_one():
    project = inferred(1, (2, None), (2, Reason.ADDED_LOOP), (2, Reason.TRAINS_MEET), (2, None))
    project = with_trains(project, "A 8:00, B ~8:10, C 8:20")
    assert api.remove_loop(project, "Birch").trains[1].calls.stations == [A, C]
    with pytest.raises(InputError, match="Cedar is not a loop"):
        api.remove_loop(project, "Cedar")
