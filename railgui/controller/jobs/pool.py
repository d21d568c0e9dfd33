"""Long-lived worker processes. Python code in a thread would stall a drag; a process cannot."""

import multiprocessing
import pickle
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from railgui.controller.jobs.worker import (
    Failure,
    InterimResult,
    ProjectDelta,
    Solver,
    serve,
    warm_up,
)
from railgui.i18n import tr
from railgui.model.project import Project

_MOST_IDLE = 2


@dataclass(eq=False)
class WorkerJob:
    """A request that captures its input. `deliver` gets each answer, in the window's thread.

    A job that is no longer `wanted` ends at its next interim answer. One that is `waiting` has a
    worker that is still starting up.
    """

    project: Project
    solver: Solver
    request: object
    deliver: Callable[["WorkerJob", object], None]
    wanted: bool = True
    waiting: bool = True


class WorkerPool(QObject):
    """Gives each job a worker at once, so that a quick job never queues behind a long one."""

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
        return list(self._busy.values())

    @property
    def busy(self) -> bool:
        return bool(self._busy)

    def submit(self, job: WorkerJob) -> None:
        warming = [worker for worker, other in self._busy.items() if other.solver is warm_up]
        if self._idle:
            worker = self._idle.pop()
        else:
            worker = warming[0] if warming else _Worker(self._answered.emit)
        self._busy[worker] = job
        worker.jobs.put(job)

    def warm(self, project: Project, *modules: str) -> None:
        """Have a worker ready, with this project in hand and all modules ever named imported."""
        self._modules = tuple(dict.fromkeys((*self._modules, *modules)))
        self.submit(WorkerJob(project, warm_up, self._modules, lambda *_: None))

    def cancel(self, job: WorkerJob) -> None:
        """Kill the worker that runs this job. Nothing more is delivered."""
        for worker in [worker for worker, running in self._busy.items() if running is job]:
            del self._busy[worker]
            worker.kill()

    def close(self) -> None:
        for worker in (*self._idle, *self._busy):
            worker.kill()
        self._idle, self._busy = [], {}

    def _deliver(self, job: WorkerJob, answer: object) -> None:
        worker = next((worker for worker, running in self._busy.items() if running is job), None)
        if worker is None:
            return
        if not isinstance(answer, InterimResult):
            del self._busy[worker]
            self._idle.append(worker)
            if worker.lost or len(self._idle) > _MOST_IDLE:
                self._idle.pop().kill()
            if worker.lost and worker.served:  # it may have died before this job came
                self.submit(job)
                return
            worker.served = True
        job.deliver(job, answer)


class _Worker:
    """A process, and the thread that talks to it so that the window never waits on the pipe."""

    def __init__(self, answered: Callable[[WorkerJob, object], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()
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
        known, started = Project(), False
        while job := self.jobs.get():
            job.waiting = not started
            try:
                self._pipe.send((ProjectDelta.between(known, job.project), job.solver, job.request))
                known = job.project
                while isinstance(answer := self._pipe.recv(), InterimResult):
                    job.waiting = False
                    self._pipe.send(job.wanted)
                    answered(job, answer)
            except (EOFError, OSError, pickle.PickleError) as error:
                self.lost = True
                answer = Failure(tr("The solver's process stopped. Run it again."), repr(error))
            started = True
            answered(job, answer)
