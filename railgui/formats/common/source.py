"""The input of a reader: a file, a folder, or a zip, which is never unpacked to disk."""

import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeVar

from railgui.errors import InputError
from railgui.formats.common.size_limits import LARGEST_FILE_BYTES
from railgui.formats.common.text.text_encoding import Decoder
from railgui.i18n import listing, tr

T = TypeVar("T")

# zipfile lets the errors of whatever it happens to call escape from a damaged archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
_STREAMED = (".pbf", ".osm", ".osm.gz", ".osm.bz2")  # never held in memory, so of any size


@dataclass(frozen=True)
class SourceFile:
    """A file on the disk or in a zip. Its content is loaded only when `read` is called."""

    name: str
    read: Callable[[], bytes]


Folder = dict[str, SourceFile]  # by name, in lower case


class Source:
    """A path to be read, with what readers need in order to recognise its format.

    `head` is the first 4 KB of a file, and is empty for a folder. `encoding` is the one that the
    user has chosen for text.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.encoding = path, encoding
        self.file = _disk_file(path)
        self.head = b""
        self._remembered: dict[object, Any] = {}
        with _reading(self.name):
            self.is_folder = path.is_dir()
            if not self.is_folder:
                _require_readable(path, is_streamed=self.name.lower().endswith(_STREAMED))
                with path.open("rb") as stream:
                    self.head = stream.read(4096)
        self.is_zip = self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def name(self) -> str:
        return name_of(self.path)

    @property
    def title(self) -> str:
        """A name for a project whose source gives none."""
        return self.name if self.is_folder else PurePosixPath(self.name).stem

    @cached_property
    def members(self) -> dict[PurePosixPath, SourceFile]:
        """The files of a zip, or those of a folder and of the folders directly in it."""
        with _reading(self.name):
            if self.is_zip:
                return _zip_members(self.path)
            if not self.is_folder:
                return {}
            paths = [*self.path.iterdir(), *self.path.glob("*/*")]
            return {
                PurePosixPath(path.relative_to(self.path).as_posix()): _disk_file(path)
                for path in sorted(paths)
            }

    def decoder(self, notes: list[str]) -> Decoder:
        """Return a decoder for the source's text files, which reports to `notes`."""
        return Decoder(notes, self.encoding, several=self.is_folder or self.is_zip)

    def remembered(self, make: "Callable[[Source], T]") -> T:
        """Return `make(self)`, cached so that recognising and reading can share the work."""
        if make not in self._remembered:
            self._remembered[make] = make(self)
        made: T = self._remembered[make]
        return made

    def folder_with(self, names: Collection[str]) -> Folder:
        """Return the files of the outermost folder that holds one of `names`, if there is one.

        If the source is itself one of those files, the folder around it is used.
        """
        if not self.is_folder and not self.is_zip:
            if self.name.lower() not in names:
                return {}
            with _reading(self.name):
                return {p.name.lower(): _disk_file(p) for p in sorted(self.path.parent.iterdir())}
        found = {path.parent for path in self.members if path.name.lower() in names}
        depth = min((len(folder.parts) for folder in found), default=0)
        outermost = sorted(str(folder) for folder in found if len(folder.parts) == depth)
        if len(outermost) > 1:
            raise InputError(
                tr(
                    "{name} holds several timetables, in {folders}; open one of them",
                    name=self.name,
                    folders=listing(outermost),
                )
            )
        members = self.members.items()
        return {path.name.lower(): file for path, file in members if str(path.parent) in outermost}


class Stream(NamedTuple):
    """An open file of `size` bytes. `read(n)` gives its next bytes, or raises InputError."""

    name: str
    size: int
    read: Callable[[int], bytes]
    encoding: str | None  # as the user has chosen it


def streams(source: Source, wanted: Callable[[str], bool] = bool) -> Iterator[Stream]:
    """Open in turn the file, or each file of the folder or zip whose name is `wanted`.

    A file is closed when the next is opened. A zip is opened once, as it may have thousands.
    """
    with ExitStack() as stack:
        openers: list[tuple[str, int, Callable[[], IO[bytes]]]] = []
        with _reading(source.name):
            if source.is_zip:
                archive = stack.enter_context(zipfile.ZipFile(source.path))
                for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                    name = entry.filename.replace("\\", "/").rpartition("/")[2]
                    openers.append((name, entry.file_size, partial(archive.open, entry)))
            else:
                paths = [source.path / inner for inner in source.members] or [source.path]
                for path in filter(Path.is_file, paths):
                    openers.append((name_of(path), path.stat().st_size, partial(io.FileIO, path)))
        alone = not (source.is_zip or source.is_folder)
        for name, size, opener in openers:
            if alone or (name and not name.startswith("._") and wanted(name)):
                with _reading(name):
                    file = opener()
                with file:
                    yield Stream(name, size, partial(_next_bytes, name, file), source.encoding)


def _next_bytes(name: str, file: IO[bytes], count: int) -> bytes:
    with _reading(name):
        return file.read(count)


def name_of(path: Path) -> str:
    """Return the last part of a path, with any bytes that are not valid Unicode replaced."""
    return Path(os.path.abspath(path)).name.encode(errors="replace").decode()  # noqa: PTH100


def _disk_file(path: Path) -> SourceFile:
    def read() -> bytes:
        with _reading(name_of(path)):
            _require_readable(path)
            return path.read_bytes()

    return SourceFile(name_of(path), read)


def _require_readable(path: Path, is_streamed: bool = False) -> None:
    """Refuse a file that is too large, and a device or a pipe, which might never end."""
    if path.stat().st_size > LARGEST_FILE_BYTES and not is_streamed:
        raise OSError(tr("it is larger than 2 GB; cut it down first"))
    if not (path.is_file() or path.is_dir()):
        raise OSError(tr("it is no ordinary file"))


def _zip_members(path: Path) -> dict[PurePosixPath, SourceFile]:
    with zipfile.ZipFile(path) as archive:
        entries = {PurePosixPath(i.filename.replace("\\", "/")): i for i in archive.infolist()}
    return {
        inner: SourceFile(inner.name, partial(_unzip, path, entry))
        for inner, entry in entries.items()
        if not entry.filename.endswith("/") and not inner.name.startswith("._")
    }


def _unzip(path: Path, entry: zipfile.ZipInfo) -> bytes:
    name = f"{path.name}, {entry.filename}"
    if entry.file_size > LARGEST_FILE_BYTES:
        raise InputError(tr("{name} is larger than 2 GB; cut it down first", name=name))
    with _reading(name), zipfile.ZipFile(path) as archive, archive.open(entry) as stream:
        # Naming the size keeps an entry that lies about it from filling the memory.
        return stream.read(entry.file_size + 1)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        raise InputError(tr("Cannot read {name}: {cause}", name=name, cause=cause)) from error
    except _ZIP_ERRORS as error:
        message = tr("{name} is damaged or cut short: {cause}", name=name, cause=error)
        raise InputError(message) from error
