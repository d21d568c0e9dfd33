"""An editable table of number pairs, such as a curve or steps along the track."""

from collections.abc import Callable, Sequence
from typing import Any

from railgui.controller.workbench import Workbench
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.references import without
from railgui.model.project import Project
from railgui.model.validation import within
from railgui.views.widgets.codecs import NUMBER, Codec
from railgui.views.widgets.tables.model import Cell, CellInput, Heading, SheetModel
from railgui.views.widgets.tables.sheet import Sheet
from railgui.views.widgets.tables.sheet_editor import SheetEditor

Pairs = tuple[tuple[float, float], ...]


class PairEditor(SheetEditor):
    """Edits the pairs that `pairs` reads from the project and `store` writes, keeping them sorted.

    `new` supplies an added row, and pasting can add rows too. `first` is the codec of the first
    column. If `blank` is given, a zero in the second column is shown as that placeholder.
    """

    def __init__(
        self,
        workbench: Workbench,
        titles: tuple[str, str],
        pairs: Callable[[Project], Pairs],
        store: Callable[[Project, Pairs], Project],
        new: Callable[[Project, Pairs], tuple[float, float]],
        first: Codec[Any] = NUMBER,
        blank: str = "",
    ) -> None:
        def add() -> None:
            workbench.attempt(
                tr("Add a row"), lambda p: store(p, tuple(sorted((*pairs(p), new(p, pairs(p))))))
            )

        model = _PairModel(workbench, titles, pairs, store, first, blank)
        removing = tr("Remove a row"), lambda p, rows: store(p, without(pairs(p), rows))
        super().__init__(Sheet(model, tr("No rows")), (tr("Add"), add), removing)
        self.sheet.setAccessibleName(titles[1])


class _PairModel(SheetModel):
    def __init__(
        self,
        workbench: Workbench,
        titles: tuple[str, str],
        pairs: Callable[[Project], Pairs],
        store: Callable[[Project, Pairs], Project],
        first: Codec[Any],
        blank: str,
    ) -> None:
        super().__init__(workbench)
        self._titles, self._pairs, self._store = titles, pairs, store
        self._codecs, self._blank = (first, NUMBER), blank

    def load_contents(self) -> tuple[int, int]:
        self._shown = self._pairs(self.project)
        return len(self._shown), 2

    def heading(self, index: int, horizontal: bool) -> Heading:
        return Heading(self._titles[index] if horizontal else "")

    def make_cell(self, row: int, column: int) -> Cell:
        value = self._shown[row][column]
        blank = column and self._blank and not value
        return Cell(
            "" if blank else self._codecs[column].show(value), numeric=True, placeholder=self._blank
        )

    def editable(self, row: int, column: int) -> bool:
        return True

    def undo_text(self, entries: Sequence[CellInput]) -> str:
        return tr("Change {field}", field=self._titles[1].lower())

    def apply_input(self, project: Project, entries: Sequence[CellInput]) -> Project:
        rows = {row: list(pair) for row, pair in enumerate(self._pairs(project))}
        for row, column, text in entries:
            if column > 1:
                raise InputError(tr("What is pasted reaches beyond the table"))
            with within(tr("Row {n}", n=row + 1)):
                value = self._codecs[column].parse(text) if text.strip() or not column else 0.0
                rows.setdefault(row, [0.0, 0.0])[column] = value
        return self._store(project, tuple(sorted((a, b) for a, b in rows.values())))
