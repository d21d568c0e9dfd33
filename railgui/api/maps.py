"""Lay an extract of OpenStreetMap under a timetable."""

import os
from dataclasses import replace
from pathlib import Path

from railgui.api.results import Report, report
from railgui.formats import registry
from railgui.i18n import tr
from railgui.inference.map.changes import MapChanges
from railgui.model.days.views import day_shown
from railgui.model.project import Project


def add_map(project: Project, path: str | os.PathLike[str]) -> Project:
    """Return `project` with the tracks, lengths, speeds, loops and junctions that a map shows.

    Given values and published times stay, and no value falls below what the timetable needs. The
    first of the result's `notes` sums up the changes, which `map_changes` lists.

    Args:
        project: The project to edit. One with no sections gets the map's whole railway.
        path: An .osm or .osm.pbf file, Overpass JSON or GeoJSON.

    Raises:
        InputError: The file is missing or damaged, or has no railway that fits the timetable.
    """
    return map_changes(project, path).project


def map_changes(project: Project, path: str | os.PathLike[str]) -> MapChanges:
    """Return what `add_map` would do to `project` with the extract at `path`.

    The result has the new `project`, its `changes` and the `unmatched` places. `report` describes
    it.

    Raises:
        InputError: As for `add_map`.
    """
    found = registry.read_map_under(project, Path(path))
    return replace(found, project=day_shown(found.project))


@report.register
def _report(found: MapChanges) -> Report:
    data: dict[str, object] = {
        "name": found.name,
        "credit": found.project.geography.credit,
        "sections": found.sections,
        "matched": found.matched,
        "excused": found.excused,
        "excused_pairs": dict(zip(("before", "after"), found.excused_pairs, strict=True)),
        "uncertain": list(found.uncertain),
        "changes": [change._asdict() for change in found.changes],
        "unmatched": [each._asdict() for each in found.unmatched],
    }
    changes = (
        f"- {c.place}, {tr(c.kind)}: {' → '.join(filter(None, (c.before, c.after)))}".rstrip(": ")
        + (f" ({c.why})" if c.why else "")
        for c in found.changes
    )
    unmatched = (tr("- {place}, not matched: {why}", **each._asdict()) for each in found.unmatched)
    return Report(data, "\n".join([*found.summary, *changes, *unmatched]))
