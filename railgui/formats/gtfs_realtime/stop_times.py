"""Reads what a trip update says about each call of a run.

Event 2i is the arrival at the run's call i, and 2i + 1 the departure.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from railgui.formats.gtfs_realtime.matching import UnmatchedError
from railgui.formats.gtfs_realtime.snapshot import TripUpdate
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE, format_minute
from railgui.model.timetable.calls import ARRIVAL_ONLY, TIMES, Calls, Column
from railgui.model.timetable.feed_ids import FeedStop

SKIPPED, NO_DATA = 1, 2
# Feeds round their times, and mix measured with predicted ones, so they may step back a little.
MOST_STEP_BACK_S = 2 * MINUTE


class FeedCalls(NamedTuple):
    """A run's calls, as a feed refers to them.

    `calls` are the station and visit at each position, and `times` the published time of each
    event. `stops` are the positions of the trip's own stops, and `by_sequence` finds them by their
    stop_sequence. A delay counts from `offset` seconds after those times.
    """

    calls: list[tuple[int, int]]
    times: list[int]
    stops: Sequence[int]
    by_sequence: Mapping[int, int]
    offset: int = 0


class UpdatedTimes(NamedTuple):
    """The time of each event that an update covers, in running order, and the `skipped` calls.

    `first` is the position of the first call that it mentions.
    """

    times: dict[int, int]
    skipped: list[int]
    first: int


def published_times(calls: Calls) -> list[int]:
    """Return the time of each event, without the waits that were inferred."""
    table = calls.table
    times = table[:, TIMES].copy()
    hidden = table[:, Column.ESTIMATED] == ARRIVAL_ONLY
    times[hidden, 0] = times[hidden, 1]
    return times.ravel().tolist()


def backwards(latest: int, time: int) -> UnmatchedError:
    """Return the error for an update that gives `time` for an event after the one at `latest`."""
    text = "Its times run backwards ({first}, then {second}), so the update is set aside"
    return UnmatchedError(
        tr(text, first=format_minute(latest % DAY), second=format_minute(time % DAY))
    )


def read_stop_times(
    update: TripUpdate, schedule: FeedCalls, stops: Mapping[str, FeedStop], day_start: int
) -> UpdatedTimes:
    """Read an update. A delay carries on to later stops, until the next one or NO_DATA.

    Raises UnmatchedError if the times that it gives run backwards.
    """
    planned, offset, last = schedule.times, schedule.offset, len(schedule.times) - 1
    times: dict[int, int] = {}
    skipped: list[int] = []
    delay: int | None = None
    first = done = -1  # positions
    latest = -2 * DAY
    if update.HasField("delay") and abs(update.delay) <= DAY:
        delay, first = update.delay + offset, 0

    def carry_on(until: int) -> None:
        if delay is not None and until > done + 1:
            for at in schedule.stops:
                if done < at < until:
                    times[2 * at] = planned[2 * at] + delay
                    times[2 * at + 1] = planned[2 * at + 1] + delay

    for stop in update.stop_time_update:
        position = _position(stop, schedule, stops, done)
        if position is None:
            continue
        carry_on(position)
        done, relationship = position, stop.schedule_relationship
        if first < 0:
            first = position
        if relationship == SKIPPED:
            skipped.append(position)
        elif relationship == NO_DATA:
            delay = None
        else:
            for event, given in ((2 * position, stop.arrival), (2 * position + 1, stop.departure)):
                if time := given.time:
                    time -= day_start
                elif given.HasField("delay"):
                    time = planned[event] + offset + given.delay
                else:
                    continue
                if -DAY <= time - planned[event] <= DAY:
                    times[event], delay = time, time - planned[event]
                    if time >= latest:
                        latest = time if event or not stop.HasField("departure") else latest
                    elif time < latest - MOST_STEP_BACK_S and (
                        event < last or last - 1 not in times
                    ):
                        raise backwards(latest, time)
    carry_on(len(planned))
    # A run has no arrival at its origin, and no departure from its destination.
    for unused, used in ((0, 1), (last, last - 1)):
        if unused in times:
            time = times.pop(unused) + planned[used] - planned[unused]
            if used not in times:
                times = dict(sorted({**times, used: time}.items()))
    return UpdatedTimes(times, skipped, len(schedule.calls) if first < 0 else first)


def _position(
    stop: Any, schedule: FeedCalls, stops: Mapping[str, FeedStop], after: int
) -> int | None:
    """Return the position of a stop time update's call, which lies beyond that of the last one.

    Where stop_id and stop_sequence disagree, the stop_id holds, as many feeds number stops anew.
    """
    known, calls = stops.get(stop.stop_id), schedule.calls
    sequence = stop.stop_sequence
    position = (
        schedule.by_sequence.get(sequence) if sequence or stop.HasField("stop_sequence") else None
    )
    is_next = position is not None and position > after
    if is_next and (known is None or calls[position or 0][0] == known.station):
        return position
    if known is None:
        return None
    return next((at for at in schedule.stops if at > after and calls[at][0] == known.station), None)
