"""The places that snapshots come from: an address, a file, or a folder of files."""

from collections.abc import Iterator
from pathlib import Path

from railgui.errors import InputError
from railgui.formats.gtfs_realtime import snapshot
from railgui.formats.gtfs_realtime.download import TIMEOUT_S, Address, download
from railgui.formats.gtfs_realtime.snapshot import FeedError, NoTripUpdatesError, Snapshot, decode
from railgui.i18n import tr
from railgui.model.days.live.feed_record import LiveSource

# The static feed and notes often lie beside the snapshots.
_OTHER_ENDINGS = (".zip", ".txt", ".md", ".csv", ".json", ".railgui", ".bak", ".tmp", ".part")


class WebSource:
    """A feed at an address. `name` is its host, and `stored` what a project may keep of it."""

    def __init__(self, address: Address, timeout_s: float = TIMEOUT_S) -> None:
        self._address, self._timeout_s = address, timeout_s
        self.name = address.host
        self.stored = LiveSource(address.without_key, address.key_header)

    def poll(self) -> Iterator[Snapshot | FeedError]:
        """Yield the present snapshot, or why there is none."""
        try:
            yield decode(download(self._address, self._timeout_s))
        except FeedError as error:
            yield error


class FileSource:
    """A file, which another program may replace, or a folder, to which it may add."""

    def __init__(self, path: Path) -> None:
        self._path = path.absolute()
        self._seen: dict[Path, tuple[int, int]] = {}
        self.name = self._path.name
        self.stored = LiveSource(str(self._path))
        self.done = self.found = 0  # how far the present `poll` has come

    def poll(self) -> Iterator[Snapshot | FeedError]:
        """Yield what is new or changed since the last call: faults first, then by header time."""
        try:
            changed = self._changed_files()
        except OSError as error:
            self._seen = {}
            yield FeedError(tr("It cannot be read: {cause}", cause=error.strerror))
            return
        times: dict[Path, int] = {}
        for path in changed:
            if isinstance(found := self._read(path), Snapshot):
                times[path] = found.time
            elif path == self._path or not isinstance(found, NoTripUpdatesError):
                yield found
        self.found = len(times)
        for self.done, path in enumerate(sorted(times, key=times.__getitem__)):
            yield self._read(path)  # again, as a day of snapshots is too much to hold

    def _changed_files(self) -> list[Path]:
        paths = [self._path]
        if self._path.is_dir():
            named = (p for p in self._path.iterdir() if p.suffix.lower() not in _OTHER_ENDINGS)
            paths = sorted(p for p in named if not p.name.startswith(".") and p.is_file())
        stamps = {path: ((s := path.stat()).st_mtime_ns, s.st_size) for path in paths}
        seen, self._seen = self._seen, stamps
        return [path for path, stamp in stamps.items() if seen.get(path) != stamp]

    def _read(self, path: Path) -> Snapshot | FeedError:
        try:
            with path.open("rb") as file:
                content = file.read(snapshot.MOST_BYTES + 1)
            if len(content) > snapshot.MOST_BYTES:
                raise snapshot.too_large()
            return decode(content)
        except OSError as error:
            fault = FeedError(tr("It cannot be read: {cause}", cause=error.strerror))
        except FeedError as error:
            fault = error
        return fault if path == self._path else type(fault)(f"{path.name}: {fault}")


Source = WebSource | FileSource


def is_address(place: str) -> bool:
    return "://" in place


def source_at(place: str, key_header: str = "", key: str = "") -> Source:
    """Return the source for an address or a path, without contacting it. Raises InputError."""
    place = place.strip()
    if is_address(place):
        return WebSource(Address(place, key_header.strip(), key.strip()))
    try:
        if place and (path := Path(place).expanduser()).exists():
            return FileSource(path)
    except (OSError, ValueError, RuntimeError):
        pass
    # The text is not repeated, as it may be an address with a key but without its scheme.
    raise InputError(tr("The feed is no file or folder, and no address that starts with https://"))
