"""Tests that written tables read back as the same project, and overwrite nothing else."""

import csv
import zipfile
from dataclasses import replace

import pytest

from railgui.errors import InputError
from railgui.formats import registry
from railgui.inference.plausibility import with_plausibility_notes
from railgui.model.days.views import day_shown
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.rules.checker import check
from tests.formats.projects import full_project, without_ids
from tests.railways import A, B, railway, with_parts, with_trains


def sample(number="1"):
    project = with_trains(railway(), "A 23:50, B ~24:00, C 24:10-24:12 #2")
    return project.with_trains([replace(project.trains[1], number=number)])


def undisturbed(project):
    trains = {key: train.as_planned() for key, train in project.trains.items()}
    alone = {"closures": (), "slow_orders": (), "days": {}, "source": None}
    return project.with_scenario(replace(project.scenario, trains=trains, **alone))


def rows(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("name", ["tables/", "tables.xlsx"])
@pytest.mark.parametrize("seed", range(16))
def test_write_then_read_gives_the_same_project(tmp_path, name, seed):
    project = full_project(seed)
    # These extra trains are no true parts of the trains that they name.
    project = project.with_trains(
        replace(train, part_of=None) for train in project.trains.values() if train.one_off
    )
    registry.write(project, f"{tmp_path}/{name}")
    again = registry.read(tmp_path / name)
    if not without_ids(project)["known conflicts"]:
        # Tables without known conflicts are an import like any other.
        assert not any(c.new for c in check(undisturbed(again)))
        again = replace(again, known_conflicts=())
    assert without_ids(again) == without_ids(day_shown(project))
    # A random railway has impossible speeds.
    implausible = with_plausibility_notes(replace(again, notes=())).notes
    assert again.notes == (implausible if project.trains else ("The timetable has no trains.",))


@pytest.mark.parametrize("project", [Project("Empty"), railway()], ids=["empty", "no trains"])
def test_a_project_without_trains_is_a_form_to_fill_in(tmp_path, project):
    registry.write(project, f"{tmp_path}/")
    assert replace(registry.read(tmp_path), notes=()) == project


def test_the_timetable_has_a_row_for_every_station_passed(tmp_path):
    registry.write(sample(), f"{tmp_path}/")
    columns = ("train", "station", "arrival", "departure", "track", "category", "estimated")
    assert [[row[c] for c in columns] for row in rows(tmp_path / "timetable.csv")] == [
        ["1", "Ash", "23:50:00", "23:50:00", "", "Local", "0"],
        ["1", "Birch", "24:00:00", "24:00:00", "", "", "1"],
        ["1", "Cedar", "24:10:00", "24:12:00", "2", "", "0"],
    ]


def test_a_name_never_becomes_a_formula(tmp_path):
    for name in ("tables/", "tables.xlsx"):
        registry.write(sample("=SUM(A1)"), f"{tmp_path}/{name}")
        assert registry.read(tmp_path / name) == sample("=SUM(A1)")
    assert rows(tmp_path / "tables/timetable.csv")[0]["train"] == "'=SUM(A1)"
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_tables_of_an_earlier_project_do_not_linger(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    registry.write(with_parts(sample(), closures=(Closure(A, B, 0, 60),)), f"{tmp_path}/")
    registry.write(sample(), f"{tmp_path}/")
    assert registry.read(tmp_path).closures == ()
    assert (tmp_path / "notes.csv").read_text() == "mine"


def test_another_file_with_the_name_of_a_table_is_not_lost(tmp_path):
    (tmp_path / "stock.csv").write_text("item,count\nsleepers,400\n")
    with pytest.raises(InputError, match=r"stock\.csv is not a railgui table"):
        registry.write(sample(), f"{tmp_path}/")
    assert [path.name for path in tmp_path.iterdir()] == ["stock.csv"]
