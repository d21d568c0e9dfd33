"""Importing spreadsheets, and printing and exporting."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QProgressDialog

from railgui.model.infrastructure.network import Line
from railgui.model.project import Project
from railgui.model.timetable.category import Category
from railgui.views.graph.export import export_project
from railgui.views.printing.dialog import PrintDialog
from railgui.views.widgets.fonts import font_warning
from tests.formats.samples import OUDIA, SHEET
from tests.railways import railway, with_trains

LINE = with_trains(railway(), "A 8:00, B 8:10-8:12, C 8:20", "C 13:00, B 13:10, A 13:20")


def offer(user, folder, text, command="Open"):
    (folder / "file.txt").write_text(text)
    user.files.append(folder / "file.txt")
    user.menu(command)


def test_a_sheet_is_shown_first_and_its_shape_can_be_corrected(open_window, tmp_path):
    user = open_window(Project())
    offer(user, tmp_path, SHEET)
    user.wait(lambda: user.dialog)
    dialog = user.dialog
    assert dialog.outcome.text().startswith("Trains: 2. Stations: 3. The first is 1: Ash 23:50")
    user.choose(dialog.parts["km"], "column D")
    assert 'cell D2: "8:00" is not a distance' in dialog.outcome.text()
    user.choose(dialog.kind, "one row a call")
    assert "Cannot find the trains' numbers" in user.error_messages[0]
    user.fill()
    assert user.dialog is dialog
    user.choose(dialog.kind, "stations down and trains across")
    user.fill()
    user.wait(lambda: user.project.trains)
    assert [section.km for section in user.project.network.sections] == [8.5, 11.5]


def test_the_encoding_and_a_doubtful_letter_are_asked_with_a_preview(open_window, tmp_path):
    user, path = open_window(Project()), tmp_path / "a.csv"
    path.write_bytes("Station,1,3\nNiš,6:35,7:35\nRiñ,6:48p,7:48\nAsh,7:05,8:O5\n".encode("cp1252"))
    user.files.append(path)
    user.menu("Open")
    user.wait(lambda: user.dialog)
    first = user.dialog
    for title, name in (("cp1252 (Western European)", "Riñ"), ("cp1250 (Central European)", "Riń")):
        user.choose(first.encoding, title)
        assert first.names.item(1).text() == name
    user.fill()
    user.wait(lambda: user.dialog and user.dialog is not first)
    dialog = user.dialog
    assert [name for name, each in dialog.questions.items() if each.isVisible()] == ["letters"]
    assert dialog.cells.item(1, 1).text() == "06:35"
    assert "is not a time" in dialog.cells.item(3, 2).toolTip()
    user.choose(dialog.notations["letters"], "am and pm")
    assert dialog.cells.item(1, 1).text() == "18:35"
    user.fill()
    user.wait(lambda: user.project.trains)
    assert user.train("1").calls.departure == 18 * 3600 + 35 * 60
    assert user.project.network.stations[1].name == "Riń"


def test_one_of_several_timetables_is_added_in_one_step(open_window, tmp_path):
    user = open_window(LINE)
    offer(user, tmp_path, OUDIA, "Add a file to the project")
    user.wait(lambda: user.dialog)
    user.fill({"Timetable": "Sunday"})
    user.wait(lambda: len(user.project.trains) == 3)
    assert user.train("9").calls.stations == LINE.trains[1].calls.stations[:2]
    user.menu("Undo")
    assert user.project == LINE


def test_a_cancelled_import_changes_nothing(open_window, tmp_path, monkeypatch):
    user, jobs = open_window(LINE), []
    monkeypatch.setattr(user.workbench.pool, "submit", jobs.append)
    monkeypatch.setattr(user.workbench.pool, "cancel", jobs.remove)
    offer(user, tmp_path, SHEET)
    assert len(jobs) == 1
    user.window.findChild(QProgressDialog).canceled.emit()
    assert (jobs, user.project) == ([], LINE)


def printed(user, path, **fields):
    """The text of each page, and the first page's size in millimetres."""
    user.menu("Print")
    dialog = next(each for each in user.window.findChildren(PrintDialog) if each.isVisible())
    for name, value in fields.items():
        user.set(getattr(dialog, name), value)
    user.files.append(path)
    user.click(dialog.save)
    dialog.close()
    pages = PdfReader(path).pages
    return [" ".join(page.extract_text().split()) for page in pages], [
        n * 25.4 / 72 for n in pages[0].mediabox[2:]
    ]


