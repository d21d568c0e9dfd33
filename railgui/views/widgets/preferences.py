"""The user's settings for the window, stored with QSettings and not in any project."""

from pathlib import Path

import msgspec
from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, Signal
from PySide6.QtGui import QGuiApplication

from railgui.views.widgets.saved_view import SavedView
from railgui.views.widgets.theme import DARK, LIGHT, Theme, apply_theme

_MAX_RECENT_FILES = 10
_MAX_SAVED_VIEWS = 200


class Preferences(QObject):
    """The theme, station spacing, snap interval, recent files, saved views and window layout."""

    look_changed = Signal()
    recent_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._store = QSettings()
        system_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.theme: Theme = DARK if self._store.value("dark", system_dark, bool) else LIGHT
        self.even_spacing = bool(self._store.value("even_spacing", False, bool))
        self.folds_details = bool(self._store.value("folds_details", True, bool))
        snap = self._store.value("snap_s", 60, int)
        self.snap_s = snap if isinstance(snap, int) and snap > 0 else 60
        apply_theme(self.theme)

    def set_dark(self, dark: bool) -> None:
        self.theme = DARK if dark else LIGHT
        self._store.setValue("dark", dark)
        apply_theme(self.theme)
        self.look_changed.emit()

    def set_even_spacing(self, even: bool) -> None:
        self.even_spacing = even
        self._store.setValue("even_spacing", even)
        self.look_changed.emit()

    def set_folds_details(self, folds: bool) -> None:
        self.folds_details = folds
        self._store.setValue("folds_details", folds)

    def set_snap(self, seconds: int) -> None:
        self.snap_s = seconds
        self._store.setValue("snap_s", seconds)

    @property
    def recent_files(self) -> list[Path]:
        stored = self._store.value("recent_files", [], list)
        return [Path(name) for name in stored if name] if isinstance(stored, list) else []

    def add_recent_file(self, path: Path) -> None:
        """Put a file first in the list of recent files."""
        recent = dict.fromkeys([path.absolute(), *self.recent_files])
        self._store.setValue("recent_files", [str(each) for each in recent][:_MAX_RECENT_FILES])
        self.recent_changed.emit()

    def saved_view(self, path: Path) -> SavedView | None:
        """Return the tabs and times that were last shown for a file, if they are known."""
        return self._views().get(path.resolve().as_uri())

    def save_view(self, path: Path, view: SavedView) -> None:
        """Store the view of a file. Only the most recent views are kept."""
        views, key = self._views(), path.resolve().as_uri()
        views.pop(key, None)
        latest = [*views.items(), (key, view)][-_MAX_SAVED_VIEWS:]
        self._store.setValue("views", msgspec.json.encode(dict(latest)).decode())

    def _views(self) -> dict[str, SavedView]:
        try:
            stored = str(self._store.value("views", "{}"))
            return msgspec.json.decode(stored, type=dict[str, SavedView])
        except msgspec.DecodeError:
            return {}

    def layout(self, name: str) -> QByteArray:
        """Return the Qt state that `save_layout` stored under `name`, or an empty one."""
        stored = self._store.value(f"layout/{name}")
        return stored if isinstance(stored, QByteArray) else QByteArray()

    def save_layout(self, name: str, state: QByteArray) -> None:
        self._store.setValue(f"layout/{name}", state)
