"""The list of orders, in the panel and in a window of its own."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QListWidgetItem, QScrollArea, QWidget

from railgui.controller.document import Change
from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.formats.common.report import write_report
from railgui.i18n import tr, tr_count
from railgui.model.days.instruction import Instruction
from railgui.model.days.orders_in_force import mark_given
from railgui.solvers.dispatch.orders.table import OrderState, order_table
from railgui.solvers.dispatch.request import Pin
from railgui.solvers.dispatch.result import Resolution
from railgui.views.printing import documents
from railgui.views.printing.dialog import PrintDialog
from railgui.views.printing.paper import Printout, project_subtitle
from railgui.views.solvers.dispatch.order_delegate import ROW_ROLE, OrderDelegate
from railgui.views.solvers.dispatch.order_rows import (
    Grouping,
    OrderRow,
    grouped,
    order_rows,
    pin_of,
)
from railgui.views.widgets import file_dialogs
from railgui.views.widgets.basic import STRETCH, column, icon_button, label, row
from railgui.views.widgets.forms import Picker
from railgui.views.widgets.wrapping import WrappingList

# Each row is measured whenever the panel changes its width, so a longer list needs the window.
_MOST_IN_PANEL = 100
_LAYOUT_MS = 100  # wrapped texts take several rounds of events to find their heights


class OrderList(QWidget):
    """The day's orders in force, and those of the answer that `show_answer` was given.

    In a panel it is as tall as its orders, is hidden while there are none, and leaves out those
    that have been carried out. With `is_window` it scrolls, and has them all.
    """

    answer_changed = Signal()

    def __init__(self, workbench: Workbench, is_window: bool = False) -> None:
        super().__init__()
        self._workbench, self._is_window = workbench, is_window
        self.answer: Resolution | None = None
        self._groups: list[tuple[str, list[OrderRow]]] = []
        self._rows: list[OrderRow] = []
        self._window: OrderWindow | None = None
        self.view = WrappingList() if is_window else _TallList()
        self._delegate = OrderDelegate(self.view)
        self.view.setItemDelegate(self._delegate)
        self.view.setAlternatingRowColors(True)
        self.view.setAccessibleName(tr("Orders"))
        self.count = label(wrap=True)
        self.grouping = Picker((tr(each.value), each) for each in Grouping)
        self.copy_button = icon_button("content-copy", tr("Copy"), self.copy, is_window)
        self.print_button = icon_button("printer-outline", tr("Print…"), self.print, is_window)
        self.export_button = icon_button("export", tr("Export…"), self.export, is_window)
        self.all_button = icon_button(
            "check-all", tr("Tick all as given"), self.tick_all, is_window
        )
        self.window_button = icon_button("open-in-new", tr("Open in a window"), self.open_window)
        self._outputs = self.copy_button, self.print_button, self.export_button
        bar = row(self.grouping, STRETCH, self.all_button, *self._outputs, self.window_button)
        bar.setSpacing(0)
        self.setLayout(column(self.count, bar, self.view))
        self.window_button.setVisible(not is_window)
        self.grouping.changed.connect(self.refresh)
        self.view.currentRowChanged.connect(self._reveal)
        self.view.itemChanged.connect(self._on_tick, Qt.ConnectionType.QueuedConnection)
        workbench.document.changed.connect(self._on_change)
        self.refresh()

    @property
    def rows(self) -> list[OrderRow]:
        """The orders that are listed, in their order on the screen."""
        return self._delegate.rows

    @property
    def current(self) -> Instruction | None:
        """The order that is selected."""
        item = self.view.currentItem()
        at = item.data(ROW_ROLE) if item else None
        return None if at is None else self.rows[at].order

    @property
    def current_pin(self) -> Pin | None:
        """The pin that would keep the meet or the order of trains which the selected order sets."""
        order = self.current
        return pin_of(self._workbench.project, order) if order else None

    def show_answer(self, answer: Resolution | None, scroll: bool = True) -> None:
        """List an answer's orders among those in force, or with None, only the latter.

        With `scroll`, the first new order comes into view if older ones lie above it.
        """
        if answer is not self.answer:
            self.answer = answer
            self.refresh()
            if scroll and answer and answer.orders:
                QTimer.singleShot(_LAYOUT_MS, self, self._scroll_to_new)
            self.answer_changed.emit()

    def refresh(self) -> None:
        project = self._workbench.document.committed
        rows = self._rows = order_rows(project, self.answer, with_past=self._is_window)
        listed = rows if self._is_window else rows[:_MOST_IN_PANEL]
        groups = list(grouped(project, listed, self.grouping.value))
        if groups != self._groups:
            self._fill(groups)
        self.count.setText(_count_text(rows, len(listed)))
        self.all_button.setVisible(any(each.key for each in rows))
        self.all_button.setEnabled(any(each.key and not each.order.given for each in rows))
        for each in self._outputs:
            each.setEnabled(bool(rows))
        if not self._is_window:
            is_wanted = bool(rows or order_rows(project, None, with_past=True))
            self.view.setVisible(bool(rows))
            # A widget without a parent would open as a window.
            self.setVisible(is_wanted and self.parentWidget() is not None)

    def tick_all(self) -> None:
        """Tick off all listed orders that are in force, as one undo step."""
        self._mark([each for each in self._rows if each.key and not each.order.given], True)

    def copy(self) -> None:
        """Put the list on the clipboard, as plain text."""
        lines = [tr("Orders: {day}", day=project_subtitle(self._workbench.project))]
        for heading, members in self._all_groups():
            lines += ["", heading] if heading else []
            lines += [f"{each.order.line}{self._mark_text(each, ' [{}]')}" for each in members]
        QGuiApplication.clipboard().setText("".join(f"{line}\n" for line in lines))
        self._workbench.announced.emit(tr("Copied the orders"))

    def print(self) -> None:
        PrintDialog(self, self._workbench, None, "own", own=(tr("The orders"), self.printout))

    def printout(self, paper: str = "A4") -> Printout:
        """Lay out the list as it is grouped, without the orders that are countermanded."""
        project, answer = self._workbench.project, self.answer
        live = [each for each in self._rows if each.state is not OrderState.COUNTERMANDED]
        groups = [
            (heading, [(each.order, self._mark_text(each, "{}")) for each in members])
            for heading, members in grouped(project, live, self.grouping.value)
        ]
        is_draft = any(each.state is OrderState.NEW for each in live)
        return documents.orders(project, groups, paper, answer.title if answer else "", is_draft)

    def export(self) -> None:
        """Ask for a file, and write the orders in the format of its suffix."""
        project = self._workbench.document.committed
        name = " ".join(str(part) for part in (project.name, project.date, tr("orders")) if part)
        kinds = {".csv": tr("CSV table"), ".xlsx": tr("Workbook"), ".pdf": tr("PDF document")}

        def write(path: Path) -> None:
            if path.suffix.lower() == ".pdf":
                self.printout().write_pdf(path)
            else:
                write_report(order_table(project, (each[:2] for each in self._rows)), path)

        file_dialogs.export(self, self._workbench, name, kinds, write)

    def open_window(self) -> "OrderWindow":
        """Show all the day's orders in a window, which follows this list."""
        if self._window is None:
            self._window = OrderWindow(self, self._workbench)
        self._window.show()
        self._window.raise_()
        return self._window

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ParentChange:
            QTimer.singleShot(0, self, self.refresh)
        return super().event(event)

    def _scroll_to_new(self) -> None:
        first = next((at for at, each in enumerate(self.rows) if each.state is OrderState.NEW), 0)
        items = map(self.view.item, range(self.view.count()))
        item = next((item for item in items if item.data(ROW_ROLE) == first), None)
        if item is None:
            return
        if self._is_window:
            self.view.scrollToItem(item, WrappingList.ScrollHint.PositionAtTop)
            return
        area = self.parentWidget()
        while area and not isinstance(area, QScrollArea):
            area = area.parentWidget()
        if first and isinstance(area, QScrollArea) and (content := area.widget()):
            box = self.view.visualItemRect(item)
            centre = self.view.viewport().mapTo(content, box.center())
            area.ensureVisible(0, centre.y(), 0, box.height())

    def _all_groups(self) -> list[tuple[str, list[OrderRow]]]:
        return list(grouped(self._workbench.project, self._rows, self.grouping.value))

    def _mark_text(self, row: OrderRow, form: str) -> str:
        """Return an order's state in this `form`, or nothing if that goes without saying."""
        if row.state is OrderState.STANDING:
            return form.format(tr("given")) if row.order.given else ""
        is_said = row.state is OrderState.COUNTERMANDED or self._delegate.has_logged
        return form.format(tr(row.state.value)) if is_said else ""

    def _fill(self, groups: list[tuple[str, list[OrderRow]]]) -> None:
        view, chosen, scrolled = self.view, self.current, self.view.verticalScrollBar().value()
        self._groups = groups
        view.blockSignals(True)
        view.clear()
        self._delegate.rows = [each for _, members in groups for each in members]
        self._delegate.has_logged = any(each.key for each in self.rows)
        positions = iter(range(len(self.rows)))
        for heading, members in groups:
            if heading:
                view.addItem(_heading(heading))
            for each in members:
                view.addItem(item := _item(each, next(positions)))
                if chosen and each.order.line == chosen.line and not view.currentItem():
                    view.setCurrentItem(item)
        view.blockSignals(False)
        view.fit_height()
        view.doItemsLayout()
        view.verticalScrollBar().setValue(scrolled)

    def _on_change(self, change: Change) -> None:
        if not change.preview:
            self.refresh()

    def _on_tick(self) -> None:
        items = map(self.view.item, range(self.view.count()))
        for item in (item for item in items if item.data(ROW_ROLE) is not None):
            listed, ticked = (
                self.rows[item.data(ROW_ROLE)],
                item.checkState() == Qt.CheckState.Checked,
            )
            if listed.key and ticked != listed.order.given:
                self._mark([listed], ticked)
                return

    def _mark(self, rows: Sequence[OrderRow], given: bool) -> None:
        keys = {each.key for each in rows if each.key}
        text = tr_count(len(keys), "Tick an order as given", "Tick {n} orders as given")
        text = text if given else tr("Take back the tick of an order")
        if not self._workbench.attempt(text, lambda view: mark_given(view, keys, given)):
            self._fill(self._groups)

    def _reveal(self) -> None:
        order, project = self.current, self._workbench.project
        if order and project.network.has_station(order.station):
            selection = self._workbench.selection
            own = (order.train, *order.followers)
            selection.select(key for key in own if key in project.trains)
            selection.revealed.emit(FocusArea((order.station,), order.time, order.time))


