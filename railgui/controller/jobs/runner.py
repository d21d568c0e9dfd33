"""Keep a solver's result up to date with its request and with the document."""

import logging
from typing import Generic, TypeVar, cast

from PySide6.QtCore import QObject, QTimer, Signal
from shiboken6 import isValid

from railgui.controller.document import Change, Document
from railgui.controller.jobs.pool import WorkerJob, WorkerPool
from railgui.controller.jobs.worker import Failure, InterimResult, Solver
from railgui.model.project import Project, changed_trains

Q = TypeVar("Q")
R = TypeVar("R")

# How long to wait after an edit before solving again, in case more edits follow.
PAUSE_MS = 120
# How long a superseded job may take to stop before it is killed, which costs a new process.
# It gets longer if its process is still starting.
_GRACE_MS = 500
_STARTING_GRACE_MS = 4000
# An answer goes stale once the day's present time has moved on by more than this without an edit.
_MOST_BEHIND_S = 300

log = logging.getLogger(__name__)


class Runner(QObject, Generic[Q, R]):
    """Runs one solver in the background, one job at a time, and holds its latest result.

    `Q` is the type of the `request`, and `R` that of the `result`. While the runner is `live`, a
    change of the request or the project solves again. The package's docstring lists the states.

    An answer to an older request or project is dropped. With `follow`, an answer to an older
    request on the same project is kept until a newer one comes, so that a path keeps up with a
    moving pointer.

    A background change of the document stops no job, or frequent ones would let none finish. The
    answer then counts as current, though it `is_behind`, and stays until the next one is final.
    """

    changed = Signal()

    def __init__(
        self, document: Document, pool: WorkerPool, solver: Solver, follow: bool = False
    ) -> None:
        super().__init__(document)
        self._document, self._pool, self._solver, self._follow = document, pool, solver, follow
        self.live = True
        self.request: Q | None = None
        self.result: R | None = None
        self.failure: Failure | None = None
        self._answered_job: WorkerJob | None = None
        self._job: WorkerJob | None = None
        self._queued = False
        # Each job, and each answer, belongs to the user's last edit and last change of the request.
        self._question = object()
        self._job_for = self._answer_for = self._asked
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self.run)
        self._grace = QTimer(self, singleShot=True)
        self._grace.timeout.connect(self._start)
        document.changed.connect(self._on_change)

    @property
    def running(self) -> bool:
        """Whether a job is running, or is about to start after the pause."""
        return self.request is not None and (self._job is not None or self._pause.isActive())

    @property
    def stale(self) -> bool:
        """Whether the request or the project has changed since the result was found."""
        job = self._answered_job
        if job is None or self._is_current(job):
            return False
        behind_s = (self._document.project.now or 0) - (job.project.now or 0)
        return not (self._is_asked(self._answer_for) and abs(behind_s) <= _MOST_BEHIND_S)

    @property
    def is_behind(self) -> bool:
        """Whether the result is current, but the clock or a feed has moved on since its solve."""
        job = self._answered_job
        return job is not None and not self.stale and not self._is_current(job)

    @property
    def current(self) -> R | None:
        """The result, unless it is stale."""
        return None if self.stale else self.result

    @property
    def solved_project(self) -> Project | None:
        """The project that the result was found for."""
        return self._answered_job.project if self._answered_job else None

    def ask(self, request: Q | None, at_once: bool = True) -> None:
        """Set the request, and solve it if the runner is live: `at_once`, or after the pause.

        None clears the request and the result.
        """
        if request != self.request and (request is None or not self._document.updating):
            self._question = object()
        self.request = request
        if request is None:
            self._pause.stop()
            self.result = self.failure = self._answered_job = None
            self._supersede()
        elif self.live and not self._is_settled():
            if at_once:
                self.run()
            elif not self.running:
                self._pause.start(PAUSE_MS)
        self.changed.emit()

    def set_live(self, live: bool) -> None:
        """Switch automatic solving on or off. Switching it on brings the result up to date."""
        self.live = live
        if not live:
            self._pause.stop()
        self.ask(self.request)

    def run(self) -> None:
        """Solve now, even if the runner is not live, unless that job is already running."""
        self._pause.stop()
        if self._job is None:
            self._start()
        elif not (self._job.wanted and self._is_of_use(self._job)):
            self._supersede()
        self.changed.emit()

    def stop(self) -> None:
        """Kill the running job. The best result so far stays."""
        self._pause.stop()
        self._abandon()
        self.changed.emit()

    def _supersede(self) -> None:
        """Ask the running job to stop. The next starts when it has, or after the grace time."""
        if self._job is not None and not self._queued:
            self._job.wanted, self._queued = False, True
            self._grace.start(_STARTING_GRACE_MS if self._job.waiting else _GRACE_MS)

    def _abandon(self) -> None:
        """Kill the running job, and forget any that is queued."""
        self._grace.stop()
        self._queued = False
        if self._job is not None:
            self._pool.cancel(self._job)
            self._job = None

    def _start(self) -> None:
        self._abandon()
        if self.request is not None:
            self._job = WorkerJob(self._document.project, self._solver, self.request, self._receive)
            self._job_for = self._asked
            self._pool.submit(self._job)

    def _is_current(self, job: WorkerJob) -> bool:
        """Whether a job has the present request, and the project as far as it matters."""
        old, new = job.project, self._document.project
        if job.request != self.request or old is new:
            return job.request == self.request
        asked = self._answer_for if job is self._answered_job else self._job_for
        same_day = old.now == new.now and self._is_asked(asked)
        return (
            same_day and not changed_trains(old.trains, new.trains) and old.closures == new.closures
        )

    @property
    def _asked(self) -> tuple[object, Project]:
        return self._question, self._document.last_edited

    def _is_asked(self, asked: tuple[object, Project]) -> bool:
        """Whether only background changes have come since."""
        return asked[0] is self._question and asked[1] is self._document.last_edited

    def _is_of_use(self, job: WorkerJob) -> bool:
        """Whether the running job is current, or only behind."""
        return self._is_asked(self._job_for) or self._is_current(job)

    def _is_settled(self) -> bool:
        """Whether the result answers the present request, and no other job is under way."""
        return self._answered_job is not None and all(
            self._is_current(job) for job in (self._answered_job, self._job) if job
        )

    def _receive(self, job: WorkerJob, answer: object) -> None:
        """Store a job's answer unless it is out of date. A final one starts the queued job."""
        if not isValid(self):  # its view was closed while the job ran
            job.wanted = False
            return
        final = not isinstance(answer, InterimResult)
        following = self._follow and self.request and job.project is self._document.project
        # While a solve only catches up, its first attempts would be worse than the last answer.
        keeps_last = not final and job is not self._answered_job and self.is_behind
        if (self._is_of_use(job) and not keeps_last) or (following and self.current is None):
            self._answered_job, self._answer_for = job, self._job_for
            self.failure = answer if isinstance(answer, Failure) else None
            found = answer.answer if isinstance(answer, InterimResult) else answer
            self.result = None if self.failure else cast(R, found)
            if self.failure and self.failure.details:
                log.error("A solver failed:\n%s", self.failure.details)
        if final:
            self._job = None
            if self._queued or (self.live and self._is_of_use(job) and not self._is_current(job)):
                self._start()
        self.changed.emit()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.ask(None)
        elif self.request is not None and change.background:
            if self.live and not self.running and not self._is_settled():
                self._pause.start(0)  # its view may yet change the request
            self.changed.emit()
        elif self.request is not None and change.new is not change.old:
            if self._job is not None:
                self._job.wanted = False
            if self.live:
                self._pause.start(PAUSE_MS)
            self.changed.emit()


class SharedRunner(Runner[Q, R]):
    """A runner that a solver's panel and its page share, so that Apply takes what the page shows.

    It is live while either is visible, unless the user has switched live solving off.
    """

    def __init__(self, document: Document, pool: WorkerPool, solver: Solver) -> None:
        super().__init__(document, pool, solver)
        self.live = self._for_panel = self._for_page = self._held = False

    def set_live(self, live: bool) -> None:
        """Record whether the panel wants live results."""
        self._for_panel = live
        self._update_live()

    def set_watched(self, watched: bool) -> None:
        """Record whether the page is visible."""
        self._for_page = watched
        self._update_live()

    def hold(self, held: bool) -> None:
        """Record whether the user has switched live solving off."""
        self._held = held
        self._update_live()

    def _update_live(self) -> None:
        super().set_live((self._for_panel or self._for_page) and not self._held)
