"""The Conflicts tab."""

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.rules.conflict import Conflict
from railgui.views.widgets.tables.model import Cell, CellStyle
from railgui.views.widgets.tables.records import Field, ListRecords
from railgui.views.widgets.tables.sheet import Sheet


class ConflictSheet(Sheet):
    """A table of the current conflicts. Selecting one shows it on the graph."""

    def __init__(self, workbench: Workbench) -> None:
        fields: list[Field[Conflict]] = [
            Field(tr("Time"), lambda _, conflict: format_time(conflict.at, full=True)),
            Field(tr("Kind"), _kind),
            Field(tr("What is wrong"), lambda _, c: Cell(c.message, tip=c.message)),
        ]
        self._conflicts = ListRecords(workbench, fields, lambda _: workbench.document.check)
        super().__init__(self._conflicts, tr("No conflicts."), by_rows=True)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.clicked.connect(self._reveal)
        self.picked.connect(self._reveal)
        metrics = self.fontMetrics()
        self.auto_column_widths = False
        self.horizontalHeader().setDefaultSectionSize(metrics.horizontalAdvance("00:00:00") + 16)
        self._conflicts.refreshed.connect(self._say_why_empty)
        self.refresh()
        self.setColumnWidth(
            1, metrics.horizontalAdvance(tr("possible {kind}", kind="opposing")) + 34
        )

    def _say_why_empty(self) -> None:
        unrouted = self.source.workbench.document.check.unrouted
        self.empty = "\n".join(each.message for each in unrouted) or tr("No conflicts.")
        self.viewport().update()

    def _reveal(self) -> None:
        workbench = self.source.workbench
        checked = workbench.document.check
        for row in self.selected_rows()[:1]:
            if row < len(checked):
                conflict, share = checked[row], float(checked.findings.share[row])
                workbench.selection.select(conflict.train_ids)
                area = FocusArea(conflict.stations, conflict.at, conflict.at, share)
                workbench.selection.revealed.emit(area)


def _kind(_: Project, conflict: Conflict) -> Cell:
    if conflict.possible:
        why = tr("It rests on an estimated time or an assumed value")
        return Cell("◇ " + tr("possible {kind}", kind=tr(conflict.kind)), CellStyle.FAINT, tip=why)
    return Cell("◆ " + tr(conflict.kind), CellStyle.ALERT)
