"""Paints a row of the list of orders: a tick box, the time and state, the order and its reason."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPalette
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from railgui.i18n import tr
from railgui.model.clock import format_minute
from railgui.solvers.dispatch.orders.table import OrderState
from railgui.views.solvers.dispatch.order_rows import OrderRow
from railgui.views.widgets.theme import current_theme
from railgui.views.widgets.wrapping import draw_wrapped, wrapped_height

ROW_ROLE = Qt.ItemDataRole.UserRole  # the position of an item's `OrderRow`; a heading has none
_MARGIN = 3

_Index = QModelIndex | QPersistentModelIndex


class OrderDelegate(QStyledItemDelegate):
    """Draws the `rows`. With `marks_new`, an answer's orders are told from those in force."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view
        self.rows: list[OrderRow] = []
        self.marks_new = False

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        if (at := index.data(ROW_ROLE)) is None:
            super().paint(painter, option, index)
            return
        row, own, theme = self.rows[at], self._option(option, index), current_theme()
        left, text, reason = self._boxes(own, row)
        own.text = ""
        self._view.style().drawControl(
            QStyle.ControlElement.CE_ItemViewItem, own, painter, self._view
        )
        colours = [own.palette.color(QPalette.ColorRole.Text), QColor(theme.faint)]
        is_gone = row.state is OrderState.COUNTERMANDED
        colours.append(QColor(theme.conflict if is_gone else theme.good))
        if QStyle.StateFlag.State_Selected in own.state:
            colours = [own.palette.color(QPalette.ColorRole.HighlightedText)] * 3
        bold, struck = QFont(own.font), QFont(own.font)
        bold.setBold(True)
        struck.setStrikeOut(is_gone)
        painter.save()
        painter.setFont(bold)
        painter.setPen(colours[row.order.given or is_gone])
        painter.drawText(left, Qt.AlignmentFlag.AlignTop, format_minute(row.order.time))
        painter.setFont(struck)
        draw_wrapped(painter, text, row.order.text)
        painter.setFont(own.font)
        painter.setPen(colours[2 if is_gone else 1])
        draw_wrapped(painter, reason, self._reason(row))
        if self.marks_new and row.state is OrderState.NEW:
            painter.setPen(colours[2])
            below = left.adjusted(0, own.fontMetrics.height(), 0, 0)
            painter.drawText(below, Qt.AlignmentFlag.AlignTop, tr("new"))
        painter.restore()

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        own = self._option(option, index)
        width, line = self._view.viewport().width(), own.fontMetrics.height()
        if (at := index.data(ROW_ROLE)) is None:
            return QSize(width, line + 3 * _MARGIN)
        own.rect = QRect(0, 0, width, line)
        row = self.rows[at]
        least = line * (1 + (self.marks_new and row.state is OrderState.NEW))
        _, text, reason = self._boxes(own, row)
        return QSize(width, max(least, text.height() + reason.height()) + 2 * _MARGIN)

    def _option(self, option: QStyleOptionViewItem, index: _Index) -> QStyleOptionViewItem:
        own = QStyleOptionViewItem(option)
        self.initStyleOption(own, index)
        return own

    def _reason(self, row: OrderRow) -> str:
        if row.state is OrderState.COUNTERMANDED:
            return tr("Countermanded; it has been given" if row.order.given else "Countermanded")
        return row.order.reason[:1].upper() + row.order.reason[1:]

    def _boxes(self, option: QStyleOptionViewItem, row: OrderRow) -> tuple[QRect, QRect, QRect]:
        """Return the places of the time, the order and the reason."""
        # While some orders have a tick box, the others leave room for one.
        boxed = QStyleOptionViewItem(option)
        if any(each.key for each in self.rows):
            boxed.features |= QStyleOptionViewItem.ViewItemFeature.HasCheckIndicator
        element = QStyle.SubElement.SE_ItemViewItemText
        start = self._view.style().subElementRect(element, boxed, self._view).left() + _MARGIN
        top, font = option.rect.top() + _MARGIN, QFont(option.font)
        left = QRect(
            start, top, option.fontMetrics.horizontalAdvance("00:00__"), option.rect.height()
        )
        width = option.rect.right() - left.right() - _MARGIN
        text = QRect(left.right(), top, width, wrapped_height(row.order.text, font, width))
        why = self._reason(row)
        height = wrapped_height(why, font, width) if why else 0
        return left, text, QRect(left.right(), text.bottom() + 1, width, height)
