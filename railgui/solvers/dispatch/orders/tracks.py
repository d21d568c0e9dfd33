"""The orders that send a train over another track than the one booked."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from railgui.i18n import tr
from railgui.rules.station_capacity import short_tracks
from railgui.solvers.dispatch.orders.reasons import restriction_words
from railgui.solvers.dispatch.orders.resolved_day import Journey, ResolvedDay, Run
from railgui.solvers.dispatch.result import Action, Order


def track_orders(day: ResolvedDay) -> Iterator[Order]:
    """Yield the changes of station and line tracks that are still to come."""
    for journey in map(day.journey, day.changed):
        if journey.is_resolved:
            yield from _in_stations(day, journey)
            yield from _on_the_line(day, journey)


def _in_stations(day: ResolvedDay, journey: Journey) -> Iterator[Order]:
    key = journey.train.id
    for position, (call, booked) in enumerate(zip(journey.calls, journey.booked, strict=True)):
        if not call.track or (booked and booked.track == call.track):
            continue
        run = max(0, position - 1)
        if 2 * position + (not position) < journey.past or not day.run_from(key, run):
            continue
        place = day.network.name(call.station)
        text = "Take {train} to track {track} at {place}"
        text = tr(text, train=day.number(key, run), track=call.track, place=place)
        reason = _station_reason(day, journey, position, booked.track) if booked else ""
        time = max(call.arrival, day.now)
        yield Order(Action.TRACK, key, call.station, time, 0, text, track=call.track).because(
            reason
        )


def _station_reason(day: ResolvedDay, journey: Journey, position: int, booked: str) -> str:
    call, stays = journey.calls[position], day.stays
    station = day.network.station_index(call.station)
    for closed in day.traffic.restrictions.of_station(station):
        if closed.period.affects(call.arrival, call.departure) and booked in closed.tracks:
            return restriction_words(day.after, closed.closure)
    if not booked:
        return ""
    length_m = day.after.stock_of(journey.train).length_m
    if booked in short_tracks(day.network.stations[station], length_m):
        return tr("track {track} is too short", track=booked)
    rows = np.flatnonzero((stays.station == station) & (stays.train != journey.train.id))
    if not len(rows := rows[stays.track[rows] == booked]):
        return ""
    apart = np.maximum(stays.arrival[rows] - call.departure, call.arrival - stays.departure[rows])
    other = day.number(stays.train.item(rows[apart.argmin()]))
    return tr("{other} needs track {track}", other=other, track=booked)


def _on_the_line(day: ResolvedDay, journey: Journey) -> Iterator[Order]:
    """Yield an order for each stretch. On a double line, that is single-line working instead."""
    key = journey.train.id
    runs = (day.run_from(key, at) for at in range(journey.past // 2, len(journey.calls) - 1))

    def other_track(run: Run | None) -> int:
        if run is None or (section := day.network.sections[run.section]).tracks <= 2:
            return 0
        booked = journey.booked[run.position]
        named = booked and booked.section_track
        return (
            0
            if run.track in ((named,) if named else section.own_tracks(run.forward))
            else run.track
        )

    for track, members in groupby(runs, other_track):
        stretch = [run for run in members if run]
        if track:
            start, end = stretch[0].start, stretch[-1].end
            text = tr(
                "Send {train} from {start} to {end} over track {track}",
                train=day.number(key, stretch[0].position),
                start=day.network.name(start),
                end=day.network.name(end),
                track=track,
            )
            reason = _line_reason(day, journey, stretch[0])
            time = stretch[0].enters
            yield Order(Action.TRACK, key, start, time, 0, text, track=str(track), end=end).because(
                reason
            )


def _line_reason(day: ResolvedDay, journey: Journey, run: Run) -> str:
    for closed in day.traffic.restrictions.of_section(run.section):
        if closed.period.affects(run.enters, run.leaves):
            return restriction_words(day.after, closed.closure)
    booked = journey.booked[run.position]
    track = booked.section_track if booked else 0
    rows = [row for row in day.rows_of_section(run.section) if day.track[row] == track]
    nearest = min(rows, key=lambda row: abs(day.runs.departure[row] - run.enters), default=None)
    if nearest is None:
        return ""
    return tr("{other} needs track {track}", other=day.number(day.run(nearest).train), track=track)
