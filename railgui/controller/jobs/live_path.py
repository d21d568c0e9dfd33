"""Run the insertion solver during a drag, so that a proposed path follows the pointer."""

from PySide6.QtCore import QObject, Signal

from railgui.controller.jobs.runner import Runner
from railgui.controller.previews import Preview
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.operations.path_request import PathRequest
from railgui.solvers.insertion.dates import for_the_view
from railgui.solvers.insertion.kernels import KERNELS
from railgui.solvers.insertion.messages import headline, waits
from railgui.solvers.insertion.solve import Insertion, insert


class LivePath(QObject):
    """Solves a gesture's latest path request, previews the result, and applies it on a drop."""

    changed = Signal()

    def __init__(self, workbench: Workbench, parent: QObject) -> None:
        super().__init__(parent)
        self._workbench = workbench
        self._runner: Runner[PathRequest, Insertion] = Runner(
            workbench.document, workbench.pool, insert, follow=True
        )
        self._runner.setParent(self)
        self._runner.changed.connect(self._on_answer)
        self._pending_undo_text: str | None = None

    @property
    def summary(self) -> str:
        """The text to show beside the pointer: the path and its waits, or why there is none."""
        result, project = self._runner.result, self._workbench.project
        if self._runner.failure:
            return self._runner.failure.message
        if result is None and self._workbench.pool.is_compiling(KERNELS):
            return tr("Preparing the solver for its first use…")
        if result is None:
            return tr("Looking for a path…")
        if result.train is None:
            return result.reason
        return "\n".join([headline(project, result.train), *waits(project, result.train)[:4]])

    def set_request(self, request: PathRequest | None) -> None:
        """Solve this request next. None removes the preview."""
        self._pending_undo_text = None
        document = self._workbench.document
        request = request and for_the_view(document.committed, request, document.chosen_days)
        if request != self._runner.request:
            if self._runner.request is None:
                self._workbench.pool.compile(KERNELS)
            self._runner.ask(request)

    def drop(self, undo_text: str) -> None:
        """Apply the path for the latest request as an undo step, as soon as it is solved."""
        self._pending_undo_text = undo_text
        self._on_answer()

    def _on_answer(self) -> None:
        runner, workbench = self._runner, self._workbench
        result = runner.result
        if self._pending_undo_text is not None and runner.request and not runner.running:
            text, summary, result = self._pending_undo_text, self.summary, runner.current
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
