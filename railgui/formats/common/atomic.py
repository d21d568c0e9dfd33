"""Writing a file so that it is always whole: the old one, or the new one."""

import os
import stat
import uuid
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from railgui.errors import InputError
from railgui.i18n import tr


def write_atomically(path: Path, content: bytes, permissions_of: Path | None = None) -> None:
    """Write beside `path`, flush to the disk, then rename. A link keeps pointing at its file.

    The file keeps its permissions, or takes those of `permissions_of`.
    """
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        # A rename would get past the protection that the user put on the file.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, tr("the file is read-only"))
        with _create(scratch, permissions_of or target) as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        scratch.replace(target)
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(tr("Cannot write {path}: {cause}", path=path, cause=cause)) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
    _flush_folder(target.parent)


def _create(path: Path, model: Path) -> BinaryIO:
    """A new file that is at no moment open to more users than `model` is, if that exists."""
    try:
        wanted = model.stat()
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
    """Make the rename survive a power cut. Windows and some shares cannot, and need not."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
