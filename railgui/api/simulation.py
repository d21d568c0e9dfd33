"""Test the plan against many days of random delays."""

import os
from dataclasses import asdict, replace
from typing import Any

from railgui.api import files
from railgui.api.results import Report, project_of, report, table_rows, with_inputs
from railgui.api.scenarios import scenario_index
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.views import day_shown, plan_view
from railgui.model.project import Project
from railgui.solvers.simulation import messages
from railgui.solvers.simulation.days import Estimate
from railgui.solvers.simulation.primary import assumed_delays
from railgui.solvers.simulation.request import (
    DEFAULT_DAYS,
    FigureDifference,
    Figures,
    Simulation,
    SimulationRequest,
)
from railgui.solvers.simulation.solve import solve

_MOST_LISTED = 5


def simulate(
    project: Project,
    days: int = DEFAULT_DAYS,
    seed: int = 0,
    *,
    history: Project | str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    compare: str | None = None,
    shifts: bool = False,
    largest_shift: int | None = None,
    most_shifted: int | None = None,
    longest_wait: int | None = None,
    keep_series: bool = True,
) -> Simulation:
    """Run the plan of the day shown on many days with random delays.

    Args:
        project: The timetable. The day's reports and decisions are not part of it.
        days: How many days to simulate.
        seed: The same seed gives the same result, wherever the days are run.
        history: Records to learn the delays from, as a project or a file. By default they are the
            project's own. Where there are none, the delays are those of `assume_delays`.
        scheduler: The address of a Dask scheduler, whose workers then simulate the days.
        compare: The name of another scenario, to run on the same draws.
        shifts: Also propose small shifts of whole trains that lower the expected delay.
        largest_shift: The most seconds by which a train may be shifted.
        most_shifted: The most trains that may be shifted.
        longest_wait: The most seconds that a train waits for a late one, before it goes ahead.
            These three default to the project's settings.
        keep_series: Shift the trains of a regular-interval series together or not at all.

    Returns:
        The simulation, with its `punctuality` and `mean_delay_s`. `report` gives all its figures,
        `save_table` writes them, and `apply` makes the shifts.

    Raises:
        InputError: No train runs, a value or the history is bad, or the scheduler cannot be used.
    """
    plan = plan_view(project)
    given = {
        "largest_shift_s": largest_shift,
        "most_shifted": most_shifted,
        "longest_wait_s": longest_wait,
    }
    settings = replace(plan.simulation, **{k: v for k, v in given.items() if v is not None})
    compared = None if compare is None else scenario_index(plan, compare)
    request = SimulationRequest(days, seed, None, compared, shifts, scheduler, keep_series)
    if history is not None:
        records = history if isinstance(history, Project) else files.open(history)
        request = replace(request, history=records)
    return with_inputs(solve(replace(plan, simulation=settings), request), plan)


def assume_delays(project: Project, category: str | None = None, **values: Any) -> Project:
    """Set the primary delays that `simulate` assumes where there are no records.

    Args:
        project: The timetable.
        category: The name of a category; by default all of them.
        **values: Any of `late_starts_percent`, `late_start_s` (their mean), `run_loss_percent`,
            `stop_loss_s` and `reserve_percent`. The others stay as they are.

    Raises:
        InputError: The category or a value's name is unknown, or a value is out of range.
    """
    plan = plan_view(project)
    chosen = plan.categories if category is None else (plan.category(category),)
    categories = list(plan.categories)
    for each in chosen:
        known = asdict(delays := assumed_delays(plan, each))
        if unknown := values.keys() - known.keys():
            text = '"{text}" is none of {allowed}'
            raise InputError(tr(text, text=min(unknown), allowed=", ".join(known)))
        delays = replace(delays, **values)
        categories[categories.index(each)] = replace(each, delays=delays)
    return day_shown(replace(plan, categories=tuple(categories)))


