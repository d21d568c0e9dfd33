"""Word-wrapped text, and a list widget whose items wrap."""

import math
import re
from functools import lru_cache

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPalette, QTextLayout, QTextOption
from PySide6.QtWidgets import QLabel, QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

_MARGIN = 3
_LINE_SEPARATOR = "\u2028"
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:h|min|s|km|m|t|kWh|kW|kN)\b|%)")


def with_units_attached(text: str) -> str:
    """Put a no-break space between each number and its unit."""
    return _SPACE_BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)


class WrappingLabel(QLabel):
    """A plain-text label that wraps, but never between a number and its unit."""

    def __init__(self, text: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setText(text)

    def setText(self, text: str) -> None:
        super().setText(with_units_attached(text))

    def text(self) -> str:
        return super().text().replace("\N{NO-BREAK SPACE}", " ")


def _laid_out(text: str, font: QFont, width: int) -> QTextLayout:
    """Lay text out, breaking between words, or inside a word that is wider than a line."""
    text = with_units_attached(text).replace("\n", _LINE_SEPARATOR)
    layout, option = QTextLayout(text, font), QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    layout.beginLayout()
    top = 0.0
    while (line := layout.createLine()).isValid():
        line.setLeadingIncluded(True)
        line.setLineWidth(max(1, width))
        line.setPosition(QPointF(0, top))
        top += line.height()  # a fallback font, as for Chinese, makes a line taller
    layout.endLayout()
    return layout


@lru_cache(maxsize=4096)
def wrapped_height(text: str, font: QFont, width: int) -> int:
    """Return the height in pixels of text wrapped to `width`."""
    return math.ceil(_laid_out(text, font, width).boundingRect().height())


def draw_wrapped(painter: QPainter, box: QRect, text: str) -> None:
    """Draw wrapped text in a box, left-aligned and centred vertically."""
    layout = _laid_out(text, painter.font(), box.width())
    spare = max(0.0, box.height() - layout.boundingRect().height())
    layout.draw(painter, QPointF(box.left(), box.top() + spare // 2))


class WrappingList(QListWidget):
    """A list whose items wrap.

    Use it for short lists only: every item is measured whenever the width changes.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setItemDelegate(_Delegate(self))
        self.setWordWrap(True)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def event(self, event: QEvent) -> bool:
        """Refit here, since a height set in `resizeEvent` never reaches the viewport."""
        handled = super().event(event)
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self.fit_height()
        return handled

    def fit_height(self) -> None:
        """Hook for subclasses that size themselves to their items, called when those rewrap."""

    def full_height(self) -> int:
        """Return the height needed to show every item."""
        self.doItemsLayout()
        rows = sum(self.sizeHintForRow(row) + 2 * self.spacing() for row in range(self.count()))
        return rows + 2 * self.frameWidth()


class _Delegate(QStyledItemDelegate):
    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        own = QStyleOptionViewItem(option)
        self.initStyleOption(own, index)
        text, box = own.text, self._text_box(own)
        own.text = ""
        self._view.style().drawControl(
            QStyle.ControlElement.CE_ItemViewItem, own, painter, self._view
        )
        selected = QStyle.StateFlag.State_Selected in own.state
        role = QPalette.ColorRole.HighlightedText if selected else QPalette.ColorRole.Text
        painter.setPen(own.palette.color(role))
        painter.setFont(own.font)
        draw_wrapped(painter, box, text)

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        own = QStyleOptionViewItem(option)
        self.initStyleOption(own, index)
        width = self._view.viewport().width() - 2 * self._view.spacing()
        own.rect = QRect(0, 0, width, own.fontMetrics.height())
        height = wrapped_height(own.text, QFont(own.font), self._text_box(own).width())
        return QSize(width, height + 2 * _MARGIN)

    def _text_box(self, option: QStyleOptionViewItem) -> QRect:
        element = QStyle.SubElement.SE_ItemViewItemText
        box = self._view.style().subElementRect(element, option, self._view)
        box.setRight(option.rect.right())
        return box.adjusted(_MARGIN, 0, -_MARGIN, 0)
