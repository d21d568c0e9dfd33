"""Writing a file so that it is always whole: the old one, or the new one."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from railgui.errors import InputError
from railgui.i18n import tr


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, flush to the disk, then rename. A link keeps pointing at its file."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.tmp"
    try:
        # A rename would get past the protection that the user put on the file.
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(0, tr("the file is read-only"))
        with scratch.open("xb") as stream:
            # Before the content, so that a private file is never open to others.
            with suppress(OSError):
                shutil.copymode(target, scratch)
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


def _flush_folder(folder: Path) -> None:
    """Make the rename survive a power cut. Windows and some shares cannot, and need not."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
