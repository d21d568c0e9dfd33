"""What the printed day and the printed plan say."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgGenerator

from railgui.model.days.typed_reports import report
from railgui.model.days.views import day_shown, day_view, plan_view, with_mode
from railgui.model.edits.trains import set_cancelled
from railgui.model.project import Mode
from railgui.rules.checker import check
from railgui.views.printing import documents
from tests.days import dated
from tests.railways import B, railway, with_trains

MORNING, NIGHT = "A 8:00, B 8:10-8:12, C 8:22", "A 23:30, B 24:10-24:12, C 24:50"


@pytest.fixture
def day():
    project = with_trains(railway(), MORNING, NIGHT, "A 9:00, B 9:10", "A 10:11, B 10:21")
    weekdays = [n for n in range(26) if n % 7 < 5 and n != 9]
    plan = dated(project, t1=weekdays, t2=range(-1, 30), t3=range(30), t4=[1])
    view = day_view(set_cancelled(day_view(plan), [3], True))
    return report(report(view, "2 Birch +10"), "1 Birch 8:17")


@pytest.fixture
def printed(qapp, tmp_path):
    def printed(printout):
        text = f"{printout.title} {printout.subtitle}"
        for page in printout.pages:
            svg = QSvgGenerator()
            svg.setFileName(str(path := tmp_path / "page.svg"))
            with QPainter(svg) as painter:
                page(painter, printout.paper.content_rect)
            text += " " + " ".join(ElementTree.parse(path).getroot().itertext())
        return " ".join(text.split())

    return printed


def as_scripts_get_it(view):
    return day_shown(replace(plan_view(view), mode=Mode.PLAN))


@pytest.mark.parametrize("form", [day_view, plan_view, day_shown, as_scripts_get_it])
def test_the_printed_day_has_the_times_as_run_and_the_delay(day, printed, form):
    project, line = form(day), day.network.lines[0]
    totals = "15 min at destinations, worst 10 min"
    timetable = printed(documents.working_timetable(project, line))
    for text in ("Monday 5 January 2026", "Train 1 2 ", "dep 08:17 24:12", "+5 min", totals):
        assert text in timetable
    assert "That includes 2 of 4 January (+10 min). Cancelled: 3." in timetable
    assert "08:17 Local Ash Cedar 08:12 +5 min" in printed(documents.station_sheet(project, B))
    schedule = printed(documents.train_schedule(project, project.find_train("1")))
    assert "08:27 08:22 +5 min" in schedule
    graph = printed(documents.graph(check(project), line, "A4", None))
    assert totals in graph
    assert "as run until 08:17" in graph
    assert "1 left Birch at 08:17, 5 min late" in printed(documents.day_log(project))


def test_the_printed_plan_has_running_days_and_no_delay(day, printed):
    plan = with_mode(day, Mode.PLAN)
    days = "Mon–Fri until 30 January, not 14 January"
    timetable = printed(documents.working_timetable(plan, plan.network.lines[0]))
    assert f"[1] {days}" in timetable
    assert "Train 1 3 2 " in timetable
    assert "08:17" not in timetable
    assert days in printed(documents.station_sheet(plan, B))
    assert days in printed(documents.train_schedule(plan, plan.trains[1]))
