"""Making, copying, changing and removing trains."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import DAY, MINUTE
from railgui.model.edits.portions import kept_coupled, with_partners_moved
from railgui.model.edits.references import with_kept_calls, without_broken_links
from railgui.model.edits.running_days import days_for_new_train, require_free_number, share_a_day
from railgui.model.edits.times import unlocked
from railgui.model.measures.parts import public_number
from railgui.model.project import Project
from railgui.model.rolling_stock.least_times import required_times
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.calls import Call, Calls, interpolated
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.numbering import Numbering, next_number, numbers_in_use
from railgui.model.timetable.running_pattern import pattern_of_category
from railgui.model.timetable.train import Delay, Link, Train, day_of, run_id
from railgui.model.validation import validate_train

MOST_REPEATS = 2000
_LEAST_TURNAROUND_S = 5 * MINUTE


def add_train(
    project: Project, category: str, calls: Calls, number: str = "", days: Calendar | None = None
) -> Project:
    """Add a train with the id `project.next_train_id()`.

    A blank number is chosen automatically. Without `days`, it runs on the `days_for_new_train`.
    """
    number = number.strip() or Numbering(project).of_category(category, calls.stations)
    weight = project.category(category).weight
    train = Train(project.next_train_id(), number, category, calls, weight)
    return update_train(project, train.running_on(days or days_for_new_train(project, number)))


def add_from_category(
    project: Project,
    category: str,
    route: Sequence[int],
    departure: int,
    number: str = "",
    days: Calendar | None = None,
) -> Project:
    """Add a train that runs along `route` with the category's running times and stops."""
    pattern = pattern_of_category(project, route, project.category(category))
    return add_train(project, category, pattern.calls(departure), number, days)


def update_train(project: Project, train: Train) -> Project:
    """Validate a train, and add it or replace the one with its id. Broken links are dropped."""
    old = project.trains.get(train.id)
    if not old or (old.number, old.running_days) != (train.number, train.running_days):
        require_free_number(project, train)
    if old and old.locked and train.locked and old.cancelled != train.cancelled:
        unlocked(project, train.id)
    validate_train(project, train)
    project = with_partners_moved(project, [train])
    rerouted = old is not None and old.calls.stations != train.calls.stations
    return project.with_scenario(without_broken_links(project.scenario)) if rerouted else project


def renumber(project: Project, ids: Sequence[int], first: str) -> Project:
    """Give the first train the number `first`, and the others the free numbers that follow.

    A number is free if no other train has it on their days. Variants keep a number in common.
    """
    trains, chosen = [project.trains[key] for key in ids], set(ids)
    by_days = {(train.day, train.running_days): train for train in trains}.values()
    others = (train for train in project.trains.values() if train.id not in chosen)
    taken = {other.number for other in others if any(share_a_day(other, t) for t in by_days)}
    if first in taken:
        raise InputError(tr("There is already a train {name}", name=first))
    old, new = list(dict.fromkeys(train.number for train in trains)), [first]
    while len(new) < len(old):
        new.append(next_number(new[-1], taken))
    numbers = dict(zip(old, new, strict=False))
    return project.with_trains(replace(train, number=numbers[train.number]) for train in trains)


def set_locked(project: Project, ids: Iterable[int], locked: bool) -> Project:
    return project.with_trains(replace(project.trains[key], locked=locked) for key in ids)


def set_cancelled(project: Project, ids: Iterable[int], cancelled: bool) -> Project:
    return project.with_trains(replace(unlocked(project, key), cancelled=cancelled) for key in ids)


def remove_trains(project: Project, ids: Iterable[int]) -> Project:
    """Remove trains and their links. Refuses if one of them is locked."""
    gone = {unlocked(project, key).id for key in ids}
    trains = {key: train for key, train in project.trains.items() if key not in gone}
    scenario = kept_coupled(project.scenario, replace(project.scenario, trains=trains))
    return project.with_scenario(without_broken_links(scenario))


def remove_or_cancel(project: Project, ids: Iterable[int]) -> Project:
    """Remove trains, except that a planned train stays on an operating day, as cancelled."""
    chosen = set(ids)
    planned = {key for key in chosen if project.is_day_view and not project.trains[key].one_off}
    return remove_trains(set_cancelled(project, planned, True), chosen - planned)


