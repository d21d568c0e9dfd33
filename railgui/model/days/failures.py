"""Reports that a train has failed. Each function takes a day's view.

A failure is a closure of the train's own track that names the train. `standstills` derives the
delays from it, so that they follow when its end changes.
"""

from dataclasses import dataclass, replace

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import DAY, format_time
from railgui.model.days.record import ReportKind
from railgui.model.days.reports import report_at, with_entry
from railgui.model.days.running import event_times
from railgui.model.days.standstills import standstills_of
from railgui.model.operations.closure import Closure
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.model.values import require_range


@dataclass(frozen=True)
class FailureReport:
    """The report that `run` stands as `closure` says, which `replaces` an earlier estimate."""

    run: Train
    closure: Closure
    replaces: Closure | None = None

    def applied(self, view: Project) -> Project:
        """Return a day's view with the report in its log."""
        text, closure = self.words(view), self.closure
        if self.replaces:
            same = closure == self.replaces
            return view if same else with_entry(view, text, (), [closure], [self.replaces])
        # With these times reported, a later report does not spread the delay over the past.
        reports = []
        for run, stand in standstills_of(view.network, view.trains, closure, view.couplings):
            position = run.calls.positions[stand.station, stand.visit]
            call = run.expected[position]
            if stand.on_line:
                reports.append(report_at(run, position, ReportKind.DEPARTED, call.departure))
            else:
                reports.append(report_at(run, position, ReportKind.ARRIVED, call.arrival))
        if not reports:  # it is not due at its origin yet
            reports.append(report_at(self.run, 0, ReportKind.ARRIVED, closure.start))
        now = max(view.now or 0, closure.start)
        return with_entry(replace(view, now=now), text, reports, [closure])

    def words(self, view: Project) -> str:
        """Say what is reported, and which trains are trapped."""
        text = failure_words(view, self.closure, self.run.number)
        stands = standstills_of(view.network, view.trains, self.closure, view.couplings)
        if trapped := [run.number for run, stand in stands if stand.behind is not None]:
            return tr("{report}; trapped behind it: {trains}", report=text, trains=listing(trapped))
        return text


def failure_words(project: Project, closure: Closure, number: str) -> str:
    """Word a failure, like "306 has failed at Birch until 08:30"."""
    text = "{number} has failed at {a} until {end}"
    if not closure.at_station:
        text = "{number} has failed between {a} and {b} until {end}"
    name = project.network.name
    return tr(text, number=number, a=name(closure.a), b=name(closure.b), end=closure.end_words)


def failure_of(view: Project, run: int) -> Closure | None:
    """Return the closure of a run that has failed and has not moved again before now."""
    own = (c for c in view.closures if c.failed_train == run and c.end >= (view.now or 0))
    return max(own, key=lambda closure: closure.start, default=None)


def stage_at(run: Train, time: int) -> int:
    """Return where a run is at a time: 2i at call i, and 2i + 1 on the line after it."""
    times = event_times(run.expected)
    passed = max(int(times.searchsorted(time)), max(run.actual_times, default=-1) + 1)
    if passed % 2 == 0 and passed < len(times) and times[passed] == time:
        passed += 1
    return min(max(0, passed - 1), len(times) - 2)


def failure(
    view: Project,
    run: Train,
    *,
    until: int | None = None,
    lasts_s: int = 0,
    overrun_s: int = 0,
    stage: int | None = None,
    since: int | None = None,
) -> FailureReport:
    """Return the report that a run stands `until` a time, or for `lasts_s` from now on.

    It stands at `stage` (see `stage_at`), or else where it is at the time `since`, or now. If it is
    failed there already, the report is a new estimate. Raises InputError if it cannot be there.
    """
    if run.cancelled:
        raise InputError(tr("{number} is cancelled", number=run.number))
    require_range("The time that a train stands in seconds", lasts_s, 0, DAY)
    old = failure_of(view, run.id)
    if old is None:
        closure = _closure(view, run, stage, since)
    elif stage is None or set(run.calls.stations[stage // 2 : (stage + 3) // 2]) == {old.a, old.b}:
        closure = old
    else:
        text = "{report}. To report another place, withdraw that report in the log"
        raise InputError(tr(text, report=failure_words(view, old, run.number)))
    start = max(closure.start, view.now or 0)
    end = start + lasts_s if until is None else until
    if end < start or (end == start and old is None):
        text = "{number} can only move again after {time}"
        raise InputError(tr(text, number=run.number, time=format_time(start)))
    end = max(end, closure.start + 1)
    return FailureReport(run, replace(closure, end=end, overrun_s=overrun_s), old)


def _closure(view: Project, run: Train, stage: int | None, since: int | None) -> Closure:
    """Return the closure of the track on which a run stands, with no end to speak of."""
    since = view.now if since is None else since
    if stage is None:
        if since is None:
            text = "The day has no present time yet; set it, or say where {number} stands"
            raise InputError(tr(text, number=run.number))
        stage = stage_at(run, since)
    call, network = run.expected[stage // 2], view.network
    names = {"number": run.number, "station": network.name(call.station)}
    if stage >= 2 * len(run.calls) - 2:
        raise InputError(tr("{number} ends at {station}; report the train that it forms", **names))
    if max(run.actual_times, default=0) > stage:
        raise InputError(tr("{number} is reported to be further on already", **names))
    if stage % 2 == 0:
        there = call.arrival if stage or since is None else since
        start = max(there, since or 0, view.now or 0)
        track = (call.track,) if call.track else ()
        count = None if track else 1
        place = call.station, call.station
        return Closure(*place, start, start + 1, count=count, names=track, failed_train=run.id)
    following = run.expected[stage // 2 + 1]
    run_s = max(1, following.arrival - call.departure)
    if since is None or not call.departure < since < following.arrival:
        since = call.departure + max(1, run_s // 2)
    start = max(since, view.now or 0)
    return Closure(
        *(call.station, following.station, start, start + 1),
        names=(str(_line_track(view, run, stage // 2)),),
        failed_train=run.id,
        share=round(min(0.95, max(0.05, (since - call.departure) / run_s)), 3),
        run_s=min(run_s, DAY),
    )


def _line_track(view: Project, run: Train, position: int) -> int:
    """Return the track onto which a run left a call: its own, unless that was closed."""
    call, following = run.expected[position], run.expected[position + 1]
    section = view.network.section(call.station, following.station)
    if section.tracks > 2 and 0 < call.section_track <= section.tracks:
        return call.section_track
    closed = {
        track
        for each in view.closures
        if {each.a, each.b} == {section.a, section.b} and each.start <= call.departure < each.end
        for track in each.closed_tracks(view.network)
    }
    tracks = *section.own_tracks(section.a == call.station), *range(1, section.tracks + 1)
    return next((track for track in tracks if str(track) not in closed), tracks[0])
