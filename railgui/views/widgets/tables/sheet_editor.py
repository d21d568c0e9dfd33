"""A table under a bar of buttons that add and remove its rows."""

from collections.abc import Callable
from functools import reduce

from PySide6.QtWidgets import QWidget

from railgui.i18n import tr
from railgui.model.project import Project
from railgui.views.widgets.basic import STRETCH, column, icon_button, row
from railgui.views.widgets.tables.sheet import Sheet

Removal = Callable[[Project, list[int]], Project]


def remove_each_row(remove: Callable[[Project, int], Project]) -> Removal:
    """Turn an edit that removes one row into one that removes several, the last first."""
    return lambda project, rows: reduce(remove, sorted(rows, reverse=True), project)


class SheetEditor(QWidget):
    """A `Sheet` with Add and Remove buttons above it."""

    def __init__(
        self,
        sheet: Sheet,
        adding: tuple[str, Callable[[], object]],
        removing: tuple[str, Removal],
        *more: QWidget,
    ) -> None:
        """Build the bar, with the widgets in `more` after the two buttons.

        `adding` is the Add button's text and callback. `removing` is the name of the undo step and
        the edit that removes rows.
        """
        super().__init__()
        self.sheet, self._removing = sheet, removing
        self.add_button = icon_button("plus", *adding, named=True)
        self.remove_button = icon_button(
            "minus", tr("Remove"), lambda: self._remove(sheet.selected_rows()), named=True
        )
        sheet.remove = self._remove
        sheet.selectionModel().selectionChanged.connect(self._enable)
        sheet.source.refreshed.connect(self._enable)
        layout = column(row(self.add_button, self.remove_button, *more, STRETCH, margin=1), sheet)
        layout.setSpacing(0)
        self.setLayout(layout)

    def _enable(self) -> None:
        self.remove_button.setEnabled(self.sheet.selectionModel().hasSelection())

    def _remove(self, rows: list[int]) -> None:
        text, removal = self._removing
        if rows and self.sheet.source.workbench.attempt(text, lambda p: removal(p, rows)):
            self.sheet.select_rows([])
