"""Tests of reading railgui's own tables as people type them."""

import datetime
import random
import re

import pytest
import xlsxwriter

from railgui.errors import InputError
from railgui.formats import registry
from railgui.model.clock import EVERY_DAY
from railgui.model.infrastructure.network import Block, Section, Station
from railgui.model.operations.closure import Closure
from railgui.rules.checker import check
from tests.formats.damage import damaged
from tests.formats.gtfs.feeds import numbers, read, report, route
from tests.railways import A, B, C, t

HEADER = "train,station,arrival,departure\n"
TABLES = {
    "stations.csv": """\
station,km,tracks,clearance_s,arrival_gap_s
Ash,100,,,
Birch,104,2,30,20
Cedar,112,,,
""",
    "sections.csv": """\
from,to,km,tracks,headway_s,block,min_distance_m
Ash,Birch,,,,,
Birch,Cedar,8,1,120,absolute,
""",
    "timetable.csv": """\
train,station,arrival,departure,track,category,weight,due,locked,days
1,Ash,,8:00,,Local,2,8:25,yes,Mon-Fri
1,Birch,8:05,8:06:30,2
1,Cedar,8:20,
2,Cedar,,23:54
2,Ash,24:06,
""",
    "closures.csv": "from,to,start,end,tracks\nAsh,Birch,23:00,2:00,1\nBirch,Birch,3:00,4:00,\n",
}


def timetable(folder, rows):
    return read(folder, {"timetable.csv": HEADER + rows.replace(" ", "\n")})


def workbook(path, fill):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Timetable")
        sheet.write_row(0, 0, HEADER.strip().split(","))
        for row, station in enumerate(("Ash", "Birch", "Cedar"), 1):
            sheet.write_row(row, 0, [4712, station])
        fill(book, sheet)
    return registry.read(path)


def test_every_column_of_the_contract_is_read_and_blanks_are_defaults(tmp_path):
    project = read(tmp_path, TABLES)
    network, (first, second) = project.network, project.trains.values()
    assert network.stations[:2] == (Station(A, "Ash"), Station(B, "Birch", 2, 30, 20))
    assert network.sections == (Section(A, B, 4), Section(B, C, 8, 1, Block.ABSOLUTE, 120))
    assert network.kilometres(network.lines[0]) == [100, 104, 112]
    assert (first.category, first.weight, first.due, first.locked) == ("Local", 2, t("8:25"), True)
    assert (first.days, second.days, second.weight, second.due) == (0b11111, EVERY_DAY, 1, None)
    assert (first.calls[1].departure, first.calls[1].track) == (t("8:06:30"), "2")
    assert route(project, "2") == "Cedar (Birch) Ash"
    assert second.calls[1].arrival == t("24:02")
    assert project.closures == (
        Closure(A, B, t("23:00"), t("26:00"), count=1),
        Closure(B, B, t("3:00"), t("4:00")),
    )
    assert project.notes == ()


def test_a_default_headway_is_not_lowered_and_its_conflict_is_certain(tmp_path):
    rows = HEADER + "1,Ash,,8:00\n1,Birch,8:10,\n2,Ash,,8:02\n2,Birch,8:12,\n"
    project = read(tmp_path, {"stations.csv": TABLES["stations.csv"], "timetable.csv": rows})
    assert project.network.sections == (Section(A, B, 4), Section(B, C, 8))
    assert [conflict.possible for conflict in check(project)] == [False]


def test_a_timetable_alone_gives_a_railway(tmp_path):
    project = timetable(tmp_path, "1,A,,8:00 1,C,8:20, 2,A,,9:00 2,B,9:10,9:11 2,C,9:31,")
    assert route(project, "1") == "A (B) C"
    assert [(s.km, s.assumed) for s in project.network.sections] == [(10, {"km"}), (20, {"km"})]
    assert "spaced by running time" in report(project)


