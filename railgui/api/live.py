"""Bring a GTFS-Realtime feed into a project."""

import datetime
import os
from dataclasses import dataclass, replace

from railgui.errors import InputError
from railgui.formats.gtfs_realtime.recorder import Recorder
from railgui.formats.gtfs_realtime.run_finder import UnmatchedTrip
from railgui.formats.gtfs_realtime.snapshot import FeedError
from railgui.formats.gtfs_realtime.sources import FileSource, source_at
from railgui.i18n import tr
from railgui.model.days.live.following import with_feed
from railgui.model.days.views import day_shown, on_date, plan_view
from railgui.model.project import Mode, Project
from railgui.progress import reached


@dataclass(frozen=True)
class FeedReading:
    """A `project` with a feed's updates, which shows the `date` and `now` of the last snapshot.

    `matched` counts that snapshot's trip updates which name a trip of the timetable, and
    `unmatched` lists the others. `warnings` say which snapshots were left out.
    """

    project: Project
    date: datetime.date
    now: int
    matched: int
    unmatched: tuple[UnmatchedTrip, ...]
    warnings: tuple[str, ...] = ()


def read_feed(
    project: Project, feed: str | os.PathLike[str], *, key_header: str = "", key: str = ""
) -> FeedReading:
    """Record GTFS-Realtime trip updates in a project that was imported from GTFS.

    Args:
        project: The timetable. It may hold earlier snapshots, and decisions, which stay.
        feed: An address, which is asked once, or a file, or a folder of snapshots.
        key_header: The name of the HTTP header that takes the key.
        key: The key, which is neither kept in the project nor sent to another host.

    Raises:
        InputError: The project has no GTFS ids, or the feed gives no snapshot that can be used.
    """
    plan = plan_view(project)
    recorder, source = Recorder(plan), source_at(os.fspath(feed), key_header, key)
    outcome, faults = None, []
    for result in source.poll():
        if isinstance(source, FileSource):
            reached(source.done / max(1, source.found))
        try:
            if isinstance(result, FeedError):
                raise result
            outcome = recorder.take(plan, result)
        except FeedError as error:
            faults.append(f"{source.name}: {error}")
    if outcome is None:
        nothing = tr("{name} has no snapshot of trip updates", name=source.name)
        raise InputError(faults[0] if faults else nothing)
    plan = with_feed(on_date(plan, outcome.date), recorder.records)
    now = None if plan.scenario.frozen else outcome.now
    plan = replace(plan, mode=Mode.DAY, now=now, live_source=source.stored)
    date, now, matched, unmatched = outcome.date, outcome.now, outcome.matched, outcome.unmatched
    return FeedReading(day_shown(plan), date, now, matched, unmatched, tuple(faults))
