"""Keeps the forecast of the day shown up to date, in a worker."""

import logging
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, QTimer, Signal
from shiboken6 import isValid

from railgui.controller.document import Change, Document
from railgui.controller.jobs.pool import WorkerJob, WorkerPool
from railgui.controller.jobs.worker import Failure
from railgui.model.project import Project

if TYPE_CHECKING:
    from railgui.controller.jobs.forecast_jobs import Outlook

log = logging.getLogger(__name__)
_day = attrgetter("is_day_view", "weekday", "operating_date", "active")
# Starting a worker takes about a second, so for that long a job rather waits for one to come free.
_RETRY_MS, _MOST_TRIES = 50, 20


class DayForecast(QObject):
    """Keeps the `outlook` of a day that has a present time, and the `view` that it was made for.

    A job is left to finish when the day changes, so that frequent updates cannot keep every answer
    from coming. The last answer stays until the next. `failure` says why there was none. `history`
    is a file of records to learn from, besides the project's `own_days` if that is true. `drawn`
    says whether the graphs show the forecast.
    """

    changed = Signal()

    def __init__(self, document: Document, pool: WorkerPool) -> None:
        super().__init__(document)
        self._document, self._pool = document, pool
        self._job: WorkerJob | None = None
        self._answered: tuple[Project, object] | None = None
        self.outlook: Outlook | None = None
        self.view = Project()
        self.history: Path | None = None
        self.failure, self.drawn, self.own_days = "", True, True
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._start)
        self._retry, self._tries = QTimer(self, singleShot=True, interval=_RETRY_MS), 0
        self._retry.timeout.connect(self._start)
        document.changed.connect(self._on_change)
        self._soon.start()

    @property
    def wanted(self) -> bool:
        project = self._document.committed
        return project.is_day_view and project.now is not None

    @property
    def pending(self) -> bool:
        """Whether the day or the history has changed since the last answer."""
        project, learned_from = self._answered or (None, None)
        is_current = project is self._document.committed and learned_from == self._learns_from
        return self.wanted and not is_current

    @property
    def _learns_from(self) -> tuple[Path | None, bool]:
        return self.history, self.own_days

    @property
    def reads_history(self) -> bool:
        """Whether the first answer with the present history has yet to come."""
        return self.wanted and (self._answered is None or self._answered[1] != self._learns_from)

    def set_history(self, path: Path | None) -> None:
        if path != self.history:
            self.history = path
            self._soon.start()
            self.changed.emit()

    def set_own_days(self, learns: bool) -> None:
        self.own_days = learns
        self._soon.start()
        self.changed.emit()

    def set_drawn(self, drawn: bool) -> None:
        self.drawn = drawn
        self.changed.emit()

    def _on_change(self, change: Change) -> None:
        if change.preview:
            return
        if change.opened:
            if self._job:
                self._pool.cancel(self._job)
            self._job, self.history, self.own_days = None, None, True
        if change.opened or (self._answered and not self._is_shown(self._answered[0])):
            self._answered, self.outlook, self.view, self.failure = None, None, Project(), ""
            self.changed.emit()
        if change.background:  # the worker then forecasts while the views catch up
            self._start()
        else:
            self._soon.start()

    def _is_shown(self, project: Project) -> bool:
        """Whether a forecast for this project is one of the day and the railway that are shown."""
        shown = self._document.committed
        if self._document.kept and (project.now or 0) > (shown.now or 0):
            return False  # a replay has gone back, and this one knows what came later
        return self.wanted and _day(project) == _day(shown) and project.network == shown.network

    def _start(self) -> None:
        if self._job is not None or not self.pending:
            return
        if self._pool.is_full and self._tries < _MOST_TRIES:
            self._tries += 1
            self._retry.start()
            return
        from railgui.controller.jobs.forecast_jobs import forecast_day

        self._tries, project = 0, self._document.committed
        self._job = WorkerJob(project, forecast_day, self._learns_from, self._receive)
        self._pool.submit(self._job)

    def _receive(self, job: WorkerJob, answer: object) -> None:
        if not isValid(self):  # its window was closed while the job ran
            return
        self._job = None
        if self._is_shown(job.project):
            self._answered, self.view = (job.project, job.request), job.project
            self.outlook, self.failure = None, ""
            if isinstance(answer, Failure):
                self.failure = answer.message
                if answer.details:
                    log.error("The forecast failed:\n%s", answer.details)
            else:
                self.outlook = cast("Outlook", answer)
                if self.outlook.known:
                    self.view = self.outlook.known.applied_to(job.project)
            self.changed.emit()
        self._soon.start()
