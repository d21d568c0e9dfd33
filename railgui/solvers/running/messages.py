"""The text that describes runs and fronts, in the window and on the command line."""

import math
from itertools import pairwise

import numpy as np

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.rolling_stock.consist import Power
from railgui.model.rolling_stock.physics import Physics
from railgui.rules.checker import Check
from railgui.solvers.running.conflicts import ConflictChanges
from railgui.solvers.running.front import Front
from railgui.solvers.running.run import DrivenRun, Regime, run_on
from railgui.solvers.running.solve import RunningResult

REGIMES = {Regime.POWER: "Power", Regime.HOLD: "Hold", Regime.COAST: "Coast", Regime.BRAKE: "Brake"}


def energy(kwh: float) -> str:
    """Format an energy in kWh."""
    return tr("{kwh:,.1f} kWh" if abs(kwh) < 100 else "{kwh:,.0f} kWh", kwh=kwh)


def too_fast(front: Front, wanted_s: float) -> str:
    """Explain that a time is too short, and say how far the train gets in it."""
    run = run_on(front, 0)
    cut = min(int(run.arrives_s.searchsorted(wanted_s)), len(run.arrives_s) - 1)
    return tr(
        "{wanted} cannot be made: by then the train is only at {place}. It needs {least}.",
        wanted=format_duration(round(wanted_s)),
        place=front.trip.place(run.course, cut),
        least=format_duration(math.ceil(front.time_s[0])),
    )


def describe_run(run: DrivenRun, physics: Physics, departure: int) -> list[str]:
    """Return sentences on a run's time, energy, cost and motor temperature."""
    text = "The run takes {time} and uses {energy}."
    if run.trip.consist.power is Power.DIESEL:
        text = "The run takes {time} and uses {energy} of fuel."
    lines = [tr(text, time=format_duration(round(run.time_s)), energy=energy(run.energy_kwh))]
    if (cost := run.cost(physics, departure)) is not None:
        lines.append(tr("The energy costs {cost:,.2f}, in the tariff's currency.", cost=cost))
    if (rises := run.rises_k()) is not None:
        text = "The traction motors warm up by {rise:.0f} °C; {most:.0f} °C is allowed."
        lines.append(tr(text, rise=rises.max(), most=run.trip.consist.hottest_k))
    return lines


def describe_front(result: RunningResult) -> list[str]:
    """Return sentences that compare the fastest run with the timetable."""
    front = result.front
    assert front
    text = "The timetable allows {planned}. The fastest run takes {least} and uses {energy}."
    if front.intervals_s:
        text = (
            "The timetable allows {planned}. The fastest run that leaves no stop early takes "
            "{least} and uses {energy}."
        )
    least, planned = format_duration(round(front.time_s[0])), format_duration(result.planned_s)
    lines = [tr(text, least=least, energy=energy(front.energy_kwh[0]), planned=planned)]
    if front.overheating:
        lines.append(tr("Runs that overheat the motors are left out."))
    return lines


def assumptions(result: RunningResult) -> str:
    """Return a sentence that lists the data that had to be assumed, or "" if there is none."""
    assert result.front
    trip, parts = result.front.trip, []

    def sections(names: tuple[str, ...]) -> str:
        if len(names) == len(trip.stretches):
            return tr("all the way")
        return tr("on {sections}", sections=listing(names, 3))

    if result.stock:
        text = "{stock} ({mass:,.0f} t) as the rolling stock"
        parts.append(tr(text, stock=result.stock, mass=trip.consist.mass_t))
    if result.level:
        parts.append(tr("level, straight track {where}", where=sections(result.level)))
    if result.unlimited:
        text = "the train's top speed of {kmh:.0f} km/h as the speed limit {where}"
        parts.append(tr(text, kmh=trip.consist.max_kmh, where=sections(result.unlimited)))
    if trip.start_kmh != 0:
        text = "{kmh:.0f} km/h where it passes {name}"
        parts.append(tr(text, kmh=result.run(0).kmh[0], name=trip.names[0]))
    if result.timeless:
        text = "a dwell of {dwell} where the timetable gives none"
        parts.append(tr(text, dwell=format_duration(result.dwell_s)))
    if result.estimated_km:
        parts.append(tr("distances guessed from the running times, since the file gave none"))
    return tr("Assumed: {things}.", things="; ".join(parts)) if parts else ""


