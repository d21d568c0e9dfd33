"""Each step of the inference on a timetable that is small enough to check by eye.

Ash, Birch, Cedar and Dale lie in a row, 10 km apart.
"""

import datetime
from dataclasses import replace

import pytest

from railgui.inference.again import infer_again
from railgui.inference.railway import infer_railway
from railgui.model.edits.times import shift_trains
from railgui.model.edits.trains import report_delay
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.operations.closure import Closure
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Calls
from railgui.model.timetable.coupling import Coupling
from railgui.rules.checker import check
from tests.railways import A, B, C, D, railway, t, with_parts, with_trains

ASSUMED = frozenset({"tracks", "headway_s"})


def imported(*trains, stations=4):
    project = with_trains(railway(stations, assumed=ASSUMED), *trains)
    return project.with_trains(
        replace(train, calls=Calls.of(c._replace(stop=not c.estimated) for c in train.calls))
        for train in project.trains.values()
    )


def inferred(*trains, stations=4):
    return infer_railway(imported(*trains, stations=stations))


def hourly(*trains, hours=range(6, 12)):
    return [train.replace("H", str(hour)) for hour in hours for train in trains]


def section_tracks(project):
    return [section.tracks for section in project.network.sections]


def station_tracks(project):
    return [station.tracks for station in project.network.stations]


def sentence(place, field="tracks"):
    return place.evidence_for(field).sentence


def test_with_no_evidence_the_line_is_single_and_doubtful():
    project = inferred("A 8:00, B 8:10, C 8:20, D 8:30", "D 9:00, C 9:10, B 9:20, A 9:30")
    assert section_tracks(project) == [1, 1, 1]
    assert station_tracks(project) == [2, 1, 1, 2]
    assert project.network.sections[0].certainty("tracks") is Certainty.DOUBTFUL
    assert [s.turn_s for s in project.network.stations] == [600, None, None, 600]


def test_a_wait_hidden_in_a_running_time_is_a_crossing_at_the_far_station():
    # The first train seems to take 16 minutes to Birch, where the other way takes 10.
    project = inferred(*hourly("A H:00, B H:16, C H:26", "C H:04, B H:14, A H:24"), stations=3)
    assert (section_tracks(project), len(check(project))) == ([1, 1], 0)
    birch = project.network.station(B)
    assert (birch.tracks, sentence(birch)) == (2, "Opposing trains meet here 6 times")
    call = project.trains[1].calls[1]
    assert (call.arrival, call.departure, call.arrival_estimated) == (t("6:13"), t("6:16"), True)
    assert check(shift_trains(project, [1], 300))[0].new


def test_an_arrival_that_the_file_gives_is_never_moved():
    trains = ("A 8:00, B 8:15-8:16, C 8:26", "C 8:04, B 8:14, A 8:24")
    project = inferred(*trains, stations=3)
    assert project.trains == imported(*trains, stations=3).trains
    assert section_tracks(project) == [1, 1]


def test_meets_all_over_a_section_make_it_double():
    down = ["A 6:00, B 6:10", "A 7:00, B 7:10", "A 8:00, B 8:10"]
    project = inferred(*down, "B 5:52, A 6:02", "B 7:00, A 7:10", "B 8:08, A 8:18", stations=2)
    (section,) = project.network.sections
    assert section.tracks == 2
    assert sentence(section) == "Opposing trains meet between its stations 3 times"


def test_meets_at_one_spot_of_a_single_line_add_a_loop():
    trains = hourly("A H:00, B H:10, C H:20, D H:30", "D H:00, C H:10, B H:20, A H:30")
    project = inferred(*trains)
    loop = project.network.find_station("Loop Birch–Cedar")
    assert (loop.tracks, loop.is_added, set(section_tracks(project))) == (2, True, {1})
    assert project.network.section(B, loop.id).km == 5
    assert len(check(project)) == 0
    assert infer_railway(project).network.stations[-1].name == loop.name


def test_one_meet_among_many_at_stations_is_a_contradiction():
    crossings = hourly(
        "A H:00, B H:05-H:06, C H:11", "C H:00, B H:05-H:06, A H:11", hours=range(23)
    )
    more = hourly("A H:30, B H:35-H:36, C H:41", "C H:30, B H:35-H:36, A H:41", hours=range(23))
    project = inferred(*crossings, *more, "A 8:15, B 8:20", "B 8:15, A 8:20", stations=3)
    (conflict,) = check(project)
    assert (conflict.kind, conflict.new, conflict.possible) == ("opposing", False, True)
    assert section_tracks(project) == [1, 1]


def test_an_estimated_pass_moves_to_where_the_other_train_waits():
    project = inferred("A 8:00, B ~8:10, C ~8:20, D 8:30", "D 7:50, C 8:00, B 8:08-8:09, A 8:19")
    assert project.trains[1].calls[1].estimated
    assert t("8:08") <= project.trains[1].calls[1].departure <= t("8:09")
    assert (section_tracks(project), station_tracks(project)) == ([1, 1, 1], [2, 2, 1, 2])


