"""The words for a simulation's results, which the command and the panel share."""

from railgui.i18n import tr, tr_count
from railgui.model.clock import MINUTE, WEEKDAYS, format_delay, format_duration, format_minute
from railgui.model.infrastructure.network import Network
from railgui.solvers.forecast.event_graph import Reason
from railgui.solvers.simulation.days import Estimate
from railgui.solvers.simulation.request import FigureDifference, Shift, Simulation, TightSpot

_SPOTS = {
    Reason.HEADWAY: "{second} follows {first}",
    Reason.OPPOSING: "{second} waits to meet {first}",
    Reason.ARRIVAL_GAP: "{second} arrives behind {first}",
    Reason.ROOM: "{second} needs the track of {first}",
    Reason.WORKING: "{first} turns round as {second}",
    Reason.CONNECTION: "{second} connects with {first}",
    Reason.COUPLING: "{first} joins {second}",
}


def percent(share: Estimate) -> str:
    return f"{100 * share.mean:.1f} ± {100 * share.margin:.1f}%"


def seconds(delay: Estimate) -> str:
    return tr("{mean:.0f} ± {margin:.0f} s", mean=delay.mean, margin=delay.margin)


def minutes(total_s: float) -> str:
    return f"{total_s / MINUTE:.{int(abs(total_s) < 100 * MINUTE)}f}"


def headline(result: Simulation) -> str:
    return tr("{share} of arrivals within 5 min", share=percent(result.overall.punctuality))


def conflict_warnings(result: Simulation) -> list[str]:
    if not result.new_conflicts:
        return []
    count = tr_count(result.new_conflicts, "{n} new conflict", "{n} new conflicts")
    return [tr("The timetable has {count}; the waits needed count as delay.", count=count)]


def earlier_words(before: Simulation) -> str:
    """Say what the figures were before an edit."""
    text = "Before the edit it was {share:.1%}, with a mean delay of {delay:.0f} s."
    return tr(text, share=before.punctuality, delay=before.mean_delay_s)


def summary(result: Simulation) -> list[str]:
    """Return the sentences that follow the headline."""
    days = tr_count(result.days, "{n} day", "{n} days")
    if result.weekday is not None:
        days = tr("{days} of {weekday}'s trains", days=days, weekday=tr(WEEKDAYS[result.weekday]))
    lines = [
        *conflict_warnings(result),
        tr(
            "Mean delay {delay} over {days}; {share:.0%} of it is passed on by other trains.",
            delay=seconds(result.overall.delay),
            days=days,
            share=result.knock_on_share,
        ),
        _basis(result),
        *result.notes,
    ]
    if compared := result.compared:
        lines.append(tr("Against {name}: {change}.", name=compared.name, change=_change(compared)))
    return lines


def _basis(result: Simulation) -> str:
    if not result.recorded_share:
        return tr("The primary delays are assumed.")
    days = tr_count(result.days_learned, "{n} day", "{n} days")
    if result.recorded_share > 0.995:
        return tr("The primary delays come from the records of {days}.", days=days)
    text = "The records of {days} cover {share:.0%} of the arrivals; the other delays are assumed."
    return tr(text, days=days, share=result.recorded_share)


def _change(change: FigureDifference) -> str:
    if not (change.delay.is_clear or change.punctuality.is_clear):
        return tr("no clear difference")
    return tr(
        "punctuality {share:+.2f} ± {spread:.2f} points, mean delay {delay:+.1f} ± {margin:.1f} s",
        share=100 * change.punctuality.mean,
        spread=100 * change.punctuality.margin,
        delay=change.delay.mean,
        margin=change.delay.margin,
    )


def spot_words(network: Network, spot: TightSpot) -> str:
    first, second = spot.numbers
    text = tr(_SPOTS[spot.reason], first=first, second=second)
    return f"{format_minute(spot.time)} {network.name(spot.stations[0])}: {text}"


def spot_figures(spot: TightSpot) -> str:
    if spot.buffer_s < 0:
        text = "Causes {caused} min a day; a conflict, {short} short"
        return tr(text, caused=minutes(spot.caused_s), short=format_duration(-spot.buffer_s))
    text = "Causes {caused} min a day; buffer {spare}"
    spare = (
        tr("{n} s", n=spot.buffer_s) if spot.buffer_s < 5 * MINUTE else format_delay(spot.buffer_s)
    )
    return tr(text, caused=minutes(spot.caused_s), spare=spare)


def shift_words(network: Network, shift: Shift) -> str:
    text = "{train} runs {time} later" if shift.seconds > 0 else "{train} runs {time} earlier"
    moved = tr(text, train=shift.number, time=format_duration(abs(shift.seconds)))
    return f"{moved} ({spot_words(network, shift.spot)})"


def gain_words(result: Simulation) -> str:
    """Say what the proposed shifts gain, or why there are none."""
    if result.gain is None:
        return result.reason
    return tr(
        "On fresh days, shifting {trains} saves {saved} ± {margin} min a day: {change}.",
        trains=tr_count(len(result.shifts or ()), "{n} train", "{n} trains"),
        saved=minutes(-result.gain.total.mean),
        margin=minutes(result.gain.total.margin),
        change=_change(result.gain),
    )


def added_delay_words(added: Estimate) -> str:
    """Say what a new path costs the others."""
    if not added.is_clear or abs(added.mean) < 3:
        return tr("Others: no delay expected")
    text = "Others: {added} min, sum of all stops"
    return tr(text, added="+" * (added.mean > 0) + minutes(added.mean))
