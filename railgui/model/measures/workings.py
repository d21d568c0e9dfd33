"""Which train set forms which train on a day, and which trains are left without one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from railgui.model.days.overlay import planned_links, planned_runs
from railgui.model.infrastructure.network import DEFAULT_TURN_S
from railgui.model.measures.cutting import ends_short, starts_short
from railgui.model.measures.parts import first_part_id
from railgui.model.project import Project
from railgui.model.timetable.timeline import runs_together
from railgui.model.timetable.train import Link, LinkKind, Train


@dataclass
class Workings:
    """The sets of a day's running trains.

    `links` hand a set from the end of one train to the start of the next. They include assumed ones
    that the project does not hold. The trains in `without_set` have none, and do not start from the
    depot either. A train that no link leaves ends with its set free. `spare` are the planned runs
    whose sets were to come from the depot, and are not needed for them any more.
    """

    links: list[Link] = field(default_factory=list)
    without_set: set[int] = field(default_factory=set)
    spare: list[Train] = field(default_factory=list)


def kind_of_set(project: Project, train: Train) -> str:
    """Return a name that trains share if one's set can form the other: their stock or category."""
    stock = train.stock or project.category(train.category).stock
    return f"stock {stock}" if stock else f"category {train.category}"


def workings_of(project: Project, categories: Collection[str]) -> Workings:
    """Return the workings in a day's view. They are assumed only for these categories."""
    running = {key: t for key, t in project.trains.items() if not t.cancelled and t.day <= 0}
    found = Workings([link for link in project.links if _hands_over(project, link, project.trains)])
    ends = {first_part_id(t): key for key, t in running.items() if not ends_short(t)}
    starts = {first_part_id(t): key for key, t in running.items() if not starts_short(t)}
    busy, formed = {each.first for each in found.links}, {each.second for each in found.links}
    planned = list(planned_workings(project, categories))
    for link in planned:
        first, second = ends.get(link.first), starts.get(link.second)
        if first is None or second is None:
            continue
        if link.assumed and first not in busy and second not in formed:
            found.links.append(replace(link, first=first, second=second))
    formed = {link.second for link in found.links}
    from_train = {link.second for link in planned}
    found.without_set = {
        key
        for key, train in running.items()
        if key not in formed and (starts_short(train) or first_part_id(train) in from_train)
    }
    found.spare = [
        run
        for key, run in planned_runs(project.scenario).items()
        if run.day <= 0 and key in project.trains and not run.cancelled and key not in from_train
        if key not in starts or starts[key] in formed
    ]
    return found


def planned_workings(project: Project, categories: Collection[str]) -> Iterator[Link]:
    """Yield the plan's workings, and assume more at stations where it gives a kind of set none.

    Each train takes the set that has waited longest, which needs the fewest sets.
    """
    runs = planned_runs(project.scenario)
    given = [link for link in planned_links(project.scenario) if _hands_over(project, link, runs)]
    yield from given
    known = {(link.station, kind_of_set(project, runs[link.first])) for link in given}
    linked = {link.second for link in given}
    arrivals, departures = defaultdict(list), defaultdict(list)
    for run in runs.values():
        if run.category in categories and run.day <= 0 and not run.cancelled:
            kind = kind_of_set(project, run)
            arrivals[run.calls.destination, kind].append((run.calls.arrival, run.id))
            if run.id not in linked:
                departures[run.calls.origin, kind].append((run.calls.departure, run.id))
    for station, kind in departures.keys() - known:
        turn_s = project.network.station(station).turn_s
        least_s = DEFAULT_TURN_S if turn_s is None else turn_s
        waiting = sorted(arrivals[station, kind])
        for leaves, second in sorted(departures[station, kind]):
            for arrives, first in waiting:
                if arrives + least_s > leaves:
                    break
                if first != second and runs_together(project, (runs[first], 0), (runs[second], 0)):
                    waiting.remove((arrives, first))
                    yield Link(first, second, station, least_s, assumed=True)
                    break


def _hands_over(project: Project, link: Link, trains: Mapping[int, Train]) -> bool:
    first, second = trains[link.first], trains[link.second]
    return (
        link.kind is LinkKind.WORKING
        and first.calls.destination == link.station == second.calls.origin
        and runs_together(project, (first, 0), (second, 0))
    )
