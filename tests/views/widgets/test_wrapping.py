"""No list cuts its text off. The tests hold with whatever fonts the machine has."""

import math
from dataclasses import replace

import pytest
from PySide6.QtGui import QFontMetricsF

from railgui.views.solvers.common.choice_list import ChoiceList
from railgui.views.solvers.locomotives.legend import DutyLegend
from railgui.views.widgets.tables.delegate import PADDING
from tests.railways import railway, with_trains

NAMES = {
    "words": "Upper Long Meadow by the Old Stone Bridge and the Ferry Landing",
    "one word": "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch",
    "Chinese": "成都东动车运用所联络线第二线路所上行出发场东咽喉区",
    "Japanese": "南阿蘇水の生まれる里白水高原リゾートゲートウェイステーション",
}


def least_height(text, font, width):
    """Return a lower bound on the height of wrapped text, as if it broke at any letter."""
    metrics = QFontMetricsF(font)
    return math.ceil(metrics.horizontalAdvance(text) / width - 0.1) * int(metrics.height())


def cut_off(sheet):
    """Return the visible texts that do not fit their cells."""
    source, last = sheet.source, sheet.rowAt(sheet.viewport().height() - 1)
    return [
        text
        for row in range(sheet.rowAt(0), last + 1 if last >= 0 else source.rowCount())
        for column in range(source.columnCount())
        if least_height(
            text := source.cell(row, column).text,
            sheet.font(),
            sheet.columnWidth(column) - 2 * PADDING,
        )
        > sheet.rowHeight(row)
    ]


def clashing(name, trains):
    project = with_trains(railway(2), *(f"A 8:{n:02}, B 9:{n:02}" for n in range(trains)))
    stations = tuple(replace(s, name=f"{name}{s.id}") for s in project.network.stations)
    return replace(project, network=replace(project.network, stations=stations))


@pytest.mark.parametrize("name", NAMES)
def test_tables_give_each_row_in_sight_the_height_of_its_text(open_window, name):
    user = open_window(clashing(NAMES[name], 40))
    user.window.resize(1100, 740)
    user.settle()
    conflicts, browser = user.window.details.conflicts, user.window.browser
    one_line = conflicts.verticalHeader().defaultSectionSize()
    last = conflicts.source.rowCount() - 1
    assert conflicts.rowHeight(0) > one_line
    assert conflicts.rowHeight(last) == one_line  # rows out of sight are not measured
    assert cut_off(conflicts) == cut_off(browser.trains) == []
    assert browser.trains.horizontalHeader().length() <= browser.trains.viewport().width()

    conflicts.verticalScrollBar().setValue(conflicts.verticalScrollBar().maximum())
    user.settle()
    assert cut_off(conflicts) == []
    bottom = conflicts.rowViewportPosition(last) + conflicts.rowHeight(last)
    assert 0 < bottom <= conflicts.viewport().height()

    browser.tabs.setCurrentWidget(browser.stations)
    user.settle()
    assert cut_off(browser.stations) == []


def test_rows_take_one_line_again_when_there_is_room(open_window):
    user = open_window(clashing(NAMES["words"], 2))
    conflicts = user.window.details.conflicts
    user.window.resize(3000, 740)
    user.wait(lambda: conflicts.rowHeight(0) == conflicts.verticalHeader().defaultSectionSize())


@pytest.mark.parametrize("width", [140, 260])
def test_choices_show_every_line_of_every_item(qtbot, width):
    choices = ChoiceList()
    qtbot.addWidget(choices)
    choices.set_choices([f"Hold 101 at {name} for 5 min" for name in NAMES.values()])
    choices.resize(width, choices.height())
    qtbot.waitUntil(lambda: choices.viewport().width() <= width)
    for index in (choices.model().index(row, 0) for row in range(choices.count())):
        box = choices.visualRect(index)
        assert choices.viewport().rect().contains(box)
        assert box.height() >= least_height(index.data(), choices.font(), box.width())


def test_the_key_to_the_duty_chart_takes_more_rows_when_it_is_narrow(qtbot):
    legend = DutyLegend()
    qtbot.addWidget(legend)
    legend.setFixedWidth(300)
    legend.show()
    boxes = [box.toRect() for box, _ in legend.entries()]
    assert len({box.top() for box in boxes}) > 1
    assert all(legend.rect().contains(box) for box in boxes)
