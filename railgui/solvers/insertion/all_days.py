"""Repeats the search until its paths hold on the days that it did not see at first."""

from dataclasses import replace

from railgui.model.clock import DAY
from railgui.model.days.items import items_of, with_items
from railgui.model.days.views import day_view
from railgui.model.infrastructure.network import LONGEST_SPACING_S
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.dates import added_conflicts
from railgui.solvers.insertion.problem import InsertionProblem
from railgui.solvers.insertion.ranking import Ranked, ranked_paths
from railgui.solvers.insertion.search.paths import FoundPath


def paths_on_all_days(
    traffic: Traffic, request: PathRequest
) -> tuple[InsertionProblem, list[Ranked], FoundPath | None]:
    """Return the problem that was solved last, and its `ranked_paths` that hold on all days."""
    project, problem = traffic.project, InsertionProblem(traffic, request)
    while True:
        ranked, cheapest = ranked_paths(problem)
        proposals = [each.alternative.proposal for each in ranked]
        if searched := problem.searched:
            added = [
                [] if searched.has_checked(each) else added_conflicts(project, each)
                for each in proposals
            ]
            if any(added) and searched.add([each[0] for each in added if each]):
                problem = InsertionProblem(traffic, request, searched)
                continue
            ranked = [each for each, conflicts in zip(ranked, added, strict=True) if not conflicts]
        elif longer := _with_later_days(project, traffic.project, [p.trains[0] for p in proposals]):
            traffic = Traffic(longer)
            problem = InsertionProblem(traffic, request)
            continue
        return problem, ranked, cheapest


def _with_later_days(view: Project, seen: Project, trains: list[Train]) -> Project | None:
    """Return `seen` with the further days that these trains reach, or None if it has them all.

    The runs of those days are locked, since the day's `view` that a path is applied to lacks them.
    """
    own = (train for train in trains if train.day <= 0)
    last = max(own, key=lambda train: train.expected.span[1], default=None)
    if not (view.is_day_view and last and last.expected.span[1] + LONGEST_SPACING_S >= 2 * DAY):
        return None
    longer = day_view(view.with_trains([last]))
    later = [run for key, run in longer.trains.items() if run.day > 0 and key not in seen.trains]
    items = dict.fromkeys([*items_of(seen.scenario), *items_of(longer.scenario)])
    if not later and len(items) == len(set(items_of(seen.scenario))):
        return None
    seen = seen.with_trains(replace(run, locked=True) for run in later)
    return seen.with_scenario(with_items(seen.scenario, items))
