"""Describes why movements cannot be routed on time: which ones conflict, and on what track."""

from railgui.i18n import listing, tr
from railgui.model.clock import MINUTE, format_time
from railgui.rules.interlocking.movement import Movement, contention
from railgui.rules.interlocking.visits import MovementTask
from railgui.solvers.platforming.day import StationDay
from railgui.solvers.platforming.messages import number
from railgui.solvers.platforming.result import Obstacle
from railgui.solvers.platforming.search.infeasibility import InfeasibleSet

_SENTENCES = (
    "{when}, {tasks} cannot be made",
    "{when}, {tasks} cannot both be made",
    "{when}, {tasks} cannot all be made",
)


def obstacle(day: StationDay, core: InfeasibleSet) -> Obstacle:
    """Describe a set of visits that cannot all be on time."""
    problem, routing = day.problem, day.routing
    movements = {index: problem.movements[index] for index in problem.movements_of(core.visits)}
    closed = {
        closure: None
        for index, movement in movements.items()
        for closure in problem.closed.get(index, ())
        if closure in day.closures and contention(movement, closure).any()
    }
    if core.crowded:
        involved = [index for index, movement in movements.items() if movement.stay_s]
        open_ends = (
            m.options.terminals[1][m.allowed] for m in map(problem.on_time.__getitem__, involved)
        )
        resources = sorted(
            {routing.topology.of_segment[end][0] for ends in open_ends for end in ends}
        )
    else:
        involved = [
            i for i, own in movements.items() if _meets(own, [*movements.values(), *closed])
        ]
        resources = routing.contested_resources(list(movements.values()))
    tasks = tuple(day.tasks[index] for index in involved or movements)
    # The last movement may come after a closure has ended, so its time alone would mislead.
    sentence = _opening(day, tasks, as_period=bool(closed))
    if resources and len(tasks) > 1:
        sentence += tr(": they compete for {names}", names=routing.names(resources))
    if shut := [closure.options.all[0].holds[0].resource for closure in closed]:
        sentence += tr(
            ", with {names} closed until {time}",
            names=routing.names(shut),
            time=format_time(max(closure.time + closure.stay_s for closure in closed)),
        )
    if not core.crowded and any(day.is_truncated(visit) for visit in core.visits):
        sentence += tr(" (on the routes that were tried)")
    segments = routing.topology.segments_at([*resources, *shut])
    return Obstacle(sentence + ".", tasks, segments, len(core.visits))


def unroutable_obstacle(day: StationDay, index: int) -> Obstacle:
    """Describe a movement that cannot be routed with any delay."""
    task = day.tasks[index]
    text = (
        "No route is ever free for {task}, or it leads to no track from which the train can go on."
    )
    return Obstacle(tr(text, task=day.routing.title(task)), (task,))


def broken_pin(day: StationDay, index: int) -> str:
    """Return the note that a movement does not get its pinned platform."""
    return tr(
        "The pinned platform could not be kept for {task}.",
        task=day.routing.title(day.tasks[index]),
    )


def _meets(own: Movement, others: list[Movement]) -> bool:
    return any(other is not own and contention(own, other).any() for other in others)


def _opening(day: StationDay, tasks: tuple[MovementTask, ...], as_period: bool) -> str:
    text, named = _SENTENCES[min(2, len(tasks) - 1)], [day.routing.title(task) for task in tasks]
    first, last = (format_time(tasks[at].time // MINUTE * MINUTE) for at in (0, -1))
    when = tr("Between {a} and {b}" if as_period and first != last else "At {b}", a=first, b=last)
    if len(tasks) > 4:
        text = "{when}, the movements of {tasks} cannot all be made"
        named = list(dict.fromkeys(number(day.project, task) for task in tasks))
    return tr(text, when=when, tasks=listing(named, 14))
