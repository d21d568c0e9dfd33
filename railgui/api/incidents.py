"""Failed trains, and turning, cancelling, diverting and restoring trains by hand on a day."""

from collections.abc import Callable, Iterable

from railgui.api.arguments import Time, call_position, seconds_of, station_id, train_ids
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.failures import failure
from railgui.model.days.filing import Remark
from railgui.model.days.views import day_shown, day_view
from railgui.model.measures import by_hand, turning
from railgui.model.measures.parts import part_at
from railgui.model.project import Project
from railgui.model.timetable.train import Train


def report_failure(
    project: Project,
    train: str,
    until: Time,
    *,
    latest: Time | None = None,
    since: Time | None = None,
    at: str | None = None,
    after: str | None = None,
) -> Project:
    """Return the project with a train reported as failed. It blocks its track while it stands.

    For a train that has failed already, this is a new estimate.

    Args:
        project: The project to edit.
        train: The train's number.
        until: When it is expected to move again.
        latest: When it will move at the latest, if `until` is uncertain.
        since: When it failed, which says where; by default now. The present time moves on to it.
        at, after: The station in which it stands, or the last one that it has left.

    Raises:
        InputError: The train is unknown or cannot be there, or `until` has passed.
    """
    view, end = day_view(project), seconds_of(until)
    if at is not None and after is not None:
        raise InputError(tr("Give either at or after"))
    place = at or after
    station = None if place is None else station_id(view, place)
    time = view.now if since is None else seconds_of(since)
    run = part_at(view, view.find_train(train), time, station)
    stage = None if place is None else 2 * call_position(view, run, place) + (at is None)
    overrun_s = 0 if latest is None else seconds_of(latest) - end
    report = failure(view, run, until=end, overrun_s=overrun_s, stage=stage, since=time)
    return day_shown(report.applied(view))


def turn(
    project: Project, trains: str | Iterable[str], at: str, *, forms: str | None = None
) -> Project:
    """Return the project with trains turned short on the day shown.

    Args:
        project: The project to edit.
        trains: The trains that end there. Each set forms the next train back of its kind that it
            is in time for, which then starts there.
        at: The station.
        forms: The train that a single set is to form. It waits for the set.

    Raises:
        InputError: A train is locked, coupled or past the station, or has no train to form.
    """

    def edit(view: Project, ids: list[int]) -> Project:
        other = None if forms is None else view.find_train(forms).id
        return turning.turn(view, ids, station_id(view, at), other)

    return _edited(project, "Turn trains", trains, edit, at)


def cancel_part(
    project: Project, trains: str | Iterable[str], start: str | None = None, end: str | None = None
) -> Project:
    """Return the project with trains cancelled over a stretch on the day shown.

    Args:
        project: The project to edit.
        trains: One or more numbers.
        start, end: The stations between which they do not run, in either order. By default they
            are each train's origin and destination.

    Raises:
        InputError: A train is locked or coupled, or has entered the stretch or does not come there.
    """
    ends = [None if name is None else station_id(project, name) for name in (start, end)]
    return _edited(
        project, "Cancel trains", trains, lambda p, ids: by_hand.cancel_part(p, ids, *ends), start
    )


def divert(project: Project, trains: str | Iterable[str], via: str | None = None) -> Project:
    """Return `project` with `trains` sent through the station `via`, or round the closure ahead.

    Raises:
        InputError: A train is locked or coupled, or has no such way from where it is.
    """
    station = None if via is None else station_id(project, via)
    return _edited(project, "Divert trains", trains, lambda p, ids: by_hand.divert(p, ids, station))


def restore(project: Project, trains: str | Iterable[str]) -> Project:
    """Return `project` with turned, cancelled or diverted `trains` on their planned way again.

    The other train of a turn is restored too, unless it is too late or is in another turn as well.

    Raises:
        InputError: None of them is changed, or the change has begun.
    """
    return _edited(project, "Restore trains", trains, by_hand.restore)


def trains_without_set(project: Project) -> list[Train]:
    """Return the trains of the day that `project` shows which no set is left to form."""
    return by_hand.without_set(day_view(project))


def _edited(
    project: Project,
    text: str,
    numbers: str | Iterable[str],
    edit: Callable[[Project, list[int]], Project],
    place: str | None = None,
) -> Project:
    """Edit the day. A run that is in parts is meant by the part that comes to the `place`."""
    view = day_view(project)
    station = None if place is None else station_id(view, place)
    runs = (view.trains[key] for key in train_ids(view, numbers))
    ids = [run.id if station is None else part_at(view, run, None, station).id for run in runs]
    if not ids:
        raise InputError(tr("Name at least one train"))
    return day_shown(edit(view, list(dict.fromkeys(ids))), Remark(tr(text), keeps_history=True))
