"""Converts links and pins to precedences between the events of two trains."""

from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY
from railgui.model.project import Project
from railgui.model.timetable.train import Link, Train
from railgui.rules.checks.links import link_holds
from railgui.solvers.dispatch.disturbance import TrainStage, event_times
from railgui.solvers.dispatch.request import MeetPin, OrderPin, Pin


class Precedence(NamedTuple):
    """Requires stage `second`, shifted by `offset`, to start at least `gap` after stage `first`."""

    first: TrainStage
    second: TrainStage
    offset: int
    gap: int = 0


def link_precedence(project: Project, link: Link) -> Precedence | None:
    """Return the precedence from arrival to departure, if the link applies."""
    positions = link.positions(project.trains[link.first], project.trains[link.second])
    if not (positions and link_holds(project, link)):
        return None
    arrival, departure = (link.first, 2 * positions[0]), (link.second, 2 * positions[1] + 1)
    return Precedence(arrival, departure, link.days_later * DAY, link.least_s)


def pin_precedences(project: Project, pin: Pin) -> list[Precedence]:
    """Return the precedences that enforce a pin. Raise InputError if it cannot apply."""
    first, second = (_pinned_train(project, key) for key in (pin.first, pin.second))
    choices = [(i, j) for i in _stages(project, first, pin) for j in _stages(project, second, pin)]
    repeats = project.periodic and not (first.one_off and second.one_off)

    def apart(choice: tuple[int, int]) -> tuple[int, int]:
        """Return the time between two stages on the day when it is least, and that day's offset."""
        gap = event_times(first.expected)[choice[0]] - event_times(second.expected)[choice[1]]
        offset = round(gap / DAY) * DAY if repeats else 0
        return abs(gap - offset), offset

    # Of several visits, the two nearest in time are meant.
    i, j = min(choices, key=apart)
    offset = apart((i, j))[1]
    if isinstance(pin, OrderPin):
        return [Precedence((first.id, i), (second.id, j), offset)]
    precedences = [
        Precedence((a.id, arrival), (b.id, stay + 1), shift)
        for a, arrival, b, stay, shift in (
            (first, i, second, j, offset),
            (second, j, first, i, -offset),
        )
        if arrival and stay < 2 * len(b.calls) - 2
    ]
    if not precedences:
        raise InputError(tr("{pin}: both start or both end there", pin=describe_pin(project, pin)))
    return precedences


def describe_pin(project: Project, pin: Pin) -> str:
    """Return a pin as text, such as "101 meets 102 at Birch"."""
    names = {"a": project.trains[pin.first].number, "b": project.trains[pin.second].number}
    if isinstance(pin, MeetPin):
        return tr("{a} meets {b} at {place}", place=_place(project, pin), **names)
    return tr("{a} before {b} on {place}", place=_place(project, pin), **names)


def _place(project: Project, pin: Pin) -> str:
    network = project.network
    return (
        network.name(pin.station)
        if isinstance(pin, MeetPin)
        else network.section_name(pin.a, pin.b)
    )


def _pinned_train(project: Project, key: int) -> Train:
    if key not in project.trains:
        raise InputError(tr("A pin names a train that does not exist"))
    return project.trains[key]


def _stages(project: Project, train: Train, pin: Pin) -> list[int]:
    stations = train.calls.stations
    if isinstance(pin, MeetPin):
        found = [2 * i for i, station in enumerate(stations) if station == pin.station]
    else:
        found = [2 * i + 1 for i, run in enumerate(pairwise(stations)) if {*run} == {pin.a, pin.b}]
    if not found:
        message = "{pin}: {number} does not run there"
        raise InputError(tr(message, pin=describe_pin(project, pin), number=train.number))
    return found
