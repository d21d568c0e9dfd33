"""What the train list and the Compare tab say."""

from dataclasses import replace

from PySide6.QtWidgets import QLabel

from railgui.model.days.views import day_view
from railgui.model.edits.scenarios import branch
from railgui.model.edits.trains import report_delay
from railgui.views.widgets.basic import label
from railgui.views.widgets.station_names import short_names
from tests.railways import railway, with_trains
from tests.solvers.dispatch.cases import crossing, edited, resolved, with_call


def compared(open_window, project):
    user = open_window(project)
    user.menu("Compare")
    return user.window.details.comparison


def test_trains_are_listed_by_departure_not_by_arrival_at_the_origin(open_window):
    user = open_window(with_trains(railway(2), "A 7:29-8:03, B 8:20", "A 7:40, B 7:50"))
    rows = user.window.browser.trains.rows_of_text()[1:]
    assert rows == [["2", "07:40", "Birch"], ["1", "08:03", "Birch"]]


def test_an_ending_that_all_stations_have_is_left_out():
    towns = ["San Ash", "San Birch", "San Cedar", "San Dale", "San Elm"]
    names = (*(f"{town} Metro" for town in towns), "Fir Metro Station")
    assert short_names(names) == (*towns, "Fir")
    for whole in ((*names, "Fir Metro Depot"), names[:3]):
        assert short_names(whole) == whole


def test_compare_counts_reported_delays_as_resolving_does(open_window):
    result = resolved(project := day_view(branch(crossing(delay=1500), "Resolved")))
    view = compared(open_window, result.proposal.apply(project))
    assert result.total_delay_s == 1800
    assert dict(view.summary())["Delay at destinations"] == "30 min"
    arrivals = [(row[0], row[3]) for row in view.sheet.rows_of_text()[1:]]
    assert arrivals == [("1", "+25 min"), ("2", "+5 min")]


def test_compare_lists_retimed_trains_first_and_says_what_else_changed(open_window):
    project = branch(crossing(), "Other")
    project = with_call(edited(project, 1, weight=2.0), 1, 0, section_track=1)
    view = compared(open_window, report_delay(project, 2, 0, 60))
    changes = [row[:2] for row in view.sheet.rows_of_text()[1:]]
    assert changes == [["2", "retimed"], ["1", "priority and line track changed"]]


def test_a_column_widens_for_a_row_outside_the_sample(open_window):
    times = (f"A {6 + n // 60}:{n % 60:02}, B {7 + n // 60}:{n % 60:02}" for n in range(130))
    project = branch(with_trains(railway(2), *times), "Other")
    later = (replace(train, calls=train.calls.shifted(60)) for train in project.trains.values())
    sheet = compared(open_window, edited(project.with_trains(later), 3, cancelled=True)).sheet
    row = [cells[1] for cells in sheet.rows_of_text()[1:]].index("cancelled")
    assert row in (1, 2)  # every third row is sampled
    assert sheet.rowHeight(row) == sheet.rowHeight(0)


def test_a_wrapping_label_keeps_numbers_with_their_units(qtbot):
    qtbot.addWidget(wrapping := label("5 h 35 min for 2 trains", wrap=True))
    assert QLabel.text(wrapping) == "5\xa0h 35\xa0min for 2 trains"
    assert wrapping.text() == "5 h 35 min for 2 trains"
