"""Edits of a day's view that shorten, divide, turn and rejoin runs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from railgui.model.days.items import fits
from railgui.model.days.overlay import planned_links
from railgui.model.edits.references import with_kept_calls
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.model.measures.parts import first_part_id, public_number
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.model.timetable.train import DayState, Link, LinkKind, Train, plan_id, run_id

Stretch = tuple[int, int]  # the positions of a first and a last call


class PartNames:
    """Gives out ids and numbers for new parts, which none of the `projects` uses otherwise.

    A part that one of them has already, from the same station, gets the same id and number again.
    """

    def __init__(self, *projects: Project) -> None:
        trains = [train for project in projects for train in project.trains.values()]
        self._next_id = max(project.next_train_id() for project in projects)
        self._numbers = {(train.number, train.day) for train in trains}
        self._known = {
            (first_part_id(train), train.calls.origin): (train.id, train.number)
            for train in trains
            if train.part_of is not None
        }

    def of(self, train: Train, station: int) -> tuple[int, str]:
        """Return the id and the number for the part of a train that starts at `station`."""
        key = first_part_id(train), station
        if key not in self._known:
            count = 2
            while (number := f"{public_number(train)}/{count}", train.day) in self._numbers:
                count += 1
            self._numbers.add((number, train.day))
            self._known[key] = run_id(self._next_id, train.day), number
            self._next_id += 1
        return self._known[key]


def cut(
    project: Project, train: Train, stretches: Sequence[Stretch], names: PartNames
) -> list[Train]:
    """Return the parts of a train that runs only over these stretches, or the cancelled train.

    A part that starts on the way has another set, so it is not as late as the train was.
    """
    if not stretches:
        return [replace(train, cancelled=True)]
    parts: list[Train] = []
    for first, last in stretches:
        own = replace(train, delays=tuple(d for d in train.delays if d.position >= first))
        part = with_kept_calls(project.network, own, list(enumerate(train.calls))[first : last + 1])
        if last < len(train.calls) - 1:
            part = replace(part, due=None)
        if parts:
            key, number = names.of(train, part.calls.origin)
            part = replace(
                part.running_on(Calendar.weekly()),
                id=key,
                number=number,
                one_off=True,
                part_of=plan_id(first_part_id(train)),
                delays=(),
                day_state=DayState(train.planned),
            )
        parts.append(part)
    return parts


def with_parts(project: Project, parts: Iterable[Sequence[Train]]) -> Project:
    """Replace trains with their parts from `cut`. Each link goes to the part that it concerns."""
    by_id = {each[0].id: each for each in parts}
    project = project.with_trains(part for each in by_id.values() for part in each)
    links = []
    for link in project.links:
        if link.first in by_id or link.second in by_id:
            firsts = [part.id for part in by_id.get(link.first, ())] or [link.first]
            seconds = [part.id for part in by_id.get(link.second, ())] or [link.second]
            moved = (replace(link, first=a, second=b) for a in firsts[::-1] for b in seconds)
            links += [each for each in moved if fits(each, project.trains)][:1]
        else:
            links.append(link)
    return with_links(project, links)


def with_links(project: Project, links: Iterable[Link]) -> Project:
    """Return the project with these links in place of its own."""
    found = tuple(dict.fromkeys(links))
    if found == project.links:
        return project
    return project.with_scenario(replace(project.scenario, links=found))


def turn_link(project: Project, arriving: Train, leaving: Train) -> Link:
    """Return the link by which the set of one train forms another, where the first one ends."""
    station = project.network.station(arriving.calls.destination)
    least_s = DEFAULT_TURN_S if station.turn_s is None else station.turn_s
    on_the_way = ends_short(arriving) or starts_short(leaving)
    return Link(arriving.id, leaving.id, station.id, least_s, holds_track=on_the_way)


def ends_short(train: Train) -> bool:
    """Whether a train ends elsewhere than its plan does."""
    return train.calls.destination != train.planned.destination


def starts_short(train: Train) -> bool:
    """Whether a train starts elsewhere than its plan does."""
    return train.calls.origin != train.planned.origin


def with_whole_runs(project: Project, runs: Iterable[Train]) -> Project:
    """Put runs in place of all their parts. Their planned links come back, and displace others."""
    whole = {run.id: run for run in runs}
    trains = {
        k: t for k, t in project.trains.items() if first_part_id(t) not in whole or k in whole
    }
    trains |= whole
    planned = [
        link
        for link in planned_links(project.scenario)
        if {link.first, link.second} & whole.keys() and fits(link, trains)
    ]
    workings = [link for link in planned if _is_working(link, trains)]
    ends, starts = {link.first for link in workings}, {link.second for link in workings}
    kept = (
        link
        for link in project.links
        if fits(link, trains)
        and not (link.holds_track and {link.first, link.second} & whole.keys())
        and not (_is_working(link, trains) and (link.first in ends or link.second in starts))
    )
    project = project.with_scenario(replace(project.scenario, trains=trains))
    return with_links(project, (*kept, *planned))


def _is_working(link: Link, trains: dict[int, Train]) -> bool:
    """Whether a link hands a set from the end of one running train to the start of another."""
    first, second = trains[link.first], trains[link.second]
    return (
        link.kind is LinkKind.WORKING
        and not (first.cancelled or second.cancelled)
        and first.calls.destination == link.station == second.calls.origin
    )
