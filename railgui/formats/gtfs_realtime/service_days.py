"""The records of the service days, while snapshots are added to them."""

import datetime
from collections.abc import Iterable
from functools import cache

from railgui.model.days.live.feed_record import FeedRecord, FeedRun
from railgui.model.days.live.following import followed_scenario
from railgui.model.project import Project


class ServiceDays:
    """`records` are those of the days that snapshots have touched. They go on from the project's.

    `time` is the POSIX time of the latest snapshot, and `today` its date.
    """

    def __init__(self, project: Project) -> None:
        days, ids = followed_scenario(project).days, project.feed
        self._stored = {date: day.feed for date, day in days.items() if day.feed}
        self.start_of = cache(lambda date: ids.day_start(date) or 0)
        self.records: dict[datetime.date, FeedRecord] = {}
        self.time, self.today = 0, datetime.date.min
        self._runs: dict[datetime.date, dict[int, FeedRun]] = {}

    def record(self, date: datetime.date) -> FeedRecord | None:
        return self.records.get(date) or self._stored.get(date)

    def now_on(self, date: datetime.date) -> int:
        """Return the snapshot's time on a service day, but not before what is known of that day."""
        record, now = self.record(date), self.time - self.start_of(date)
        return max(now, record.until) if record else now

    def runs_on(self, date: datetime.date) -> dict[int, FeedRun]:
        """Return a day's runs, to be changed until `finish`."""
        if date not in self._runs:
            record = self.record(date)
            self._runs[date] = dict(record.runs) if record else {}
        return self._runs[date]

    def finish(self, listed: Iterable[datetime.date]) -> None:
        """End a snapshot, which had runs of these days."""
        changed = {date for date, runs in self._runs.items() if runs}
        for date in {self.today, *listed, *changed}:
            record, until = self.record(date), self.now_on(date)
            runs = self._runs.get(date, record.runs if record else {})
            self.records[date] = FeedRecord(record.since if record else until, until, runs)
        self._runs = {}
