"""The dialog that shows what a map would change, before it is applied."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QTabWidget, QWidget

from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.inference.map.changes import MapChanges
from railgui.views.widgets.basic import label
from railgui.views.widgets.forms import FormDialog
from railgui.views.widgets.tables.model import TextRows
from railgui.views.widgets.tables.sheet import Sheet


class MapDialog(FormDialog):
    """Lists the changes and the places that were not matched. Cancel changes nothing."""

    def __init__(
        self,
        parent: QWidget,
        workbench: Workbench,
        found: MapChanges,
        on_accept: Callable[[], object],
    ) -> None:
        super().__init__(parent, tr("Add {name}", name=found.name), tr("Apply"))
        self._workbench, self.tabs = workbench, QTabWidget()
        self.changes = self._add_tab(
            tr("Changes"),
            {"Place": 230, "What": 100, "Before": 80, "After": 110, "Why": 0},
            [(c.place, tr(c.kind), c.before, c.after, c.why) for c in found.changes],
            tr("No value changes. The project gains the map's tracks, for drawings and layouts."),
        )
        self.unmatched = self._add_tab(
            tr("Not matched"),
            {"Place": 230, "Why": 0},
            found.unmatched,
            tr("Everything was matched."),
        )
        self.form.add("", label(" ".join(found.summary), wrap=True))
        self.form.add("", self.tabs)
        self.form.add("", label(found.project.geography.credit, faint=True))
        self.resize(920, 560)
        self.ask(on_accept)

    def _add_tab(
        self, title: str, widths: dict[str, int], rows: Sequence[Sequence[str]], empty: str
    ) -> Sheet:
        model = TextRows(self._workbench)
        model.rows = [list(map(tr, widths)), *rows]
        sheet = Sheet(model, empty, by_rows=True)
        sheet.setAccessibleName(title)
        sheet.auto_column_widths = False  # a few long routes would take the room of the reasons
        sheet.refresh()
        for column, width in enumerate(widths.values()):
            sheet.setColumnWidth(column, width)
        self.tabs.addTab(sheet, f"{title} ({len(rows)})")
        return sheet
