"""Running days in rows and titles, misspelt stations, and mistyped times. Rows end at | here."""

import pytest
import xlsxwriter

from railgui import api
from railgui.formats.common.text.text_encoding import likely_code_pages
from railgui.model.clock import format_days

BODY = "Ash;6:00;7:00|Birch;6:10;7:10|Cedar;6:20;7:20"
WEEK, SATURDAY = ["Mon-Fri"] * 2, ["Sat"] * 2


def opened(folder, text):
    (folder / "t.csv").write_text(text.replace("|", "\n"), "utf-8")
    return api.open(folder / "t.csv")


def days(project):
    return [format_days(train.days) for train in project.scenario.plan.trains.values()]


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("Station;1;3|;Ex Sun;M-F", ["Mon-Sat", "Mon-Fri"]),
        ("Station;1;3|Notes;SO;A", ["Sat", "daily"]),
        ("Station;1;3|;FR;IC|;1;2", ["daily", "daily"]),
        ("Bahnhof;1;3|;So;Sa+So", ["Sun", "Sat,Sun"]),
        ("Bahnhof;1;3|;täglich außer Sa;Mo–Fr außer Feiertage", ["Mon-Fri,Sun", "Mon-Fri"]),
        ("Stanice;1;3|;So;Ne", ["Sat", "Sun"]),
        ("Gare;1;3|;du lundi au vendredi;sauf di", ["Mon-Fri", "Mon-Sat"]),
        ("Valley line - Mondays to Saturdays|Station;1;3|;SX;", ["Mon-Fri", "Mon-Sat"]),
        ("WEEKDAYS|Station;1;3|;Daily;Sa only", ["daily", "Sat"]),
        (";Saturdays;|Station;1;3", SATURDAY),
        ("From Monday 5 January|Ash to Sunday River|SX - not Saturdays|;1;3", ["daily"] * 2),
    ],
)
def test_days_above_the_trains(tmp_path, top, expected):
    assert days(opened(tmp_path, f"{top}|{BODY}")) == expected


@pytest.mark.parametrize("gap", ["|", "||"])
def test_each_table_has_the_days_of_its_title(tmp_path, gap):
    text = f"Mondays to Fridays|Station;1;3|{BODY}{gap}Saturdays|Station;11;13|{BODY}"
    project = opened(tmp_path, text)
    assert days(project) == WEEK + SATURDAY and not project.couplings


@pytest.mark.parametrize(
    "table",
    [
        "Train;Ash;Birch;Cedar|1;6:00;6:10;6:20|3;7:00;7:10;7:20",
        "Zug;Bahnhof;Zeit|1;Ash;6:00|1;Birch;6:10|3;Ash;7:00|3;Birch;7:10",
    ],
)
def test_titles_over_the_other_shapes(tmp_path, table):
    assert days(opened(tmp_path, f"Saturdays|{table}")) == SATURDAY


def test_the_names_of_sheets_give_days(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        for name in ("Mo-Fr down", "Samstag"):
            sheet = book.add_worksheet(name)
            for row, line in enumerate(f"Station;1;3|{BODY}".split("|")):
                sheet.write_row(row, 0, line.split(";"))
    assert days(api.open(tmp_path / "t.xlsx")) == WEEK + SATURDAY


def test_an_unread_row_is_quoted(tmp_path):
    notes = opened(tmp_path, f"Station;1;3|{BODY}|A Summer only").notes
    assert 't.csv: These rows were not read: 5 ("A Summer only").' in notes
    assert notes[-1].startswith("Inferred")


@pytest.mark.parametrize(
    ("name", "km", "stations", "note"),
    [
        ("Bircj", 6, 3, '"Bircj" is taken as Birch'),
        ("Bircj", 3, 4, "Birch and Bircj have the same neighbours"),
        ("Birch 2", 6, 4, "Birch and Birch 2 have the same neighbours"),
    ],
)
def test_a_misspelt_station_is_merged_or_reported(tmp_path, name, km, stations, note):
    down = "km;Station;1|0;Ash;6:00|4;Birch;6:10|10;Cedar;6:20"
    project = opened(tmp_path, f"{down}||km;Station;2|0;Cedar;7:00|{km};{name};7:10|10;Ash;7:20")
    assert len(project.network.stations) == stations and note in "".join(project.notes)


@pytest.mark.parametrize("cell", ["6:1O", "16:10"])
def test_a_stop_with_a_mistyped_time_stays_a_stop(tmp_path, cell):
    text = f"Station;1;3|{BODY}|Dale;6:30;7:30".replace("6:10", cell)
    call = opened(tmp_path, text).trains[1].calls[1]
    assert call.stop and call.estimated


def test_a_train_that_loses_its_terminus_is_named(tmp_path):
    notes = opened(tmp_path, f"Station;1;3|{BODY}".replace("7:20", "7:2O")).notes
    assert "These trains are shortened, as they have no time at an end: 3." in notes


def test_a_guessed_length_follows_only_its_own_railway(tmp_path):
    fast = "km;Station;5|0;Elm;6:00|60;Fir;6:12"
    project = opened(tmp_path, f"Station;1;3|{BODY}||{fast}")
    assert (
        project.network.section(1, 2).km
        == opened(tmp_path, f";1;3|{BODY}").network.section(1, 2).km
    )


def test_a_lone_accented_letter_is_western():
    assert likely_code_pages(["é".encode("cp1252")])[0] == "cp1252"


def test_a_mistyped_stop_stays_a_stop_in_railguis_own_table(tmp_path):
    rows = "1,A,,6:00|1,B,6:1O,6:11|1,C,6:2O,6:2O|1,D,6:30,"
    calls = opened(tmp_path, f"train,station,arrival,departure|{rows}").trains[1].calls
    assert [call.stop for call in calls] == [True, True, False, True]
