"""The window's side of the worker processes: starting, reusing and killing them."""

import multiprocessing
import pickle
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from railgui.controller.jobs.project_delta import ProjectDelta
from railgui.controller.jobs.worker import (
    Failure,
    InterimResult,
    JobProgress,
    Solver,
    compile_kernels,
    serve,
    warm_up,
)
from railgui.i18n import tr
from railgui.model.project import Project

if TYPE_CHECKING:
    from railgui.compiled.kernels import Library

_MOST_IDLE = 2


@dataclass(eq=False)
class WorkerJob:
    """One call of `solver` with `request`, on a snapshot of the project.

    `deliver` receives each interim result and the final one, in the window's thread. If `wanted` is
    set to false, the solver stops at its next interim result. `waiting` is true until the worker's
    process is known to have started. `percent` is how much is done, if the job reports that.
    """

    project: Project
    solver: Solver
    request: object
    deliver: Callable[["WorkerJob", object], None]
    wanted: bool = True
    waiting: bool = True
    percent: int | None = None


class WorkerPool(QObject):
    """The worker processes.

    Each job gets a worker at once, a new one if none is idle, so that a quick job never queues
    behind a long one. At most `_MOST_IDLE` idle workers are kept.
    """

    compiled = Signal()
    _answered = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, WorkerJob] = {}
        self._modules: tuple[str, ...] = ()
        self._answered.connect(self._deliver)

    @property
    def process_ids(self) -> list[int]:
        return [w.process.pid for w in (*self._idle, *self._busy) if w.process.pid]

    @property
    def jobs(self) -> list[WorkerJob]:
        """The jobs that are running."""
        return list(self._busy.values())

    @property
    def busy(self) -> bool:
        return bool(self._busy)

    @property
    def is_full(self) -> bool:
        """Whether another job would start one more worker than are kept."""
        return not self._idle and len(self._busy) >= _MOST_IDLE

    def submit(self, job: WorkerJob) -> None:
        """Start a job on an idle worker, or else one that is warming up, or else a new one."""
        warming = [worker for worker, other in self._busy.items() if other.solver is warm_up]
        if self._idle:
            worker = self._idle.pop()
        else:
            worker = warming[0] if warming else _Worker(self._answered.emit)
        self._busy[worker] = job
        worker.jobs.put(job)

    def warm(self, project: Project, *modules: str) -> None:
        """Prepare a worker for the next job: send it the project, and have it import modules.

        It imports those that earlier calls named too.
        """
        self._modules = tuple(dict.fromkeys((*self._modules, *modules)))
        self.submit(WorkerJob(project, warm_up, self._modules, lambda *_: None))

    def compile(self, library: "Library") -> None:
        """Compile kernels that the cache lacks, and emit `compiled` afterwards.

        That is a job of its own, which goes on when a solver that waits for it is stopped.
        """
        if not self.is_compiling(library) and not library.is_compiled():
            self.submit(
                WorkerJob(Project(), compile_kernels, library, lambda *_: self.compiled.emit())
            )

    def is_compiling(self, library: "Library") -> bool:
        return any(job.request is library for job in self._busy.values())

    def cancel(self, job: WorkerJob) -> None:
        """Kill the worker that runs this job. Nothing more is delivered."""
        for worker in [worker for worker, running in self._busy.items() if running is job]:
            del self._busy[worker]
            worker.kill()

    def close(self) -> None:
        """Kill all workers."""
        for worker in (*self._idle, *self._busy):
            worker.kill()
        self._idle, self._busy = [], {}

    def _deliver(self, job: WorkerJob, answer: object) -> None:
        """Pass an answer to its job, unless that was cancelled. A final one frees the worker."""
        worker = next((worker for worker, running in self._busy.items() if running is job), None)
        if worker is None:
            return
        if not isinstance(answer, InterimResult):
            del self._busy[worker]
            self._idle.append(worker)
            if worker.lost or len(self._idle) > _MOST_IDLE:
                self._idle.pop().kill()
            if worker.lost and worker.served:  # it may have died while idle, so try again
                self.submit(job)
                return
            worker.served = True
        job.deliver(job, answer)


class _Worker:
    """A process, and a thread that talks to it so that the window never waits on the pipe.

    `lost` means that the pipe has failed, and `served` that the process has finished a job before.
    """

    def __init__(self, answered: Callable[[WorkerJob, object], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, worker_end = context.Pipe()
        self.process = context.Process(target=serve, args=(worker_end,), daemon=True)
        self.process.start()
        worker_end.close()
        self.lost = self.served = False
        self.jobs: queue.SimpleQueue[WorkerJob | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._talk, args=(answered,), daemon=True)
        self._thread.start()

    def kill(self) -> None:
        self.process.kill()
        self.jobs.put(None)
        self._thread.join()
        self.process.join()
        self._pipe.close()

    def _talk(self, answered: Callable[[WorkerJob, object], None]) -> None:
        """Send each queued job to the process, and pass its answers on. This runs in the thread."""
        known, started = Project(), False
        while job := self.jobs.get():
            job.waiting = not started
            try:
                delta = ProjectDelta.between(known, job.project)
                self._pipe.send_bytes(_pickled((delta, job.solver, job.request)))
                known = job.project
                while isinstance(answer := self._pipe.recv(), InterimResult | JobProgress):
                    job.waiting = False
                    if isinstance(answer, JobProgress):
                        job.percent = answer.percent
                    else:
                        self._pipe.send(job.wanted)
                        answered(job, answer)
            except (EOFError, OSError, pickle.PickleError) as error:
                self.lost = True
                answer = Failure(tr("The solver's process stopped. Run it again."), repr(error))
            started = True
            answered(job, answer)


def _pickled(message: object) -> bytes:
    """Pickle a message, again if the window's thread has filled a cached property meanwhile."""
    for _ in range(20):
        with suppress(RuntimeError):  # "dictionary changed size during iteration"
            return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    raise pickle.PicklingError
