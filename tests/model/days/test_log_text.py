import random
from dataclasses import replace

import pytest

from railgui.model.days.filing import Remark
from railgui.model.days.log_text import log_as_text, log_lines, log_rows
from railgui.model.days.typed_reports import report
from railgui.model.days.views import day_shown, day_view, plan_view
from railgui.model.days.withdrawal import withdraw
from railgui.model.edits.times import CallTime, move_time, shift_trains
from railgui.model.edits.trains import cut_short, remove_trains, set_cancelled
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.timetable.train import Link, Train, run_id
from tests.days import random_plan, random_work
from tests.railways import A, B, C, calls, railway, t, with_trains


@pytest.fixture
def view():
    trains = "A 8:00, B 8:10-8:12, C 8:22", "C 23:30, B 24:10-24:12, A 24:50"
    return day_view(with_trains(railway(), *trains))


def having(**parts):
    return lambda view: view.with_scenario(replace(view.scenario, **parts))


@pytest.mark.parametrize(
    ("edit", "text"),
    [
        (lambda v: shift_trains(report(v, "1 +15"), [1], 60), "1 leaves Ash at 08:16, 16 min late"),
        (
            lambda v: move_time(v, run_id(2, -1), 1, CallTime.DEPARTURE, 60),
            "2 of the day before leaves Birch at 00:13, 1 min late",
        ),
        (lambda v: set_cancelled(v, [1], True), "Cancel 1"),
        (lambda v: remove_trains(v, [1]), "Take 1 out of the day"),
        (lambda v: cut_short(v, 1, 0, 1), "1 ends at Birch"),
        (
            lambda v: v.with_trains([Train(9, "X", "Local", calls("A 9:00, B 9:10"))]),
            "Extra train X leaves Ash at 09:00 for Birch",
        ),
        (having(closures=(Closure(A, B, t("6:30"), t("8:30")),)), "Ash–Birch closed 06:30–08:30"),
        (
            having(closures=(Closure(A, B, 0, 60, count=1, note="tree"),)),
            "Ash–Birch track 2 closed 00:00–00:01 (tree)",
        ),
        (having(slow_orders=(SlowOrder(A, B, 0, 60),)), "Ash–Birch limited to 40 km/h 00:00–00:01"),
        (having(links=(Link(1, 2, C),)), "1 forms 2 at Cedar"),
        (lambda v: report(v, "1 arr Birch 8:09"), "1 arrived at Birch at 08:09, 1 min early"),
    ],
)
def test_an_entry_says_what_it_did(view, edit, text):
    assert log_lines(edit(view))[-1].text == text


def test_later_work_does_not_change_the_words_of_an_entry(view):
    view = day_view(shift_trains(view, [1], 60), Remark("Move"))
    view = day_view(shift_trains(view, [1], 120), Remark("Resolve", ("Hold 1",)))
    view = withdraw(view, 2)
    assert [row[2:6] for row in log_rows(view)[1:]] == [
        ["Decision", "1 leaves Ash at 08:01, 1 min late", "", ""],
        ["Decision", "Resolve", "Hold 1\n1 leaves Ash at 08:03, 3 min late", "withdrawn"],
        ["Note", "Entry 2 is withdrawn", "", ""],
    ]
    assert "Resolve (withdrawn)\n" in log_as_text(log_lines(view))


@pytest.mark.parametrize("seed", range(25))
def test_every_entry_has_words_in_every_form(seed):
    view = random_work(random_plan(seed), random.Random(seed), steps=10)
    rows = log_rows(view)
    assert len(rows) == 1 + len(view.operating_day.log)
    assert all(row[3] for row in rows)
    assert log_rows(plan_view(view)) == log_rows(day_shown(view)) == rows
