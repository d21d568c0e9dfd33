"""The text that describes an inserted path to the user."""

from collections.abc import Iterable

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import HOUR, format_duration, format_time
from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.reversals import Reversals
from railgui.model.infrastructure.router import Route
from railgui.model.operations.path_request import DEFAULT_HOURLY_RATE
from railgui.model.project import Project
from railgui.model.timetable.train import Train
from railgui.rules.run_names import dates_words, name_of_run
from railgui.solvers.common.meets import single_track_meets
from railgui.solvers.insertion.result import Alternative, Cost, Slowed, Wait


def headline(project: Project, train: Train) -> str:
    """Return the train's origin and destination with their times."""
    first, last = train.calls[0], train.calls[-1]
    return tr(
        "{origin} {departure} → {destination} {arrival}",
        origin=project.network.name(first.station),
        departure=format_time(first.departure),
        destination=project.network.name(last.station),
        arrival=format_time(last.arrival),
    )


def waits(project: Project, train: Train) -> list[str]:
    """Return a sentence for each station where the train stands longer than it must."""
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
    """Return a sentence on a wait, and the trains and closures that cause it."""
    network = project.network
    causes = [name_of_run(project, train) for train in wait.train_ids]
    causes += [tr("the closure at {place}", place=c.place(network)) for c in wait.closures]
    text = "Waits {duration} at {station}"
    if wait.dwell_s == 1:  # a stop whose timetable gives it no length
        text = "Stands {total} at {station}"
    elif wait.dwell_s:
        text = "Stands {total} at {station}: its stop of {dwell}, and a wait of {duration}"
    sentence = tr(
        text,
        duration=format_duration(wait.seconds),
        dwell=format_duration(wait.dwell_s),
        total=format_duration(wait.dwell_s + wait.seconds),
        station=network.name(wait.station),
    )
    return (
        tr("{wait} for {causes}", wait=sentence, causes=listing(causes, 4)) if causes else sentence
    )


def describe_meets(project: Project, alternative: Alternative) -> list[str]:
    """Return a sentence that names all the new train's meets on single track, if it has any."""
    after = alternative.proposal.apply(project)
    meets = [
        tr(
            "{train} at {station}",
            train=name_of_run(after, meet.other),
            station=after.network.name(meet.station),
        )
        for meet in single_track_meets(after, [alternative.train])
    ]
    return [tr("Meets {meets}", meets=listing(meets, len(meets)))] if meets else []


def describe_slowed(project: Project, slowed: Slowed) -> str:
    """Return a sentence on a train that is slowed, directly or by knock-on delay."""
    text = (
        "Slows {train} by {duration}" if slowed.forced_s else "Slows {train} by {duration} in turn"
    )
    number = name_of_run(project, slowed.train_id)
    return tr(text, train=number, duration=format_duration(slowed.delay_s))


def amount(cost: float, hourly_rate: float) -> str:
    """Format a cost: as running time at the default hourly rate, otherwise as money."""
    if hourly_rate == DEFAULT_HOURLY_RATE:
        return format_duration(round(cost * HOUR / hourly_rate))
    return _money(cost)


def _money(cost: float) -> str:
    return f"{cost:,.2f}".removesuffix(".00")


def describe_cost(cost: Cost, hourly_rate: float) -> str:
    """Format the total cost with its unit, and its terms if there are several."""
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
    """Return a one-line summary of an alternative, for a list of alternatives."""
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
    """Return the lines under the headline: journey time, cost, waits, meets and slowed trains."""
    late = tr("Arrives {duration} late", duration=format_duration(alternative.late_s))
    cost, (start, end) = alternative.cost, alternative.train.calls.span
    only_time = hourly_rate == DEFAULT_HOURLY_RATE and cost.total == cost.running
    train = alternative.train
    in_plan = not (train.one_off or project.is_day_view)
    days = [dates_words(project, train.running_days)] if in_plan else []
    return [
        *(tr("Holds on: {dates}", dates=words) for words in days),
        tr("Journey time {duration}", duration=format_duration(end - start)),
        *([] if only_time else [describe_cost(cost, hourly_rate)]),
        *([late] if alternative.late_s else []),
        *(describe_wait(project, wait) for wait in alternative.waits),
        *describe_meets(project, alternative),
        *(describe_slowed(project, slowed) for slowed in alternative.slowed),
    ]


def route_name(project: Project, route: Route, others: Iterable[Route] = ()) -> str:
    """Name a route by its length and the stations that distinguish it from the `others`.

    The name also says where it reverses.
    """
    name = _length_and_way(project.network, route, others)
    if turns := Reversals(project).names_on(route):
        return tr("{route}, reversing at {places}", route=name, places=listing(turns))
    return name


def _length_and_way(network: Network, route: Route, others: Iterable[Route]) -> str:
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
