"""Apply a proposal to a project that has changed since it was solved."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.filing import history
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES
from railgui.model.timetable.train import Train
from railgui.model.validation import validate
from railgui.model.values import unused_name
from railgui.rules.checker import check, new_conflicts
from railgui.solvers.common.result import Proposal

_TOLERANCE_S = 60


def apply_to_later(proposal: Proposal, solved: Project, project: Project) -> Project:
    """Apply to `project` a proposal that was found for `solved`.

    New trains get ids that are still free. Raises InputError if the proposal would overwrite a
    change made since, alter the past, or cause a conflict that it did not cause in `solved`.
    """
    if project is solved or project == solved:
        return proposal.apply(project)
    if project.is_day_view and project.operating_date != solved.operating_date:
        raise _outdated(tr("it was found for {date}", date=solved.operating_date))
    for train in proposal.trains:
        _require_same_route(train, solved, project)
        present = project.trains.get(train.id)
        if train.id in solved.trains and not (
            _runs_like(present, solved.trains[train.id]) or _runs_like(present, train)
        ):
            raise _outdated(tr("{number} has been changed or removed", number=train.number))
    adapted = _with_free_ids(proposal, solved, project)
    for train in adapted.trains:
        if _changes_the_past(project.trains.get(train.id), train, project.now):
            raise _outdated(tr("{number} would change before now", number=train.number))
    try:
        result = validate(adapted.apply(project))
    except InputError as error:
        raise _outdated(str(error)) from None
    foreseen = {conflict.message for conflict in check(proposal.apply(solved))}
    for conflict in new_conflicts(check(project), check(result)):
        if conflict.message not in foreseen:
            raise _outdated(conflict.message)
    return result


def require_still_possible(proposal: Proposal, solved: Project, project: Project) -> None:
    """Raise InputError if reports that came after `solved` show that an order comes too late."""
    for train in proposal.trains:
        old, present = solved.trains.get(train.id), project.trains.get(train.id)
        if old is None or present is None:
            continue
        before, decided, keys = _reported(old), _departures(train), _departures(old)
        for (call, departs), time in _reported(present).items():
            if (call, departs) in before or call not in keys:
                continue
            wanted = None if train.cancelled else decided.get(call)
            if wanted is None or (departs and wanted > max(time, keys[call]) + _TOLERANCE_S):
                text = (
                    "{number} has left {station}" if departs else "{number} has reached {station}"
                )
                raise _outdated(tr(text, number=old.number, station=project.network.name(call[0])))


def _reported(train: Train) -> dict[tuple[tuple[int, int], bool], int]:
    calls = list(train.calls.positions)
    return {(calls[event // 2], event % 2 == 1): time for event, time in train.actual_times.items()}


def _departures(train: Train) -> dict[tuple[int, int], int]:
    return {call: train.expected[at].departure for call, at in train.calls.positions.items()}


def _runs_like(present: Train | None, train: Train) -> bool:
    """Whether two versions of a train are the same, apart from how the day's log led to them."""

    def as_it_runs(each: Train) -> Train:
        return replace(each.as_planned(), calls=each.expected)

    return present is not None and as_it_runs(present) == as_it_runs(train)


def _outdated(cause: str) -> InputError:
    text = "The project has changed since this result was found: {cause}. Solve it again."
    return InputError(tr(text, cause=cause.removesuffix(".")))


def _require_same_route(train: Train, solved: Project, project: Project) -> None:
    """Raise `InputError` if a station or section of the train's route is gone or renamed."""
    network, stations = project.network, train.calls.stations
    if not (
        all(network.has_station(s) and network.name(s) == solved.network.name(s) for s in stations)
        and all(network.joins(a, b) for a, b in pairwise(stations))
    ):
        raise _outdated(tr("the route of {number} is no longer there", number=train.number))


def _with_free_ids(proposal: Proposal, solved: Project, project: Project) -> Proposal:
    """Give each new train a free id and number, if another train has taken its own meanwhile."""
    first_free = project.next_train_id()
    numbers = {train.number for train in project.trains.values()}
    free = max([first_free, *(train.id + 1 for train in proposal.trains)])
    trains = []
    for train in proposal.trains:
        if train.id not in solved.trains and not _runs_like(project.trains.get(train.id), train):
            if train.id < first_free:
                train, free = replace(train, id=free), free + 1
            train = replace(train, number=unused_name(train.number, numbers))
            numbers.add(train.number)
        trains.append(train)
    # The other kinds of proposal also store things that refer to trains by their ids.
    if type(proposal) is not Proposal and [t.id for t in trains] != [t.id for t in proposal.trains]:
        raise _outdated(tr("other trains have been added"))
    categories = tuple(each for each in proposal.categories if each not in project.categories)
    return replace(proposal, trains=tuple(trains), categories=categories)


def _changes_the_past(old: Train | None, new: Train, now: int | None) -> bool:
    """Return whether replacing `old` by `new` changes a time before `now`. None is no train."""
    if now is None:
        return False
    after = new.expected.table[:, TIMES]
    if old is None or (old.calls.stations, old.cancelled) != (new.calls.stations, new.cancelled):
        return history(old, now) != history(new, now)
    before = old.expected.table[:, TIMES]
    return bool(((before != after) & (np.minimum(before, after) < now)).any())