def _interval(
    estimate: Estimate, low: float | None = None, high: float | None = None
) -> list[float]:
    ends = estimate.mean - estimate.margin, estimate.mean + estimate.margin
    return [
        ends[0] if low is None else max(ends[0], low),
        ends[1] if high is None else min(ends[1], high),
    ]


def _figures(figures: Figures) -> dict[str, object]:
    return {
        "arrivals": figures.arrivals,
        "punctuality": figures.punctuality.mean,
        "punctuality_interval": _interval(figures.punctuality, 0.0, 1.0),
        "mean_delay_s": figures.delay.mean,
        "mean_delay_interval_s": _interval(figures.delay, 0.0),
    }


def _difference(change: FigureDifference) -> dict[str, object]:
    return {
        "punctuality": change.punctuality.mean,
        "punctuality_interval": _interval(change.punctuality),
        "mean_delay_s": change.delay.mean,
        "mean_delay_interval_s": _interval(change.delay),
        "daily_delay_s": change.total.mean,
        "daily_delay_interval_s": _interval(change.total),
    }


@report.register
def _report(result: Simulation) -> Report:
    network, compared = project_of(result).network, result.compared
    data = _figures(result.overall) | {
        "days": result.days,
        "seed": result.seed,
        "trains": [{"train": each.name} | _figures(each) for each in result.trains.values()],
        "stations": [{"station": each.name} | _figures(each) for each in result.stations.values()],
        "hours": [{"hour": hour} | _figures(each) for hour, each in result.hours.items()],
        "knock_on_share": result.knock_on_share,
        "tight_spots": [
            {
                "kind": spot.reason.name.lower(),
                "trains": list(spot.numbers),
                "station": network.name(spot.stations[0]),
                "time_s": spot.time,
                "buffer_s": spot.buffer_s,
                "share_of_days": spot.share,
                "caused_s": spot.caused_s,
                "message": messages.spot_words(network, spot),
            }
            for spot in result.spots
        ],
        "recorded_share": result.recorded_share,
        "days_learned": result.days_learned,
        "new_conflicts": result.new_conflicts,
        "warnings": [*messages.conflict_warnings(result), *result.notes],
    }
    lines = [messages.headline(result) + ".", *messages.summary(result)]
    if compared:
        data["compared"] = {"scenario": compared.name} | _difference(compared)
    for title, groups in (
        (tr("Least punctual trains:"), result.trains),
        (tr("Least punctual stations:"), result.stations),
        (tr("Least punctual hours:"), result.hours),
    ):
        worst = sorted(groups.values(), key=lambda each: (each.punctuality.mean, -each.delay.mean))
        lines.append(title)
        lines += (
            f"  {each.name}: {messages.percent(each.punctuality)}, {messages.seconds(each.delay)}"
            for each in worst[:_MOST_LISTED]
        )
    lines += [tr("Tight spots, by the delay that they cause:")] * bool(result.spots)
    lines += (
        f"  {messages.spot_words(network, spot)}. {messages.spot_figures(spot)}"
        for spot in result.spots[: 2 * _MOST_LISTED]
    )
    if result.shifts is not None:
        data["shifts"] = [{"train": each.number, "seconds": each.seconds} for each in result.shifts]
        data["gain"] = result.gain and _difference(result.gain)
        lines.append(messages.gain_words(result))
        lines += (f"  {messages.shift_words(network, each)}" for each in result.shifts)
    return Report(data, "\n".join(lines))


@table_rows.register
def _table_rows(result: Simulation) -> list[list[str]]:
    rows = [["by", "name", "arrivals", "punctuality", "margin", "mean_delay_s", "margin_s"]]
    for kind, groups in (
        ("all", {0: result.overall}),
        ("train", result.trains),
        ("station", result.stations),
        ("hour", result.hours),
    ):
        for name, arrivals, punctuality, delay in groups.values():
            figures = [f"{each:.4f}" for each in punctuality] + [f"{each:.1f}" for each in delay]
            rows.append([kind, name, str(arrivals), *figures])
    return rows