class OrderWindow(QDialog):
    """All the day's orders, beside the main window. It shows the answer that `source` shows."""

    def __init__(self, source: OrderList, workbench: Workbench) -> None:
        super().__init__(source.window())
        self.setWindowTitle(tr("Orders"))
        self.orders = OrderList(workbench, is_window=True)
        self.setLayout(column(self.orders, margin=6))
        self.resize(760, 600)
        source.answer_changed.connect(lambda: self.orders.show_answer(source.answer))
        self.orders.show_answer(source.answer)


class _TallList(WrappingList):
    """A list that shows all its items, since the panel around it scrolls."""

    def __init__(self) -> None:
        super().__init__()
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fit_height(self) -> None:
        self.setFixedHeight(self.full_height())


def _heading(text: str) -> QListWidgetItem:
    item = QListWidgetItem(text)
    font = item.font()
    font.setBold(True)
    item.setFont(font)
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    return item


def _item(listed: OrderRow, position: int) -> QListWidgetItem:
    item = QListWidgetItem(listed.order.line)
    item.setData(ROW_ROLE, position)
    item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
    if listed.key:
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsUserCheckable)
        item.setCheckState(Qt.CheckState.Checked if listed.order.given else Qt.CheckState.Unchecked)
        item.setToolTip(tr("Tick it off once it has been given"))
    return item


def _count_text(rows: Sequence[OrderRow], listed: int) -> str:
    """Count the orders by their state."""
    states = [each.state for each in rows]
    new, gone = states.count(OrderState.NEW), states.count(OrderState.COUNTERMANDED)
    standing = [each for each in rows if each.state is OrderState.STANDING]
    to_give = sum(not each.order.given for each in standing)
    in_force = tr_count(len(standing), "{n} order in force", "{n} orders in force")
    ticks = tr("{n} to give", n=to_give) if to_give else tr("all given")
    parts = [
        tr_count(new, "{n} new order", "{n} new orders") * bool(new),
        f"{in_force} ({ticks})" * bool(standing),
        tr("{n} countermanded", n=gone) * bool(gone),
    ]
    text = ", ".join(filter(None, parts)) or tr("No order is left to carry out.")
    if listed < len(rows):
        return tr("{count}. The first {n} are here, and all in the window.", count=text, n=listed)
    return text
