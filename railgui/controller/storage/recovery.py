"""Autosave unsaved work, and find it again after a crash.

Each window has a recovery folder, which only the user can read. It holds the copy, the path and
checksum of the original file, and a lock file. If the lock is free, the window's process has died.
"""

import datetime
import shutil
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.controller.jobs.file_jobs import write_copy
from railgui.controller.jobs.pool import WorkerJob, WorkerPool
from railgui.controller.jobs.worker import Failure
from railgui.controller.storage.project_storage import Storage, digest_of
from railgui.i18n import tr

AUTOSAVE_MS = 5000
_COPY, _ORIGIN, _DIGEST, _LOCK = "unsaved.railgui", "origin.txt", "origin.sha256", "lock"


@dataclass(frozen=True)
class RecoverableCopy:
    """An autosaved `copy` that a crashed process left behind.

    `origin` is the file that the work belongs to, if it had one. `digest` is the checksum that this
    file had when the work began.
    """

    copy: Path
    origin: Path | None
    written: datetime.datetime
    digest: str

    @property
    def origin_changed(self) -> bool:
        """Whether saving this work to its file would replace a newer version."""
        return digest_of(self.origin) not in (None, self.digest)

    def discard(self) -> None:
        """Delete the copy and its folder."""
        shutil.rmtree(self.copy.parent, ignore_errors=True)


def recoverable_copies(root: Path) -> list[RecoverableCopy]:
    """Return the copies that dead processes left under `root`, newest first.

    Their folders that hold no copy are deleted.
    """
    found = []
    for folder in root.glob("run-*"):
        lock = _lock(folder)
        if not lock.tryLock(0):
            continue
        lock.unlock()
        try:
            written = datetime.datetime.fromtimestamp((folder / _COPY).stat().st_mtime)
        except FileNotFoundError:
            shutil.rmtree(folder, ignore_errors=True)
            continue
        origin, digest = (_read_text(folder / name) for name in (_ORIGIN, _DIGEST))
        found.append(
            RecoverableCopy(folder / _COPY, Path(origin) if origin else None, written, digest)
        )
    return sorted(found, key=lambda recovered: recovered.written, reverse=True)


def _read_text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""


def _lock(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / _LOCK))
    lock.setStaleLockTime(0)  # the lock expires only when its process dies, not with age
    return lock


class Autosave(QObject):
    """Has a worker process keep a copy of unsaved work that is at most a few seconds old."""

    failed = Signal(str)
    written = Signal()

    def __init__(self, document: Document, storage: Storage, pool: WorkerPool, root: Path) -> None:
        super().__init__(document)
        self._document, self._storage, self._pool = document, storage, pool
        self._folder = root / f"run-{uuid.uuid4().hex}"
        self._lock = _lock(self._folder)
        self._job: WorkerJob | None = None
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.write)
        document.changed.connect(self._on_change)
        document.state_changed.connect(self._forget_if_saved)

    def write(self) -> None:
        """Start writing a copy of unsaved changes, or retry later if a write is running."""
        if not self._document.modified:
            return
        if self._job is not None:
            self._timer.start()
            return
        try:
            self._prepare()
        except OSError as error:
            self._report_failure(str(error))
            return
        paths = self._folder / _COPY, self._folder / _ORIGIN
        self._job = WorkerJob(self._document.to_save, write_copy, paths, self._on_written)
        self._pool.submit(self._job)

    def take_over(self, recovered: RecoverableCopy) -> None:
        """Move a copy that has just been recovered into this window's folder.

        The work is then safe from another crash, even before the next autosave.
        """
        self._storage.assume_digest(recovered.digest)
        with suppress(OSError):
            self._prepare()
            recovered.copy.chmod(0o600)
            recovered.copy.replace(self._folder / _COPY)
            recovered.discard()

    def close(self) -> None:
        """Stop, and delete the recovery folder, because the document was closed normally."""
        self._timer.stop()
        if self._job is not None:
            self._pool.cancel(self._job)
            self._job = None
        self._lock.unlock()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _prepare(self) -> None:
        """Create and lock the folder, and record the original file's path and checksum."""
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        origin = str(self._document.path or "")
        for name, text in ((_ORIGIN, origin), (_DIGEST, self._storage.known_digest)):
            (self._folder / name).touch(mode=0o600)
            (self._folder / name).write_text(text, "utf-8", "surrogateescape")

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.close()
        if not change.preview and not self._timer.isActive():
            self._timer.start()

    def _forget_if_saved(self) -> None:
        if not self._document.modified:
            with suppress(OSError):
                (self._folder / _COPY).unlink()

    def _on_written(self, _: WorkerJob, answer: object) -> None:
        self._job = None
        self._forget_if_saved()
        if isinstance(answer, Failure):
            self._report_failure(answer.message)
        else:
            self.written.emit()

    def _report_failure(self, cause: str) -> None:
        self.failed.emit(tr("Autosave failed, so save your work yourself. {cause}", cause=cause))
