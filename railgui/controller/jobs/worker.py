"""The inside of a worker process. It imports no Qt.

A worker keeps its own copy of the project, with its index, and is sent only what changed.
"""

import signal
import traceback
from collections.abc import Callable, Generator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Protocol, Self

from railgui.errors import InputError
from railgui.model.project import Project, changed_trains
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic

Solver = Callable[[Traffic, Any], object]


class Pipe(Protocol):
    def send(self, obj: Any) -> None: ...

    def recv(self) -> Any: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class ProjectDelta:
    """A project whose scenarios hold only their changed trains, and the ids that each has lost."""

    changes: Project
    removed: tuple[set[int], ...]

    @classmethod
    def between(cls, old: Project, new: Project) -> Self:
        scenarios, removed = [], []
        for index, scenario in enumerate(new.scenarios):
            trains = scenario.trains
            changed = changed_trains(_trains(old, index), trains)
            kept = {key: train for key, train in trains.items() if key in changed}
            scenarios.append(replace(scenario, trains=kept))
            removed.append(changed - trains.keys())
        return cls(replace(new, scenarios=tuple(scenarios)), tuple(removed))

    def applied_to(self, old: Project) -> Project:
        scenarios = []
        for index, scenario in enumerate(self.changes.scenarios):
            trains = {**_trains(old, index), **scenario.trains}
            for key in self.removed[index]:
                del trains[key]
            scenarios.append(replace(scenario, trains=trains))
        return replace(self.changes, scenarios=tuple(scenarios))


def _trains(project: Project, scenario: int) -> Mapping[int, Train]:
    return project.scenarios[scenario].trains if scenario < len(project.scenarios) else {}


@dataclass(frozen=True)
class Failure:
    """Why a solver gave no result. There are `details` only if the fault is not in the input."""

    message: str
    details: str = ""


@dataclass(frozen=True)
class InterimResult:
    """An answer that a better one may follow. The worker waits to hear whether to go on."""

    answer: object


def serve(pipe: Pipe) -> None:
    """Answer jobs until the window closes its end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    project = Project()
    traffic = Traffic(project)
    with suppress(EOFError, ConnectionError):
        while True:
            delta, solver, request = pipe.recv()
            project = delta.applied_to(project)
            try:
                traffic = traffic.updated(project)
                answer = _last_answer(solver(traffic, request), pipe)
            except InputError as error:
                answer = Failure(str(error))
            except Exception as error:
                answer = Failure(f"{type(error).__name__}: {error}", traceback.format_exc())
            pipe.send(answer)


def _last_answer(answer: object, pipe: Pipe) -> object:
    """A solver that is a generator gives ever better answers."""
    if not isinstance(answer, Generator):
        return answer
    last = None
    with closing(answer):
        for last in answer:
            pipe.send(InterimResult(last))
            if not pipe.recv():
                break
    return last


def warm_up(traffic: Traffic, modules: tuple[str, ...]) -> None:
    """A job whose only effect is that the project and the libraries are there for the next."""
    for name in modules:
        import_module(name)
