from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.model.days.report_syntax import completions
from railgui.model.days.typed_reports import report, understand
from railgui.model.days.views import day_view, on_date, plan_view
from railgui.model.edits.times import shift_trains
from railgui.model.edits.trains import set_cancelled
from railgui.model.timetable.lateness import delay_at
from railgui.model.timetable.train import run_id
from tests.days import date, dated
from tests.railways import calls, railway, t, with_trains

MORNING, NIGHT = "A 8:00, B 8:10-8:12, C 8:22-8:24, D 8:40", "A 23:30, B 24:10-24:12, C 31:50"


def day(now=None, *reports):
    project = with_trains(railway(5), MORNING, NIGHT, MORNING, MORNING)
    numbers = ("104", "K986/7", "IC 12", "105")
    project = project.with_trains(
        replace(train, number=number)
        for train, number in zip(project.trains.values(), numbers, strict=True)
    )
    view = day_view(replace(dated(project, t4=[5]), now=now and t(now)))
    for text in reports:
        view = report(view, text)
    return view


@pytest.mark.parametrize(
    ("now", "text", "meaning"),
    [
        (None, "104 +15", "104 will leave Ash at 08:15, 15 min late"),
        (None, "１０４　＋１５", "104 will leave Ash at 08:15, 15 min late"),
        (None, "104+15 mins", "104 will leave Ash at 08:15, 15 min late"),
        (None, "104 1 h 5 min late", "104 will leave Ash at 09:05, 1 h 5 min late"),
        (None, "104 dep bir +5", "104 will leave Birch at 08:17, 5 min late"),
        (None, "104 arr cedar +5", "104 will leave Birch at 08:17, 5 min late"),
        (None, "104 Dale +5", "104 will leave Cedar at 08:29, 5 min late"),
        (None, "104 8:17", "104 left Birch at 08:17, 5 min late"),
        (None, "104 Birch 817", "104 left Birch at 08:17, 5 min late"),
        (None, "104 Birch 8:11", "104 arrived at Birch at 08:11, 1 min late"),
        (None, "104 arr Birch 8：17", "104 arrived at Birch at 08:17, 7 min late"),
        (None, "ic12 birch arr at 8.09", "IC 12 arrived at Birch at 08:09, 1 min early"),
        (None, "IC 12 on time", "IC 12 will leave Ash at 08:00, on time"),
        (
            None,
            "k986 +5",
            "K986/7 will leave Ash at 23:35, 5 min late "
            "(the run that sets out this day; set Now for the one under way)",
        ),
        (None, "986 birch +5", "K986/7 of 4 January will leave Birch at 00:17, 5 min late"),
        (None, "K9 0:20", "K986/7 of 4 January left Birch at 00:20, 8 min late"),
        ("7:00", "K986 +5", "K986/7 of 4 January left Birch at 00:17, 5 min late"),
        ("0:05", "K986 Ash 23:50", "K986/7 of 4 January left Ash at 23:50, 20 min late"),
        ("15:00", "K986 +5", "K986/7 will leave Ash at 23:35, 5 min late"),
        ("23:58", "K986 Birch 0:30", "K986/7 will leave Birch at 24:30, 18 min late"),
        ("23:00", "104 Birch 8:17", "104 left Birch at 08:17, 5 min late"),
        ("7:50", "104 8:30", "104 will leave Ash at 08:30, 30 min late"),
        ("8:05", "104 +15", "104 will leave Ash at 08:15, 15 min late"),
        ("8:05", "104 left Ash 8:30", "104 left Ash at 08:30, 30 min late"),
        ("8:05", "104 now", "104 left Ash at 08:05, 5 min late"),
        ("8:20", "104 +5", "104 left Birch at 08:17, 5 min late"),
        ("8:20", "104 -1", "104 left Birch at 08:11, 1 min early"),
        ("8:20", "104 Cedar +5", "104 will leave Cedar at 08:29, 5 min late"),
        ("9:00", "104 +5", "104 arrived at Dale at 08:45, 5 min late"),
    ],
)
def test_how_a_text_is_understood(now, text, meaning):
    view = day(now)
    understood = understand(view, text)
    assert understood.words(view) == meaning
    run = report(view, text).trains[understood.run.id]
    assert run.expected[understood.event // 2][1 + understood.event % 2] == understood.time


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "Type a train's number"),
        ("104", "Add a time"),
        ("IC 12", "Add a time .* for IC 12"),
        ("104 15", r"Write \+15"),
        ("104 8:77", "is not a time"),
        ("104 +x", "is not a duration"),
        ("+5", "number first"),
        ("777 +5", 'Unknown train "777"'),
        ("105 +5", "105 does not run on 2026-01-05"),
        ("104 Elm +5", "104 does not come to Elm"),
        ("104 Brich +5", "nearest names are Birch"),
        ("104 r +5", "fits Birch and Cedar"),
        ("104 arr Ash 8:00", "104 starts at Ash"),
        ("104 dep Dale 8:50", "104 ends at Dale"),
        ("104 -5", "only a delay can be announced"),
        ("104 now", "no present time"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        understand(day(), text)


def test_a_cancelled_run_takes_no_report():
    with pytest.raises(InputError, match="104 is cancelled"):
        report(set_cancelled(day("8:05"), [1], True), "104 +5")


def test_an_announcement_leaves_the_clock_and_a_fact_moves_it():
    assert day("8:00", "104 Birch 8:40").now == t("8:00")
    assert day("8:15", "104 Birch 8:17").now == t("8:17")


@pytest.mark.parametrize(
    ("now", "reports", "late"),
    [
        (None, ("104 +15", "104 +5"), 5),
        (None, ("104 Birch +15", "104 +0"), 0),
        ("8:20", ("104 Birch 8:17", "104 Birch 8:19"), 7),
        ("8:18", ("104 +5", "104 +15"), 15),
        ("8:18", ("104 +5", "104 +15", "104 +3"), 3),
        ("8:45", ("104 +5", "104 +7"), 7),
    ],
)
def test_a_new_report_corrects_an_old_one(now, reports, late):
    assert delay_at(day(now, *reports).trains[1]) == late * 60


def test_a_growing_delay_keeps_what_has_been_reported():
    view = day("8:18", "104 Birch 8:17", "104 +15")
    assert view.trains[1].expected[1].departure == t("8:17")
    assert understand(view, "104 Birch 8:16").words(view).endswith("(was 08:17)")
    with pytest.raises(InputError, match="has already left Birch"):
        understand(view, "104 Birch +30")
    with pytest.raises(InputError, match="on its last section"):
        day("8:30", "104 Cedar 8:29", "104 +15")


def test_a_delay_counts_against_the_plan_after_a_decision():
    view = report(shift_trains(day(), [1], 600), "104 +15")
    assert view.trains[1].expected.departure == t("8:15")


def test_the_run_can_be_named_and_no_other_changes():
    view = report(plan_view(day()), "K986 +5", run_id(2, -1))
    assert view.trains[2].expected == calls(NIGHT)
    assert on_date(view, date(-1)).trains[2].expected.departure == t("23:35")


def test_numbers_and_stations_are_completed():
    assert completions(day(), "i") == ["IC 12 "]
    assert completions(day(), "104 arr b") == ["104 arr Birch "]
    assert completions(day(), "104 ") == completions(day(), "104 +1") == []


def test_a_train_that_is_reported_far_ahead_of_its_time_has_set_out_early():
    assert day(None, "104 arr Cedar 7:22").trains[1].expected.departure == t("7:00")
    assert day(None, "104 arr Cedar 8:21").trains[1].expected.departure == t("8:00")
