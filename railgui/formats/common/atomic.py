"""Atomic file writes: after a crash, the file has either its old or its new content."""

import os
import stat
import uuid
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from railgui.errors import InputError
from railgui.i18n import tr


def write_atomically(path: Path, content: bytes, permissions_of: Path | None = None) -> None:
    """Write a temporary file beside `path`, flush it to the disk, and rename it to `path`.

    A symbolic link is followed. The file keeps its permissions, or takes those of `permissions_of`.
    """
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        # A rename would get past the protection that the user put on the file.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, tr("the file is read-only"))
        with _create(temporary, permissions_of or target) as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(tr("Cannot write {path}: {cause}", path=path, cause=cause)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
    _flush_folder(target.parent)


def _create(path: Path, like: Path) -> BinaryIO:
    """Create a file with the permissions of `like`, if that exists, and never wider ones."""
    try:
        wanted = like.stat()
    except OSError:
        return path.open("xb")
    stream = open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
    mode = stat.S_IMODE(wanted.st_mode)
    if path.stat().st_gid != wanted.st_gid:
        try:
            os.chown(path, -1, wanted.st_gid)
        except OSError:
            mode &= ~stat.S_IRWXG  # those rights were given to another group
    with suppress(OSError):  # some file systems have no permissions
        path.chmod(mode)
    return stream


def _flush_folder(folder: Path) -> None:
    """Flush a folder so that a rename survives a power cut, where the system supports that."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
