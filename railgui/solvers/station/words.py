"""A station's plan in a dispatcher's words."""

from collections.abc import Sequence

from railgui.i18n import tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.project import Project
from railgui.model.station.layout import Layout
from railgui.rules.station.passage import Kind
from railgui.rules.station.plant import plant_of
from railgui.rules.station.visits import Task
from railgui.solvers.result import Status
from railgui.solvers.station.answer import Plan, Route


def firm_delay(project: Project, routes: Sequence[Route]) -> str:
    """Why these delays may not be applied, if they may not."""
    for route in routes:
        if route.counts and route.delay_s > 0 and route.task.call:
            train = project.trains[route.task.call[0]]
            if train.locked:
                return tr(
                    "The delays cannot be applied, since {train} is locked.", train=train.number
                )
            if route.task.time < (project.now or 0):
                return tr(
                    "The delays cannot be applied, since those of {train} lie in the past.",
                    train=train.number,
                )
    return ""


def number(project: Project, task: Task) -> str:
    return project.trains[task.call[0]].number if task.call else tr("shunt")


def verdict(plan: Plan) -> str:
    if plan.status is Status.INFEASIBLE:
        return tr("The day cannot be planned as it stands")
    if plan.status is Status.CANCELLED:
        return tr("No plan without delays was found in time")
    return tr("Optimal") if plan.status is Status.OPTIMAL else tr("Workable, not proved the best")


def headline(plan: Plan) -> list[str]:
    lines = [
        tr("{routed} of {n} movements are routed on time.", routed=plan.routed, n=plan.movements)
    ]
    if not plan.movements:
        lines = [tr("No train comes here.")]
    if plan.changed_platforms:
        lines.append(
            tr_count(
                plan.changed_platforms,
                "{n} call gets another platform.",
                "{n} calls get another platform.",
            )
        )
    if waits := [route.delay_s for route in plan.routes if route.counts and route.delay_s > 0]:
        text = "The least delays" if plan.delay <= plan.delay_bound else "The least delays found"
        values = {"total": format_duration(sum(waits)), "worst": format_duration(max(waits))}
        lines.append(tr(text) + tr(": {total} in all, at most {worst}.", **values))
    transits = tr_count(
        plan.transits, "The layout has {n} transit.", "The layout has {n} transits."
    )
    if plan.cut:
        transits = tr(
            "The layout has more transits than the {n} best that are kept.", n=plan.transits
        )
    return [*lines, *plan.notes, transits]


def delays(project: Project, plan: Plan) -> list[tuple[Route, str]]:
    texts = {
        Kind.DEPARTURE: "{train} leaves {time} later",
        Kind.SHUNT: "{train} is shunted {time} later",
    }
    return [
        (
            route,
            tr(
                texts.get(route.task.kind, "{train} comes in {time} later"),
                train=number(project, route.task),
                time=format_duration(route.delay_s),
            ),
        )
        for route in plan.routes
        if route.counts and route.delay_s > 0
    ]


def plan_rows(project: Project, layout: Layout, plan: Plan) -> list[list[str]]:
    """The daily plan, under a heading."""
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
    plant = plant_of(layout)
    for route in (each for each in plan.routes if each.counts):
        passage, task = route.passage(layout), route.task
        released = max(end for _, _, end, _ in passage.segment_holds())
        points = (plant.corners(course)[-1] for course in route.transit.courses[:-1])
        switches = [str(plant.numbers[at]) for at in points if at in plant.numbers]
        rows.append(
            [
                format_time(route.time, full=True),
                number(project, task),
                tr(task.kind.value),
                layout.by_id[route.transit.origin].title,
                layout.by_id[route.transit.destination].title,
                "" if route.platform is None else layout.by_id[route.platform].name,
                format_time(route.time + passage.set_at, full=True),
                format_time(route.time + released, full=True),
                format_duration(route.delay_s, signed=True) if route.delay_s else "",
                tr("switches {numbers}", numbers=" ".join(switches)) if switches else "",
            ]
        )
    return rows
