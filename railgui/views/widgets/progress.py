"""Runs a job in a worker process, behind a progress dialog that can cancel it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QProgressDialog, QWidget

from railgui.controller.jobs.pool import WorkerJob
from railgui.controller.jobs.worker import Failure, Solver
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.views.widgets.basic import label


def run_with_progress(
    parent: QWidget,
    workbench: Workbench,
    text: str,
    work: Solver,
    request: object,
    on_answer: Callable[[Any], object],
    on_failure: Callable[[str], object],
) -> None:
    """Run `work` on the open project. The dialog, with `text`, appears unless the job is quick."""
    progress = QProgressDialog(parent.window(), minimum=0, maximum=0, minimumDuration=400)
    progress.setLabel(message := label(text))
    progress.setBar(bar := QProgressBar(minimum=0, maximum=0))
    progress.setValue(0)  # until it has a value, the dialog waits for Qt's default of four seconds
    elapsed, clock = QElapsedTimer(), QTimer(progress, interval=100)
    elapsed.start()

    def show_progress() -> None:
        if seconds := elapsed.elapsed() // 1000:
            message.setText(tr("{text} {n} s", text=text, n=seconds))
        # The dialog's own setValue would process events, and close it at 100.
        if job.percent is not None:
            bar.setMaximum(100)
            bar.setValue(job.percent)

    clock.timeout.connect(show_progress)
    clock.start()
    progress.setWindowTitle("railgui")
    progress.setWindowModality(Qt.WindowModality.WindowModal)

    def done(_: WorkerJob, answer: object) -> None:
        had_focus = progress.isVisible() and progress.isActiveWindow()
        progress.reset()
        if had_focus:  # without a window manager, nothing gives it back
            parent.window().activateWindow()
        progress.deleteLater()
        if isinstance(answer, Failure):
            on_failure(answer.message)
        else:
            on_answer(answer)

    job = WorkerJob(workbench.document.committed, work, request, done)
    progress.canceled.connect(lambda: workbench.pool.cancel(job))
    progress.canceled.connect(progress.deleteLater)
    workbench.pool.submit(job)


def edit_with_progress(
    parent: QWidget,
    workbench: Workbench,
    text: str,
    work: Solver,
    request: object,
    on_edited: Callable[[Project], object],
    on_failure: Callable[[str], object],
) -> None:
    """Make the project that `work` returns one undo step, labelled `text`.

    `on_edited` gets the project from before. If that was edited meanwhile, the job fails, so that
    the other edit is not lost.
    """
    commit = later_edit(workbench, text, on_edited, on_failure)
    run_with_progress(parent, workbench, f"{text}…", work, request, commit, on_failure)


def later_edit(
    workbench: Workbench,
    text: str,
    on_edited: Callable[[Project], object],
    on_failure: Callable[[str], object],
) -> Callable[[Project], None]:
    """Return a function that commits an edit of the project as it is now, unless that changes."""
    document = workbench.document
    before = document.committed

    def commit(project: Project) -> None:
        now = document.committed.now  # it may follow the clock
        if document.committed != replace(before, now=now):
            on_failure(tr("The project was changed meanwhile. Please try again."))
        else:
            document.edit(text, lambda _: replace(project, now=now))
            on_edited(before)

    return commit
