"""The kept path requests, each with its present answer."""

from PySide6.QtGui import QHideEvent, QShowEvent

from railgui.controller.runner import Runner
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.edits.requests import drop_requests
from railgui.model.project import Project
from railgui.model.request import Request
from railgui.solvers.insertion.answer import Insertion
from railgui.solvers.insertion.kept import answer_each
from railgui.solvers.insertion.words import outline
from railgui.views.tables.editor import SheetEditor
from railgui.views.tables.model import Cell, Tone
from railgui.views.tables.records import Field, Listing
from railgui.views.tables.sheet import Sheet


class RequestEditor(SheetEditor):
    """A click takes a request to the insertion panel."""

    def __init__(self, workbench: Workbench) -> None:
        self._workbench = workbench
        self.runner: Runner[tuple[Request, ...], dict[Request, Insertion]] = Runner(
            workbench.document, workbench.pool, answer_each
        )
        self.runner.live = False
        fields: list[Field[Request]] = [
            Field(tr("From"), lambda project, request: project.network.name(request.origin)),
            Field(tr("To"), lambda project, request: project.network.name(request.destination)),
            Field(tr("When"), _when),
            Field(tr("Runs as"), _kind),
            Field(tr("Best path now"), self._answer),
        ]
        self._list = Listing(workbench, fields, lambda project: project.requests)
        empty = tr("No path requests are kept. Ask for a path, and choose Keep the request.")
        super().__init__(
            Sheet(self._list, empty, by_rows=True),
            (tr("Ask for a path"), lambda: workbench.panel_asked.emit("insert")),
            (tr("Remove a request"), drop_requests),
        )
        self._list.refreshed.connect(self._ask)
        self.runner.changed.connect(self.sheet.follower.update)
        self.sheet.picked.connect(self._take)

    def showEvent(self, event: QShowEvent) -> None:
        self.runner.set_live(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.runner.set_live(False)

    def _ask(self) -> None:
        if (requests := self._workbench.project.requests or None) != self.runner.request:
            self.runner.ask(requests)

    def _answer(self, _: Project, request: Request) -> Cell:
        if self.runner.failure:
            return Cell(self.runner.failure.message, Tone.ALERT)
        answer = (self.runner.result or {}).get(request)
        if answer is None:
            return Cell("…", Tone.FAINT)
        text, tone = answer.reason, Tone.ALERT
        if answer.alternatives:
            text, tone = outline(answer.alternatives[0]), Tone.PLAIN
        return Cell(text, Tone.FAINT if self.runner.stale else tone, tip=text)

    def _take(self) -> None:
        for row in self.sheet.selected_rows()[:1]:
            self._workbench.tools.path_asked.emit(self._list.items[row])


def _when(_: Project, request: Request) -> str:
    text = "arrive by {time}" if request.arrive_by else "leave after {time}"
    return tr(text, time=format_time(request.time))


def _kind(project: Project, request: Request) -> str:
    kind = request.category or ""
    if request.speed_kmh:
        kind = tr("{speed:g} km/h", speed=request.speed_kmh)
    elif request.like is not None and request.like in project.trains:
        kind = tr("Train {number}", number=project.trains[request.like].number)
    return f"{kind} {request.number}".strip()
