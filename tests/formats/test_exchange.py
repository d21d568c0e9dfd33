"""The formats of other programs: what is read, what is written, and what is refused."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.formats.common import draft, size_limits
from railgui.formats.registry import ReadOptions, read, write
from railgui.model.clock import EVERY_DAY
from railgui.model.edits.merge_projects import add_project
from railgui.model.timetable.calls import Calls
from railgui.model.validation import validate
from tests.data import data_file
from tests.formats.projects import full_project
from tests.formats.samples import OUDIA, QETRC
from tests.formats.sheets.test_sheets import trains
from tests.railways import railway, t, with_trains

TRAINS = {"1": "Ash 23:50, Birch 23:59-24:01, Cedar 24:10", "2": "Cedar 06:00, Ash 06:20"}


def opened(folder, text, encoding="utf-8", **options):
    """Save `text` under a name that does not reveal its format, and read it."""
    (folder / "file.txt").write_bytes(text.encode(encoding))
    return read(folder / "file.txt", ReadOptions(**options))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_qetrc_diagram(tmp_path, encoding):
    project = opened(tmp_path, QETRC, encoding)
    assert trains(project) == TRAINS
    assert [(s.km, s.tracks, "tracks" in s.assumed) for s in project.network.sections] == [
        (8.5, 1, True),
        (11.5, 1, False),
    ]
    assert [(c.a, c.b, c.start, c.end) for c in project.closures] == [(1, 2, t("2:00"), t("4:00"))]
    assert [(k.first, k.second, k.days_later) for k in project.links] == [(1, 2, 1)]
    goods = project.category("Goods")
    assert (goods.running_s[1, 2], goods.start_s, goods.brake_s) == (500, 60, 30)
    assert any("Far" in note for note in project.notes)


@pytest.mark.parametrize("encoding", ["shift_jis", "utf-8-sig", "utf-16"])
def test_an_oudia_file(tmp_path, encoding):
    project = opened(tmp_path, OUDIA.replace("Main", "嵯峨野線"), encoding)
    assert (project.name, trains(project)) == ("嵯峨野線", TRAINS)
    assert project.category("Fast").colour.lower() == "#2080d0"
    assert trains(opened(tmp_path, OUDIA, timetable="Sunday")) == {"9": "Ash 09:00, Birch 09:10"}


def test_an_oudia_file_that_was_saved_in_china(tmp_path):
    text = OUDIA.replace("Ash", "济南西").replace("Birch", "泰安").replace("Cedar", "徐州东")
    assert opened(tmp_path, text, "gbk").network.stations[0].name == "济南西"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OUDIA[:-20], "cut short"),
        (QETRC.replace('"Main"', "[" * 5000 + "]" * 5000), "nested|deep"),
        ("<railml>" + "<a>" * 5000 + "</a>" * 5000 + "</railml>", "nested|deep"),
        ('<!DOCTYPE railml [<!ENTITY a "b">]><railml>&a;</railml>', "(?i)entit"),
        ('<railML version="3.1"/>', "3"),
    ],
    ids=range(5),
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        opened(tmp_path, text)


def test_too_many_trains_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "MOST_TRAINS", 1)
    with pytest.raises(InputError, match="2 trains; the limit is 1"):
        opened(tmp_path, QETRC)


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(size_limits.LARGEST_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 2 GB"):
        read(tmp_path / "huge.csv")


def timetable(project):
    """Return the data that every format must keep, ignoring line breaks within names."""

    def plain(name):
        return " ".join(name.split())

    return {
        plain(train.number): [
            (plain(project.network.name(call.station)), call.published_arrival, call.departure)
            for call in train.calls
            if not project.network.station(call.station).is_added
        ]
        for train in project.trains.values()
        if not train.cancelled
    }


def plain_project(seed):
    """Generate a project whose trains all run daily as planned, and have no estimated times."""
    project = full_project(seed)
    nowhere = tuple(replace(each, latitude=None, evidence=()) for each in project.network.stations)
    project = replace(project, network=replace(project.network, stations=nowhere))
    return project.with_trains(
        replace(
            train,
            days=EVERY_DAY,
            one_off=False,
            delays=(),
            calls=Calls.of(call._replace(estimated=False) for call in train.calls),
        )
        for train in project.trains.values()
    )


@pytest.mark.parametrize("ending", [".zip", ".railml", ".csv", ".xlsx"])
@pytest.mark.parametrize("seed", range(25))
def test_what_is_written_reads_back_to_the_same_trains_and_times(tmp_path, ending, seed):
    project = plain_project(seed)
    project = project if timetable(project) else plain_project(1)
    write(project, f"{tmp_path}/out{ending}")
    assert timetable(read(tmp_path / f"out{ending}")) == timetable(project)


@pytest.mark.parametrize("ending", [".zip", ".railml", ".csv"])
@pytest.mark.parametrize("name", ["gtfs/caltrain-2017.zip", "oudia/utsube.oud"])
def test_so_does_a_real_timetable(tmp_path, ending, name):
    project = read(data_file(name))
    write(project, f"{tmp_path}/out{ending}")
    assert trains(read(tmp_path / f"out{ending}")) == trains(project)


@pytest.mark.parametrize("ending", [".zip", ".xlsx"])
def test_a_damaged_archive_gives_a_sound_project_or_a_clear_error(tmp_path, ending):
    path, rng = tmp_path / f"a{ending}", random.Random(2)
    write(with_trains(railway(), "A 8:00, B 8:10-8:12, C 8:20"), str(path))
    whole, read_back = path.read_bytes(), 0
    for _ in range(60):
        content, at = bytearray(whole), rng.randrange(len(whole))
        content[at] ^= 1 << rng.randrange(8)
        path.write_bytes(content[: rng.choice([at, None, None])])
        with suppress(InputError):
            read_back += bool(validate(read(path)))
    assert 0 < read_back < 60


def test_an_added_file_runs_over_the_sections_that_are_there(tmp_path):
    project = with_trains(railway(4), "A 8:00, B 8:10")
    added = add_project(project, opened(tmp_path, QETRC))
    assert added.network.sections == project.network.sections
    assert trains(added) == {"1": "Ash 08:00, Birch 08:10", "1-2": TRAINS["1"], "2": TRAINS["2"]}
    assert [(link.first, link.second) for link in added.links] == [(2, 3)]