@pytest.mark.parametrize(
    ("rows", "routes"),
    [
        ("1,A,,8:00 2,B,,8:01 1,B,8:10, 2,A,8:11,", {"1": "A B", "2": "B A"}),
        ("1,A,,8:00 ,B,8:10, 2,B,,9:00 ,A,9:10,", {"1": "A B", "2": "B A"}),
        ("1,A,,8:00 1,B,8:10, 1,A,,9:00 1,B,9:10,", {"1": "A B", "1-2": "A B"}),
        (
            "1,A,8:00,8:00 1,B,8:10,8:10 2,A,,8:30 2,B,8:40, 1,A,9:00,9:00 1,B,9:10,9:10",
            {"1": "A B", "2": "A B", "1-2": "A B"},
        ),
        ("1,A,,8:00 1,B,8:10,8:15 1,A,8:25,", {"1": "A B A"}),
        ("1,A,,8:00 1,B,, 1,C,8:25,", {"1": "A (B) C"}),
    ],
    ids=["by time", "merged cells", "repeated", "repeated later", "out and back", "untimed"],
)
def test_rows_are_gathered_into_trains(tmp_path, rows, routes):
    project = timetable(tmp_path, rows)
    assert {number: route(project, number) for number in numbers(project)} == routes


def test_a_clock_that_wraps_at_midnight_runs_on(tmp_path):
    project = timetable(tmp_path, "1,A,,23:50 1,B,23:59,0:01 1,C,0:10,")
    assert project.trains[1].calls.span == (t("23:50"), t("24:10"))


def test_a_european_spreadsheet_is_read(tmp_path):
    files = {
        "Stations.CSV": "Station;KM\r\nZürich;0,5\r\nBülach;18,25\r\n;\r\n",
        "Timetable.csv": "Plan\r\n\r\nTrain;Station;Arrival;Departure\r\n"
        "1;zürich ;;8.05\r\n1;Bülach;8.25;\r\n",
    }
    project = read(tmp_path, {name: text.encode("cp1252") for name, text in files.items()})
    assert route(project, "1") == "Zürich Bülach"
    assert project.network.sections[0].km == 17.75
    assert project.trains[1].calls.span == (t("8:05"), t("8:25"))
    assert "read as cp1252" in report(project)
    assert "taken for a title" in report(project)


def test_a_mark_before_three_digits_is_decimal_unless_the_column_says_otherwise(tmp_path):
    files = {"timetable.csv": HEADER, "stations.csv": "station;km\nAsh;0,5\nBirch;1,125\n"}
    assert read(tmp_path, files).network.sections[0].km == 0.625
    project = read(tmp_path, files | {"stations.csv": files["stations.csv"] + "Cedar;1.200\n"})
    assert re.search(r"row 4: km: .*thousands separator", report(project))
    assert project.network.sections[1].assumed == {"km"}


def test_split_accents_and_padding_leave_a_name_as_it_is(tmp_path):
    project = timetable(tmp_path, "é,Zu\u0308rich\0,,8:00 e\u0301,Bern,9:00,")
    assert route(project, "é") == "Zürich Bern"


def test_a_workbook_holds_times_in_many_forms(tmp_path):
    def fill(book, sheet):
        sheet.write_datetime("D2", datetime.time(23, 30), book.add_format({"num_format": "hh:mm"}))
        sheet.write_number("C3", t("23:45") / 86_400)
        sheet.write_string("D3", "23:46")
        sheet.write_number("C4", t("25:10") / 86_400, book.add_format({"num_format": "[h]:mm"}))

    calls = workbook(tmp_path / "plan.xlsx", fill).find_train("4712").calls
    assert [call.arrival for call in calls] == [t("23:30"), t("23:45"), t("25:10")]
    assert calls[1].departure == t("23:46")


def test_a_failed_formula_is_reported(tmp_path):
    def fill(_book, sheet):
        sheet.write_column("C2", ["8:00", None, "8:20"])
        sheet.write_formula("C3", "=1/0", None, "#DIV/0!")

    assert "#DIV/0! are read as blank" in report(workbook(tmp_path / "plan.xlsx", fill))


