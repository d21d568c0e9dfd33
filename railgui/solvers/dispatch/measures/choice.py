"""A choice of measures, and the day that it makes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from railgui.i18n import listing, tr, tr_count
from railgui.model.measures.cutting import Stretch, cut, turn_link, with_links, with_parts
from railgui.model.measures.detours import Detour
from railgui.model.measures.parts import changed_runs
from railgui.model.measures.platforms import with_reachable_platforms
from railgui.model.project import Project
from railgui.model.timetable.train import Delay, Link, Train
from railgui.solvers.dispatch.measures.situation import Situation


class Point(NamedTuple):
    """A train's call, at which one of its parts starts or ends."""

    train: int
    position: int


class Shape(NamedTuple):
    """A trip without its times: a train from its call `first` to `last`, perhaps by a `detour`."""

    train: int
    first: int
    last: int
    detour: Detour | None


class Course(NamedTuple):
    """How a train runs: over these `stretches` of its route, or whole and by a `detour`."""

    train: int
    stretches: tuple[Stretch, ...]
    detour: Detour | None = None


@dataclass(frozen=True)
class Choice:
    """The trains that do not run as they are, and the sets that form other trains than they do.

    `missing_sets` counts the trains left without a set, and the sets left where there is no room.
    """

    courses: frozenset[Course] = frozenset()
    turns: frozenset[tuple[Point, Point]] = frozenset()
    missing_sets: int = field(default=0, compare=False)

    def __bool__(self) -> bool:
        return bool(self.courses or self.turns)


def day_with(situation: Situation, choice: Choice, assumes_workings: bool) -> Project:
    """Return the day with a choice of measures made, before any train is retimed."""
    project = situation.project
    parts: dict[int, list[Train]] = {}
    starting, ending = dict[Point, int](), dict[Point, int]()
    for key, stretches, detour in sorted(choice.courses, key=lambda course: course.train):
        if detour:
            parts[key] = [situation.run(key, detour).train]
            continue
        parts[key] = made = cut(project, project.trains[key], stretches, situation.names)
        for index, (first, last) in enumerate(stretches):
            starting[Point(key, first)] = ending[Point(key, last)] = made[index].id
            made[index] = _not_before(made[index], project.now) if first else made[index]
    if assumes_workings:
        assumed = (each for each in situation.workings.links if situation.past(each.second) < 2)
        project = with_links(project, (*project.links, *assumed))
    project = with_parts(project, parts.values())
    trains = project.trains
    turns = [
        turn_link(
            project, trains[ending.get(end, end.train)], trains[starting.get(start, start.train)]
        )
        for end, start in sorted(choice.turns)
    ]
    project = with_links(project, _without_circles((*project.links, *turns)))
    return with_reachable_platforms(project, sorted(c.train for c in choice.courses if c.detour))


def _without_circles(links: Sequence[Link]) -> Iterator[Link]:
    """Leave out each link that would make a train wait for one that its own set goes on to form."""
    forms = {link.first: link.second for link in links if link.holds_track}
    for link in links:
        later = [link.second]
        while later[-1] in forms and forms[later[-1]] not in later:
            later.append(forms[later[-1]])
        if link.holds_track or link.first not in later:
            yield link


def _not_before(part: Train, now: int | None) -> Train:
    """Make a part late if it was due to start before now."""
    if now is None or part.expected.departure >= now:
        return part
    later = tuple(delay for delay in part.delays if delay.position)
    return replace(part, delays=(Delay(0, now - part.calls.departure), *later))


def turning_places(situation: Situation, choice: Choice) -> list[int]:
    """Return the stations where trains are turned short, with the busiest first."""
    trains, count = situation.project.trains, Counter[int]()
    for end, start in sorted(choice.turns):
        calls = trains[end.train].calls
        if start.position or end.position < len(calls) - 1:
            count[calls[end.position].station] += 1
    return [station for station, _ in count.most_common()]


def kind_of(situation: Situation, choice: Choice) -> tuple[object, ...]:
    """Return a value that two choices share if a dispatcher would call them the same plan."""
    if any(course.detour for course in choice.courses):
        return ("divert",)
    if places := turning_places(situation, choice):
        return "turn", places[0] if len(places) == 1 else frozenset(places[:2])
    return ("cancel",) if choice.courses else ("hold",)


def title_of(situation: Situation, choice: Choice) -> str:
    """Return the name of a plan, such as "Turn at Birch and Cedar"."""
    network, phrases = situation.project.network, []
    if places := [network.name(key) for key in turning_places(situation, choice)]:
        named = places if len(places) <= 3 else [*places[:2], tr("{n} more", n=len(places) - 2)]
        phrases.append(tr("turn at {places}", places=listing(named)))
    if routes := Counter(course.detour.route for course in choice.courses if course.detour):
        route = max(sorted(routes), key=routes.__getitem__)
        way = (
            network.section_name(*route)
            if len(route) == 2
            else network.name(route[len(route) // 2])
        )
        phrases.append(tr("divert via {place}", place=way))
    cancelled = sum(not course.stretches and not course.detour for course in choice.courses)
    if cancelled:
        phrases.append(tr_count(cancelled, "cancel {n} train", "cancel {n} trains"))
    if choice.courses and not phrases:
        phrases.append(tr_count(len(choice.courses), "end {n} train short", "end {n} trains short"))
    if not phrases:
        blocked = any(key in situation.very_late for key in situation.in_the_way)
        restores = changed_runs(situation.applied).keys() - changed_runs(situation.project).keys()
        if restores or not (blocked and situation.blockages):
            return tr("Run all trains")
        return tr("Hold everything")
    text = ", ".join(phrases)
    return text[0].upper() + text[1:]
