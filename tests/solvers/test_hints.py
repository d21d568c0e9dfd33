"""Hints: what correcting an assumed single track or halt would gain."""

from dataclasses import replace

import pytest

from railgui import api
from railgui.model.infrastructure.evidence import Certainty, Evidence, Reason
from railgui.model.timetable.category import Category
from railgui.rules.traffic import Traffic
from railgui.solvers.common.corrections import TrackCorrection
from tests.cli.running import run, saved
from tests.data import opened
from tests.railways import A, B, C, D, E, railway, t, with_trains
from tests.solvers.single_track_trials import STRETCHES, insertions, stations_of


def assumed_line(*trains, count=3, sections=Reason.FEW_MEETS, halts=None, **fields):
    """Single track, 10 minutes a section. Each reason makes those values assumed, not given."""

    def assumed(place, reason):
        if reason is None:
            return place
        place = replace(place, tracks=1, assumed=frozenset({"tracks"}))
        return place.with_evidence(Evidence("tracks", reason, 3))

    project = railway(count, tracks=1, station={"tracks": 2})
    first, *inner, last = project.network.stations
    project = project.with_places(
        (first, *(assumed(station, halts) for station in inner), last),
        (assumed(section, sections) for section in project.network.sections),
    )
    project = replace(project, categories=(Category("Local", speed_kmh=60.0),))
    return with_trains(project, *trains, **fields)


OPPOSING = "C 7:53, B 8:03, A 8:13"


def path(project, **when):
    return api.insert(project, "Ash", "Cedar", speed_kmh=60, **when or {"depart_after": "8:00"})


def test_the_hint_names_only_the_section_that_is_needed_and_its_gain_is_real():
    project = assumed_line(OPPOSING)
    result = path(project)
    hint = api.hint(result)
    assert result.train.calls.span == (t("8:14"), t("8:34"))
    assert hint.sentence == "If Ash–Birch is double track, this path arrives 14 min earlier."
    assert (hint.gain, hint.correction.answer) == (840, "It is double track")
    corrected = hint.apply(project)
    assert [(s.tracks, s.certainty("tracks")) for s in corrected.network.sections] == [
        (2, Certainty.GIVEN),
        (1, Certainty.DOUBTFUL),
    ]
    assert path(corrected).train.calls.span == (t("8:00"), t("8:20"))
    assert api.hint(path(corrected)) is None


def test_a_deadline_gains_a_later_departure():
    hint = api.hint(path(assumed_line(OPPOSING), arrive_by="8:20"))
    assert hint.sentence == "If Ash–Birch is double track, this path leaves 8 min later."


def test_a_path_that_need_not_be_late_costs_less():
    when = {"arrive_by": "8:20", "depart_from": "8:00", "late_price": 60}
    project = assumed_line(OPPOSING)
    hint = api.hint(before := path(project, **when))
    assert "this path costs" in hint.sentence
    assert hint.gain == before.objective - path(hint.apply(project), **when).objective > 0


def test_a_request_without_a_path_is_told_of_one():
    result = path(assumed_line(OPPOSING), arrive_by="8:20", depart_from="8:00")
    hint = api.hint(result)
    assert (result.train, hint.gain) == (None, None)
    assert hint.sentence.endswith("there is a path that leaves at 08:00 and arrives at 08:20.")


def test_given_tracks_and_gains_under_a_minute_get_no_hint():
    assert api.hint(path(assumed_line(OPPOSING, sections=None))) is None
    assert api.hint(path(assumed_line(OPPOSING), depart_after="8:13:01")) is None
    assert api.hint(path(assumed_line(OPPOSING), depart_after="8:13")).gain == 60


def test_single_track_that_the_timetable_shows_is_never_questioned():
    seen = Reason.MEETS_AT_STATIONS
    assert api.hint(path(assumed_line(OPPOSING, sections=seen, halts=Reason.NO_MEETS))) is None
    project = assumed_line("C 8:02, B 8:12, A 8:22", sections=seen, halts=Reason.FEW_MEETS_NEARBY)
    hint = api.hint(path(project))
    assert hint.sentence.startswith("If Birch has a passing loop, this path arrives")


def test_resolve_gains_less_delay_or_an_answer():
    trains = "A 8:00, B 8:10, C 8:20", OPPOSING
    project = assumed_line(*trains)
    hint = api.hint(result := api.resolve(project))
    assert hint.sentence.startswith("If Ash–Birch is double track, the weighted delay")
    assert hint.gain == result.objective > 0
    assert api.hint(api.resolve(hint.apply(project))) is None
    hint = api.hint(api.resolve(assumed_line(*trains, locked=True)))
    assert hint.sentence == "If Ash–Birch is double track, the conflicts can be resolved."


def test_more_freight_trains_fit():
    project = assumed_line(OPPOSING)
    options = {"category": "Local", "time_limit_s": 0, "step_s": 600, "now": "21:00"}
    hint = api.hint(before := api.select(project, **options))
    assert hint.sentence.startswith("If Ash–Cedar is double track, at least")
    assert api.select(hint.apply(project), **options).objective == before.objective + hint.gain


def test_a_siding_that_was_taken_for_a_halt():
    trains = "A 8:00, B 8:10, C 8:20", "C 8:00, B 8:10, A 8:20"
    project = assumed_line(*trains, halts=Reason.FEW_MEETS_NEARBY)
    hint = api.hint(before := api.siding(project))
    assert hint.sentence.startswith("If Birch has a passing loop, the largest lateness is")
    after = api.siding(hint.apply(project))
    assert (len(before.meets), len(after.meets)) == (0, 1)
    assert hint.gain == before.objective - after.objective


def test_scattered_places_are_joined_into_one_stretch():
    network = assumed_line(count=6).network
    whole = TrackCorrection.of_unproved(network)
    used = TrackCorrection(frozenset({(A, B), (C, D)}), frozenset({E}))
    assert used.condition(network) == (
        "Ash–Birch and Cedar–Dale are double track and Elm has a passing loop"
    )
    assert used.joined(whole).condition(network) == "Ash–Elm is double track"


def test_the_command_gives_the_hint_only_on_request(tmp_path, capsys):
    file = saved(assumed_line(OPPOSING), tmp_path)
    options = "--from Ash --to Cedar --speed 60 --depart-after 8:00"
    assert "hint" not in run(capsys, "insert", file, f"{options} --json")[1]
    hint = run(capsys, "insert", file, f"{options} --json --hint")[1]["hint"]
    assert (hint["gain"], hint["double_track"], hint["loops"]) == (840, [["Ash", "Birch"]], [])
    assert run(capsys, "insert", file, f"{options} --hint")[1].endswith(hint["sentence"] + "\n")
    assert run(capsys, "resolve", file, "--json --hint")[1]["hint"] is None


@pytest.mark.parametrize("name", ["WKD", "Obama line"])
def test_on_a_real_line_each_correction_gains_what_its_hint_says(name):
    file, ends = STRETCHES[name]
    project, hints = opened(file), 0
    # Without its evidence, every assumed value is a default, which a hint may question.
    places = project.network.stations, project.network.sections
    project = project.with_places(*([replace(p, evidence=()) for p in each] for each in places))
    for index, trial in enumerate(insertions(project, stations_of(project, ends), 4)):
        if hint := api.hint(trial.result):
            baseline, hints = trial.result.solved_with["baseline"], hints + 1
            after = baseline.solve(Traffic(hint.apply(project))).train.calls.span
            before = trial.result.train.calls.span
            assert hint.gain == (after[0] - before[0] if index % 2 else before[1] - after[1])
    assert hints