def test_a_meet_that_fits_several_stations_proves_no_loop():
    project = inferred(
        "A 8:00, B ~8:20, C ~8:40, D 9:00",
        "D 8:00, C ~8:20, B ~8:40, A 9:00",
        "A 12:00, B ~12:10, C ~12:20, D 12:30",
    )
    assert (station_tracks(project), len(check(project))) == ([2, 1, 1, 2], 0)
    sentences = [sentence(project.network.station(key)) for key in (B, C)]
    assert sum("here or nearby" in each for each in sentences) == 1


@pytest.mark.parametrize(("pairs", "headway_s"), [(1, 180), (2, 180), (3, 120)])
def test_a_headway_is_lowered_only_if_it_is_kept_repeatedly(pairs, headway_s):
    trains = hourly("A H:00, B H:10", "A H:02, B H:12", hours=range(pairs))
    project = inferred(*trains, stations=2)
    assert project.network.sections[0].headway_s == headway_s
    assert len(check(project)) == 0
    assert [conflict.new for conflict in check(shift_trains(project, [1], 30))] == [True]


def test_regular_crossings_in_one_minute_mean_no_clearance():
    project = inferred(*hourly("A H:00, B H:10, C H:20", "C H:00, B H:10, A H:20"), stations=3)
    assert [station.clearance_s for station in project.network.stations] == [60, 0, 60]


@pytest.mark.parametrize(("overtakings", "tracks", "conflicts"), [(2, 1, 2), (3, 3, 0)])
def test_repeated_overtaking_between_stations_means_parallel_tracks(overtakings, tracks, conflicts):
    trains = hourly("A H:00, B H:20", "A H:05, B H:15", hours=range(overtakings))
    project = inferred(*trains, stations=2)
    assert (section_tracks(project), len(check(project))) == ([tracks], conflicts)


def test_trains_with_the_same_times_are_coupled_where_they_share_them():
    project = inferred("A 8:00, B 8:10-8:15, C 8:25, D 8:35", "B 8:15, C 8:25, D 8:35")
    assert project.couplings == (Coupling(1, 2, B, D),)
    assert (len(check(project)), project.network.station(C).tracks) == (0, 1)


_EARLY = "A 6:00, B 6:10, C 6:20", "A 7:00, B 7:10, C 7:20", "A 8:00, B 8:10, C 8:20"
_MEETING = "A 9:00, B 9:10-9:12, C 9:22", "C 9:01, B 9:11-9:12, A 9:22"


def on_dates(project, *days):
    """Let each train run on these days of January 2026, and show the 5th."""
    calendars = (Calendar.of(datetime.date(2026, 1, day) for day in own) for own in days)
    trains = (t.running_on(c) for t, c in zip(project.trains.values(), calendars, strict=True))
    return replace(project.with_trains(trains), dated=True, date=datetime.date(2026, 1, 5))


def test_trains_of_other_dates_count_only_if_they_share_a_date():
    for day, tracks in ((6, 2), (7, 1)):
        project = on_dates(imported(*_EARLY, *_MEETING, stations=3), [5], [5], [5], [6], [day])
        assert infer_railway(project).network.station(B).tracks == tracks


def test_given_values_stay_and_own_tables_are_left_alone():
    trains = ("A 8:00, B 8:10, C 8:20, D 8:30", "A 8:00, B 8:10, C 8:20, D 8:30")
    own = with_trains(railway(4), *trains)
    assert infer_railway(own) is own
    project = imported("A 8:00, B 8:10, C 8:20, D 8:30")
    first, *others = project.network.sections
    stations = [replace(s, tracks=5) if s.id == C else s for s in project.network.stations]
    given = replace(first, headway_s=240, assumed=frozenset())
    project = infer_railway(project.with_places(stations, [given, *others]))
    assert project.network.sections[0] == given
    assert project.network.station(C).certainty("tracks") is Certainty.GIVEN
    assert (section_tracks(project), project.network.station(C).tracks) == ([2, 1, 1], 5)


def test_a_closure_that_names_a_track_shows_that_there_are_two():
    project = imported("A 8:00, B 8:10, C 8:20", stations=3)
    project = with_parts(project, closures=(Closure(A, B, 0, 60, names=("1",)),))
    assert section_tracks(infer_railway(project)) == [2, 1]


def test_a_reported_delay_is_no_evidence_and_its_conflict_is_new():
    project = imported("A 8:00, B 8:10, C 8:20", "C 8:30, B 8:40, A 8:50", stations=3)
    project = infer_railway(report_delay(project, 1, 0, 1500))
    assert section_tracks(project) == [1, 1]
    assert project.trains[1].delays
    assert [(conflict.kind, conflict.new) for conflict in check(project)] == [("opposing", True)]


def test_inferring_again_keeps_what_other_dates_showed():
    project = on_dates(imported(*_EARLY, *_MEETING, stations=3), [5], [5], [5], [6], [6])
    birch = infer_again(infer_railway(project).without_trains({4, 5})).network.station(B)
    assert (birch.tracks, sentence(birch)) == (2, "Opposing trains meet here once")


def test_a_clash_that_the_user_made_is_no_evidence_and_stays_new():
    trains = "A 8:00, B 8:10, C 8:20", "C 8:30, B 8:40, A 8:50", "A 9:00, B 9:10"
    project = infer_again(shift_trains(inferred(*trains, stations=3), [1], 1500))
    assert section_tracks(project) == [1, 1]
    assert [(conflict.kind, conflict.new) for conflict in check(project)] == [("opposing", True)]
