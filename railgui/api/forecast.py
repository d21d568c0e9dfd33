"""Forecast the rest of an operating day.

The package always imports this module, so the solver is imported only when it runs.
"""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from railgui.api import edits, files
from railgui.api.arguments import Time, seconds_of
from railgui.api.results import Report, project_of, report, table_rows, with_inputs
from railgui.i18n import tr, tr_count
from railgui.model.clock import checked_time, format_minute, format_time
from railgui.model.days.live.known import known_at
from railgui.model.days.views import day_view
from railgui.model.project import Project
from railgui.solvers.forecast.request import Forecast, ForecastRequest

if TYPE_CHECKING:
    from railgui.api.live import FeedReading

_MOST_LISTED = 15


def forecast(
    project: Project,
    now: Time | None = None,
    *,
    history: Project | str | os.PathLike[str] | None = None,
    own_days: bool = True,
    feed: str | os.PathLike[str] | None = None,
    key_header: str = "",
    key: str = "",
    close: Iterable[tuple[str, str, Time, Time]] = (),
) -> Forecast:
    """Forecast when each train of the day shown will reach the stops that it has still to come to.

    Args:
        project: The timetable, with the day's reports and decisions.
        now: The time from which to forecast; by default the day's present time, or else 0:00.
            No later actual time is used, and no entry of the log that was made later.
        history: Records of past running to learn from, as a project or a file. Only its days before
            the day shown are used.
        own_days: Also learn from the project's own earlier days.
        feed: GTFS-Realtime trip updates to record first, as `read_feed` does with `key_header` and
            `key`. The last snapshot then gives the date, and the default of `now`.
        close: Closures to allow for, each with two stations, a start and an end.

    Returns:
        The forecast. `report` lists its arrivals, late trains and expected conflicts, and
        `save_table` writes the arrivals. Its `solved_for` is the project as it was known at `now`,
        and `apply` enters the expected times there as a decision that resolving can take back.

    Raises:
        InputError: The time, the history, a closure or the feed cannot be read.
    """
    from railgui.api.live import read_feed
    from railgui.rules.traffic import Traffic
    from railgui.solvers.forecast.arrivals import proposal_of
    from railgui.solvers.forecast.solve import solve

    reading = None if feed is None else read_feed(project, feed, key_header=key_header, key=key)
    view = day_view(reading.project if reading else project)
    seconds = (view.now or 0) if now is None else checked_time(seconds_of(now))
    if history is not None and not isinstance(history, Project):
        history = files.open(history)
    known = known_at(view, seconds)
    for a, b, start, end in close:
        known = day_view(edits.close(known, a, b, start, end))
    result = solve(Traffic(view), ForecastRequest(seconds, history, own_days), known)
    return with_inputs(replace(result, proposal=proposal_of(known, result)), known, feed=reading)


@report.register
def _report(result: Forecast) -> Report:
    from railgui.solvers.forecast.arrivals import arrivals_of, late_runs
    from railgui.solvers.forecast.blockages import blockages
    from railgui.solvers.forecast.causes import (
        basis_words,
        chain_of,
        conflict_words,
        expected_conflicts,
        lateness_words,
    )
    from railgui.solvers.forecast.event_graph import Reason

    view = project_of(result)
    late, conflicts = late_runs(view, result), expected_conflicts(result)
    chains = [[each.text for each in chain_of(view, result, run.event)] for run in late]
    blocked, name = blockages(view, result), view.network.name
    feed: FeedReading | None = result.solved_with.get("feed")
    unmatched = feed.unmatched if feed else ()
    data: dict[str, object] = {
        "date": view.date.isoformat() if view.date else None,
        "now_s": result.now,
        "matched": feed.matched if feed else 0,
        "unmatched": len(unmatched),
        "unmatched_trips": [each._asdict() for each in unmatched],
        "arrivals": [arrival._asdict() for arrival in arrivals_of(view, result)],
        "late": [
            {"train": run.train, "station": run.station, "delay_s": run.delay_s, "causes": chain}
            for run, chain in zip(late, chains, strict=True)
        ],
        "conflicts": [
            {
                "decide_by_s": each.decide_by,
                "kind": Reason(each.wait.reason).name.lower(),
                "trains": [view.trains[key].number for key in each.runs],
                "wait_s": each.wait.seconds,
                "sure": each.sure,
                "message": conflict_words(view, result, each),
            }
            for each in conflicts
        ],
        "blockages": [
            {
                "station": name(each.station),
                "trains": [view.trains[key].number for key in each.runs],
                "between": [name(end) for end in each.ends],
                "message": each.words(view.network),
            }
            for each in blocked
        ],
        "days_learned": result.days_learned,
        "warnings": [*(feed.warnings if feed else ()), *result.notes],
    }
    when = " ".join(filter(None, [str(view.date or ""), format_time(result.now)]))
    lines = [tr("Forecast from {when}.", when=when) + " " + basis_words(result), *result.notes]
    if feed:
        text = "Trip updates: {n} matched, {others} unmatched."
        lines += [*feed.warnings, tr(text, n=feed.matched, others=len(unmatched))]
        lines += [f"  {each.trip}: {each.reason}" for each in unmatched[:_MOST_LISTED]]
        lines += _rest(len(unmatched))
    for place in blocked:
        a, b = map(name, place.ends)
        text = 'To allow for that: --close "{a}" "{b}" {now} END'
        lines.append(place.words(view.network))
        lines.append("  " + tr(text, a=a, b=b, now=format_minute(result.now)))
    count = tr_count(len(late), "{n} train is expected late:", "{n} trains are expected late:")
    lines.append(count if late else tr("No train is expected late."))
    for run, chain in list(zip(late, chains, strict=True))[:_MOST_LISTED]:
        text = lateness_words(view, result, run.event)
        lines += [f"  {text}", *(f"    {cause}" for cause in chain)]
    lines += _rest(len(late))
    if conflicts:
        lines.append(tr("Expected conflicts, with the time by which to decide:"))
        for each in conflicts[:_MOST_LISTED]:
            deadline = format_minute(each.decide_by) if each.sure else "    ?"
            lines.append(f"  {deadline}  {conflict_words(view, result, each)}")
        lines += _rest(len(conflicts))
    return Report(data, "\n".join(lines))


def _rest(count: int) -> list[str]:
    more = count - _MOST_LISTED
    return ["  " + tr("and {n} more, which --json lists", n=more)] if more > 0 else []


@table_rows.register
def _table_rows(result: Forecast) -> list[list[str]]:
    from railgui.solvers.forecast.arrivals import arrivals_of

    rows = (
        [train, station, *(format_time(time, full=True) for time in times)]
        for train, station, *times in arrivals_of(project_of(result), result)
    )
    return [["train", "station", "planned", "forecast", "low", "high"], *rows]
