"""DISPLIB problems and solutions, which are JSON."""

import re
from pathlib import Path

import msgspec

from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.i18n import tr
from railgui.model.operations.displib import (
    DelayCost,
    DisplibOperation,
    DisplibProblem,
    DisplibSolution,
)
from railgui.model.validation import within
from railgui.model.values import require_range

# These keep every sum that a solver forms within 64 bits.
_LONGEST_TIME = 2**31
_HIGHEST_COEFFICIENT = 10**6


def is_problem(path: Path) -> bool:
    """Whether the file looks like a DISPLIB problem, even a damaged one."""
    source = Source(path)
    if source.is_folder or source.is_zip:
        return False
    encoding = unicode_encoding(source.head)
    if not source.head.decode(encoding, "replace").lstrip().startswith("{"):
        return False
    return re.search(r'"trains"\s*:\s*\[\s*(\[|\]\s*,\s*"objective")', _text(source)) is not None


def read_problem(path: Path) -> DisplibProblem:
    """Read a problem, and check its graphs of operations and the ranges of its numbers."""
    source = Source(path)
    text = _text(source)
    with within(source.name):
        try:
            problem = msgspec.json.decode(text, type=DisplibProblem)
        except msgspec.DecodeError as error:
            raise InputError(tr("Not a DISPLIB problem: {cause}", cause=error)) from None
        for number, train in enumerate(problem.trains):
            with within(tr("Train {number}", number=number)):
                _check_train(train)
        for number, cost in enumerate(problem.objective):
            with within(tr("Objective component {number}", number=number)):
                _check_cost(problem, cost)
    return problem


def write_solution(solution: DisplibSolution, path: Path) -> None:
    write_atomically(path, msgspec.json.encode(solution) + b"\n")


def _text(source: Source) -> str:
    return source.file.read().decode(unicode_encoding(source.head), "replace")


def _check_train(train: tuple[DisplibOperation, ...]) -> None:
    if not train:
        raise InputError(tr("It has no operations"))
    reached = {0, *(index for operation in train for index in operation.successors)}
    for index, operation in enumerate(train):
        with within(tr("Operation {number}", number=index)):
            if not all(index < successor < len(train) for successor in operation.successors):
                raise InputError(tr("Its successors must be later operations of the same train"))
            if not operation.successors and index < len(train) - 1:
                raise InputError(tr("Only the last operation may have no successors"))
            if index not in reached:
                raise InputError(tr("No operation leads to it"))
            for name in ("start_lb", "min_duration"):
                require_range(name, getattr(operation, name), 0, _LONGEST_TIME)
            require_range("start_ub", operation.start_ub, 0, 2**64)
            for use in operation.resources:
                require_range("release_time", use.release_time, 0, _LONGEST_TIME)


def _check_cost(problem: DisplibProblem, cost: DelayCost) -> None:
    require_range("train", cost.train, 0, len(problem.trains) - 1)
    require_range("operation", cost.operation, 0, len(problem.trains[cost.train]) - 1)
    require_range("threshold", cost.threshold, 0, _LONGEST_TIME)
    require_range("coeff", cost.coeff, 0, _HIGHEST_COEFFICIENT)
    require_range("increment", cost.increment, 0, _LONGEST_TIME)
