"""Paints a row of the list of orders: a tick box, the time and state, the order and its reason."""

import math
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QFontMetricsF, QPainter, QPalette
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from railgui.i18n import tr
from railgui.model.clock import format_minute
from railgui.solvers.dispatch.orders.table import OrderState
from railgui.views.solvers.dispatch.order_rows import OrderRow
from railgui.views.widgets.theme import current_theme
from railgui.views.widgets.wrapping import draw_wrapped, wrapped_height

ROW_ROLE = Qt.ItemDataRole.UserRole  # the position of an item's `OrderRow`; a heading has none
_MARGIN = 3
_WIDE = 500  # pixels

_Index = QModelIndex | QPersistentModelIndex


class _Layout(NamedTuple):
    """The places of a row's texts. The order begins with `indent`, to leave room for the time."""

    time: QRect
    indent: str
    order: QRect
    reason: QRect


class OrderDelegate(QStyledItemDelegate):
    """Draws the `rows`. If the list `has_logged` orders, it marks those of an answer as new."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view
        self.rows: list[OrderRow] = []
        self.has_logged = False

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        if (at := index.data(ROW_ROLE)) is None:
            super().paint(painter, option, index)
            return
        row, own, theme = self.rows[at], self._option(option, index), current_theme()
        layout, own.text = self._layout(own, row), ""
        self._view.style().drawControl(
            QStyle.ControlElement.CE_ItemViewItem, own, painter, self._view
        )
        is_gone = row.state is OrderState.COUNTERMANDED
        faint, state = QColor(theme.faint), QColor(theme.conflict if is_gone else theme.good)
        plain = faint if row.order.given or is_gone else own.palette.color(QPalette.ColorRole.Text)
        if QStyle.StateFlag.State_Selected in own.state:
            plain = faint = state = own.palette.color(QPalette.ColorRole.HighlightedText)
        struck = QFont(own.font)
        struck.setStrikeOut(is_gone)
        painter.save()
        painter.setFont(_bold(own.font))
        painter.setPen(state if self._is_marked(row) else plain)
        painter.drawText(layout.time, Qt.AlignmentFlag.AlignTop, self._time(row))
        painter.setFont(struck)
        painter.setPen(plain)
        draw_wrapped(painter, layout.order, layout.indent + row.order.text)
        painter.setFont(own.font)
        painter.setPen(state if is_gone else faint)
        draw_wrapped(painter, layout.reason, _reason(row))
        painter.restore()

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        own = self._option(option, index)
        width, line = self._view.viewport().width(), own.fontMetrics.height()
        if (at := index.data(ROW_ROLE)) is None:
            return QSize(width, line + 3 * _MARGIN)
        own.rect = QRect(0, 0, width, line)
        layout = self._layout(own, self.rows[at])
        return QSize(width, layout.order.height() + layout.reason.height() + 2 * _MARGIN)

    def _option(self, option: QStyleOptionViewItem, index: _Index) -> QStyleOptionViewItem:
        own = QStyleOptionViewItem(option)
        self.initStyleOption(own, index)
        return own

    def _is_marked(self, row: OrderRow) -> bool:
        return self.has_logged and row.state is OrderState.NEW

    def _time(self, row: OrderRow) -> str:
        time = format_minute(row.order.time)
        return tr("{time} new", time=time) if self._is_marked(row) else time

    def _layout(self, option: QStyleOptionViewItem, row: OrderRow) -> _Layout:
        """Give the time a column if there is room, and otherwise begin the first line with it."""
        # While some orders have a tick box, the others leave room for one.
        boxed = QStyleOptionViewItem(option)
        if self.has_logged:
            boxed.features |= QStyleOptionViewItem.ViewItemFeature.HasCheckIndicator
        element = QStyle.SubElement.SE_ItemViewItemText
        left = self._view.style().subElementRect(element, boxed, self._view).left() + _MARGIN
        top, font, bold = (
            option.rect.top() + _MARGIN,
            QFont(option.font),
            QFontMetrics(_bold(option.font)),
        )
        time = QRect(left, top, bold.horizontalAdvance(f"{self._time(row)} "), bold.height())
        indent = ""
        if option.rect.width() >= _WIDE:
            left += bold.horizontalAdvance(tr("{time} new", time="00:00") + "  ")
        else:
            space = "\N{NO-BREAK SPACE}"
            indent = space * math.ceil(time.width() / QFontMetricsF(font).horizontalAdvance(space))
        width, why = option.rect.right() - left - _MARGIN, _reason(row)
        order = QRect(left, top, width, wrapped_height(indent + row.order.text, font, width))
        reason = QRect(
            left, order.bottom() + 1, width, wrapped_height(why, font, width) * bool(why)
        )
        return _Layout(time, indent, order, reason)


def _bold(font: QFont) -> QFont:
    bold = QFont(font)
    bold.setBold(True)
    return bold


def _reason(row: OrderRow) -> str:
    if row.state is OrderState.COUNTERMANDED:
        return tr("Countermanded; it has been given" if row.order.given else "Countermanded")
    return row.order.reason[:1].upper() + row.order.reason[1:]
