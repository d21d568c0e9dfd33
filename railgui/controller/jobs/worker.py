"""The code that runs inside a worker process, and the messages that it exchanges. No Qt.

A worker keeps its own copy of the project, with its `Traffic` index, and is sent only what changed.
"""

import signal
import traceback
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from railgui import progress
from railgui.errors import InputError
from railgui.model.project import Project
from railgui.rules.traffic import Traffic

if TYPE_CHECKING:
    from railgui.compiled.kernels import Library

Solver = Callable[[Traffic, Any], object]


class Pipe(Protocol):
    """The worker's end of a `multiprocessing` pipe."""

    def send(self, obj: Any) -> None: ...

    def recv(self) -> Any: ...

    def close(self) -> None: ...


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


@dataclass(frozen=True)
class JobProgress:
    """How much of a long job is done. The window does not reply."""

    percent: int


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
                with progress.reported_to(lambda percent: pipe.send(JobProgress(percent))):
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


def compile_kernels(traffic: Traffic, library: "Library") -> None:
    """A job that compiles kernels into the cache, from which every other worker loads them."""
    library.load()
