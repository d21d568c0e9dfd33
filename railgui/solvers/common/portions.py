"""Completes a solver's retimed trains with the portions that are coupled to them."""

from collections.abc import Sequence
from dataclasses import replace

from railgui.model.edits.portions import with_partners_moved
from railgui.model.project import Project
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.train import Train


def with_portions(
    project: Project, trains: Sequence[Train], despite_locks: bool = False
) -> tuple[Train, ...]:
    """Return `trains`, followed by the other portions that must change with them.

    Where the trains disagree, the earlier one's times hold. A train whose reports have been
    written into its times has those of its portions written in too.
    """
    if not project.couplings:
        return tuple(trains)
    own = [train.id for train in trains]
    folded = (t.id for t in trains if _has_reports(project.trains[t.id]) and not _has_reports(t))
    late = (project.trains[key] for key in with_partners(folded, project.couplings))
    base = project.with_trains(
        replace(t, calls=t.expected, delays=()) for t in filter(_has_reports, late)
    )
    after = with_partners_moved(base, trains, despite_locks).trains
    others = sorted(with_partners(own, project.couplings) - set(own))
    return tuple(
        after[key] for key in (*own, *others) if key in own or after[key] != project.trains[key]
    )


def _has_reports(train: Train) -> bool:
    """Whether reports make a train run at other times than its calls."""
    return train.expected != train.calls
