"""Tests of sheets as railways write them. Rows are separated by | here."""

import datetime

import pytest
import xlsxwriter

from railgui import api
from railgui.cli.main import main
from railgui.formats.common.options import is_guess
from tests.data import data_file
from tests.formats.sheets.test_sheets import trains

MORNING = "Ash 06:35, Birch 06:48, Cedar 07:05"
EVENING = "Ash 18:35, Birch 18:48, Cedar 19:05"
BACK = "Cedar 07:15, Birch 07:30, Ash 07:45"
STANDS = "Ash 06:35, Birch 06:48-06:50, Cedar 07:05"
MILES = [16.1, 24.1]


@pytest.fixture
def sheet(tmp_path):
    def opened(text, **options):
        (tmp_path / "t.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
        return api.open(tmp_path / "t.csv", **options)

    return opened


def lengths(project):
    """The distances between the file's own stations, without the loops that inference adds."""
    network, found, part = project.network, [], 0
    for section in network.sections:
        part += section.km
        if not network.station(section.b).is_added:
            found.append(round(part, 1))
            part = 0
    return found


def report(project):
    return "\n".join(project.notes)


def column(*cells):
    """A sheet with one train at Ash, Birch and Cedar, and a second that is written plainly."""
    rows = zip(("Ash", "Birch", "Cedar"), cells, ("8:00", "8:10", "8:20"), strict=True)
    return "Station;1;3|" + "|".join(map(";".join, rows))


@pytest.mark.parametrize(
    ("name", "number", "calls", "count", "km"),
    [
        ("sheet-both-ways", "102", BACK, 4, [10, 15]),
        ("sheet-station-a", "101", "A 06:35, B 06:48, C 07:05, D 07:15, E 07:25", 2, None),
        ("sheet-station-dep", "101", "Chu Lai 06:55, Long An 07:05, Di An 07:15", 2, None),
        ("sheet-two-lines-km", "201", "Junction 08:00, Elm 08:06, Fir 08:14", 2, [10, 15, 4, 5]),
        ("sheet-miles", "101", MORNING, 2, MILES),
        ("sheet-ampm-row", "103", "Ash 13:34, Birch 13:37, Cedar 13:47", 3, None),
        ("sheet-footnote-p", "101", MORNING, 2, None),
        ("sheet-calls-day", "107", "Ash 10:25, Birch 11:06-11:08, Cedar 12:10", 2, None),
        ("sheet-calls-dates", "1", "Ash 22:00, Birch 47:00-47:10, Cedar 49:00", 1, None),
        ("sheet-halfmin", "1A01", "Ash 06:35, Birch 06:48:30, Cedar 07:05", 2, None),
        ("sheet-zero", "T2", "Ash 23:05, Birch 23:30", 2, None),
        ("gbk-names", "1", "北京南 08:00, 天津西 08:10-08:11, 济南 08:20", 1, None),
    ],
)
def test_the_public_inputs(name, number, calls, count, km):
    project = api.open(data_file(f"faults/{name}/t.csv"))
    assert trains(project)[number].endswith(calls)
    assert len(project.trains) == count
    assert km in (None, lengths(project))


def test_mileage_in_a_chinese_table_is_kilometres(tmp_path):
    for name in ("km", "down"):
        (tmp_path / f"{name}.xlsx").symlink_to(data_file(f"sheets/china-planned-{name}.xlsx"))
    for path in (tmp_path, tmp_path / "km.xlsx"):
        assert lengths(api.open(path)) == [43, 71, 56, 36, 63]


@pytest.mark.parametrize(
    "text",
    [
        "1,,Station,,2|6:35,d,Ash,a,7:45|6:48,d,Birch,d,7:30|7:05,a,Cedar,d,7:15",
        "1,Miles,,2|0635,0,Ash,0745|0648,10,Birch,0730|0705,25,Cedar,0715",
        "Read down,,Read up|1,Station,2|6:35 am,Ash,7:45 am|6:48,Birch,7:30|7:05,Cedar,7:15",
        "Station,1,,Station,2|Ash,6:35,,Cedar,7:15|Birch,6:48,,Birch,7:30|Cedar,7:05,,Ash,7:45",
        "km,,1,km,,2|0,Ash,635,0,Cedar,715|4,Birch,648,5,Birch,730|9,Cedar,705,9,Ash,745",
        "North,1|Ash,6:35|Birch,6:48|Cedar,7:05|South,2|Cedar,7:15|Birch,7:30|Ash,7:45",
        ",1,|Ash,6:35,|Birch,6:48,|Cedar,7:05,||km,,2|0,Cedar,7:15|4,Birch,7:30|9,Ash,7:45",
        "1 am,Station,2 am|6 35,Lv Ash Ar,7 45|6 48,Birch,7 30|7 05,Ar Cedar Lv,7 15",
        ",1,,2|Ash,6:35,then,7:45|Birch,6:48,every,7:30|Cedar,7:05,hour,7:15",
        "North,1|Ash,635|Birch,648|Cedar,705||South,2|Cedar,715|Birch,730|Ash,745",
        "Train,Ash,Birch,Cedar|1,6:35,6:48,7:05||Train,Cedar,Birch,Ash|2,7:15,7:30,7:45",
        "Zug,Bahnhof,Zeit|1,Ash,6:35|1,Birch,6:48|1,Cedar,7:05|2,Ash,7:45|2,Birch,7:30|2,Cedar,7:15",
    ],
)
def test_both_directions_in_one_sheet(sheet, text):
    assert trains(sheet(text)) == {"1": MORNING, "2": BACK}


@pytest.mark.parametrize(
    "names",
    [
        "A,D,F",
        "D,A,Ash",
        "An,Ash,Ab",
        "An Nhon,Long An,A Coruña",
        "LONG AN,DI AN,HOI AN",
        "Terminal A,Terminal D,Terminal E",
        "Salida,Tor,Place",
        "Прибой,Путь,Mile End",
        "Pier 4,Km 12,Ab Kettleby",
    ],
)
@pytest.mark.parametrize("across", [False, True])
def test_names_that_look_like_headings(sheet, names, across):
    rows = [["Train", *names.split(",")], ["101", "6:35", "6:48", "7:05"]]
    rows += [["103", "7:35", "7:48", "8:05"]]
    project = sheet("|".join(map(",".join, rows if across else zip(*rows, strict=True))))
    assert trains(project)["101"] == "{} 06:35, {} 06:48, {} 07:05".format(*names.split(","))


@pytest.mark.parametrize(
    "labels",
    [
        "Ash,Birch An,Birch Ab,Cedar",
        "Ash ab,Birch an,ab,Cedar an",
        "Ash D,Birch A,Birch D,Cedar A",
        "Lv Ash,Ar Birch,Lv Birch,Ar Cedar",
        "Ash (d),Birch (a),Birch (d),Cedar (a)",
        "Ash,Birch приб.,отпр.,Cedar",
        "Ash発,Birch着,Birch発,Cedar着",
        "Ash,Birch,Dep,Cedar",
    ],
)
def test_words_for_arrival_and_departure(sheet, labels):
    rows = zip(labels.split(","), ("6:35", "6:48", "6:50", "7:05"), strict=True)
    assert trains(sheet("Station,1|" + "|".join(map(",".join, rows)))) == {"1": STANDS}


@pytest.mark.parametrize(
    ("heading", "cells", "km", "guessed"),
    [
        ("Miles", "0;10;25", MILES, False),
        ("Distance (mi)", "25;15;0", MILES, False),
        ("Meilen", "0;10;25", MILES, False),
        ("M.P.", "100;110;125", MILES, False),
        ("Mileage (km)", "0;10;25", [10, 15], False),
        ("Distance", "0;10;25", [10, 15], True),
        ("Distance", "0 mi;10 mi;25 mi", MILES, False),
        ("Distance (m)", "0;10 000;25 000", [10, 15], False),
        ("", "0;10000;25000", [10, 15], True),
        ("Miles", "0;10½;25 1/4", [16.9, 23.7], False),
        ("Miles & chains", "0.00;10.40;25.20", [16.9, 23.7], False),
        ("Chainage", "0m 00ch;10m 40ch;25m 20ch", [16.9, 23.7], False),
        ("里程", "K0+000;K10+500;K25+000", [10.5, 14.5], False),
        ("km", "990;1,000;1,015", [10, 15], False),
        ("km", "0;10/0;15", [10, 15], False),
    ],
)
def test_the_unit_of_distances(sheet, heading, cells, km, guessed):
    rows = zip(cells.split(";"), ("Ash;6:35", "Birch;6:48", "Cedar;7:05"), strict=True)
    project = sheet(f"{heading};Station;1|" + "|".join(map(";".join, rows)))
    assert lengths(project) == km
    assert any(map(is_guess, project.notes)) == guessed


def test_a_count_of_kilometres_that_starts_again(sheet):
    text = "Station,km,1|Ash,0,6:35|Birch,10,6:48|Junction,25,7:05|{}Elm,4,7:10|Fir,9,7:20"
    assert lengths(sheet(text.format("Junction,0,7:06|"))) == [10, 15, 4, 5]
    project = sheet(text.format(""))
    assert ["km" in section.assumed for section in project.network.sections] == [0, 0, 1, 0]
    assert "cell B5: The distance does not follow on" in report(project)


@pytest.mark.parametrize(
    ("cells", "calls"),
    [
        (("6:35", "6:48a", "7:05"), MORNING),
        (("6:35d", "6:48p", "7:05a"), MORNING),
        (("s 6:35", "(6:48)", "7:05†"), MORNING),
        (("6:35\0", "6:48", "7:05"), MORNING),
        (("'6:35'", "6:48(1)", "7:05 [a]"), MORNING),
        (("06a35", "06/48", "07:05"), MORNING),
        (("6時35分", "６：４８", "٧:٠٥"), MORNING),
        (("6:35p", "6:48", "7:05"), MORNING),
        (("6:35p", "6:48p", "7:05p"), EVENING),
        (("6:35 p.m.", "6:48", "7:05"), EVENING),
        (("下午6:35", "午後 6:48", "오후 7:05"), EVENING),
        (("11:50", "12:05p", "1:10p"), "Ash 11:50, Birch 12:05, Cedar 13:10"),
        (("11:50 pm", "12:05", "1:10"), "Ash 23:50, Birch 24:05, Cedar 25:10"),
        (("12:40", "12:55", "1:10"), "Ash 12:40, Birch 12:55, Cedar 13:10"),
        (("6:35¼", "06:48H", "7:05.5"), "Ash 06:35:15, Birch 06:48:30, Cedar 07:05:30"),
        (("6:35", "6:48a 6:50d", "7:05"), STANDS),
        (("6:35", "6:48/50", "7:05"), STANDS),
        (("6:35", "00:00", "7:05"), "Ash 06:35, Cedar 07:05"),
        (("0:00", "6:48", "7:05"), "Birch 06:48, Cedar 07:05"),
        (("23:35", "23:48", "0:00"), "Ash 23:35, Birch 23:48, Cedar 24:00"),
        (("6:35", "18:48", "7:05"), "Ash 06:35, Cedar 07:05"),
        (("6:35", "6:08", "7:05"), "Ash 06:35, Cedar 07:05"),
        (("6:35", '"6:48', "7:05"), MORNING),
    ],
)
def test_the_cells_of_a_train(sheet, cells, calls):
    assert trains(sheet(column(*cells)))["1"] == calls


PRINTED = (
    "NORTHBOUND,,,,,,|Miles,Train No.,101,103,105,107,109|,,AM,SO,PM,Sat,PM|"
    "0,Ash,635,1150,1236,134,1150|10,Birch,648,1203,f1249,147,1203|25,Cedar,705,1220,106,204,1220||"
    "SOUTHBOUND,,,,,,|Miles,Train No.,102,104,106,,|,,AM,Q,PM,,|"
    "0,Cedar,715,230,915,,|15,Birch,730,245,930,,|25,Ash,745,300,945,,"
)


@pytest.mark.parametrize("corner", ["Train No.", "", "Stations"])
def test_a_printed_table_in_12_hour_times_without_colons(sheet, corner):
    project = sheet(PRINTED.replace("Train No.", corner))
    assert trains(project) == {
        "101": MORNING,
        "103": "Ash 11:50, Birch 12:03, Cedar 12:20",
        "105": "Ash 12:36, Birch 12:49, Cedar 13:06",
        "107": "Ash 13:34, Birch 13:47, Cedar 14:04",
        "109": "Ash 23:50, Birch 24:03, Cedar 24:20",
        "102": BACK,
        "104": "Cedar 14:30, Birch 14:45, Ash 15:00",
        "106": "Cedar 21:15, Birch 21:30, Ash 21:45",
    }
    assert lengths(project) == MILES
    assert [project.find_train(number).days for number in ("103", "107")] == [0b0100000] * 2
    assert "settles am or pm for these trains: 103, 107 and 104" in report(project)
    assert 'D10 ("Q")' in report(project)


def test_a_printed_table_without_train_numbers(sheet):
    rows = [row for row in PRINTED.split("|") if "Train No." not in row]
    project = sheet("|".join(rows))
    assert [calls[:11] for calls in trains(project).values()][3:7] == [
        "Ash 13:34, ",
        "Ash 23:50, ",
        "Cedar 07:15",
        "Cedar 14:30",
    ]
    assert lengths(project) == MILES


@pytest.mark.parametrize(
    ("text", "option", "answer", "calls"),
    [
        (column("6:35", "6:48p", "7:05"), "letters", "am-pm", EVENING),
        (
            "Station,3,5,1|Ash,8:00,11:40,6:35|Birch,8:10,11:50,6:48|Cedar,8:20,12:00,7:05",
            "clock",
            "12",
            EVENING,
        ),
    ],
)
def test_a_guess_is_named_with_its_option_which_overrides_it(
    sheet, tmp_path, capsys, text, option, answer, calls
):
    assert trains(sheet(text))["1"] == MORNING
    main(["check", str(tmp_path / "t.csv")])
    assert f"(--{option} {answer}" in capsys.readouterr().err
    main(["check", str(tmp_path / "t.csv"), f"--{option}", answer])
    assert not capsys.readouterr().err
    assert trains(sheet(text, **{option: answer}))["1"] == calls


@pytest.mark.parametrize("header", ["Train,Station,Arrival,Departure", "Zug,Bahnhof,An,Ab"])
@pytest.mark.parametrize(
    ("cells", "calls"),
    [
        ("0:00,6:35;6:48,6:50;7:05,0:00", STANDS),
        (",6:35;0:00,0:00;7:05,", "Ash 06:35, Cedar 07:05"),
        (",23:35;0:00,0:00;0:20,", "Ash 23:35, Birch 24:00, Cedar 24:20"),
        (",6:35;6:48½,6:50;7:05,", "Ash 06:35, Birch 06:48:30-06:50, Cedar 07:05"),
        (",12:40;12:55,12:56;1:10,", "Ash 12:40, Birch 12:55-12:56, Cedar 13:10"),
        (",6:35d;6:48a,6:50d;7:05a,", STANDS),
        (",05.01.2026 06:35;05.01.2026 06:48,05.01.2026 06:50;05.01.2026 07:05,", STANDS),
        (",1/5/2026 11:35 PM;,;1/6/2026 11:05 PM,", "Ash 23:35, Cedar 47:05"),
        (",2026-01-05T23:35:00+01:00;,;2026-01-06T00:05:00+01:00,", "Ash 23:35, Cedar 24:05"),
        (",6:35;6:08,6:50;7:05,", "Ash 06:35, Birch 06:50, Cedar 07:05"),
    ],
)
def test_one_row_a_call(sheet, header, cells, calls):
    rows = zip(("Ash", "Birch", "Cedar"), cells.split(";"), strict=True)
    project = sheet("|".join([header, *(f"1,{name},{times}" for name, times in rows)]))
    assert trains(project) == {"1": calls}


def test_a_column_may_count_the_days_and_order_the_calls(sheet):
    text = "Train,Seq,Station,Arrival,Departure,Day|"
    text += "1,2,Birch,21:00,21:10,2|1,1,Ash,,22:00,1|1,3,Cedar,1:00,,3"
    assert trains(sheet(text)) == {"1": "Ash 22:00, Birch 45:00-45:10, Cedar 49:00"}


@pytest.mark.parametrize("header", ["Train,Station,Arrival,Departure", "Zug,Bahnhof,An,Ab"])
def test_a_workbook_with_dates_in_its_times(tmp_path, header):
    def at(day, hour):
        return datetime.datetime(2026, 1, day, hour)

    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"default_date_format": "d/m/y hh:mm"}) as book:
        rows = [header.split(",")]
        for day in (5, 7):
            rows += [[1, "Ash", None, at(day, 22)], [1, "Birch", at(day + 1, 0), at(day + 1, 1)]]
            rows += [[1, "Cedar", at(day + 1, 2), None]]
        page = book.add_worksheet()
        for number, row in enumerate(rows):
            page.write_row(number, 0, row)
    for date in ("2026-01-05", "2026-01-07"):
        project = api.open(tmp_path / "t.xlsx", date=date)
        assert trains(project) == {"1": "Ash 22:00, Birch 24:00-25:00, Cedar 26:00"}
