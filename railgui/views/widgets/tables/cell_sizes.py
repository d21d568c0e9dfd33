"""Sizes a table's columns and rows so that no text is cut off."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QTableView

from railgui.views.widgets.tables.delegate import height_of, width_of
from railgui.views.widgets.tables.model import SheetModel

_MAX_COLUMN_WIDTH = 260
_LAST_COLUMN_WIDTH = 160  # the room that a list keeps for long text in its last column
_FIRST_ROWS = 6  # always measured, since they are seen first
_ROWS_MEASURED = 60
_MAX_REFITS = 5


class CellSizes(QObject):
    """Keeps the column widths and row heights of one table fitted to its text.

    Widths come from a sample of rows, and only visible rows get a height, so the cost does not grow
    with the table.
    """

    def __init__(self, view: QTableView, source: SheetModel) -> None:
        super().__init__(view)
        self._view, self._source = view, source
        self._preferred_widths: list[int] = []  # the width of each column, if there is room
        self._busy = False
        view.viewport().installEventFilter(self)
        # Qt reports a stretched column's new width before it has taken effect.
        self._refit_timer = QTimer(self, singleShot=True, interval=0)
        self._refit_timer.timeout.connect(self.fit_rows)
        view.horizontalHeader().sectionResized.connect(lambda *_: self._refit_timer.start())
        view.horizontalScrollBar().valueChanged.connect(self.fit_rows)
        view.verticalScrollBar().valueChanged.connect(self._on_scroll)

    def measure_columns(self) -> None:
        """Work out each column's preferred width from its heading and a sample of its cells."""
        source, metrics = self._source, self._view.fontMetrics()
        count = source.rowCount()
        rows = {*range(min(count, _FIRST_ROWS)), *range(0, count, 1 + count // _ROWS_MEASURED)}
        columns_before, self._preferred_widths = len(self._preferred_widths), []
        for column in range(source.columnCount()):
            widths = [width_of(source.cell(row, column), metrics) for row in rows]
            heading = source.heading(column, True).text.split("\n")
            least = max(map(metrics.horizontalAdvance, heading)) + 14
            self._preferred_widths.append(
                max(least, min(_MAX_COLUMN_WIDTH, max(widths, default=0)))
            )
        if (
            self._preferred_widths
            and self._view.selectionBehavior() is QTableView.SelectionBehavior.SelectRows
        ):
            self._preferred_widths[-1] = min(self._preferred_widths[-1], _LAST_COLUMN_WIDTH)
        if columns_before not in (0, source.columnCount()):  # the old widths were for other columns
            for column, width in enumerate(self._preferred_widths):
                self._view.setColumnWidth(column, width)

    def fit(self) -> None:
        """Apply the preferred column widths, then fit the visible rows."""
        if self._busy:
            return
        self._busy = True
        try:
            self._fit_columns()
        finally:
            self._busy = False
        self.fit_rows()

    def fit_rows(self) -> None:
        """Give each visible row the height that its wrapped text needs."""
        if self._busy:
            return
        self._busy = True
        try:
            if self._widen_for(self._fit_visible_rows()):
                self._fit_columns()
                self._fit_visible_rows()
        finally:
            self._busy = False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.fit()
            self._refit_timer.start()
        return False

    def _on_scroll(self, value: int) -> None:
        """Fit the newly visible rows. After a scroll to the end, stay there as they grow."""
        bar = self._view.verticalScrollBar()
        at_end = 0 < value == bar.maximum() and not self._busy
        self.fit_rows()
        for _ in range(_MAX_REFITS if at_end else 0):
            self._view.updateGeometries()
            bar.setValue(bar.maximum())
            height = self._view.verticalHeader().length()
            self.fit_rows()
            if height == self._view.verticalHeader().length():
                break

    def _fit_columns(self) -> None:
        """Share the width out if the table cannot scroll sideways.

        Otherwise only widen columns, so that they do not jump about.
        """
        view = self._view
        if view.horizontalScrollBarPolicy() is Qt.ScrollBarPolicy.ScrollBarAlwaysOff:
            for column, width in enumerate(
                _share_width(self._preferred_widths, view.viewport().width())
            ):
                view.setColumnWidth(column, width)
            return
        for column, width in enumerate(self._preferred_widths):
            if width > view.columnWidth(column):
                view.setColumnWidth(column, width)

    def _widen_for(self, rows: list[int]) -> bool:
        """Raise the preferred widths for rows that the sample missed. Return whether any rose."""
        before, metrics = list(self._preferred_widths), self._view.fontMetrics()
        is_list = self._view.selectionBehavior() is QTableView.SelectionBehavior.SelectRows
        for column in range(min(len(before), self._source.columnCount()) - is_list):
            widths = (width_of(self._source.cell(row, column), metrics) for row in rows)
            widest = min(_MAX_COLUMN_WIDTH, max(widths, default=0))
            self._preferred_widths[column] = max(before[column], widest)
        return before != self._preferred_widths

    def _fit_visible_rows(self) -> list[int]:
        """Set the height of each visible row, and return the rows whose text wraps."""
        view, source = self._view, self._source
        font, metrics, room = view.font(), view.fontMetrics(), view.viewport().size()
        last = view.columnAt(room.width() - 1)
        columns = range(max(0, view.columnAt(0)), last + 1 if last >= 0 else source.columnCount())
        widths = [(c, view.columnWidth(c) - view.showGrid()) for c in columns]
        least, first = view.verticalHeader().defaultSectionSize(), max(0, view.rowAt(0))
        bottom, wrapped = view.rowViewportPosition(first), []
        for row in range(first, source.rowCount()):
            if bottom >= room.height():
                break
            needed = (height_of(source.cell(row, c), font, metrics, w) for c, w in widths if w > 0)
            height = max([least, *needed])
            if height != view.rowHeight(row):
                view.setRowHeight(row, height)
            if height > least:
                wrapped.append(row)
            bottom += height
        return wrapped


def _share_width(wanted: list[int], room: int) -> list[int]:
    """Fit the widths into `room` by narrowing the widest columns first."""
    widths = list(wanted)
    for count, column in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[column] = min(wanted[column], room // (len(wanted) - count))
        room -= widths[column]
    return widths
