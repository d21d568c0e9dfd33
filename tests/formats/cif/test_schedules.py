import gzip
import zipfile

import pytest

from railgui import api, progress
from railgui.errors import InputError
from railgui.formats.cif import read
from railgui.formats.common.options import ReadOptions
from railgui.formats.common.source import Source
from tests.formats.cif.extracts import association, header, sample, schedule, text, tiplocs
from tests.formats.plans import report, running, ties, timings

MONDAY, SHORT = "2026-06-01", "ASH 0800, CEDAR 0810"


@pytest.fixture
def opened(tmp_path):
    def of(*records, **options):
        (path := tmp_path / "extract.cif").write_text(text(*records))
        return read(Source(path), ReadOptions(**options))

    return of


def test_times_have_half_minutes_passes_platforms_and_allowances_and_pass_midnight(opened):
    calls = "ASH 2340 #1, BIRCHJN /2345H +1H, CEDAR 2359H-0001 #2A, DALE 0015"
    project = opened(schedule("C00001", calls))
    train = running(project, MONDAY)["1A01"]
    assert timings(project, train) == [
        *("Ash 23:40", "(Birch Jn 23:45:30)", "Cedar 23:59:30-24:01", "Dale 24:15")
    ]
    assert train.calls.tracks == ("1", "", "2A", "")
    assert [call.least_run_s for call in train.calls] == [0, 14 * 60 - 90, 0, 0]
    assert (train.category, project.feed.time_zone) == ("GW express", "Europe/London")


@pytest.mark.parametrize("order", [1, -1])
def test_cancellation_then_new_then_overlay_then_permanent(opened, order):
    records = [
        schedule("C00001", SHORT, "1P00", days="1111100"),
        schedule("C00001", SHORT, "1O00", "O", "260602260605"),
        schedule("C00001", SHORT, "1N00", "N", "260603260604"),
        schedule("C00001", "", "", "C", "260604260604"),
    ]
    project = opened(*records[::order])
    numbers = ["".join(running(project, f"2026-06-0{day}")) for day in range(1, 9)]
    assert numbers == ["1P00", "1O00", "1N00", "", "1O00", "", "", "1P00"]
    assert "cancelled on some dates, and do not run then: 1P00 (C00001)" in report(project)


def test_a_bus_or_a_faulty_overlay_still_replaces_the_train(opened):
    project = opened(
        schedule("C00001", SHORT),
        schedule("C00001", SHORT, "0B00", "O", "260602260602", kind="5BR"),
        schedule("C00001", "ASH 0800, CEDAR 0875", stp="O", dates="260603260603"),
    )
    assert [len(running(project, f"2026-06-0{day}")) for day in range(1, 5)] == [1, 0, 0, 1]
    assert "Buses and ships are left out: 0B00 (C00001)" in report(project)


def test_updates_apply_after_the_full_extract_in_the_order_of_their_dates(tmp_path):
    def update(date, *records):
        return text(*records, start=header("U", date))

    full = text(schedule("C00001", SHORT), schedule("C00002", "ASH 0900, CEDAR 0910", "1A02"))
    (tmp_path / "z.cif.gz").write_bytes(gzip.compress(full.encode()))
    revised = [schedule("C00001", f"ASH 0800, CEDAR 08{m}", transaction="R") for m in (12, 14)]
    deletion = ["BSDC00002260601".ljust(79) + "P"]
    new = schedule("C00003", "ASH 1000, CEDAR 1010", "1A03")
    (tmp_path / "b.cif").write_text(update("300526", revised[0], deletion))
    (tmp_path / "a.cif").write_text(update("010626", revised[1], new))
    project = api.open(tmp_path)
    trains = running(project, MONDAY)
    assert trains.keys() == {"1A01", "1A03"}
    assert timings(project, trains["1A01"])[-1] == "Cedar 08:14"