def repeat(project: Project, ids: Sequence[int], interval_s: int, count: int) -> Project:
    """Add `count` copies of each train, one every `interval_s`, numbered on in its series.

    Links and couplings between the trains are copied with them.
    """
    if not interval_s:
        raise InputError(tr("The interval cannot be zero"))
    if not 1 <= count <= MOST_REPEATS:
        raise InputError(tr("The number of copies must be from 1 to {n}", n=MOST_REPEATS))
    taken, key = numbers_in_use(project), project.next_train_id()
    latest = [project.trains[each] for each in ids]
    copies: list[Train] = []
    place = {train_id: index for index, train_id in enumerate(ids)}
    among = [link for link in project.links if link.first in place and link.second in place]
    coupled = [each for each in project.couplings if each.first in place and each.second in place]
    links: list[Link] = []
    couplings: list[Coupling] = []
    for _ in range(count):
        for index, train in enumerate(latest):
            due = None if train.due is None else train.due + interval_s
            number = next_number(public_number(train), taken)
            taken.add(number)
            latest[index] = _copy(
                train, key + len(copies), number, train.calls.shifted(interval_s), due
            )
            copies.append(latest[index])
        links += [
            replace(link, first=latest[place[link.first]].id, second=latest[place[link.second]].id)
            for link in among
        ]
        couplings += [
            replace(each, first=latest[place[each.first]].id, second=latest[place[each.second]].id)
            for each in coupled
        ]
    if couplings:
        scenario = replace(project.scenario, couplings=(*project.couplings, *couplings))
        project = project.with_scenario(scenario)
    return _with_links(project.with_trains(copies), links)


def add_return(project: Project, train_id: int, turnaround_s: int, linked: bool = False) -> Project:
    """Add a train over the reverse route, which leaves `turnaround_s` after this one arrives.

    With `linked` it becomes the next working, with a least turnaround of five minutes, or
    `turnaround_s` if that is shorter.
    """
    if turnaround_s < 0:
        raise InputError(tr("The return train cannot leave before the train has arrived"))
    train = project.trains[train_id]
    old = list(train.expected if project.is_day_view else train.calls)[::-1]
    time, days_later = old[0].arrival + turnaround_s, 0
    if old[0].arrival < DAY <= time and project.periodic and not (train.one_off or project.dated):
        time, train = time - DAY, train.running_on(train.running_days.shifted(1))
        days_later = 1
    calls = [Call(old[0].station, time, time)]
    for position, call in enumerate(old[1:], 1):
        last = old[position - 1]
        # Starting takes longer than braking, so a mirrored run may need more time than it had.
        least = required_times(project, train.category, train.stock, last.station, call.station).of(
            last.stop, call.stop
        )
        time = calls[-1].departure + max(last.arrival - call.departure, least)
        dwell = (call.departure - call.arrival) * (position < len(old) - 1)
        calls.append(
            Call(call.station, time, time + dwell, *call[3:5], min(dwell, call.least_dwell_s))
        )
    number = next_number(public_number(train), numbers_in_use(project), step=1)
    packed = interpolated(project.network, calls)
    back = _copy(train, project.next_train_id(), number, packed, None)
    project = project.with_trains([back])
    if not linked:
        return project
    least = min(turnaround_s, _LEAST_TURNAROUND_S)
    link = Link(train.id, back.id, old[0].station, least, days_later=days_later)
    return _with_links(project, [link])


def cut_short(project: Project, train_id: int, first: int, last: int) -> Project:
    """Keep the calls from position `first` to `last`."""
    train = unlocked(project, train_id)
    if last <= first:
        raise InputError(tr("A train needs at least two calls"))
    shorter = with_kept_calls(
        project.network, train, list(enumerate(train.calls))[first : last + 1]
    )
    return update_train(
        project, shorter if last == len(train.calls) - 1 else replace(shorter, due=None)
    )


def report_delay(
    project: Project, train_id: int, position: int, seconds: int, repeats: bool = False
) -> Project:
    """Set the reported delay at a call, replacing any earlier report. Zero removes it."""
    train = project.trains[train_id]
    delays = [delay for delay in train.delays if delay.position != position]
    if seconds:
        delays.append(Delay(position, seconds, repeats))
    ordered = tuple(sorted(delays, key=lambda delay: delay.position))
    return with_partners_moved(project, [replace(train, delays=ordered)])


def _copy(train: Train, key: int, number: str, calls: Calls, due: int | None) -> Train:
    fresh = replace(train, locked=False, cancelled=False, delays=(), day_state=None, part_of=None)
    if train.day_state:  # an extra train, which belongs to the day on which it sets out
        fresh = fresh.running_on(Calendar.weekly())
        key = run_id(key, min(0, calls.span[0] // DAY))
    due = due and max(day_of(key) * DAY, due)
    return replace(fresh, id=key, number=number, calls=calls, due=due)


def _with_links(project: Project, links: Sequence[Link]) -> Project:
    if not links:
        return project
    return project.with_scenario(replace(project.scenario, links=(*project.links, *links)))
