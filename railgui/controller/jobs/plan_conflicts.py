"""Checks the plan's other dates in a worker, after each edit."""

import logging
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal
from shiboken6 import isValid

from railgui.controller.document import Change, Document
from railgui.controller.jobs.pool import WorkerJob, WorkerPool
from railgui.controller.jobs.runner import PAUSE_MS
from railgui.controller.jobs.worker import Failure
from railgui.model.project import Project
from railgui.rules.checks.findings import NOTHING, Findings
from railgui.rules.other_dates import OtherDates
from railgui.rules.plan_check import findings_on_all_dates

log = logging.getLogger(__name__)


class PlanConflicts(QObject):
    """Keeps `others`, the conflicts of the committed plan on the dates that are not shown.

    A job is left to finish when the plan changes, because its worker keeps the check and then only
    has to update it. `failure` says why the last job gave no answer.
    """

    changed = Signal()  # a worker has answered

    def __init__(self, document: Document, pool: WorkerPool) -> None:
        super().__init__(document)
        self._document, self._pool = document, pool
        self._job: WorkerJob | None = None
        self._checked: Project | None = None
        self._found = NOTHING
        self.failure = ""
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._start)
        document.changed.connect(self._on_change)
        self._follow()

    @property
    def wanted(self) -> bool:
        """Whether the plan is shown, and its trains do not all run on every day."""
        project = self._document.committed
        return not project.is_day_view and (project.dated or project.scenario.varies_by_weekday)

    @property
    def pending(self) -> bool:
        """Whether the plan has changed since its other dates were checked."""
        plan, checked = self._document.committed, self._checked
        return self.wanted and (checked is None or _contents(checked) != _contents(plan))

    @property
    def unchecked(self) -> bool:
        """Whether the other dates of this project have yet to be checked for the first time."""
        return self.wanted and self._checked is None

    def _on_change(self, change: Change) -> None:
        if change.opened:
            if self._job:
                self._pool.cancel(self._job)
            self._job, self._checked, self._found, self.failure = None, None, NOTHING, ""
        if not change.preview:
            self._follow()

    def _follow(self) -> None:
        self.others = OtherDates(
            self._document.check, self._checked if self.wanted else None, self._found
        )
        if self.pending:
            self._pause.start()

    def _start(self) -> None:
        if self._job is None and self.pending:
            plan = self._document.committed
            self._job = WorkerJob(plan, findings_on_all_dates, None, self._receive)
            self._pool.submit(self._job)

    def _receive(self, job: WorkerJob, answer: object) -> None:
        if not isValid(self):  # its window was closed while the job ran
            return
        self._job, self._checked = None, job.project
        self._found = answer if isinstance(answer, Findings) else NOTHING
        self.failure = answer.message if isinstance(answer, Failure) else ""
        if isinstance(answer, Failure) and answer.details:
            log.error("The check of the plan failed:\n%s", answer.details)
        if self._document.project is self._document.committed:  # or else when the drag ends
            self._follow()
            self.changed.emit()


def _contents(plan: Project) -> Project:
    """Return a plan without the day that it shows, which makes no difference to its check."""
    return replace(plan, date=None, weekday=None, requests=())
