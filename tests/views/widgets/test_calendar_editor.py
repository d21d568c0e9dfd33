"""The calendar editor, with its weekdays, limits, month grids and text."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from railgui.errors import InputError
from railgui.model.timetable.calendar import Calendar
from railgui.views.widgets.calendar_editor import CalendarEditor
from tests.days import date, dated
from tests.railways import railway, with_trains

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def editor(qtbot):
    """An editor of Monday to Friday in the first three of the project's eight weeks."""
    project = dated(with_trains(railway(), "A 8:00, B 8:10"), t1=range(56))
    qtbot.addWidget(editor := CalendarEditor(project, Calendar.weekly(0b11111, date(0), date(20))))
    editor.show()
    return editor


def chosen(editor):
    return [day for day in range(-10, 70) if date(day) in editor.value]


def drag(grids, first, last):
    start, end = (dict(grids.date_cells())[date(day)].center().toPoint() for day in (first, last))
    QTest.mousePress(grids, LEFT, pos=start)
    QTest.mouseMove(grids, end)
    QTest.mouseRelease(grids, LEFT, pos=end)


def enter(field, text):
    field.selectAll()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def test_an_exception_outlasts_changes_of_the_weekdays_and_the_last_date(editor):
    drag(editor.grids, 9, 9)
    assert editor.summary.text() == "Mon–Fri until 23 January, not 14 January"
    editor.weekdays[0].click()
    enter(editor.last, str(date(24)))
    assert chosen(editor) == [1, 2, 3, 4, 8, 10, 11, 15, 16, 17, 18, 22, 23, 24]


def test_a_drag_adds_or_takes_out_according_to_its_first_date(editor):
    drag(editor.grids, 15, 2)
    drag(editor.grids, 26, 28)
    assert chosen(editor) == [0, 1, 16, 17, 18, 26, 27, 28]


def test_a_heading_chooses_its_column(editor):
    place = next(place for text, _, place in editor.grids.heading_cells() if text == "Sa")
    QTest.mouseClick(editor.grids, LEFT, pos=place.center().toPoint())
    assert [day for day in chosen(editor) if day % 7 == 5] == [-2, 5, 12, 19, 26]


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [("first", "May", "no date"), ("last", "2025-01-01", "before"), ("text", "x", "no dates")],
)
def test_bad_typing_gives_no_value(editor, field, text, cause):
    enter(getattr(editor, field), text)
    with pytest.raises(InputError, match=cause):
        _ = editor.value


def test_a_ticked_weekday_lasts_as_long_as_the_timetable(editor):
    editor.set(Calendar.weekly(0b11111, date(0), date(55)))
    editor.weekdays[5].click()
    assert editor.summary.text() == "Mon–Sat"
    editor.set(Calendar.of([date(44)]))
    editor.weekdays[0].click()
    assert chosen(editor) == [44, 49, 51]
