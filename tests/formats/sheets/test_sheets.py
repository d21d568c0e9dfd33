"""Tests that one small timetable is read alike from spreadsheets of every shape and notation."""

import datetime
import zipfile

import pytest
import xlsxwriter

from railgui.errors import InputError
from railgui.formats.common.options import ReadOptions, SheetForm, SheetShape
from railgui.formats.registry import read
from railgui.model.clock import format_time

DOWN = [
    ["Station", "101", "103", "105"],
    ["Ash", "7:05", "13:20", "23:50"],
    ["Birch", "7:15", "", "23:58"],
    ["Cedar", "7:27", "13:38", "0:09"],
    ["Dale", "7:40", "13:51", "0:21"],
]
TRAINS = {
    "101": "Ash 07:05, Birch 07:15, Cedar 07:27, Dale 07:40",
    "103": "Ash 13:20, Cedar 13:38, Dale 13:51",
    "105": "Ash 23:50, Birch 23:58, Cedar 24:09, Dale 24:21",
}
SHAPES = {
    "down": DOWN,
    "across": [["Train", *(row[0] for row in DOWN[1:])], *list(zip(*DOWN, strict=True))[1:]],
    "numbers last": [
        [*row[1:], row[0]] for row in zip(["Train", *DOWN[0][1:]], *DOWN[1:], strict=True)
    ],
    "calls": [["Zug", "Bahnhof", "Abfahrt"]]
    + [[DOWN[0][n], row[0], row[n]] for n in (1, 2, 3) for row in DOWN[1:] if row[n]],
}


def trains(project):
    def words(call):
        times = dict.fromkeys(
            format_time(time) for time in (call.published_arrival, call.departure)
        )
        return f"{project.network.name(call.station)} {'-'.join(times)}"

    return {
        train.number: ", ".join(words(call) for call in train.calls if not call.estimated)
        for train in project.trains.values()
    }


def saved(folder, rows, mark=",", encoding="utf-8", name="sheet.csv"):
    (folder / name).write_bytes("".join(f"{mark.join(row)}\r\n" for row in rows).encode(encoding))
    return folder / name


def with_times(rows, form):
    return [[form(*map(int, c.split(":"))) if ":" in c else c for c in row] for row in rows]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("mark", "form"),
    [
        (",", lambda h, m: f"{h}:{m:02}"),
        ("\t", lambda h, m: f" {h:02}:{m:02}:00 "),
        (";", lambda h, m: f"{h:02}.{m:02}"),
        (",", lambda h, m: f"{h:02}{m:02}"),
        (",", lambda h, m: f"{(h - 1) % 12 + 1}:{m:02} {'am' if h < 12 else 'PM'}"),
        (";", lambda h, m: f"{(60 * h + m) / 1440:.9f}".replace(".", ",")),
    ],
)
def test_any_shape_with_any_way_to_write_a_time(tmp_path, shape, mark, form):
    assert trains(read(saved(tmp_path, with_times(SHAPES[shape], form), mark))) == TRAINS


@pytest.mark.parametrize("shape", SHAPES)
def test_a_workbook_with_a_title_blank_rows_and_real_times(tmp_path, shape):
    rows = with_times(SHAPES[shape], datetime.time)
    with xlsxwriter.Workbook(tmp_path / "book.dat", {"default_date_format": "hh:mm"}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["Summer timetable"], [], *rows[:3], [], *rows[3:]]):
            sheet.write_row(at, 1, row)
    project = read(tmp_path / "book.dat")
    assert trains(project) == TRAINS
    assert any("spaced by running time" in note for note in project.notes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((each, ("Łódź", "東京", "Šiauliai", "Тверь")) for each in ("utf-8-sig", "utf-16")),
        ("cp1251", ("Москва", "Тверь", "Бологое", "Окуловка")),
        ("cp1252", ("Zürich", "Genève", "Münsingen", "Châtel")),
        ("cp1257", ("Šiauliai", "Kėdainiai", "Radviliškis", "Plungė")),
        ("shift_jis", ("京都", "二条", "さがの", "亀岡")),
        ("gbk", ("济南西", "泰安", "曲阜东", "徐州东")),
    ],
)
def test_any_encoding(tmp_path, encoding, names):
    rows = [DOWN[0], *([name, *row[1:]] for name, row in zip(names, DOWN[1:], strict=True))]
    network = read(saved(tmp_path, rows, ";", encoding)).network
    assert tuple(station.name for station in network.stations) == names


@pytest.mark.parametrize(
    "rows",
    [
        "km;Station;;1;3|0;Ash;dep;7:00;8:00|4,5;Birch;arr;7:10;8:10|;;dep;7:12;8:11|12;Cedar;arr;7:20;8:20",
        " STATION ;Km;1;3|Ash;0;7:00;8:00|Birch arr.;4,5;7:10;8:10|"
        "Birch dep.;4,5;7:12;8:11|Cedar;12;7:20;8:20",
        "Station;km;1;3|Ash;0;7:00;8:00|Birch;4,5;7:10/7:12;8:10/8:11|Cedar;12;7:20;8:20",
    ],
)
def test_arrivals_departures_and_kilometres(tmp_path, rows):
    project = read(saved(tmp_path, [[row] for row in rows.split("|")]))
    assert trains(project) == {
        "1": "Ash 07:00, Birch 07:10-07:12, Cedar 07:20",
        "3": "Ash 08:00, Birch 08:10-08:11, Cedar 08:20",
    }
    assert [section.km for section in project.network.sections] == [4.5, 7.5]


def test_each_direction_in_a_file_of_its_own(tmp_path):
    up = [
        ["", "2", "4"],
        ["Dale", "9:00", "9:30"],
        ["Cedar", "9:10", "9:40"],
        ["Ash", "9:25", "9:55"],
    ]
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name, rows in (("down.csv", DOWN), ("up.csv", up)):
            archive.write(saved(tmp_path, rows, name=name), name)
    project = read(tmp_path / "both.zip")
    assert (len(project.trains), len(project.network.sections)) == (5, 3)
    assert trains(project)["2"] == "Dale 09:00, Cedar 09:10, Ash 09:25"


def test_a_wrong_guess_can_be_corrected(tmp_path):
    path = saved(tmp_path, [[f"code {n}", *row] for n, row in enumerate(DOWN)])
    options = ReadOptions(shapes=(("", SheetShape(SheetForm.DOWN, header=0, station=1)),))
    assert trains(read(path, options)) == TRAINS


def test_a_mistyped_time_names_its_cell(tmp_path):
    path = saved(tmp_path, [*DOWN[:3], ["Cedar", "7:27", "13:8x3", "0:09"], DOWN[4]])
    project = read(path)
    assert trains(project) == TRAINS | {"103": "Ash 13:20, Dale 13:51"}
    assert any(note.startswith('sheet.csv, cell C4: "13:8x3" is not a') for note in project.notes)
    rows = [["Station", "1"], ["Ash", "7:05"], ["Birch", "7:75"], ["Cedar", ""]]
    with pytest.raises(InputError, match=r'sheet\.csv, cell B3: "7:75" is not a time'):
        read(saved(tmp_path, rows))


def test_what_is_not_read_is_reported(tmp_path):
    rows = [[*row, cell] for row, cell in zip(DOWN, ["107", "9:00", "", "", ""], strict=True)]
    project = read(saved(tmp_path, [*rows, ["No service on holidays"]]))
    assert trains(project) == TRAINS
    report = " ".join(project.notes)
    assert "Train 107 is left out" in report and "were not read: 6" in report
