"""The box in a solver panel that offers to correct assumed tracks which hold the answer back."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.solvers.common.corrections import TrackCorrection
from railgui.solvers.common.hints import Baseline, Hint, find_hint
from railgui.views.widgets.basic import button, column, label


class HintBox(QFrame):
    """Searches for a hint in a worker of its own, and is hidden unless it has an up-to-date one."""

    answered = Signal()  # the tracks have been corrected or confirmed

    def __init__(self, workbench: Workbench) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._workbench, self._has_spare_worker = workbench, False
        self.runner: Runner[Baseline[Any], Hint | None] = Runner(
            workbench.document, workbench.pool, find_hint
        )
        self.sentence, self.button = label(wrap=True), button("", self._correct)
        self.button.setToolTip(tr("Correct the railway, and solve again. Undo takes it back."))
        self.reject_button = button("", self._reject)
        self.reject_button.setToolTip(tr("Confirm the present tracks, and do not ask again."))
        self.setLayout(column(self.sentence, self.button, self.reject_button, margin=6))
        self.runner.changed.connect(self._refresh)
        self.hide()

    def search(self, baseline: Baseline[Any] | None) -> None:
        """Look for what holds back this answer. None stops the search and hides the hint."""
        project = self._workbench.project
        is_dragging = project is not self._workbench.document.committed
        if baseline and (is_dragging or not TrackCorrection.of_unproved(project.network)):
            baseline = None
        if baseline != self.runner.request:
            self.runner.ask(baseline, at_once=False)

    def _refresh(self) -> None:
        hint = self.runner.current
        self.sentence.setText(hint.sentence if hint else "")
        self.button.setText(hint.correction.answer if hint else "")
        self.reject_button.setText(hint.correction.denial if hint else "")
        self.setVisible(hint is not None)
        # The search occupies a worker, and the next real solve must not wait for a new process.
        pool, had_spare = self._workbench.pool, self._has_spare_worker
        self._has_spare_worker = any(job.solver is find_hint for job in pool.jobs)
        if self._has_spare_worker and not had_spare:
            pool.warm(self._workbench.project)

    def _correct(self) -> None:
        hint = self.runner.current
        if hint and self._workbench.attempt(tr("Correct the tracks"), hint.apply):
            self.answered.emit()

    def _reject(self) -> None:
        hint = self.runner.current
        if hint and self._workbench.attempt(tr("Confirm the tracks"), hint.correction.reject):
            self.answered.emit()
