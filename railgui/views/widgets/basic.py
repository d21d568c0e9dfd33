"""Shorthand for labels, buttons and layouts, and `Refresher`, which keeps a widget up to date."""

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from railgui.controller.document import Change, Document
from railgui.views.widgets.theme import icon
from railgui.views.widgets.wrapping import WrappingLabel

_PREVIEW_MS = 120
STRETCH = None


def label(text: str = "", wrap: bool = False, faint: bool = False) -> QLabel:
    """Make a plain-text label, so that a name such as <b> is never read as markup."""
    result = WrappingLabel(text) if wrap else QLabel(text, textFormat=Qt.TextFormat.PlainText)
    if faint:
        result.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return result


def colour_text(widget: QWidget, colour: str) -> None:
    """Set the text colour of a widget."""
    palette = widget.palette()
    palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
    widget.setPalette(palette)


def plain_tooltip(text: str) -> str:
    """Escape plain text for a tooltip, which Qt might otherwise read as rich text."""
    return text and "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def escape_ampersands(name: str) -> str:
    """Escape a name for a tab, menu or button, where & would mark a shortcut."""
    return name.replace("&", "&&")


def button(text: str, on_click: Callable[[], object]) -> QPushButton:
    result = QPushButton(text, autoDefault=False)
    result.clicked.connect(lambda: on_click())
    return result


def tick_box(text: str, checked: bool = False) -> QCheckBox:
    result = QCheckBox(text)
    result.setChecked(checked)
    return result


def icon_button(
    name: str, text: str, on_click: Callable[[], object], named: bool = False
) -> QToolButton:
    """Make a flat button with the icon `name`.

    Its `text` is beside the icon if `named`, and otherwise in the tooltip.
    """
    result = QToolButton()
    result.setAutoRaise(True)
    result.setIcon(icon(name))
    result.setText(text)
    result.setAccessibleName(text)
    if named:
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    else:
        result.setToolTip(text)
    result.clicked.connect(lambda: on_click())
    return result


def row(*items: QWidget | QLayout | None, margin: int = 0) -> QHBoxLayout:
    """Lay items out from left to right. `STRETCH` takes up the spare space."""
    layout = QHBoxLayout()
    _fill(layout, items, margin)
    return layout


def column(*items: QWidget | QLayout | None, margin: int = 0) -> QVBoxLayout:
    """Lay items out from top to bottom. `STRETCH` takes up the spare space."""
    layout = QVBoxLayout()
    _fill(layout, items, margin)
    return layout


def widget_with(layout: QLayout) -> QWidget:
    """Wrap a layout in a widget."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scroll_area(body: QWidget) -> QScrollArea:
    """Wrap a widget in an area that scrolls vertically and gives it the available width."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(body)
    body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return area


def _fill(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], margin: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(4)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)


class CollapsibleSection(QWidget):
    """A clickable heading that shows or hides the content under it."""

    def __init__(self, title: str, content: QWidget, expanded: bool = False) -> None:
        super().__init__()
        self.content = content
        self.toggle_button = icon_button(
            "chevron-right", title, lambda: self.expand(content.isHidden()), True
        )
        self.setLayout(column(self.toggle_button, content))
        self.expand(expanded)

    def expand(self, checked: bool = True) -> None:
        """Show the content, or hide it if `checked` is false."""
        self.toggle_button.setIcon(icon("chevron-down" if checked else "chevron-right"))
        self.content.setVisible(checked)


class Refresher(QObject):
    """Calls `refresh` when the project changes, to keep a widget up to date.

    A hidden widget is not refreshed until it is shown. During a drag, refreshes are throttled, or
    skipped if `follows_drags` is false.
    """

    def __init__(self, widget: QWidget, document: Document, refresh: Callable[[], None]) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._outdated = widget, refresh, True
        self.follows_drags = True
        self._timer = QTimer(self, singleShot=True, interval=_PREVIEW_MS)
        self._timer.timeout.connect(self.update)
        document.changed.connect(self._on_change)
        widget.installEventFilter(self)

    def update(self) -> None:
        """Refresh the widget now if it is visible, and otherwise when it is next shown."""
        self._timer.stop()
        self._outdated = not self._widget.isVisible()
        if not self._outdated:
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and self._outdated:
            self._outdated = False
            self._refresh()
        return False

    def _on_change(self, change: Change) -> None:
        if not change.preview:
            self.update()
        elif self.follows_drags and not self._timer.isActive():
            self._timer.start()
