"""Raising mapped values to what the published timetable needs, so that it gains no conflict."""

from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import replace

from railgui.inference.network.sections import Pair, pair
from railgui.inference.railway import as_published
from railgui.model.edits.sections import with_stations_following_line
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Section, Station
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.train import plan_id
from railgui.rules.checker import check
from railgui.rules.checks.findings import Cause
from railgui.rules.conflict import Conflict
from railgui.rules.known_conflicts import with_known
from railgui.rules.plan_check import check_plan

_ROUNDS = 4
_CROWDED = (Cause.STATION_FULL, Cause.DIRECTION_FULL)


class TimetableNeeds:
    """Knows the conflicts that a plan had before the map was laid under it.

    `edited` are the trains with a new conflict. They come from an edit, and are no evidence.
    """

    def __init__(self, project: Project) -> None:
        conflicts = _conflicts(as_published(project))
        self.edited = {plan_id(k) for c, _ in conflicts if c.new for k in c.train_ids}
        self._before = {_clash(conflict) for conflict, _ in conflicts}

    def met(self, project: Project, mapped: Collection[Pair]) -> tuple[Project, int]:
        """Return the project with enough tracks and speed on and around the `mapped` sections.

        What no such value explains, such as a headway at a pass that is only estimated, is excused
        as published. The second result is the number of those cases.
        """
        for _ in range(_ROUNDS):
            gained = self._gained(project)
            if (raised := _raised(project, gained, mapped)).network == project.network:
                break
            project = raised
        else:
            gained = self._gained(project)
        published = as_published(project, self.edited)
        excused = with_known(published, [conflict for conflict, _ in gained], Standing.EXCUSED)
        return replace(project, known_conflicts=excused.known_conflicts), len(gained)

    def _gained(self, project: Project) -> list[tuple[Conflict, Cause]]:
        conflicts = _conflicts(as_published(project, self.edited))
        return [each for each in conflicts if each[0].new or _clash(each[0]) not in self._before]


def _conflicts(project: Project) -> list[tuple[Conflict, Cause]]:
    """Return the conflicts of all dates that are not excused or accepted."""
    found = check_plan(project) if project.dated else check(project)
    return [
        (conflict, Cause(cause))
        for conflict, cause in zip(found, found.findings.cause.tolist(), strict=True)
        if conflict.standing not in (Standing.EXCUSED, Standing.ACCEPTED)
    ]


def _clash(conflict: Conflict) -> Hashable:
    return conflict.kind, frozenset(map(plan_id, conflict.train_ids))


def _raised(
    project: Project, gained: list[tuple[Conflict, Cause]], mapped: Collection[Pair]
) -> Project:
    counts = Counter((pair(*conflict.stations), cause) for conflict, cause in gained)
    crowds: dict[int, int] = {}
    on_map = {end for ends in mapped for end in ends}
    for conflict, cause in gained:
        if cause in _CROWDED and conflict.stations[0] in on_map:
            key = conflict.stations[0]
            crowds[key] = max(crowds.get(key, 0), len(conflict.train_ids))

    def section(own: Section) -> Section:
        if (ends := pair(own.a, own.b)) not in mapped:
            return own
        if counts[ends, Cause.TOO_FAST] and own.is_mapped("speed_kmh"):
            evidence = tuple(each for each in own.evidence if each.field != "speed_kmh")
            own = replace(own, speed_kmh=None, evidence=evidence)
        meets = counts[ends, Cause.HEAD_ON]
        if "tracks" in own.assumed and (collisions := meets + counts[ends, Cause.OVERTAKES]):
            reason = Reason.MEETS_INSIDE if meets and own.tracks == 1 else Reason.SIDE_BY_SIDE
            own = replace(own, tracks=min(own.tracks + 1, 12))
            return own.with_evidence(Evidence("tracks", reason, collisions))
        return own

    def station(own: Station) -> Station:
        if own.id not in crowds or own.tracks is None or "tracks" not in own.assumed:
            return own
        tracks = min(max(own.tracks + 1, crowds[own.id]), 200)
        own = replace(own, tracks=tracks)
        evidence = Evidence("tracks", Reason.TRAINS_AT_ONCE, tracks)
        return own if own.is_added else own.with_evidence(evidence)

    network = project.network
    project = project.with_places(map(station, network.stations), map(section, network.sections))
    pairs = zip(network.sections, project.network.sections, strict=True)
    return with_stations_following_line(project, [b for a, b in pairs if b.tracks > a.tracks])
