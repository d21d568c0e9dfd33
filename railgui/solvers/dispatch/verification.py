"""Has the checker look at the project to resolve, and at each schedule that is found for it."""

from collections.abc import Iterable, Mapping

from railgui.model.clock import DAY, LATEST
from railgui.model.infrastructure.network import LONGEST_SPACING_S
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.checker import Check, check, check_traffic
from railgui.rules.checks.findings import Findings
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Proposal
from railgui.solvers.dispatch.applied_order import with_applied_order
from railgui.solvers.dispatch.engine.problem import JobPath
from railgui.solvers.dispatch.engine.schedule import Schedule
from railgui.solvers.dispatch.extra_stops import without_extra_stops
from railgui.solvers.dispatch.platforms import with_other_platforms
from railgui.solvers.dispatch.proposal import proposal_of
from railgui.solvers.dispatch.translation.translator import Translator

# After this many rounds of naming the line tracks of trains in conflict, those of all are named.
_NAMING_ROUNDS = 3


def cached_check(traffic: Traffic, project: Project) -> Check:
    """Check a project, by updating the last check that `traffic` has cached if there is one."""
    known: Check | None = traffic.caches.get(Check)
    if known is None or known.project.is_day_view != project.is_day_view:
        known = check_traffic(traffic.updated(project))
    traffic.caches[Check] = found = known.updated(project)
    return found


def longer_check(traffic: Traffic, known: Check, runs: Iterable[Train]) -> Check | None:
    """Return a check of a day that includes the later days, if some runs reach beyond `known`."""
    project, until = known.project, known.traffic.until
    end = max((run.expected.span[1] for run in runs), default=0)
    if not project.is_day_view or end + LONGEST_SPACING_S < until or until >= LATEST:
        return None
    end = max(end, *(run.expected.span[1] for run in project.trains.values()))
    traffic.caches[Check] = found = check(project, at_least=min(LATEST, end + DAY))
    return found


def verified(
    translator: Translator, paths: Mapping[int, JobPath], schedule: Schedule, deadline: float
) -> tuple[Proposal, Findings]:
    """Return the proposal of `paths`, which `schedule` holds, and the findings that it adds.

    If the checker accepts that, the applied order of trains is kept where it is as good, and
    needless extra stops are left out. Until `deadline`, platforms change to clear conflicts.
    """
    smoother, copy = paths, schedule.copy()
    if translator.disturbance.applied is not translator.project:
        smoother = with_applied_order(translator, smoother, copy)
    if (smoother := without_extra_stops(translator, smoother, copy)) != paths:
        proposal, found = _checked(translator, smoother, deadline)
        if not len(found) or not found.trains <= translator.trains:
            return proposal, found
    return _checked(translator, paths, deadline)


def _checked(
    translator: Translator, paths: Mapping[int, JobPath], deadline: float
) -> tuple[Proposal, Findings]:
    """Name line tracks until the checker agrees with the engine on them. Then choose platforms."""
    disturbance, tracks = translator.disturbance, translator.traffic.values.tracks
    named: set[int] = set()
    for attempt in range(_NAMING_ROUNDS + 2):
        proposal = proposal_of(translator, paths, named)
        after = disturbance.check.updated(proposal.apply(translator.project))
        found = disturbance.new_findings(after)
        on_sections = found.take(found.on_section)
        wide = on_sections.take(has_track_choice(tracks[on_sections.place])).trains
        if not wide or not found.trains <= translator.trains or named == translator.trains:
            break
        named = translator.trains if attempt == _NAMING_ROUNDS or wide <= named else named | wide
    if len(found) and translator.project.layouts.at:
        return with_other_platforms(translator, proposal, after, found, deadline)
    return proposal, found
