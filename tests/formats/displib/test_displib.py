"""Tests of reading DISPLIB problems and writing solutions."""

import json

import pytest

from railgui.errors import InputError
from railgui.formats.displib.json_files import is_problem, read_problem, write_solution
from railgui.formats.registry import write
from railgui.model.operations.displib import (
    DelayCost,
    DisplibEvent,
    DisplibOperation,
    DisplibProblem,
    DisplibSolution,
    ResourceUse,
)
from tests.railways import railway, with_trains

EXIT = {"successors": []}
COST = {"type": "op_delay", "train": 0, "operation": 1}


@pytest.fixture
def saved(tmp_path):
    def save(train, *objective, encoding="utf-8"):
        path = tmp_path / "case.json"
        path.write_text(json.dumps({"objective": objective, "trains": [train]}, indent=1), encoding)
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reads_a_problem_with_its_defaults(saved, encoding):
    entry = {"start_ub": 0, "min_duration": 5, "resources": [{"resource": "é"}], "successors": [1]}
    path = saved([entry, EXIT], COST | {"coeff": 2}, encoding=encoding)
    assert is_problem(path)
    assert read_problem(path) == DisplibProblem(
        (
            (
                DisplibOperation((1,), 0, 0, 5, (ResourceUse("é", 0),)),
                DisplibOperation((), 0, None, 0, ()),
            ),
        ),
        (DelayCost("op_delay", 0, 1, threshold=0, coeff=2, increment=0),),
    )


def test_a_project_or_a_folder_is_no_problem(tmp_path):
    for project in (railway(), with_trains(railway(), "A 8:00, B 8:10")):
        write(project, str(tmp_path / "line.railgui"))
        assert not is_problem(tmp_path / "line.railgui")
    assert not is_problem(tmp_path)


@pytest.mark.parametrize(
    ("train", "cost", "words"),
    [
        ([], COST, "Train 0: It has no operations"),
        ([{"successors": [0]}, EXIT], COST, "Train 0: Operation 0: Its successors must be later"),
        ([{"successors": [2]}, EXIT], COST, "Operation 0: Its successors"),
        ([EXIT, EXIT], COST, "Operation 0: Only the last"),
        ([{"successors": [2]}, {"successors": [2]}, EXIT], COST, "Operation 1: No operation leads"),
        ([{"successors": [1], "min_duration": -1}, EXIT], COST, "min_duration must be between"),
        ([{"successors": [1], "start_lb": "soon"}, EXIT], COST, r"trains\[0\]\[0\].start_lb"),
        ([{}, EXIT], COST, "successors"),
        ([EXIT], COST, "Objective component 0: operation must be between 0 and 0"),
        ([EXIT], COST | {"type": "other"}, r"objective\[0\].type"),
        ([EXIT], COST | {"operation": 0, "coeff": -1}, "coeff must be between"),
    ],
)
def test_a_fault_is_named_with_its_place(saved, train, cost, words):
    with pytest.raises(InputError, match=f"^case.json: .*{words}"):
        read_problem(saved(train, cost))


def test_a_file_that_is_cut_short(saved):
    path = saved([{"successors": [1]}, EXIT], COST)
    path.write_bytes(path.read_bytes()[:-20])
    assert is_problem(path)
    with pytest.raises(InputError, match="Not a DISPLIB problem"):
        read_problem(path)


def test_writes_a_solution(tmp_path):
    write_solution(DisplibSolution(7, (DisplibEvent(3, 0, 1),)), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == {
        "objective_value": 7,
        "events": [{"time": 3, "train": 0, "operation": 1}],
    }