def test_the_msn_file_names_and_places_stations(tmp_path):
    stations = [
        "A                             FILE-SPEC=05 1.00 04/08/26 18.08.01   920",
        f"A    {'KING' + chr(39) + 'S ASH':30}2ASH    ASH   ASH15300 61800 5",
        f"A    {'CEDAR':30}2CEDAR  CED   CED15300 61900 5",
    ]
    with zipfile.ZipFile(path := tmp_path / "ttis.zip", "w") as archive:
        archive.writestr("T.MCA", text(schedule("C00001", SHORT), start=header()))
        archive.writestr("T.MSN", "\r\n".join(stations))
        archive.writestr("T.ZTR", "\n".join(schedule("Z00001", "AAA 0800, BBB 0900")))
    project = api.open(path)
    ash, cedar = project.network.stations
    # The grid square TQ 30 80 is Trafalgar Square's.
    assert (ash.name, round(ash.latitude, 2), round(ash.longitude, 2)) == (
        "King's Ash",
        51.5,
        -0.13,
    )
    assert project.network.section(ash.id, cedar.id).km == pytest.approx(10, abs=0.05)
    assert "not read: T.ZTR" in report(project)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (
            "0910",
            "09X0",
            'line 14: Schedule C00002 of train 1A02 is left out: "09X0" is not a time',
        ),
        (
            "0910",
            "0850",
            "line 14: Schedule C00002 of train 1A02 is left out: its times run backwards",
        ),
        (
            "260601",
            "260231",
            'line 11: Schedule C00002 of train 1A02 is left out: "260231" is not a date',
        ),
        (
            "LTCEDAR",
            "/ CEDAR",
            "line 11: Schedule C00002 of train 1A02 is left out: it has no terminus",
        ),
        ("LOASH", "LIASH", "line 13: Schedule C00002 of train 1A02 is left out: it has no origin"),
        ("BSN", "XXN", 'line 11: The line is left out: "XX" is no kind of CIF record'),
    ],
)
def test_a_faulty_schedule_is_named_and_the_others_are_read(opened, old, new, fault):
    faulty = [line.replace(old, new) for line in schedule("C00002", "ASH 0900, CEDAR 0910", "1A02")]
    last = schedule("C00003", "ASH 1000, CEDAR 1010", "1A03")
    project = opened(schedule("C00001", SHORT), faulty, last)
    assert running(project, MONDAY).keys() == {"1A01", "1A03"}
    assert f"extract.cif, {fault}" in report(project)


def test_a_long_list_of_faults_says_how_many_more_and_no_train_gives_the_cause(opened):
    faulty = [schedule(f"C{n:05}", "ASH 0900, CEDAR 2500") for n in range(60)]
    assert "10 more faulty records" in report(opened(*faulty, schedule("D00001", SHORT)))
    with pytest.raises(InputError, match=r'no train that can be used.*"2500" is not a time'):
        opened(*faulty)


def test_a_file_that_is_cut_short_keeps_its_first_trains(tmp_path):
    many = (schedule(f"C{n:05}", f"ASH {n:02}00, CEDAR {n:02}10", f"1A{n:02}") for n in range(24))
    (path := tmp_path / "cut.gz").write_bytes(gzip.compress(text(*many).encode())[:-60])
    project = read(Source(path), ReadOptions())
    assert 10 < len(project.trains) < 24
    assert "cut.gz is damaged or cut short" in report(project)


@pytest.mark.parametrize(("ending", "encoding"), [("\r\n", "utf-8-sig"), ("\r", "utf-16")])
def test_line_endings_and_encodings_do_not_matter(tmp_path, ending, encoding):
    plain, other = tmp_path / "a.cif", tmp_path / "b.txt"
    plain.write_bytes(sample())
    other.write_bytes(ending.join(map(str.rstrip, sample().decode().split("\n"))).encode(encoding))
    assert api.open(other).scenario.plan.trains == api.open(plain).scenario.plan.trains


def test_a_join_and_a_divide_couple_the_portions_on_their_dates(opened):
    project = opened(
        association("C00001", "C00002", "JJS", "BIRCHJN"),
        association("C00001", "C00003", "VVS", "CEDAR"),
        association("C00001", "C00002", "", "BIRCHJN", "C", "260602260602"),
        schedule("C00001", "ASH 0800, BIRCHJN 0810-0815 #1, CEDAR 0825-0830 #2, DALE 0840"),
        schedule("C00002", "ELM 0750, BIRCHJN 0812 #1", "1B02"),
        schedule("C00003", "CEDAR 0833 #2, ELM 0850", "1C03"),
    )
    divide = "1A01 with 1C03 Ash-Cedar"
    assert ties(project, MONDAY) == {"1A01 with 1B02 Birch Jn-Dale", divide}
    assert ties(project, "2026-06-02") == {divide}
    joined, alone = (running(project, date)["1B02"] for date in (MONDAY, "2026-06-02"))
    assert timings(project, joined)[1:] == [
        "Birch Jn 08:12-08:15",
        "Cedar 08:25-08:30",
        "Dale 08:40",
    ]
    assert timings(project, alone) == ["Elm 07:50", "Birch Jn 08:12"]
    assert joined.calls.tracks == ("", "1", "2", "")


def test_date_indicators_tie_trains_of_neighbouring_days(opened):
    first, second = "260601260601", "260602260602"
    project = opened(
        association("C00001", "C00002", "NPN", "DALE", dates=first),
        association("C00001", "C00003", "VVN", "CEDAR", dates=first),
        association("C00002", "C00004", "JJP", "CEDAR", dates=second),
        schedule("C00001", "ASH 2340, CEDAR 2355-0005, DALE 0015", dates=first),
        schedule("C00002", "DALE 0030, CEDAR 0040-0045, ASH 0100", "1A02", dates=second),
        schedule("C00003", "CEDAR 0010, ELM 0025", "1A03", dates=second),
        schedule("C00004", "ELM 2330, CEDAR 2350", "1A04", dates=first),
    )
    assert ties(project, MONDAY) == {"1A01 working 1A02 at Dale", "1A01 working 1A03 at Cedar"}
    assert ties(project, "2026-06-02") == {"1A02 with 1A04 Cedar-Ash"}
    assert timings(project, running(project, MONDAY)["1A04"])[-1] == "Ash 25:00"


