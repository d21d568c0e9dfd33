"""The text that describes a station plan, in the window and on the command line."""

from typing import NamedTuple

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import MINUTE, format_duration, format_time
from railgui.model.project import Project
from railgui.model.station.layout import Layout
from railgui.model.station.topology import topology_of
from railgui.rules.interlocking.occupation_times import MovementKind
from railgui.rules.interlocking.routing import StationRouting
from railgui.rules.interlocking.visits import MovementTask
from railgui.solvers.common.result import Status
from railgui.solvers.platforming.result import StationPlan, TrainDelay


def number(project: Project, task: MovementTask) -> str:
    """Return the number of a task's train, or "shunt" if it has none."""
    return project.trains[task.call[0]].number if task.call else tr("shunt")


def verdict(plan: StationPlan) -> str:
    """Return the plan's status in a few words."""
    if plan.movements and not plan.routes:
        return tr("The layout has a route for no train")
    if plan.status is Status.INFEASIBLE:
        return tr("Not every train can be routed on time")
    if plan.status is Status.CANCELLED:
        return tr("No plan without delays was found in time")
    if plan.delays:
        return tr("Trains must wait for each other on the line")
    return tr("Optimal") if plan.status is Status.OPTIMAL else tr("Workable, not proved the best")


def headline(plan: StationPlan) -> list[str]:
    """Return the sentences that summarise the plan."""
    lines = [
        tr("{routed} of {n} movements are routed on time.", routed=plan.routed, n=plan.movements)
    ]
    if not plan.movements:
        lines = [tr("No train comes here.")]
    if times := sorted({each.tasks[-1].time for each in plan.obstacles if each.visits > 2}):
        lines.append(
            tr(
                "At {times}, three or more trains do not fit together. That is not counted as a "
                "conflict, since the check of routes compares two trains at a time.",
                times=listing([format_time(time // MINUTE * MINUTE) for time in times], 3),
            )
        )
    if plan.delays:
        lines.append(
            tr_count(len(plan.delays), "{n} train gets new times.", "{n} trains get new times.")
            + tr(
                " Delay added at destinations: {total}. The most at any stop: {worst}.",
                total=format_duration(plan.total_delay_s),
                worst=format_duration(plan.worst_delay_s),
            )
        )
        if plan.knock_on:
            lines.append(tr("This includes the knock-on delays along the line."))
        proved = not plan.knock_on and plan.delay <= plan.delay_bound
        lines.append(
            tr("No plan has less delay in this station.")
            if proved
            else tr("A plan with less delay may exist.")
        )
    for count, one, many in (
        (plan.changed_platforms, "{n} call changes platform.", "{n} calls change platform."),
        (
            plan.new_platforms,
            "{n} call gets its platform written into the timetable.",
            "{n} calls get their platforms written into the timetable.",
        ),
    ):
        lines += [tr_count(count, one, many)] * bool(count)
    if plan.cut:
        lines.append(tr("Only the shortest routes between each two tracks were tried."))
    return [*lines, *plan.notes]


class ChangeLine(NamedTuple):
    """A line in a list of changes, with the train, the station and the time that it is about."""

    text: str
    train: int | None
    station: int
    time: int


def delays(project: Project, plan: StationPlan) -> list[ChangeLine]:
    """Return a line for each train and shunting movement that the proposal retimes."""
    found = [
        ChangeLine(_delay(project, each), each.train, each.station, each.time)
        for each in plan.delays
    ]
    if plan.proposal:
        for route in plan.routes:
            if route.counts and route.task.kind is MovementKind.SHUNT and route.delay_s > 0:
                task = route.task
                text = tr(
                    "At {time}, {task} starts {later}",
                    time=format_time(task.time),
                    task=StationRouting(project, plan.station).title(task),
                    later=_later(route.delay_s),
                )
                found.append(
                    ChangeLine(text, task.call[0] if task.call else None, plan.station, task.time)
                )
    return found


def platform_changes(project: Project, plan: StationPlan) -> list[ChangeLine]:
    """Return a line for each call that the proposal moves off its platform."""
    return [
        ChangeLine(
            tr(
                "{train} uses platform {new} instead of {old} at {place}, {time}"
                if change.new
                else "{train} passes {place} clear of platform {old}, {time}",
                train=project.trains[change.train].number,
                new=change.new,
                old=change.old,
                place=project.network.name(change.station),
                time=format_time(change.time),
            ),
            change.train,
            change.station,
            change.time,
        )
        for change in plan.platform_changes
    ]


def _delay(project: Project, delay: TrainDelay) -> str:
    train, name = project.trains[delay.train], project.network.name
    text = tr(
        "{train} leaves {place} {later}" if delay.leaves else "{train} reaches {place} {later}",
        train=train.number,
        place=name(delay.station),
        later=_later(delay.first_s),
    )
    last = train.expected[-1]
    if not delay.leaves and (delay.station, delay.time) == (last.station, last.arrival):
        return text
    return tr(
        "{text}, and reaches {place} {later}",
        text=text,
        place=name(last.station),
        later=_later(delay.arrival_s),
    )


def _later(seconds: int) -> str:
    if not seconds:
        return tr("at the same time as before")
    text = "{time} later" if seconds > 0 else "{time} earlier"
    return tr(text, time=format_duration(abs(seconds)))


def plan_rows(project: Project, layout: Layout, plan: StationPlan) -> list[list[str]]:
    """Return the daily plan as a table: a header row, then a row for each movement."""
    titles = (
        "Time",
        "Train",
        "Movement",
        "From",
        "To",
        "Platform",
        "Route set",
        "Released",
        "Delay",
        "Over",
    )
    rows = [[tr(title) for title in titles]]
    topology = topology_of(layout)
    for route in (each for each in plan.routes if each.counts):
        timing, task = route.timing(layout), route.task
        released = max(end for _, _, end, _ in timing.segment_holds())
        points = (
            topology.corners(directed)[-1]
            for directed in route.station_route.directed_segments[:-1]
        )
        switches = [str(topology.numbers[at]) for at in points if at in topology.numbers]
        rows.append(
            [
                format_time(route.time, full=True),
                number(project, task),
                tr(task.kind.value),
                layout.by_id[route.station_route.origin].title,
                layout.by_id[route.station_route.destination].title,
                "" if route.platform is None else layout.by_id[route.platform].name,
                format_time(route.time + timing.set_at, full=True),
                format_time(route.time + released, full=True),
                format_duration(route.delay_s, signed=True) if route.delay_s else "",
                tr("switches {numbers}", numbers=" ".join(switches)) if switches else "",
            ]
        )
    return rows
