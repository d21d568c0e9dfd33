"""A path in a dispatcher's words."""

from collections.abc import Iterable

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import HOUR, format_duration, format_time
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import Route
from railgui.model.operations.path_request import DEFAULT_HOURLY_RATE
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.solvers.insertion.result import Alternative, Cost, Slowed, Wait


def headline(project: Project, train: Train) -> str:
    first, last = train.calls[0], train.calls[-1]
    return tr(
        "{origin} {departure} → {destination} {arrival}",
        origin=project.network.name(first.station),
        departure=format_time(first.departure),
        destination=project.network.name(last.station),
        arrival=format_time(last.arrival),
    )


def waits(project: Project, train: Train) -> list[str]:
    """A sentence for each station where the train stands longer than it has to."""
    return [
        tr(
            "Waits {duration} at {station}",
            duration=format_duration(seconds),
            station=project.network.name(call.station),
        )
        for call in train.calls
        if (seconds := call.departure - call.arrival - call.least_dwell_s) > 0
    ]


def describe_wait(project: Project, wait: Wait) -> str:
    network = project.network
    causes = [project.trains[train].number for train in wait.train_ids]
    causes += [tr("the closure at {place}", place=c.place(network)) for c in wait.closures]
    return tr(
        "Waits {duration} at {station} for {causes}" if causes else "Waits {duration} at {station}",
        duration=format_duration(wait.seconds),
        station=network.name(wait.station),
        causes=listing(causes, 4),
    )


def describe_slowed(project: Project, slowed: Slowed) -> str:
    text = (
        "Slows {train} by {duration}" if slowed.forced_s else "Slows {train} by {duration} in turn"
    )
    number = project.trains[slowed.train_id].number
    return tr(text, train=number, duration=format_duration(slowed.delay_s))


def amount(cost: float, hourly_rate: float) -> str:
    """A cost as running time, unless the user has priced an hour in money."""
    if hourly_rate == DEFAULT_HOURLY_RATE:
        return format_duration(round(cost * HOUR / hourly_rate))
    return _money(cost)


def _money(cost: float) -> str:
    return f"{cost:,.2f}".removesuffix(".00")


def describe_cost(cost: Cost, hourly_rate: float) -> str:
    """The total with its unit, and its terms where there is more than the running."""
    terms = {
        "{cost} running": cost.running,
        "{cost} lateness": cost.lateness,
        "{cost} slowing others": cost.slowing,
        "{cost} knock-on": cost.knock_on,
    }
    parts = [tr(text, cost=amount(value, hourly_rate)) for text, value in terms.items() if value]
    total = tr(
        "Cost, counted as running time: {total}"
        if hourly_rate == DEFAULT_HOURLY_RATE
        else "Cost, at {rate} for an hour of running: {total}",
        total=amount(cost.total, hourly_rate),
        rate=_money(hourly_rate),
    )
    return f"{total} ({' + '.join(parts)})" if len(parts) > 1 else total


def outline(alternative: Alternative) -> str:
    """One line that tells an alternative from the others."""
    start, end = alternative.train.calls.span
    parts = [f"{format_time(start)} → {format_time(end)}", format_duration(end - start)]
    if alternative.late_s:
        parts.append(tr("{duration} late", duration=format_duration(alternative.late_s)))
    if alternative.slowed:
        parts.append(tr_count(len(alternative.slowed), "slows {n} train", "slows {n} trains"))
    return ", ".join(parts)


def details(
    project: Project, alternative: Alternative, hourly_rate: float = DEFAULT_HOURLY_RATE
) -> list[str]:
    """All that there is to say about an alternative, under its headline."""
    late = tr("Arrives {duration} late", duration=format_duration(alternative.late_s))
    cost, (start, end) = alternative.cost, alternative.train.calls.span
    only_time = hourly_rate == DEFAULT_HOURLY_RATE and cost.total == cost.running
    return [
        tr("Journey time {duration}", duration=format_duration(end - start)),
        *([] if only_time else [describe_cost(cost, hourly_rate)]),
        *([late] if alternative.late_s else []),
        *(describe_wait(project, wait) for wait in alternative.waits),
        *(describe_slowed(project, slowed) for slowed in alternative.slowed),
    ]


def route_name(network: Network, route: Route, others: Iterable[Route] = ()) -> str:
    """Its length, and the stations that tell it best from the other routes."""
    km, rest = f"{sum(network.lengths_km(route)):.1f}", [o for o in others if o != route]
    via: list[int] = []
    while rest and route[1:-1]:
        station = min(route[1:-1], key=lambda station: sum(station in other for other in rest))
        if all(station in other for other in rest):
            break
        via, rest = [*via, station], [other for other in rest if station in other]
    if not via:
        return tr("Direct, {km} km", km=km)
    names = [network.name(station) for station in route if station in via]
    return tr("Via {stations}, {km} km", stations=listing(names), km=km)
