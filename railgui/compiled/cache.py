"""The files of compiled code in the user's cache folder, which several processes may share.

A file begins with the digest of its content, so a damaged one is made again and never run.
"""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

_DIGEST_BYTES = 32
_UNUSED_S = 30 * 24 * 3600


def folder() -> Path:
    """Return the folder that RAILGUI_CACHE names, or else the system's usual one."""
    return Path(os.environ.get("RAILGUI_CACHE") or user_cache_path("railgui", False)) / "compiled"


def read(name: str) -> bytes | None:
    """Return the content stored under this name, or None if it is missing or damaged."""
    path = folder() / name
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return content if hashlib.sha256(content).digest() == digest else None


def read_or_make(name: str, make: Callable[[], bytes]) -> bytes:
    """Return the content stored under this name. If there is none, one process makes it.

    The others wait for that. Where the folder cannot be written, each makes its own.
    """
    if (content := read(name)) is not None:
        return content
    with _locked(name):
        if (content := read(name)) is None:
            content = make()
            with suppress(OSError):
                _write(name, content)
                _remove_unused()
    return content


@contextmanager
def _locked(name: str) -> Iterator[None]:
    """Hold a lock that the system releases if the process is killed."""
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            folder().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder() / f"{name}.lock"))
        yield


def _write(name: str, content: bytes) -> None:
    partial = folder() / f"{name}.{os.getpid()}.partial"
    partial.write_bytes(hashlib.sha256(content).digest() + content)
    partial.replace(folder() / name)


def _remove_unused() -> None:
    for path in folder().iterdir():
        if path.stat().st_mtime < time.time() - _UNUSED_S:
            path.unlink()