def describe_changes(answer: RunningResult) -> list[str]:
    """Return sentences on how the chosen run differs from the timetable, and what Apply does."""
    train, run, lines = answer.train, answer.driven, []
    assert train and run
    calls = list(train.expected)[answer.first + 1 : answer.last + 1]
    times = run.times(answer.departure)
    moved = [
        (leaves - call.departure, name)
        for call, (_, leaves), name in zip(calls[:-1], times, run.trip.names[1:], strict=False)
        if call.stop
    ]
    early, late, on_time = tr("early"), tr("late"), tr("It leaves every stop on time.")
    reported_s = train.expected[answer.last].arrival - train.calls[answer.last].arrival
    if train.expected != train.calls:
        early, late = tr("earlier than expected"), tr("later than expected")
        on_time = tr("It leaves every stop when it is now expected to.")
    one, many = (
        "It leaves {name} {time} {way}.",
        "It leaves {n} stops {way}, {name} the most, by {time}.",
    )
    for sign, way in ((-1, early), (1, late)):
        if found := [(sign * by, name) for by, name in moved if sign * by > 0]:
            by, name = max(found)
            text = one if len(found) == 1 else many
            lines.append(tr(text, n=len(found), name=name, time=format_duration(by), way=way))
    if moved and not lines:
        lines.append(on_time)
    end = run.trip.names[-1]
    if by := times[-1][0] - answer.departure - answer.planned_s:
        text, way = "It reaches {name} {time} {way}.", late if by > 0 else early
        lines.append(tr(text, name=end, time=format_duration(abs(by)), way=way))
    if reported_s > 0 and reported_s + by > 0:
        text = "With its reported delay, it is {time} late at {name}."
        lines.append(tr(text, name=end, time=format_duration(reported_s + by)))
    if answer.delay_s and answer.last < len(train.calls) - 1:
        text = "The times after that move too: it ends its journey {time} {way}."
        way = late if answer.delay_s > 0 else early
        lines.append(tr(text, time=format_duration(abs(answer.delay_s)), way=way))
    if train.locked:
        lines.append(tr("The train is locked, so its times stay."))
    elif answer.now is not None:
        text = "It is now {now}, and the times before that stay."
        if answer.fixed:
            text = "It is now {now}, and this run is in the past, so its times stay."
        lines.append(tr(text, now=format_time(answer.now)))
    elif not answer.proposal and answer.before_kwh is None:
        lines.append(tr("The timetable has these times already."))
    return lines


def conflict_warning(changes: ConflictChanges) -> str:
    """Say how many conflicts a run adds or makes worse, or return "" if there are none."""
    parts = [
        tr_count(len(conflicts), one, many)
        for conflicts, one, many in (
            (changes.added, "causes {n} new conflict", "causes {n} new conflicts"),
            (changes.worse, "makes {n} conflict worse", "makes {n} conflicts worse"),
        )
        if conflicts
    ]
    return tr("This run {does}", does=listing(parts)) if parts else ""


def describe_conflicts(changes: ConflictChanges, after: Check) -> list[str]:
    """Return sentences on the worst harm that a run does, and on the conflicts after Apply."""
    lines = [conflict.message for conflict in changes.harmful[:1]]
    if cleared := len(changes.cleared):
        lines.append(tr_count(cleared, "It clears {n} conflict.", "It clears {n} conflicts."))
    if lines:
        lines.append(tr("After Apply: {count}.", count=after.summary))
    return lines


def describe_saving(result: RunningResult) -> str:
    """Return a sentence on the energy that spreading the reserve saves."""
    assert result.before_kwh is not None and result.saved_kwh is not None
    if not result.proposal:
        return tr("Spreading the reserve saves no energy, so the present times are shown.")
    text = "Spreading the reserve saves {saved} of the present {before}."
    return tr(text, before=energy(result.before_kwh), saved=energy(result.saved_kwh))


def card_rows(run: DrivenRun, departure: int) -> list[list[str]]:
    """Return the driving card as a table with a header row. Times and energy are the run's.

    A row begins at each change of regime or speed limit, and at each station.
    """
    course, end = run.course, len(run.regimes)
    titles = ("From km", "Do", "km/h", "To km/h", "Clock", "kWh so far", "Station")
    rows = [[tr(title) for title in (*titles, "Limit km/h", "Dwell s")]]
    stations = dict(zip(course.stations.tolist(), run.trip.names, strict=True))
    regimes = {first: regime for regime, first, _ in run.card()[0]}
    signs = (np.flatnonzero(np.diff(course.limit)) + 1).tolist()

    def add(cut: int, text: str, last: int, stopping: bool = False) -> None:
        arrives, leaves = round(run.arrives_s[cut]), round(run.arrives_s[cut] + run.dwells_s[cut])
        rows.append(
            [
                f"{course.metres[cut] / 1000:.2f}",
                text,
                *(f"{run.kmh[each]:.0f}" for each in (cut, last)),
                format_time(departure + (arrives if stopping else leaves), full=True),
                f"{run.used_kwh[cut]:.1f}",
                stations.get(cut, ""),
                f"{3.6 * course.limit[min(cut, end - 1)]:.0f}",
                str(leaves - arrives) if stopping and cut < end else "",
            ]
        )

    regime = regimes[0]
    for first, last in pairwise(sorted({*regimes, *signs, *stations})):
        add(first, tr(REGIMES[regime := regimes.get(first, regime)]), last)
        if last == end or not run.kmh[last]:
            add(last, tr("Pass") if run.kmh[last] else tr("Stop"), last, stopping=True)
    return rows
