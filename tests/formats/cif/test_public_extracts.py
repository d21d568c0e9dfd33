import csv
import datetime

from railgui.formats.cif.precedence import in_force
from railgui.formats.cif.reader import read_extract
from railgui.formats.cif.records import other_mode
from railgui.formats.common.source import Source
from tests.data import data_file, opened
from tests.formats.plans import report, running, ties, timings

SLEEPERS = "cif/sleepers-2026.zip"


def test_the_sleepers_match_the_counts_of_each_date():
    project, extract = opened(SLEEPERS), read_extract(Source(data_file(SLEEPERS)), [])
    schedules = list(in_force(extract.schedules.values(), lambda each: each.uid))
    with data_file("cif/sleepers-by-date.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) == 14
    for row in rows:
        date = datetime.date.fromisoformat(row["date"])
        today = [each for each in schedules if date in each.dates]
        runs = [each for each in today if each.stp != "C"]
        assert sorted(each.uid for each in runs) == row["running_uids"].split()
        assert sum(each.stp == "O" for each in runs) == int(row["by_overlay"])
        assert len(today) - len(runs) == int(row["cancelled"])
        trains = {each.headcode for each in runs if not other_mode(each)}
        assert running(project, row["date"]).keys() == trains
        tied = ties(project, row["date"])
        joins = sum(each.endswith("-London Euston") for each in tied)
        assert (joins, len(tied) - joins) == (int(row["joins"]), int(row["divides"]))
    assert "Buses and ships are left out: 0B00 (C02271) and 0S00 (C04856)" in report(project)


def test_the_aberdeen_portion_runs_through_to_london():
    project = opened(SLEEPERS)
    calls = timings(project, running(project, "2026-08-10")["1B16"])
    assert calls[:3] == [
        *("Aberdeen 20:26", "(Aberdeen Ferryhill Jn 20:27)", "(Craiginches South 20:28:30)")
    ]
    assert calls[-1].startswith("London Euston 31:")


def test_an_update_opens_and_says_what_it_is():
    assert "53 new, 46 revised and 14 deleted" in report(opened("cif/update-2020.cif"))
