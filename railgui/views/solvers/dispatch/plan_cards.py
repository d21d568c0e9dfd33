"""The plans to choose from, as buttons side by side with their figures in line."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QEnterEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from railgui.i18n import tr, tr_count
from railgui.model.clock import MINUTE, format_time, nearest_minute
from railgui.solvers.dispatch.result import Outcome
from railgui.views.widgets.basic import row
from railgui.views.widgets.painting import font, pen
from railgui.views.widgets.theme import current_theme, faded
from railgui.views.widgets.wrapping import draw_wrapped, wrapped_height

_MOST_CARDS = 3
_FONT_SIZE = 11
_PADDING = 5
_GAP = 3  # under the title, and above the figures for a longer closure


class Card(NamedTuple):
    """The name of a plan, its figures, and those if the closure lasts longest."""

    title: str
    outcome: Outcome
    if_longest: Outcome | None = None


class _Line(NamedTuple):
    text: str
    is_heading: bool = False
    is_faint: bool = False


def figure_lines(outcome: Outcome) -> list[str]:
    """Return the stops lost, the total and the worst delay, and when trains are back to plan."""
    total, worst = (nearest_minute(seconds) // MINUTE for seconds in outcome[1:3])
    back = outcome.back_to_plan
    return [
        tr_count(outcome.lost_stops, "{n} stop lost", "{n} stops lost"),
        tr("Total {n} min", n=total),
        tr("Worst {n} min", n=worst),
        tr("On plan")
        if back is None
        else tr("On plan {time}", time=format_time(-(-back // MINUTE) * MINUTE)),
    ]


class PlanCards(QWidget):
    """A button for each plan, of which one is checked. It is hidden while there are none."""

    chosen = Signal(int)  # by the user
    pointed = Signal()  # `pointed_at` has changed

    def __init__(self) -> None:
        super().__init__()
        self.cards: list[Card] = []
        self.buttons = [_CardButton(self) for _ in range(_MOST_CARDS)]
        self.setLayout(row(*self.buttons))
        for index, each in enumerate(self.buttons):
            # An arrow key only toggles, and a click on the checked card does not.
            each.clicked.connect(partial(self._on_press, index))
            each.toggled.connect(partial(self._on_press, index))
        self.hide()

    @property
    def pointed_at(self) -> int | None:
        """The position of the card under the pointer."""
        shown = self.buttons[: len(self.cards)]
        return next((index for index, each in enumerate(shown) if each.is_pointed_at), None)

    def show_cards(self, cards: Sequence[Card], chosen: int = 0, stale: bool = False) -> None:
        self.cards = list(cards)
        has_range = any(card.if_longest for card in cards)
        self.blockSignals(True)
        for index, each in enumerate(self.buttons):
            if index < len(cards):
                each.show_card(cards[index], len(cards) > 1, stale, has_range)
            each.setVisible(index < len(cards))
        self.buttons[chosen].setChecked(True)
        self.blockSignals(False)
        self.setVisible(bool(cards))
        self._align()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._align()

    def _on_press(self, index: int, *_: bool) -> None:
        if self.buttons[index].isChecked():
            self.chosen.emit(index)

    def _align(self) -> None:
        """Make each line as tall as it is on any card, so that the figures can be compared."""
        if not (shown := self.buttons[: len(self.cards)]):
            return
        width = (self.width() + 4) // len(shown) - 4 - 2 * _PADDING
        heights = [0] * max(len(each.lines) for each in shown)
        for each in shown:
            for at, line in enumerate(each.lines):
                own = wrapped_height(line.text, font(_FONT_SIZE, line.is_heading), width)
                heights[at] = max(heights[at], own + _GAP * line.is_heading)
        for each in shown:
            each.heights = heights
            each.update()
        self.setFixedHeight(sum(heights) + 2 * _PADDING)


class _CardButton(QAbstractButton):
    def __init__(self, cards: PlanCards) -> None:
        super().__init__(cards)
        self._cards, self._is_choice, self._is_stale = cards, False, False
        self.lines: list[_Line] = []
        self.heights: list[int] = []
        self.is_pointed_at = False
        self.setCheckable(True)
        self.setAutoExclusive(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def show_card(self, card: Card, is_choice: bool, is_stale: bool, has_range: bool) -> None:
        self._is_choice, self._is_stale = is_choice, is_stale
        self.lines = [_Line(card.title, True), *map(_Line, figure_lines(card.outcome))]
        if has_range:
            longest = figure_lines(card.if_longest) if card.if_longest else [tr("Not known")]
            self.lines.append(_Line(tr("At the longest"), True, True))
            self.lines += [_Line(text, is_faint=True) for text in longest]
        self.setAccessibleName(card.title)
        self.setAccessibleDescription(", ".join(line.text for line in self.lines[1:]))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if is_choice else Qt.FocusPolicy.NoFocus)

    def sizeHint(self) -> QSize:
        return QSize(100, 100)

    def enterEvent(self, event: QEnterEvent) -> None:
        self._point(True)

    def leaveEvent(self, event: QEvent) -> None:
        self._point(False)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, is_chosen = current_theme(), self._is_choice and self.isChecked()
        is_marked = is_chosen or (self._is_choice and self.is_pointed_at)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.5 if self._is_stale else 1)
            dashes = [2.0, 1.0] if self.hasFocus() and self._by_keyboard() else None
            edge = pen(theme.accent if is_marked else theme.grid_bold, 1 + is_chosen, dashes)
            painter.setPen(edge)
            for fill in (QColor(theme.background), faded(theme.accent, 0.1 * is_chosen)):
                painter.setBrush(fill)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 4, 4)
            top, width = _PADDING, self.width() - 2 * _PADDING
            for at, (line, height) in enumerate(zip(self.lines, self.heights, strict=False)):
                painter.setFont(font(_FONT_SIZE, line.is_heading))
                painter.setPen(QColor(theme.faint if line.is_faint else theme.text))
                own = wrapped_height(line.text, painter.font(), width)
                above = _GAP if at and line.is_heading else 0
                draw_wrapped(painter, QRect(_PADDING, top + above, width, own), line.text)
                top += height

    def _by_keyboard(self) -> bool:
        return self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)

    def _point(self, is_pointed_at: bool) -> None:
        self.is_pointed_at = is_pointed_at
        self.update()
        self._cards.pointed.emit()
