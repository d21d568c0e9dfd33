"""The small GTFS and railML inputs of the public data folder, each with its right result."""

import pytest

from railgui import api
from railgui.model.clock import format_time
from tests.data import data_file


def tracks(project):
    return {call.track for train in project.trains.values() for call in train.calls}


def numbers(project):
    return [train.number for train in project.trains.values()]


def lengths_and_time(project):
    calls = project.trains[1].calls
    return list(project.network.lengths_km(calls.stations)), format_time(calls[1].arrival)


@pytest.mark.parametrize(
    ("name", "look", "expected"),
    [
        ("gtfs-headsign-number", numbers, ["4711"]),
        ("gtfs-platform-codes", tracks, {"II", "13/14", "7AB", "5 A-C", "2", "3a"}),
        ("gtfs-dist", lengths_and_time, ([30, 10], "08:30")),
        ("gtfs-bad-unused-stop", numbers, ["t1"]),
        ("railml-train-cancelled", lambda p: p.trains[1].cancelled, True),
        ("railml-geocoord", lambda p: [s.latitude for s in p.network.stations], [50, 50.1, 50.2]),
        ("railml-trackref", tracks, {"3", ""}),
        ("railml-sequence-category", lambda p: p.trains[1].category, "IC"),
        ("railml-midnight", lambda p: p.find_train("2").calls.span, (120, 720)),
        (
            "railml-unknown-ocp",
            lambda p: (numbers(p), "Train 2 is left" in str(p.notes)),
            (["1"], True),
        ),
    ],
)
def test_it_is_read_rightly(name, look, expected):
    folder = data_file(f"faults/{name}")
    assert look(api.open(next(folder.glob("*ml"), folder))) == expected


def test_a_tiny_table_is_written_with_warnings_of_what_it_lacks(tmp_path):
    project = api.open(data_file("faults/export-tiny"))
    assert "Ash, Birch and Cedar" in str(api.save(project, tmp_path / "out.zip"))
    (warning,) = api.save(project, tmp_path / "out.railml")
    assert "only assumed: the lengths of 2 sections" in warning
    assert "<macroscopicNode ocpRef" in (tmp_path / "out.railml").read_text()