def test_what_is_not_read_is_reported(tmp_path):
    stations = TABLES["stations.csv"].replace("tracks", "traks")
    project = read(tmp_path, TABLES | {"stations.csv": stations + "Total", "closure.csv": "to"})
    assert "No section reaches Total" in report(project)
    assert "tables were not read: closure.csv" in report(project)
    assert "stations.csv: These columns were not read: traks" in report(project)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("timetable", "8:05", "8:65", 'row 3: arrival: "8:65" is not a time'),
        ("timetable", "8:05", "7:55", "row 3: arrival: 07:55 contradicts"),
        ("timetable", "8:06:30", "8:04", "row 3: arrival: 08:05 contradicts"),
        ("timetable", "1,Birch", "1,Brich", 'row 3: .*Unknown station "Brich".* Birch'),
        ("timetable", "1,Birch", "1,", 'row 3: "station" is blank'),
        ("timetable", "1,Birch", '1,"Birch', "row 3: A quotation mark is not closed"),
        ("timetable", "2,Ash,24:06,\n", "", "row 5, train 2: A train needs at least two calls"),
        ("timetable", "24:06", "", "row 6, train 2: .*need a time"),
        ("timetable", "yes", "perhaps", 'row 2: locked: "perhaps" is neither'),
        ("timetable", "Local,2", "Local,-2", "row 2, train 1: A train's weight must be"),
        ("stations", "112", '"1,112"', "row 4: km: .*thousands separator"),
        ("stations", "Cedar", "Ash\nCedar", "row 4: There is already a station Ash"),
        ("stations", "104,2", "104,0", "row 3: .*number of tracks"),
        ("stations", "104,2", "104,5,2", "row 3: There are more cells than columns"),
        ("sections", "absolute", "moving", 'row 3: block: "moving" is none of'),
        ("sections", "Birch,Cedar", "Birch,Ash\nBirch,Cedar", "row 3: There is already a section"),
        ("closures", "start", "begin", "row 1: The header lacks start"),
        ("closures", "23:00", "soon", 'row 2: start: "soon" is not a time'),
        ("sections", "120", "1.200", "row 3: .*thousands separator"),
        ("closures", "Ash,Birch", "Ash,Cedar", "row 2: No section joins Ash and Cedar"),
        ("closures", "4:00", "2:30", "row 3: The end must come after the start"),
    ],
)
def test_a_fault_is_named_by_file_row_and_cause_and_the_rest_is_read(
    tmp_path, name, old, new, message
):
    name += ".csv"
    project = read(tmp_path, TABLES | {name: TABLES[name].replace(old, new)})
    assert re.search(f"^{name}, {message}", report(project), re.MULTILINE)
    assert project.find_train("1").calls.span == (t("8:00"), t("8:20"))
    assert len(project.trains) == 2 - ("train 2" in message)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("timetable", "arrival", "arr", "row 1: The header lacks arrival"),
        ("sections", "Birch,Cedar", "Birch,Ash", "row 3: There is already a section"),
    ],
)
def test_tables_of_which_no_train_remains_are_refused_with_the_cause(
    tmp_path, name, old, new, message
):
    name += ".csv"
    with pytest.raises(InputError, match=f"^{name}, {message}"):
        read(tmp_path, TABLES | {name: TABLES[name].replace(old, new)})


def test_what_names_a_train_that_is_left_out_is_left_out_too(tmp_path):
    files = {
        "timetable.csv": TABLES["timetable.csv"].replace("24:06", "late"),
        "links.csv": "first,second,station\n1,2,Cedar\n",
    }
    project = read(tmp_path, TABLES | files)
    assert (numbers(project), project.links) == (["1"], ())
    assert "links.csv, row 2: Train 2 is left out. The row is left out." in project.notes


def test_a_long_list_of_faults_says_how_many_more_there_are(tmp_path):
    project = timetable(tmp_path, " ".join(f"{n},A,,8:00 {n},B,x, {n},C,8:20," for n in range(80)))
    assert len(project.trains) == 80
    assert report(project).count("is not a time") == 50
    assert "30 more faults" in report(project)


def test_a_fault_in_a_workbook_names_its_sheet(tmp_path):
    with pytest.raises(InputError, match=r'plan\.xlsx, sheet Timetable, row 3: arrival: "soon"'):
        workbook(tmp_path / "plan.xlsx", lambda _, sheet: sheet.write("C3", "soon"))


@pytest.mark.parametrize("without", ["", "sections", "stations", "sections stations"])
def test_damaged_tables_are_read_or_refused_by_name(tmp_path, without):
    rng = random.Random(without)
    files = {name: text for name, text in TABLES.items() if name[:-4] not in without}
    for name in rng.choices(list(files), k=50):
        try:
            project = read(tmp_path, files | {name: damaged(rng, files[name])})
            assert project.trains or "no trains" in report(project)
        except InputError as error:
            assert re.match(r"\w+\.csv(, row \d|: No row names)", str(error))
