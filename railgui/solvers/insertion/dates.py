"""The dates of a path in the plan: those to search on, those that block it, and the free ones."""

from dataclasses import replace

from railgui.model.clock import DAY
from railgui.model.days.views import dates_with_trains
from railgui.model.operations.path_request import PathRequest
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.coupling import with_partners
from railgui.model.timetable.day_masks import MOST_DAYS
from railgui.model.timetable.train import Train
from railgui.rules.conflict import Conflict
from railgui.rules.day_kinds import ALL_DATES, dates_shown, kinds_of_day, on_dates
from railgui.rules.plan_check import check_plan
from railgui.rules.section_tracks import has_track_choice
from railgui.rules.traffic import Traffic
from railgui.solvers.common.all_dates import has_other_dates
from railgui.solvers.common.result import Proposal


def for_the_view(
    project: Project, request: PathRequest, chosen_days: Calendar | None = None
) -> PathRequest:
    """Return a request as the window asks it: in the plan, it is for the days chosen or shown."""
    if project.is_day_view or request.dates or request.replaces is not None:
        return request
    return replace(request, dates=chosen_days or dates_shown(project))


def dates_of_path(project: Project, request: PathRequest) -> Calendar | None:
    """Return the dates on which the path must be free, or None for the day shown alone."""
    if project.is_day_view:
        return None
    if request.replaces is None:
        return request.dates
    train = project.trains.get(request.replaces)
    return train.running_days if train and not train.one_off and has_other_dates(project) else None


class SearchedDates:
    """The traffic that a search for a path on `dates` sees, which has a sample of each kind of day.

    `complete` says that the search and its own check see everything that a path may meet.
    `exact` says that they see nothing else either, so that the best path found is the best.
    """

    def __init__(self, traffic: Traffic, request: PathRequest, dates: Calendar) -> None:
        project = traffic.project
        firm = request.arrive_by and not request.lateness
        self._until = max(DAY, request.time, request.departures[0]) + (0 if firm else DAY)
        self.traffic, self.complete, self.exact = traffic, True, True
        if dates == dates_shown(project):
            wide = has_track_choice(traffic.values.tracks).any()
            self.complete = project.dated or project.weekday is not None or not wide
            return
        kinds = kinds_of_day(project, dates, self._until)
        if len(kinds) > MOST_DAYS:  # the rest are added if a path fails on them
            kinds, self.complete = kinds[: MOST_DAYS // 2], False
        if len({kind.works for kind in kinds}) > 1:
            # The works of any date count on all. That keeps the path out of them, as it must be,
            # but also puts other trains onto the open track on dates when none is closed.
            closures = (each for each in project.closures if each.calendar)
            self.exact = all(each.is_full(project.network) for each in closures)
            self.complete = False
        self.traffic = Traffic(on_dates(project, [kind.sample for kind in kinds]))

    def has_checked(self, proposal: Proposal) -> bool:
        """Whether the search's own check proves that a proposal holds on all dates."""
        train, *slowed = proposal.trains
        return self.complete and not slowed and train.calls.span[1] <= self._until

    def add(self, conflicts: list[Conflict]) -> bool:
        """Search on a date of each of these conflicts too. Return whether any was not there yet."""
        project = self.traffic.project
        old = [project.operating_date, *project.other_dates] if project.operating_date else []
        if not old:
            old = [kind.sample for kind in kinds_of_day(project, dates_shown(project))]
        new = list(old)
        for dates in filter(None, (conflict.dates for conflict in conflicts)):
            if len(new) < MOST_DAYS and not any(date in dates for date in new):
                new += filter(None, [dates.next_date(old[0]) or dates.last])
        if len(new) == len(project.dates_checked):
            return False
        self.traffic = Traffic(on_dates(project, new))
        return True


def added_conflicts(project: Project, proposal: Proposal) -> list[Conflict]:
    """Return the conflicts that a proposal adds to the plan.

    Each has the dates on which the proposal's first train sets out to meet it.
    """
    near = _near(project, proposal)
    before = check_plan(near)
    added = before.updated(proposal.apply(near)).new_since(before)
    return [_by_departure(near, proposal.trains[0], conflict) for conflict in added]


def further_dates(traffic: Traffic, proposal: Proposal) -> Calendar:
    """Return the other dates of the timetable on which a proposal's new train could run too."""
    project, (train, *slowed) = traffic.project, proposal.trains
    wanted = dates_with_trains(project) if project.dated else ALL_DATES
    for other in project.trains.values():
        if other.number == train.number:
            wanted -= other.running_days
    wanted -= train.running_days
    if wanted:
        trains = (train.running_on(wanted | train.running_days), *slowed)
        for conflict in added_conflicts(project, replace(proposal, trains=trains)):
            wanted -= conflict.dates or Calendar()
    return wanted


def _near(project: Project, proposal: Proposal) -> Project:
    """Return the plan with only the trains that come to a station of the proposal's trains."""
    old = (project.trains[t.id] for t in proposal.trains if t.id in project.trains)
    stations = {key for train in (*proposal.trains, *old) for key in train.calls.stations}
    near = {key for key, t in project.trains.items() if not stations.isdisjoint(t.calls.stations)}
    near = with_partners(near, project.couplings)
    project = project.without_trains(project.trains.keys() - near)
    links = tuple(link for link in project.links if link.first in near and link.second in near)
    return project.with_scenario(replace(project.scenario, links=links))


def _by_departure(project: Project, train: Train, conflict: Conflict) -> Conflict:
    """Give a conflict the dates on which the train sets out, instead of those on which it holds."""
    time = sum(train.calls.span) // 2
    if conflict.calls and train.id in conflict.train_ids:
        time = train.calls[conflict.calls[conflict.train_ids.index(train.id)]].departure
    days = round((time - conflict.start) / DAY) if project.periodic else 0
    return replace(conflict, dates=conflict.dates and conflict.dates.shifted(-days))
