"""Creates a project that matches the siding model exactly."""

from collections.abc import Sequence
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR
from railgui.model.infrastructure.network import Line, Network, Section, Station
from railgui.model.project import Project, Scenario
from railgui.model.timetable.calls import Call, Calls
from railgui.model.timetable.category import Category
from railgui.model.timetable.train import Train
from railgui.model.validation import validate
from railgui.model.values import require_range

STATIONS = (1, 2, 3)
_KM_A_SECOND = 1 / 60  # the graph needs distances, and the model has none


class NewTrain(NamedTuple):
    """A train of a new project. `due_s` counts from time zero; `number` may be left empty."""

    due_s: int | None = None
    weight: float = 1.0
    number: str = ""


def siding_project(
    p1: int,
    p2: int,
    beta: int,
    from_1: Sequence[NewTrain],
    from_2: Sequence[NewTrain],
    zero: int = 6 * HOUR,
) -> Project:
    """Return a project with two stations, a siding, and trains that all depart at `zero`.

    `p1` and `p2` are the running times between each station and the siding, and `beta` is the least
    time between trains, all in seconds. Train ids count from 1, those of `from_1` first.
    """
    for what, seconds in (
        ("The running time from station 1 to the siding, in seconds,", p1),
        ("The running time from the siding to station 2, in seconds,", p2),
    ):
        require_range(what, seconds, 2, DAY)
    require_range("The time between trains in seconds", beta, 1, min(p1, p2) - 1)
    if not from_1 and not from_2:
        raise InputError(tr("There must be at least one train"))
    first, siding, last = STATIONS
    network = Network(
        (
            Station(first, tr("Station 1"), clearance_s=beta),
            Station(siding, tr("Siding"), tracks=2, clearance_s=0, arrival_gap_s=beta),
            Station(last, tr("Station 2"), clearance_s=beta),
        ),
        tuple(
            Section(a, b, round(seconds * _KM_A_SECOND, 3), tracks=1, headway_s=beta)
            for a, b, seconds in ((first, siding, p1), (siding, last, p2))
        ),
        (Line(tr("Main line"), STATIONS),),
    )
    category = Category(tr("Train"))
    trains: dict[int, Train] = {}
    for end, (entries, route, run) in enumerate(
        ((from_1, STATIONS, p1), (from_2, STATIONS[::-1], p2))
    ):
        times = zip(route, (zero, zero + run, zero + p1 + p2), strict=True)
        calls = Calls.of(Call(at, time, time, stop=at != siding) for at, time in times)
        for index, (due_s, weight, number) in enumerate(entries):
            key, due = len(trains) + 1, None if due_s is None else zero + due_s
            number = number or str(101 + 2 * index + end)
            trains[key] = Train(key, number, category.name, calls, weight, due)
    scenario = Scenario("Base", trains)
    return validate(
        Project(tr("Siding"), network, (category,), scenarios=(scenario,), repeats=False)
    )
