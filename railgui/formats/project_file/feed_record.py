"""What a live feed has said about a day, as one compressed value of the project file."""

import zlib

import msgspec
import numpy as np

from railgui.errors import InputError
from railgui.formats.project_file import schema
from railgui.formats.project_file.times import any_time_text, read_any_time
from railgui.i18n import tr
from railgui.model.clock import DAY, LATEST
from railgui.model.days.live.feed_record import (
    FIRST_ADDED_ID,
    WITHDRAWN,
    AddedTrain,
    FactKind,
    FeedRecord,
    FeedRun,
)
from railgui.model.timetable.calls import Calls, Column
from railgui.model.values import require_name

_MOST_BYTES = 2**29
# The id, the number and the facts of a run, and the trip, category and calls of an added one.
_StoredRun = tuple[int, str, bytes, tuple[str, str, bytes] | None]


def write_feed(record: FeedRecord) -> schema.StoredFeedRecord:
    runs: list[_StoredRun] = [
        (
            int(key),
            run.number,
            run.table.T.tobytes(),
            run.added and (*run.added[:2], run.added.calls.table.astype("<i4").tobytes()),
        )
        for key, run in record.runs.items()
    ]
    packed = zlib.compress(msgspec.msgpack.encode(runs), 1)
    since, until = (any_time_text(time) or "" for time in (record.since, record.until))
    return schema.StoredFeedRecord(since, until, zlib.crc32(packed), packed)


def read_feed(stored: schema.StoredFeedRecord) -> FeedRecord:
    since, until = (read_any_time(text) or 0 for text in (stored.since, stored.until))
    try:
        if zlib.crc32(stored.packed) != stored.crc32:
            raise ValueError
        content = zlib.decompressobj().decompress(stored.packed, _MOST_BYTES)
        runs = msgspec.msgpack.decode(content, type=list[_StoredRun])
        return FeedRecord(since, until, {run[0]: _read_run(run) for run in runs})
    except (ValueError, zlib.error, msgspec.DecodeError, InputError):
        raise InputError(tr("The record of the live feed is damaged")) from None


def _read_run(stored: _StoredRun) -> FeedRun:
    """Raises ValueError or InputError if a value is out of range."""
    key, number, facts, extra = stored
    table = np.frombuffer(facts, "<i4").reshape(5, -1).T
    known, kind, value = table[:, 0], table[:, 1], table[:, 4].astype(np.int64)
    limit = np.where(kind == FactKind.DELAYED, 7 * DAY, LATEST // 2)
    in_range = (value == WITHDRAWN) | (np.abs(value) <= limit)
    in_order = len(table) and (known[1:] >= known[:-1]).all()
    if not (in_order and in_range.all() and 0 <= kind.min() <= kind.max() <= max(FactKind)):
        raise ValueError
    if not (FIRST_ADDED_ID if extra else 0) <= key < 2**31:
        raise ValueError
    require_name("A train's number", number)
    added = None
    if extra:
        calls = Calls.from_table(np.frombuffer(extra[2], "<i4").reshape(-1, len(Column)))
        added = AddedTrain(*extra[:2], calls)
    return FeedRun(number, added).with_packed(table.tobytes())