def test_the_graph_runs_over_pages_that_each_name_the_stations(open_window, tmp_path):
    fields = {"paper": "A0", "hours": "2 hours", "start": "", "end": ""}
    pages, size = printed(open_window(LINE), tmp_path / "a.pdf", **fields)
    assert size == pytest.approx((1189, 841), abs=1)
    assert len(pages) == 3
    assert all(word in page for page in pages for word in ("Test", "Ash", "Birch", "Cedar"))
    assert b"/Subtype /Image" not in (tmp_path / "a.pdf").read_bytes()


def hours_on(page):
    return sorted(set(re.findall(r"\b\d\d:[03]0\b", page)))


@pytest.mark.parametrize("hours", ["all of it", "6 hours"])
def test_printing_starts_from_the_hours_in_view(open_window, tmp_path, hours):
    user = open_window(LINE)
    user.look_at("6:30", "8:30")
    (page,), _ = printed(user, tmp_path / "a.pdf", hours=hours)
    assert {"07:00", "08:00"} <= set(hours_on(page))
    assert "06:30" <= hours_on(page)[0] < hours_on(page)[-1] <= "08:30"


def test_the_last_page_ends_where_it_was_asked_to(open_window, tmp_path):
    pages, _ = printed(
        open_window(LINE), tmp_path / "a.pdf", hours="4 hours", start="6:00", end="11:15"
    )
    assert [hours_on(page)[-1] for page in pages][1:] == ["11:00"]


def test_printing_starts_from_the_line_in_view(open_window, tmp_path):
    lines = (*LINE.network.lines, Line("Short line", LINE.network.lines[0].stations[1:3]))
    user = open_window(replace(LINE, network=replace(LINE.network, lines=lines)))
    user.workbench.line_asked.emit("Short line")
    (page,), _ = printed(user, tmp_path / "a.pdf")
    assert "Short line" in page
    assert "Ash" not in page


def test_the_keys_name_every_category(open_window, tmp_path):
    names = [f"Regional express of kind {n}." for n in range(12)]
    trains = [
        replace(LINE.trains[1], id=10 + n, number=f"R{n}", category=name)
        for n, name in enumerate(names)
    ]
    categories = (*LINE.categories, *map(Category, names))
    user = open_window(replace(LINE, categories=categories).with_trains(trains))
    user.look_at("7:30", "9:00")
    (page,), _ = printed(user, tmp_path / "a.pdf")
    user.files.append(tmp_path / "b.svg")
    user.menu("Export the graph")
    diagram = (tmp_path / "b.svg").read_text()
    assert [name for name in names if name not in page or name not in diagram] == []
    palette = user.window.browser.categories
    assert palette.count() == len(categories)
    assert palette.height() >= min(palette.full_height(), user.window.browser.height() // 2)


@pytest.mark.parametrize(
    ("fields", "there", "not_there"),
    [
        ({"kind": "The working timetable"}, ["8:10", "8:12", "13:20"], "8:11"),
        ({"kind": "A station's sheet", "station": "Birch"}, ["8:10", "8:12", "13:10"], "13:20"),
        ({"kind": "A train's schedule", "train": "2"}, ["13:00", "13:20", "Birch"], "8:12"),
    ],
)
def test_each_table_has_its_own_times(open_window, tmp_path, fields, there, not_there):
    text = " ".join(printed(open_window(LINE), tmp_path / "a.pdf", **fields)[0])
    assert all(word in text for word in there)
    assert not_there not in text


def named(name):
    first, *others = LINE.network.stations
    return replace(
        LINE, network=replace(LINE.network, stations=(replace(first, name=name), *others))
    )


def test_markup_in_a_name_stays_text(open_window, tmp_path):
    project = named("<b>&amp;")
    export_project(project, tmp_path / "a.svg", None)
    assert "<b>&amp;" in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    pages, _ = printed(open_window(project), tmp_path / "a.pdf", kind="The working timetable")
    assert "<b>&amp;" in pages[0]


def test_letters_that_no_font_has_are_reported(qapp):
    assert font_warning(named("Šiauliai Тверь")) == ""
    assert "no font here has their letters" in font_warning(named("\U00018b00"))
