"""One message of a feed, decoded and checked."""

import zlib
from dataclasses import dataclass, field
from typing import Any

from railgui.errors import InputError
from railgui.i18n import tr

MOST_BYTES = 32 * 2**20
_YEARS_1990_TO_2200 = range(631_152_000, 7_258_118_400)
_GZIP = b"\x1f\x8b"
_FULL_DATASET = 0

TripUpdate = Any  # the bindings' class, which has no annotations


class FeedError(InputError):
    """A snapshot could not be had or used. The message never holds a key.

    `retry_after_s` is how long the server has asked to be left alone.
    """

    def __init__(self, message: str, retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class NoTripUpdatesError(FeedError):
    """A message holds only vehicle positions or alerts."""


@dataclass(frozen=True)
class Snapshot:
    """The trip updates at a POSIX `time`. They are `complete` if they replace all earlier ones."""

    time: int
    updates: list[TripUpdate] = field(repr=False)
    complete: bool = True


def decode(content: bytes) -> Snapshot:
    """Read a message, which may be compressed with gzip. Raises FeedError if it is not one."""
    from google.protobuf.message import DecodeError
    from google.transit.gtfs_realtime_pb2 import FeedMessage

    content = _unpacked(content) if content.startswith(_GZIP) else content
    if not content:
        raise FeedError(tr("The data is empty"))
    try:
        message = FeedMessage.FromString(content)
    except DecodeError:
        message = None
    if message is None or not message.header.gtfs_realtime_version:
        if content.lstrip()[:1] in (b"<", b"{"):
            raise FeedError(tr("The data is a web page, XML or JSON, not binary GTFS-Realtime"))
        raise FeedError(tr("The data is cut short or garbled, or is not GTFS-Realtime"))
    entities = [entity for entity in message.entity if not entity.is_deleted]
    updates = [entity.trip_update for entity in entities if entity.HasField("trip_update")]
    if entities and not updates:
        raise NoTripUpdatesError(
            tr("The data has vehicle positions or alerts, but no trip updates")
        )
    time = message.header.timestamp or max((update.timestamp for update in updates), default=0)
    if time not in _YEARS_1990_TO_2200:
        raise FeedError(tr("The data does not say when it was made"))
    return Snapshot(time, updates, message.header.incrementality == _FULL_DATASET)


def too_large() -> FeedError:
    return FeedError(tr("The data is larger than {n} MB", n=MOST_BYTES // 2**20))


def _unpacked(content: bytes) -> bytes:
    reader = zlib.decompressobj(wbits=31)
    try:
        unpacked = reader.decompress(content, MOST_BYTES + 1)
    except zlib.error:
        unpacked = b""
    if len(unpacked) > MOST_BYTES:
        raise too_large()
    if not reader.eof:
        raise FeedError(tr("The compressed data is cut short or garbled"))
    return unpacked
