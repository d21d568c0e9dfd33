"""The code that runs inside a worker process, and the messages that it exchanges. No Qt.

A worker keeps its own copy of the project, with its `Traffic` index, and is sent only what changed.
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
    """The worker's end of a `multiprocessing` pipe."""

    def send(self, obj: Any) -> None: ...

    def recv(self) -> Any: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class ProjectDelta:
    """The difference between two projects, which is much quicker to send than a whole one.

    `changes` is the new project with only the added and changed trains in each scenario. `removed`
    has, for each scenario, the ids of the trains that are gone.
    """

    changes: Project
    removed: tuple[set[int], ...]

    @classmethod
    def between(cls, old: Project, new: Project) -> Self:
        """Return the delta that turns `old` into `new`."""
        scenarios, removed = [], []
        for index, scenario in enumerate(new.scenarios):
            trains = scenario.trains
            changed = changed_trains(_trains(old, index), trains)
            added_or_changed = {key: train for key, train in trains.items() if key in changed}
            scenarios.append(replace(scenario, trains=added_or_changed))
            removed.append(changed - trains.keys())
        return cls(replace(new, scenarios=tuple(scenarios)), tuple(removed))

    def applied_to(self, old: Project) -> Project:
        """Rebuild the new project from the old one."""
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
    """The answer to a job that raised an exception, or whose process died.

    `message` is for the user. `details` is for the log, and is empty if the input was at fault.
    """

    message: str
    details: str = ""


@dataclass(frozen=True)
class InterimResult:
    """A provisional result. The window replies whether the solver should look for a better one."""

    answer: object


def serve(pipe: Pipe) -> None:
    """Run jobs until the window closes the pipe. This is a worker process's main function."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the window handles Ctrl+C, and ends workers
    project = Project()
    traffic = Traffic(project)
    with suppress(EOFError, ConnectionError):
        while True:
            delta, solver, request = pipe.recv()
            project = delta.applied_to(project)
            try:
                traffic = traffic.updated(project)
                answer = _stream_results(solver(traffic, request), pipe)
            except InputError as error:
                answer = Failure(str(error))
            except Exception as error:
                answer = Failure(f"{type(error).__name__}: {error}", traceback.format_exc())
            pipe.send(answer)


def _stream_results(answer: object, pipe: Pipe) -> object:
    """Return a solver's final result. If it is a generator, send each result as an interim one."""
    if not isinstance(answer, Generator):
        return answer
    last = None
    with closing(answer):
        for last in answer:
            pipe.send(InterimResult(last))
            keep_going = pipe.recv()
            if not keep_going:
                break
    return last


def warm_up(traffic: Traffic, modules: tuple[str, ...]) -> None:
    """A job that only imports modules. Like every job, it brings the worker the project."""
    for name in modules:
        import_module(name)