def test_an_association_that_cannot_hold_is_named(opened):
    project = opened(
        association("C00001", "C00002", "NPS", "CEDAR"),
        association("C00001", "C00009", "NPS", "CEDAR"),
        schedule("C00001", SHORT),
        schedule("C00002", "CEDAR 0700, ASH 0710", "1A02"),
    )
    assert not ties(project, MONDAY)
    assert "do not meet as the file says: 1A01 → 1A02" in report(project)
    assert "never both run: 1A01 (C00001) → C00009" in report(project)


def test_only_the_later_of_two_trains_in_one_platform_loses_it(opened):
    project = opened(
        schedule("C00001", "ASH 0800, CEDAR 2350-0020 #1, DALE 0030"),
        schedule("C00002", "ELM 0000, CEDAR 0010 #1", "1A02", dates="260602260602"),
        schedule("C00003", "ELM 0001, CEDAR 0011 #1", "1A03", dates="260601260601"),
    )
    platforms = {train.number: train.calls[1].track for train in project.trains.values()}
    assert platforms == {"1A01": "1", "1A02": "", "1A03": "1"}


def sections(project):
    name = project.network.name
    return {"-".join(sorted((name(s.a), name(s.b)))): s.tracks for s in project.network.sections}


def test_an_express_passes_the_stations_of_a_stopping_train_and_line_codes_give_tracks(tmp_path):
    (path := tmp_path / "a.cif").write_text(
        text(
            schedule("C00001", "ASH 0800 =SL, CEDAR 0805-0806, DALE 0811-0812, ELM 0820", "2A01"),
            schedule("C00002", "ASH 0900 =FL, DALE /0906, ELM 0912"),
        )
    )
    project = api.open(path)
    assert sections(project) == {"Ash-Cedar": 4, "Cedar-Dale": 1, "Dale-Elm": 1}
    assert timings(project, running(project, MONDAY)["1A01"])[1] == "(Cedar ~09:03)"


def test_the_signals_of_each_direction_lie_on_one_line(opened):
    project = opened(
        schedule("C00001", "P 0750, ASH /0800, UP /0803, DALE /0810, Q 0820"),
        schedule("C00002", "Q 0850, DALE /0900, DOWN /0903, ASH /0910, P 0920", "1A02"),
    )
    assert sections(project).keys() == {"Ash-P", "Ash-UP", "DOWN-UP", "DOWN-Dale", "Dale-Q"}


def test_a_chord_avoids_a_junction_that_other_trains_list(opened):
    ways = ["ASH 0800, BIRCHJN /0802, CEDAR 0804", "ASH 0900, BIRCHJN /0902, ELM 0904"]
    trains = [schedule(f"C0000{n}", way, f"1A0{n}") for n, way in enumerate(ways)]
    assert "Ash-Cedar" in sections(opened(*trains, schedule("C00009", "ASH 1000, CEDAR 1003")))


def test_operators_can_be_chosen_and_freight_without_a_headcode_shows_its_uid(opened):
    records = schedule("C00001", SHORT), schedule("H00002", SHORT, "", kind="F  ", operator="ZZ")
    assert running(opened(*records, routes={"gw"}), MONDAY).keys() == {"1A01"}
    assert running(opened(*records, routes={"Freight"}), MONDAY).keys() == {"H00002"}
    with pytest.raises(InputError, match='Unknown operator or category "xc"; choose among GW'):
        opened(*records, routes={"XC"})


def test_a_renamed_tiploc_stays_one_station(opened):
    renamed = [tiplocs({"ASH": "ASH ROAD"})[0].replace("TI", "TA", 1).ljust(72) + "ASHRD"]
    later = schedule("C00002", "ASHRD 0900, CEDAR 0910", "1A02")
    assert sections(opened(schedule("C00001", SHORT), renamed, later)).keys() == {"Ash Road-Cedar"}


def test_the_percentage_follows_the_file(tmp_path):
    trains = [schedule(f"C{n:05}", SHORT, f"{n:04}") for n in range(1200)]
    (path := tmp_path / "a.cif").write_text(text(*trains))
    seen = []
    with progress.reported_to(seen.append):
        read(Source(path), ReadOptions())
    assert len([percent for percent in seen if percent < 50]) >= 5
    assert seen[-1] == 100
