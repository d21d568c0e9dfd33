"""Paints table cells and creates their editors."""

from PySide6.QtCore import QAbstractItemModel, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionButton,
    QStyleOptionViewItem,
    QWidget,
)

from railgui.views.widgets.tables.model import Cell, CellStyle, Index, SheetModel
from railgui.views.widgets.theme import current_theme, faded, icon
from railgui.views.widgets.wrapping import draw_wrapped, wrapped_height

PADDING = 5
_SWATCH = 16
ICON_REACH = PADDING + _SWATCH
_STRETCHED = 150
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def width_of(cell: Cell, metrics: QFontMetrics) -> int:
    """Return the width in pixels that a cell needs to show its text on one line."""
    if cell.checked is not None:
        return 30
    text = metrics.horizontalAdvance(cell.text or cell.placeholder)
    return (
        round(text * (1.15 if cell.style is CellStyle.STRONG else 1))
        + 2 * PADDING
        + 4
        + _SWATCH * bool(cell.swatch or cell.icon)
    )


def height_of(cell: Cell, font: QFont, metrics: QFontMetrics, width: int) -> int:
    """Return the height of a cell's wrapped text at this width, or 0 if one line is enough."""
    text = cell.text or cell.placeholder
    if cell.checked is not None or not text:
        return 0
    room = width - 2 * PADDING - _SWATCH * bool(cell.swatch or cell.icon)
    if cell.style in (CellStyle.ASSUMED, CellStyle.STRONG):
        metrics = QFontMetrics(font := _font_for(cell, font))
    return 0 if _fits(text, metrics, room) else wrapped_height(text, font, room) + 4


def _fits(text: str, metrics: QFontMetrics, width: int) -> bool:
    return "\n" not in text and metrics.horizontalAdvance(text) <= width


def _font_for(cell: Cell, plain: QFont) -> QFont:
    font = QFont(plain)
    if cell.text:
        font.setItalic(cell.style is CellStyle.ASSUMED)
        font.setBold(cell.style is CellStyle.STRONG)
        font.setStrikeOut(cell.style is CellStyle.STRUCK)
    return font


class CellDelegate(QStyledItemDelegate):
    """Paints a cell from one call to the model, where Qt's own delegate makes seven."""

    def __init__(self, model: SheetModel, view: QWidget) -> None:
        super().__init__(view)
        self._model, self._view = model, view

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        cell, theme, rect = (
            self._model.cell(index.row(), index.column()),
            current_theme(),
            option.rect,
        )
        state = option.state
        if QStyle.StateFlag.State_Selected in state:
            painter.fillRect(
                rect, QColor(theme.background)
            )  # over the style's own, darker highlight
            painter.fillRect(rect, faded(theme.accent, 0.2))
        if QStyle.StateFlag.State_HasFocus in state:
            painter.setPen(QColor(theme.accent))
            painter.drawRect(rect.adjusted(0, 0, -1, -1))
        if cell.checked is not None:
            self._paint_box(painter, rect, cell.checked)
            return
        rect = rect.adjusted(PADDING, 0, -PADDING, 0)
        if cell.swatch:
            painter.fillRect(rect.x(), rect.center().y() - 4, 10, 10, theme.legible(cell.swatch))
            rect.adjust(_SWATCH, 0, 0, 0)
        if cell.icon:
            icon(cell.icon).paint(painter, rect.x() - 2, rect.center().y() - 7, _SWATCH, _SWATCH)
            rect.adjust(_SWATCH, 0, 0, 0)
        if text := cell.text or cell.placeholder:
            style = cell.style if cell.text else CellStyle.FAINT
            painter.setFont(_font_for(cell, option.font))
            colours = {
                CellStyle.FAINT: theme.faint,
                CellStyle.ASSUMED: theme.faint,
                CellStyle.STRUCK: theme.faint,
                CellStyle.ALERT: theme.conflict,
            }
            painter.setPen(QColor(colours.get(style, theme.text)))
            if not _fits(text, painter.fontMetrics(), rect.width()):
                draw_wrapped(painter, rect, text)
                return
            # In a column that is stretched, a number stays under its heading.
            right = cell.numeric and rect.width() < _STRETCHED
            painter.drawText(rect, _RIGHT if right else _LEFT, text)

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        cell = self._model.cell(index.row(), index.column())
        return QSize(width_of(cell, option.fontMetrics), option.fontMetrics.height() + 6)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        text = self._model.cell(index.row(), index.column()).text
        if choices := self._model.choices(index.row(), index.column()):
            box = QComboBox(parent)
            box.addItems(choices)
            box.setCurrentText(text)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            box.activated.connect(lambda _: self._commit(box))
            QTimer.singleShot(0, box, box.showPopup)
            return box
        return QLineEdit(text, parent, frame=False)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Do nothing: `createEditor` sets the text, and a refresh must not overwrite typing."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """Do nothing: `Sheet.commitData` enters the text, since it may fill several cells."""

    def _commit(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)

    def _paint_box(self, painter: QPainter, cell: QRect, checked: bool) -> None:
        option = QStyleOptionButton()
        option.palette = QPalette(self._view.palette())
        option.rect = QRect(cell.center().x() - 6, cell.center().y() - 6, 14, 14)
        state = QStyle.StateFlag
        option.state = state.State_Enabled | (state.State_On if checked else state.State_Off)
        self._view.style().drawPrimitive(
            QStyle.PrimitiveElement.PE_IndicatorCheckBox, option, painter
        )
