"""The document's file: saving with a backup, and noticing when someone else changes it."""

import hashlib
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.project_file.writer import encode_project


def backup_of(path: Path) -> Path:
    return path.with_name(path.name + ".bak")


class Storage(QObject):
    changed_on_disk = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._known: str | None = None
        self._announced: str | None = None
        self._watcher = QFileSystemWatcher(self)
        # Another program may write in several steps.
        self._settle = QTimer(self, singleShot=True, interval=300)
        self._watcher.fileChanged.connect(lambda _: self._settle.start())
        self._settle.timeout.connect(self._look)
        document.changed.connect(self._on_change)

    @property
    def differs_on_disk(self) -> bool:
        """Whether a save would overwrite what someone else wrote."""
        return digest_of(self._document.path) not in (None, self._known)

    @property
    def known_digest(self) -> str:
        """The checksum of the file that the open project started from; empty if there is none."""
        return self._known or ""

    def assume_digest(self, digest: str) -> None:
        """Recovered work started from the file as it was then, which may since have changed."""
        self._known = digest

    def save(self, path: Path) -> None:
        """What the file held before becomes its backup. A failure leaves both as they were."""
        content = encode_project(self._document.committed)
        try:
            previous = path.read_bytes()
        except OSError:
            previous = b""
        write_atomically(path, content)
        if previous and previous != content:
            with suppress(InputError):  # the work itself is safe
                write_atomically(backup_of(path), previous, permissions_of=path)
        self._document.mark_saved(path)
        self._watch()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._watch()

    def _watch(self) -> None:
        self._known = self._announced = digest_of(self._document.path)
        self._renew_watch()

    def _renew_watch(self) -> None:
        """A file that is replaced by a rename drops out of the watch."""
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        if self._document.path and self._document.path.exists():
            self._watcher.addPath(str(self._document.path))

    def _look(self) -> None:
        self._renew_watch()
        found = digest_of(self._document.path)
        if found not in (None, self._known, self._announced):
            self._announced = found
            self.changed_on_disk.emit()


def digest_of(path: Path | None) -> str | None:
    """The checksum of a file, or None if it cannot be read."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path else None
    except OSError:
        return None
