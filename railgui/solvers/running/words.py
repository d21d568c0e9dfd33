"""Runs in a driver's and a planner's words."""

import math

from railgui.i18n import listing, tr
from railgui.model.clock import format_duration, format_time
from railgui.model.physics.consist import Power
from railgui.model.physics.physics import Physics
from railgui.solvers.running.front import Front
from railgui.solvers.running.run import Regime, Run, run_on
from railgui.solvers.running.solve import Running

REGIMES = {Regime.POWER: "Power", Regime.HOLD: "Hold", Regime.COAST: "Coast", Regime.BRAKE: "Brake"}


def energy(kwh: float) -> str:
    return tr("{kwh:,.1f} kWh" if abs(kwh) < 100 else "{kwh:,.0f} kWh", kwh=kwh)


def too_fast(front: Front, wanted_s: float) -> str:
    """Why a time cannot be made, and the place at which it runs out."""
    run = run_on(front, 0)
    cut = min(int(run.arrives_s.searchsorted(wanted_s)), len(run.arrives_s) - 1)
    return tr(
        "{wanted} cannot be made: by then the train is only at {place}. It needs {least}.",
        wanted=format_duration(round(wanted_s)),
        place=front.trip.place(run.course, cut),
        least=format_duration(math.ceil(front.time_s[0])),
    )


def run_words(run: Run, physics: Physics, departure: int) -> list[str]:
    fuel = tr(" of fuel") * (run.trip.consist.power is Power.DIESEL)
    lines = [f"{format_duration(round(run.time_s))}, {energy(run.energy_kwh)}{fuel}."]
    if (cost := run.cost(physics, departure)) is not None:
        lines.append(tr("The energy costs {cost:,.2f}.", cost=cost))
    if (rises := run.rises_k()) is not None:
        text = "The motors warm by {rise:.0f} K, of {most:.0f} allowed."
        lines.append(tr(text, rise=rises.max(), most=run.trip.consist.hottest_k))
    return lines


def front_words(result: Running) -> list[str]:
    front = result.front
    assert front
    text = "The least time is {least}, for {energy}. The timetable gives {planned}."
    least, planned = format_duration(math.ceil(front.time_s[0])), format_duration(result.planned_s)
    lines = [tr(text, least=least, energy=energy(front.energy_kwh[0]), planned=planned)]
    if front.overheating:
        lines.append(tr("Runs that overheat the motors are left out."))
    if result.level:
        lines.append(
            tr("Taken as level, for want of a profile: {names}.", names=listing(result.level, 3))
        )
    return lines


def spread_words(result: Running) -> str:
    assert result.before_kwh is not None and result.objective is not None
    if not result.proposal:
        return tr(
            "The reserve is spread as well as it can be: {energy}.", energy=energy(result.objective)
        )
    saved = result.before_kwh - result.objective
    text = "Spread, it needs {after} instead of {before}, which saves {saved}."
    return tr(
        text, after=energy(result.objective), before=energy(result.before_kwh), saved=energy(saved)
    )


def card_rows(run: Run, departure: int) -> list[list[str]]:
    """The driving card, under a heading. Its figures are those of following it."""
    instructions, driven = run.card()
    course, trip = driven.course, driven.trip
    rows = [
        [
            tr(title)
            for title in ("From km", "Do", "km/h", "To km/h", "Clock", "kWh so far", "Station")
        ]
    ]
    stations = dict(zip(course.stations.tolist(), trip.names, strict=True))

    def add(cut: int, text: str, last: int, leaving: bool) -> None:
        clock = departure + round(driven.arrives_s[cut] + leaving * driven.dwells_s[cut])
        speeds = (f"{driven.kmh[each]:.0f}" for each in (cut, last))
        passed = (name for at, name in stations.items() if at == cut or cut < at < last)
        figures = (format_time(clock, full=True), f"{driven.used_kwh[cut]:.1f}")
        rows.append(
            [f"{course.metres[cut] / 1000:.2f}", text, *speeds, *figures, ", ".join(passed)]
        )

    for regime, first, last in instructions:
        add(first, tr(REGIMES[regime]), last, leaving=True)
        if last == len(driven.regimes) or not driven.kmh[last]:
            add(last, tr("Pass") if driven.kmh[last] else tr("Stop"), last, leaving=False)
    return rows
