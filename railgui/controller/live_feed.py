"""Follows a GTFS-Realtime feed, and brings its snapshots into the document."""

import datetime
import logging
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from railgui.controller.document import Change, Document
from railgui.controller.selection import Selection
from railgui.formats.gtfs_realtime.recorder import Recorder, SnapshotSummary, local_time
from railgui.formats.gtfs_realtime.snapshot import FeedError, Snapshot
from railgui.formats.gtfs_realtime.sources import FileSource, Source
from railgui.garbage_collector import collector_paused
from railgui.i18n import tr
from railgui.model.clock import DAY, HOUR, MINUTE
from railgui.model.days.views import on_date, with_mode
from railgui.model.project import Mode
from railgui.model.timetable.train import run_id

INTERVAL_S = 30
_FILE_INTERVAL_S = 2
_LONGEST_BACK_OFF_S = 5 * MINUTE
# Data further from the computer's clock than this is not live, and sets the present time itself.
_LIVE_WITHIN_S = 6 * HOUR
_SLICE_S = 0.04  # how long the snapshots of a folder are read before the window gets a turn

log = logging.getLogger(__name__)


class _Poll:
    """Asks a source for news in a thread. `results` gets each of them, and then None."""

    def __init__(self, source: Source) -> None:
        self.results: queue.Queue[Snapshot | FeedError | None] = queue.Queue(maxsize=16)
        self.cancelled = False
        threading.Thread(target=self._run, args=(source,), daemon=True).start()

    def _run(self, source: Source) -> None:
        try:
            for result in source.poll():
                if not self._put(result):
                    return
        except Exception as error:  # its text is not passed on, as it may hold the key
            log.error("Reading a feed failed with %s", type(error).__name__)
            self._put(FeedError(tr("It cannot be read ({kind})", kind=type(error).__name__)))
        self._put(None)

    def _put(self, result: Snapshot | FeedError | None) -> bool:
        while not self.cancelled:
            with suppress(queue.Full):
                self.results.put(result, timeout=0.2)
                return True
        return False


