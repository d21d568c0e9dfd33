"""Input fields that show errors where they were typed, and dialogs made of such fields."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any, Generic, TypeVar, cast

from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QWidget,
)

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.views.widgets.basic import column
from railgui.views.widgets.codecs import Codec

T = TypeVar("T")
W = TypeVar("W", bound=QWidget | QLayout)

_ERROR_MS = 6000
_ALERT = "background: #b3161b; color: white; border-radius: 3px; padding: 4px 7px"


class ErrorLabel(QLabel):
    """An error message on a red background, hidden while it is empty."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setStyleSheet(_ALERT)
        self.hide()

    def set_error(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


def show_error(field: QWidget, text: str, at: QPoint | None = None) -> None:
    """Show a message for a few seconds under a field, or under the point `at` in it.

    It replaces any earlier message in the window, so empty text just removes that one.
    """
    window, direct = field.window(), Qt.FindChildOption.FindDirectChildrenOnly
    for old in window.findChildren(ErrorLabel, "floating", direct):
        old.hide()
        old.deleteLater()
    if not text:
        return
    bubble = ErrorLabel(window)
    bubble.setObjectName("floating")
    bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    bubble.set_error(text)
    width = min(bubble.fontMetrics().horizontalAdvance(text) + 24, 360, window.width())
    bubble.resize(width, bubble.heightForWidth(width))
    corner = field.mapTo(window, at or field.rect().bottomLeft()) + QPoint(0, 2)
    if corner.y() + bubble.height() > window.height():
        corner.setY(corner.y() - bubble.height() - 28)
    bubble.move(min(corner.x(), window.width() - width), corner.y())
    bubble.raise_()
    QTimer.singleShot(_ERROR_MS, bubble, bubble.deleteLater)


class Entry(QLineEdit, Generic[T]):
    """A text field for one value, which a codec formats and parses."""

    changed = Signal()  # the user finished an edit, valid or not

    def __init__(self, codec: Codec[T], value: T, placeholder: str = "") -> None:
        super().__init__()
        self._codec = codec
        self.setPlaceholderText(placeholder)
        self.setMinimumWidth(48)
        self.set(value)
        self.editingFinished.connect(self._check)
        self.textEdited.connect(lambda _: show_error(self, ""))

    @property
    def value(self) -> T:
        """The parsed text. Raises InputError if the text is not valid."""
        return self._codec.parse(self.text())

    def set(self, value: T) -> None:
        self.setText(self._codec.show(value))
        self.setStyleSheet("")

    def _check(self) -> None:
        if not self.isModified():
            return
        try:
            self.set(self.value)
        except InputError as error:
            self.setStyleSheet("QLineEdit { border: 2px solid #d7191c }")
            show_error(self, str(error))
        self.changed.emit()


class Picker(QComboBox, Generic[T]):
    """A combo box whose choices are pairs of a text and a value."""

    changed = Signal()  # by the user

    def __init__(self, choices: Iterable[tuple[str, T]] = (), min_chars: int = 8) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min_chars)
        self._choices: list[tuple[str, T]] = []
        self.set_choices(choices)
        self.activated.connect(self.changed)

    @property
    def value(self) -> T:
        """The chosen value, or None if there are no choices."""
        return self._choices[self.currentIndex()][1] if self._choices else cast(T, None)

    def set(self, value: T) -> None:
        """Choose this value if it is among the choices. `changed` is not emitted."""
        values = [each for _, each in self._choices]
        if value in values:
            self.setCurrentIndex(values.index(value))

    def set_choices(self, choices: Iterable[tuple[str, T]]) -> None:
        """Replace the choices, keeping the chosen value if it is still among them."""
        if (wanted := list(choices)) != self._choices:
            chosen, self._choices = self.value, wanted
            self.clear()
            self.addItems([text for text, _ in wanted])
            self.view().setMinimumWidth(min(420, self.view().sizeHintForColumn(0) + 24))
            self.set(chosen)


def station_choices(network: Network) -> list[tuple[str, int]]:
    """Return the name and id of each station, sorted by name, for a `Picker`."""
    return sorted(((s.name, s.id) for s in network.stations), key=lambda pair: pair[0].casefold())


class Form(QFormLayout):
    """A compact form layout."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setVerticalSpacing(4)
        self.setFieldGrowthPolicy(self.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def add(self, name: str, field: W) -> W:
        """Add a row and return its field. Without a name, the field takes the full width."""
        cells: list[Any] = [name, field] if name else [field]
        self.addRow(*cells)
        return field


class FormDialog(QDialog):
    """A dialog with a form, a button labelled `verb`, and Cancel.

    Add fields to `form`, then call `ask`.
    """

    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(380)
        self.form, self.error_label = Form(), ErrorLabel()
        self._buttons = buttons = QDialogButtonBox(self)
        buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.addButton(tr("Cancel"), QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(
            False
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(layout := column(self.form, self.error_label, buttons, margin=12))
        layout.setSpacing(10)
        self._on_accept: Callable[[], object] = lambda: None

    def ask(self, on_accept: Callable[[], object]) -> None:
        """Open the dialog without blocking, and call `on_accept` when the user confirms.

        If that raises InputError, the dialog stays open and shows the message.
        """
        self._on_accept = on_accept
        self._order_tabs()
        self.open()

    def accept(self) -> None:
        try:
            self._on_accept()
        except InputError as error:
            show_error(self, "")
            self.error_label.set_error(str(error))
        else:
            super().accept()

    def _order_tabs(self) -> None:
        """Set the tab order from the layout, whatever order the fields were created in."""
        fields = [*_fields_of(self.form), *self._buttons.buttons()]
        for one, other in pairwise(fields):
            self.setTabOrder(one, other)
        if self.focusWidget() is None:
            fields[0].setFocus()


def _fields_of(layout: QLayout) -> Iterator[QWidget]:
    items = [layout.itemAt(index) for index in range(layout.count())]
    if isinstance(layout, QFormLayout):
        places = [layout.getItemPosition(index)[0] for index in range(layout.count())]  # type: ignore[index]
        items = [items[index] for index in sorted(range(len(items)), key=places.__getitem__)]
    for item in filter(None, items):
        if inner := item.layout():
            yield from _fields_of(inner)
        elif (widget := item.widget()) and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
