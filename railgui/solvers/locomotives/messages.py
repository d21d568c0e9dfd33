"""The text that describes locomotive duties, in the window and on the command line."""

from collections.abc import Mapping

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import format_time
from railgui.model.project import Project
from railgui.model.timetable.timeline import running_trains
from railgui.model.timetable.train import Train
from railgui.solvers.locomotives.problem import DutyLeg, LegRole, TimedTrip, haulers, trips_of
from railgui.solvers.locomotives.result import Assignment, DutyPlan

_ROLES = {
    LegRole.HAULS: "hauls",
    LegRole.RIDES: "is hauled dead in",
    LegRole.LIGHT: "runs light",
    LegRole.NEW_LIGHT: "runs light",
}
# For the first level that is not proved: without a bound on it, and with one.
_OPEN_LEVELS = {
    None: ("Optimal",) * 2,
    "broken_pins": ("Workable, not proved the best",) * 2,
    "uncovered": ("Workable, not proved the best", "Workable; at least {n} must stay uncovered"),
    "priority": ("Most trains covered; their priority not proved",) * 2,
    "changes": ("Most trains covered; fewest changes not proved",) * 2,
    "locomotives": ("Most trains covered", "Most trains covered; the fleet needs at least {n}"),
    "light_moves": ("Fewest locomotives; light moves not proved",) * 2,
}


def verdict(result: Assignment) -> str:
    """Say in a few words how much of the result is proved."""
    if result.proposal is None and result.plan.duties:
        return tr("The approved duties hold")
    return tr(_OPEN_LEVELS[result.open_level][bool(result.bound)], n=round(result.bound or 0))


def headline(project: Project, plan: DutyPlan) -> list[str]:
    """Return the sentences that summarise a plan."""
    fleet, score = project.freight.fleet, plan.score
    if not (total := plan.covered + score.uncovered):
        return [tr("No train needs a locomotive today.")]
    used = tr_count(score.locomotives, "{n} locomotive", "{n} locomotives")
    if fleet.locomotives:
        used = tr_count(
            len(fleet.locomotives),
            "{used} of {n} locomotive",
            "{used} of {n} locomotives",
            used=score.locomotives,
        )
    if plan.moves:
        used = tr_count(
            len(plan.moves),
            "{used} and {n} new light move",
            "{used} and {n} new light moves",
            used=used,
        )
    text = "Trains hauled: {covered} of {total}, with {used}."
    lines = [tr(text, covered=plan.covered, total=total, used=used)]
    if existing := len(trips_of(plan.duties, LegRole.LIGHT)):
        one = "The duties use {n} light move that is in the timetable already."
        many = "The duties use {n} light moves that are in the timetable already."
        lines.append(tr_count(existing, one, many))
    if plan.changed:
        one = "{n} train loses its approved locomotive: {numbers}."
        many = "{n} trains lose their approved locomotive: {numbers}."
        lines.append(tr_count(len(plan.changed), one, many, numbers=_changes(project, plan)))
    if project.weekday is None and len({train.days for train in running_trains(project)}) > 1:
        lines.append(tr("The trains of all weekdays are taken together. Choose a day to plan it."))
    return lines


def _changes(project: Project, plan: DutyPlan) -> str:
    old = {key: duty.locomotive for duty in project.freight.fleet.duties for key in duty.hauls}
    new = haulers(plan.duties)
    return listing(
        [
            f"{project.trains[key].number} ({old[key]} → {new.get(key, tr('uncovered'))})"
            for key in plan.changed
        ]
    )


def shortage(project: Project, task: TimedTrip) -> str:
    """Say where and when a locomotive is missing, and why if a pin or a class is the cause."""
    fleet, train = project.freight.fleet, project.trains[task.train]
    text = "{time} {station}: no locomotive for {number}"
    kinds = {each.kind for each in fleet.locomotives}
    if train.id in fleet.pins:
        text = "{time} {station}: {number} is pinned to {name}, which cannot take it"
    elif kinds and not any(fleet.may_haul(kind, train.category) for kind in kinds):
        text = "{time} {station}: no class may haul {number}, a {category} train"
    return tr(
        text,
        time=format_time(task.departure),
        station=project.network.name(task.origin),
        number=train.number,
        name=fleet.pins.get(train.id),
        category=train.category,
    )


def leg_label(trains: Mapping[int, Train], leg: DutyLeg) -> str:
    """Return the train's number, in brackets if the locomotive is hauled dead in it."""
    number = trains[leg.trip.train].number
    return f"({number})" if leg.role is LegRole.RIDES else number


def leg_cells(project: Project, trains: Mapping[int, Train], leg: DutyLeg) -> list[str]:
    """Return a leg's role, train, origin, departure, destination and arrival as text."""
    return [tr(_ROLES[leg.role]), trains[leg.trip.train].number, *_journey(project, leg.trip)]


def duty_rows(project: Project, plan: DutyPlan) -> list[list[str]]:
    """Return a table with a header row, a row for each leg, and one for each uncovered train."""
    titles = ("Locomotive", "Class", "Work", "Train", "From", "Departure", "To", "Arrival")
    rows, trains = [[tr(title) for title in titles]], plan.trains(project)
    for locomotive, legs, *_ in plan.duties:
        idle = [[tr("is spare"), "", project.network.name(locomotive.station), "", "", ""]]
        work = [leg_cells(project, trains, leg) for leg in legs] or idle
        rows += [[locomotive.name, locomotive.kind, *cells] for cells in work]
    for task in plan.uncovered:
        rows.append(["", "", tr("uncovered"), trains[task.train].number, *_journey(project, task)])
    return rows


def _journey(project: Project, trip: TimedTrip) -> list[str]:
    name = project.network.name
    leaves, arrives = format_time(trip.departure), format_time(trip.arrival)
    return [name(trip.origin), leaves, name(trip.destination), arrives]