class LiveFeed(QObject):
    """While it has a `source`, asks that for snapshots, and moves the now line on.

    `outcome` describes the last good snapshot, and `error` what has gone wrong since. After an
    error, it waits twice as long each time. Nothing changes while the document is in use by hand.
    `read_clock` gives the computer's POSIX time, and `advanced_at` is what it read when a snapshot
    last came that was newer than the one before.
    """

    changed = Signal()
    began = Signal()  # the first snapshot is shown
    failed = Signal(str)  # with another error than the last
    day_changed = Signal(int)  # the day shown has moved on by so many days, at midnight

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document)
        self._document, self._selection = document, selection
        self.read_clock: Callable[[], float] = time.time
        self.source: Source | None = None
        self.outcome: SnapshotSummary | None = None
        self.advanced_at: float | None = None
        self.error = ""
        self.interval_s = INTERVAL_S
        self._recorder: Recorder | None = None
        self._poll: _Poll | None = None
        self._date: datetime.date | None = None  # the day whose present time is set
        self._failures = 0
        self._faults: list[FeedError] = []
        self._has_news = False
        self._next_poll = QTimer(self, singleShot=True)
        self._next_poll.timeout.connect(self.poll)
        self._collecting = QTimer(self, interval=10)
        self._collecting.timeout.connect(self._collect)
        self._ticking = QTimer(self, interval=1000)
        self._ticking.timeout.connect(self.tick)
        document.changed.connect(self._on_change)

    @property
    def following(self) -> bool:
        return self.source is not None

    @property
    def polling(self) -> bool:
        """Whether a request is under way, or its answer has yet to be shown."""
        return self._poll is not None

    @property
    def wait_s(self) -> float | None:
        """The time until the next request, if one is planned."""
        return self._next_poll.remainingTime() / 1000 if self._next_poll.isActive() else None

    @property
    def age_s(self) -> float | None:
        """How long ago the last good snapshot was made."""
        return max(0.0, self.read_clock() - self.outcome.time) if self.outcome else None

    def follow(self, source: Source, interval_s: int = INTERVAL_S) -> None:
        """Start following. Raises InputError if the project has nothing to match a feed with."""
        recorder = Recorder(self._document.kept or self._document.committed)
        self.stop()
        self._document.end_replay()
        self._recorder, self.source, self.outcome = recorder, source, None
        self.advanced_at = None
        self.interval_s = _FILE_INTERVAL_S if isinstance(source, FileSource) else interval_s
        self._document.set_live_source(source.stored)
        self._ticking.start()
        self.poll()

    def stop(self) -> None:
        """Stop following. What has been recorded stays."""
        if self._poll:
            self._poll.cancelled = True
        for timer in (self._next_poll, self._collecting, self._ticking):
            timer.stop()
        if self.following:
            self._document.set_clock(None)
        self.source = self._recorder = self._poll = self._date = None
        self.error, self._failures, self._faults, self._has_news = "", 0, [], False
        self.changed.emit()

    def poll(self) -> None:
        """Ask the source now."""
        if self.source and not self._poll:
            self._next_poll.stop()
            self._poll = _Poll(self.source)
            self._collecting.start()
            self.changed.emit()

    def tick(self) -> None:
        """Bring the now line up to the computer's clock, in whole minutes."""
        if self._date and not self._has_news and not self._document.is_in_use:
            self._show()
        self.changed.emit()

    def _collect(self) -> None:
        """Record what has arrived, and show it once the source has no more."""
        if self._poll is None or self._document.is_in_use:
            return
        end = time.monotonic() + _SLICE_S
        with collector_paused(), suppress(queue.Empty):
            while (result := self._poll.results.get_nowait()) is not None:
                self._record(result)
                if time.monotonic() > end and isinstance(self.source, FileSource):
                    return
            self._finish()

    def _record(self, result: Snapshot | FeedError) -> None:
        assert self._recorder is not None
        try:
            if isinstance(result, FeedError):
                raise result
            latest = max(self._recorder.time, self.read_clock())
            if self.outcome and result.time > latest + _LIVE_WITHIN_S and self._is_web:
                raise FeedError(tr("The snapshot is dated in the future"))
            project = self._document.kept or self._document.committed
            if self.outcome and result.time > self.outcome.time:
                self.advanced_at = self.read_clock()
            self.outcome, self._has_news = self._recorder.take(project, result), True
        except FeedError as error:
            self._faults.append(error)

    def _finish(self) -> None:
        """Show the news or the fault, and plan the next request."""
        self._collecting.stop()
        faults, has_news, before = self._faults, self._has_news, self.error
        self._poll, self._faults, self._has_news = None, [], False
        wait_s: float = self.interval_s
        if faults:
            self.error, self._failures = str(faults[0]), self._failures + 1
            if len(faults) > 1:
                self.error = tr("{cause} (and {n} more)", cause=self.error, n=len(faults) - 1)
        elif has_news:
            self.error, self._failures = "", 0
        elif not self.outcome and not self.error:
            self.error = tr("The folder has no snapshot of trip updates yet")
        if faults and self._is_web:
            longer = min(wait_s * 2 ** min(self._failures - 1, 10), _LONGEST_BACK_OFF_S)
            wait_s = max(wait_s, longer, min(faults[0].retry_after_s, DAY))
        self._next_poll.start(round(1000 * wait_s))
        if has_news:
            self._show()
        if self.error and self.error != before:
            self.failed.emit(self.error)
        self.changed.emit()

    @property
    def _is_web(self) -> bool:
        return not isinstance(self.source, FileSource)

    def _show(self) -> None:
        assert self._recorder is not None and self.outcome is not None
        document, moment, clock = self._document, self.outcome.time, self.read_clock()
        if self._is_web and abs(clock - moment) < _LIVE_WITHIN_S:
            moment = max(moment, int(clock) // MINUTE * MINUTE)
        date, now = local_time(document.committed, moment)
        if date == self.outcome.date:
            now = self.outcome.now + moment - self.outcome.time
        first = self._date is None
        if self._date is None:
            document.look(lambda project: with_mode(on_date(project, date), Mode.DAY))
            self._date = date
        elif date > self._date and not document.committed.scenario.frozen:
            self._go_on(self._date, date)
        now += min(max((date - self._date).days, -1), 7) * DAY
        document.receive(self._recorder.records, max(0, now), self._date)
        if first:
            self.began.emit()

    def _go_on(self, old: datetime.date, new: datetime.date) -> None:
        """Make a later day the present one, and show it if the old one was being shown."""
        self._date, view, days = new, self._document.committed, (new - old).days
        if view.mode is Mode.DAY and view.date == old:
            selected = [run_id(key, -days) for key in self._selection.ids]
            self._document.look(lambda project: on_date(project, new))
            self._selection.select(k for k in selected if k in self._document.committed.trains)
            self.day_changed.emit(days)

    def _on_change(self, change: Change) -> None:
        if change.opened:
            self.outcome = None
            self.stop()
