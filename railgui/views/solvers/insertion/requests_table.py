"""The Requests tab: the path requests that are saved in the project."""

from PySide6.QtGui import QHideEvent, QShowEvent

from railgui.controller.jobs.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.edits.path_requests import drop_requests
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project
from railgui.rules.run_names import dates_words
from railgui.solvers.insertion.batch import answer_each
from railgui.solvers.insertion.kernels import KERNELS
from railgui.solvers.insertion.messages import outline
from railgui.solvers.insertion.result import Insertion
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor


class RequestEditor(SheetEditor):
    """Lists each saved request with its best path now.

    Selecting one opens it in the insertion panel.
    """

    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        self.runner: Runner[tuple[PathRequest, ...], dict[PathRequest, Insertion]] = Runner(
            workbench.document, workbench.pool, answer_each
        )
        self.runner.live = False
        fields: list[Field[PathRequest]] = [
            Field(tr("From"), lambda project, request: project.network.name(request.origin)),
            Field(tr("To"), lambda project, request: project.network.name(request.destination)),
            Field(tr("When"), _when),
            Field(tr("Days"), _days),
            Field(tr("Runs as"), _kind),
            Field(tr("Best path now"), self._answer),
        ]
        self._list = ListRecords(workbench, fields, lambda project: project.requests)
        empty = tr("No path requests are kept. Ask for a path, and choose Keep the request.")
        super().__init__(
            Sheet(self._list, empty, by_rows=True),
            (tr("Ask for a path"), lambda: workbench.panel_asked.emit("insert")),
            (tr("Remove a request"), drop_requests),
        )
        self._list.refreshed.connect(self._ask)
        self.runner.changed.connect(self.sheet.refresher.update)
        self.sheet.picked.connect(self._take)

    def showEvent(self, event: QShowEvent) -> None:
        self.runner.set_live(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.set_live(False)

    def _ask(self) -> None:
        if (requests := self._workbench.project.requests or None) != self.runner.request:
            if requests:
                self._workbench.pool.compile(KERNELS)
            self.runner.ask(requests)

    def _answer(self, _: Project, request: PathRequest) -> Cell:
        if self.runner.failure:
            return Cell(self.runner.failure.message, CellStyle.ALERT)
        answer = (self.runner.result or {}).get(request)
        if answer is None:
            compiles = self._workbench.pool.is_compiling(KERNELS)
            text = tr("Preparing the solver for its first use…") if compiles else "…"
            return Cell(text, CellStyle.FAINT)
        text, style = answer.reason, CellStyle.ALERT
        if answer.alternatives:
            text, style = outline(answer.alternatives[0]), CellStyle.PLAIN
        return Cell(text, CellStyle.FAINT if self.runner.stale else style, tip=text)

    def _take(self) -> None:
        for row in self.sheet.selected_rows()[:1]:
            self._workbench.tools.path_asked.emit(self._list.items[row])


def _when(_: Project, request: PathRequest) -> str:
    text = "arrive by {time}" if request.arrive_by else "leave after {time}"
    return tr(text, time=format_time(request.time))


def _days(project: Project, request: PathRequest) -> str:
    return dates_words(project, request.dates) if request.dates else tr("the day shown")


def _kind(project: Project, request: PathRequest) -> str:
    kind = request.category or ""
    if request.speed_kmh:
        kind = tr("{speed:g} km/h", speed=request.speed_kmh)
    elif request.like is not None and request.like in project.trains:
        kind = tr("Train {number}", number=project.trains[request.like].number)
    return f"{kind} {request.number}".strip()
