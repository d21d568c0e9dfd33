"""The worker's side of `day_forecast`."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from railgui.controller.jobs.project_delta import ProjectDelta
from railgui.errors import InputError
from railgui.formats import registry
from railgui.i18n import tr
from railgui.model.days.live.known import known_at
from railgui.model.project import Project
from railgui.rules.traffic import Traffic
from railgui.solvers.forecast.arrivals import LateRun, late_runs
from railgui.solvers.forecast.blockages import Blockage, blockages
from railgui.solvers.forecast.causes import ExpectedConflict, expected_conflicts
from railgui.solvers.forecast.request import Forecast, ForecastRequest
from railgui.solvers.forecast.review import Review, review
from railgui.solvers.forecast.solve import solve

_MOST_CALLS = 50_000


class Outlook(NamedTuple):
    """A forecast with its lists. `known` turns the day into what was known, if that is less."""

    forecast: Forecast
    conflicts: list[ExpectedConflict]
    late: list[LateRun]
    blockages: list[Blockage]
    known: ProjectDelta | None


def forecast_day(traffic: Traffic, learns_from: tuple[Path | None, bool]) -> Outlook:
    """Forecast the day from its present time. A history that cannot be read becomes a note.

    `learns_from` has the history, and whether to learn from the project's own earlier days.
    """
    history, own_days = learns_from
    records, notes = read_history(history)
    project = traffic.project
    view = known_at(project, project.now or 0)
    if view.operating_day.recorded != project.operating_day.recorded:
        notes.append(tr("The recorded times after now are not used."))
    found = solve(
        traffic, ForecastRequest(history=records, own_days=own_days, most_calls=_MOST_CALLS), view
    )
    return Outlook(
        replace(found, notes=(*notes, *found.notes)),
        expected_conflicts(found),
        late_runs(view, found),
        blockages(view, found),
        None if view is project else ProjectDelta.between(project, view),
    )


def review_day(traffic: Traffic, request: tuple[int, Path | None]) -> Review:
    """Review the day's decisions, given the real scenario's index and the forecast's history."""
    real_index, history = request
    return review(traffic, real_index, read_history(history)[0])


def read_history(path: Path | None) -> tuple[Project | None, list[str]]:
    """Return the records of a file, or else a note that says why they cannot be read."""
    if path is None:
        return None, []
    try:
        return _read(path, path.stat().st_mtime_ns if path.exists() else 0), []
    except InputError as error:
        return None, [tr("The history is not used. {cause}", cause=error)]


@lru_cache(maxsize=1)
def _read(path: Path, _changed: int) -> Project:
    return registry.read(path)
