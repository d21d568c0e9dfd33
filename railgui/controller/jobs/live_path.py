"""A path that follows the pointer until it is dropped."""

from PySide6.QtCore import QObject, Signal

from railgui.controller.jobs.runner import Runner
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.operations.path_request import PathRequest
from railgui.solvers.insertion.messages import headline, waits
from railgui.solvers.insertion.solve import Insertion, insert


class LivePath(QObject):
    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._workbench = workbench
        self._runner: Runner[PathRequest, Insertion] = Runner(
            workbench.document, workbench.pool, insert, follow=True
        )
        self._runner.setParent(self)
        self._runner.changed.connect(self._on_answer)
        self._dropped_as: str | None = None

    @property
    def summary(self) -> str:
        result, project = self._runner.result, self._workbench.project
        if self._runner.failure:
            return self._runner.failure.message
        if result is None:
            return tr("Looking for a path…")
        if result.train is None:
            return result.reason
        return "\n".join([headline(project, result.train), *waits(project, result.train)[:4]])

    def set_request(self, request: PathRequest | None) -> None:
        """None takes the path away."""
        self._dropped_as = None
        if request != self._runner.request:
            self._runner.ask(request)

    def drop(self, undo_text: str) -> None:
        """Add the path for the last aim, once that one is known."""
        self._dropped_as = undo_text
        self._on_answer()

    def _on_answer(self) -> None:
        runner, workbench = self._runner, self._workbench
        result = runner.result
        if self._dropped_as is not None and runner.request and not runner.running:
            text, summary, result = self._dropped_as, self.summary, runner.current
            self.set_request(None)
            if result and result.proposal:
                workbench.attempt(text, result.proposal.apply)
                workbench.announced.emit(summary.replace("\n", ". "))
            else:
                workbench.refused.emit(summary)
            return
        trains = result.proposal.trains if result and result.proposal else ()
        workbench.previews.show(
            self, Preview(trains, result.wanted, result.blockers) if result else None
        )
        self.changed.emit()
