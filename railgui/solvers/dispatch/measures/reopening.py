"""Takes back the turns, cancellations and diversions of earlier answers, where that is in time."""

from dataclasses import replace

from railgui.model.days.items import days_later
from railgui.model.days.overlay import RunHistory, entries_in_force, planned_runs, run_histories
from railgui.model.days.unresolved import past_events, run_as_before
from railgui.model.measures.cutting import with_links, with_whole_runs
from railgui.model.measures.parts import changed_runs
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.dispatch.measures.situation import is_made_by_resolve


def with_measures_taken_back(project: Project, applied: Project, held: frozenset[int]) -> Project:
    """Return `project` with each run whole again whose measures in `applied` are still to come.

    Sets that have not left yet lose the trains that earlier answers gave them.
    """
    now, entries = applied.now or 0, entries_in_force(applied, applied.scenario)
    log = run_histories(applied)
    whole = [
        run
        for key, parts in changed_runs(applied).items()
        if not any(part.locked or part.id in held for part in parts)
        and (run := _whole(applied, key, parts, log.get(key, RunHistory())))
    ]
    decided = {
        days_later(item, days) for days, entry in entries if entry.revisable for item in entry.added
    }
    kept = (
        link
        for link in project.links
        if link not in decided or past_events(applied.trains[link.second], now) > 1
    )
    return with_whole_runs(with_links(project, kept), whole)


def _whole(applied: Project, key: int, parts: list[Train], history: RunHistory) -> Train | None:
    """Return a run as it was before Resolve cut it, or None if it must stay as it is."""
    run, now = applied.trains.get(key), applied.now or 0
    if run is None or not (before := run.day_state and run.day_state.unresolved):
        return None
    if not run.cancelled and run.calls.stations == before.stations:
        return None
    later = [part for part in parts if part.id != key]
    if not all(is_made_by_resolve(part) and part.expected.departure >= now for part in later):
        return None
    leaves = not run.cancelled and run.calls.origin == before.origin
    past = past_events(run, now) if leaves else 0
    reached = past // 2 + 1
    if run.calls.stations[:reached] != before.stations[:reached] and leaves:
        return None  # it is on its diversion
    if past >= 2 * len(run.calls) or (not leaves and not run.cancelled and past_events(run, now)):
        return None
    whole = run_as_before(applied, replace(run, cancelled=False), before, past, history.reports)
    if not leaves and whole.actual_times:
        return None
    return replace(whole, due=planned_runs(applied.scenario).get(key, run).due)
