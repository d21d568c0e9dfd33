"""Save the document with a backup, and notice when another program changes its file."""

import hashlib
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.errors import InputError
from railgui.formats.common.atomic import write_atomically
from railgui.formats.project_file.writer import encode_project


def backup_of(path: Path) -> Path:
    """Return the path of a file's backup."""
    return path.with_name(path.name + ".bak")


class Storage(QObject):
    """Saves the document, and emits `changed_on_disk` once for each outside change to its file.

    Changes are recognised by checksum, so the document's own saves do not count.
    """

    changed_on_disk = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._known_digest: str | None = None
        self._reported_digest: str | None = None
        self._watcher = QFileSystemWatcher(self)
        # Another program may write in several steps.
        self._debounce = QTimer(self, singleShot=True, interval=300)
        self._watcher.fileChanged.connect(lambda _: self._debounce.start())
        self._debounce.timeout.connect(self._check_file)
        document.changed.connect(self._on_change)

    @property
    def differs_on_disk(self) -> bool:
        """Whether a save would overwrite what someone else wrote."""
        return digest_of(self._document.path) not in (None, self._known_digest)

    @property
    def known_digest(self) -> str:
        """The checksum of the file that the open project started from; empty if there is none."""
        return self._known_digest or ""

    def assume_digest(self, digest: str) -> None:
        """Set `known_digest`. Recovered work may have started from an older version of the file."""
        self._known_digest = digest

    def save(self, path: Path) -> None:
        """Write the committed project atomically, and keep the file's previous content as a backup.

        If the write fails, it raises `InputError` and leaves the file and its backup as they were.
        """
        content = encode_project(self._document.to_save)
        try:
            previous = path.read_bytes()
        except OSError:
            previous = b""
        write_atomically(path, content)
        if previous and previous != content:
            with suppress(InputError):  # a failed backup must not fail the save
                write_atomically(backup_of(path), previous, permissions_of=path)
        self._document.mark_saved(path)
        self._watch()

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self._watch()

    def _watch(self) -> None:
        """Take the file's present content as known, and watch it for changes."""
        self._known_digest = self._reported_digest = digest_of(self._document.path)
        self._renew_watch()

    def _renew_watch(self) -> None:
        """Watch the path again, because Qt stops watching a file that a rename has replaced."""
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        if self._document.path and self._document.path.exists():
            self._watcher.addPath(str(self._document.path))

    def _check_file(self) -> None:
        self._renew_watch()
        found = digest_of(self._document.path)
        if found not in (None, self._known_digest, self._reported_digest):
            self._reported_digest = found
            self.changed_on_disk.emit()


def digest_of(path: Path | None) -> str | None:
    """The checksum of a file, or None if it cannot be read."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path else None
    except OSError:
        return None
