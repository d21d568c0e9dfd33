"""The text that summarises a resolution."""

from railgui.i18n import tr, tr_count
from railgui.model.clock import HOUR, format_duration, format_minute
from railgui.solvers.common.result import LARGEST_GAP_STATED
from railgui.solvers.dispatch.request import DispatchObjective
from railgui.solvers.dispatch.result import Outcome, Resolution

OBJECTIVES = {
    DispatchObjective.DELAY: "Delay at all stops",
    DispatchObjective.WORST: "Worst delay",
    DispatchObjective.LATENESS: "Worst lateness when due",
    DispatchObjective.WEIGHTED: "Sum of arrival times",
}
_FIGURES = OBJECTIVES | {
    DispatchObjective.DELAY: "Delay at all stops, weighted by priority",
    DispatchObjective.WEIGHTED: "Sum of arrival times, weighted by priority",
}
# First come, first served gives more only where it jams the line, which no dispatcher would do.
_MOST_TIMES_WORSE = 10


def summary(result: Resolution, objective: DispatchObjective) -> list[str]:
    """Return lines for the number of changed trains, the delays, the objective and its bound."""
    if result.proposal is None or result.objective is None:
        return [result.reason]
    count = len(result.proposal.trains)
    name = _FIGURES[objective]
    if result.lost_stops and result.objective > result.weighted_delay_s + 1e-3:
        name = "Weighted delay with the price of lost stops"
    figures = {
        tr("Delay at destinations"): result.total_delay_s,
        tr("Worst delay"): result.worst_delay_s,
        tr(name): result.objective,
    }
    lines = [
        tr_count(count, "{n} train changes", "{n} trains change")
        if count
        else tr("No train has to change"),
        *([tr("Stops lost: {n}", n=result.lost_stops)] if result.lost_stops else []),
        *(f"{name}: {_duration(seconds)}" for name, seconds in figures.items()),
    ]
    if result.bound is not None and result.bound != result.objective:
        text = "This is not proved to be the least"
        if result.gap is not None and result.gap <= LARGEST_GAP_STATED:
            text = "This is not proved to be the least, but no plan has less than {bound}"
        lines.append(tr(text, bound=_duration(result.bound)))
    absurd = _MOST_TIMES_WORSE * max(abs(result.objective), HOUR)
    if count and result.first_come is not None and result.first_come <= absurd:
        text = "First come, first served would give {duration}"
        lines.append(tr(text, duration=_duration(result.first_come)))
    return lines


def outcome_words(outcome: Outcome) -> str:
    """Return the figures of a plan in one line."""
    text = tr(
        "{stops}, {total} of delay at destinations, at worst {worst}",
        stops=tr_count(outcome.lost_stops, "{n} stop lost", "{n} stops lost"),
        total=_duration(outcome.total_delay_s),
        worst=_duration(outcome.worst_delay_s),
    )
    if outcome.back_to_plan is None:
        return text
    return tr(
        "{figures}, back to plan at {time}", figures=text, time=format_minute(outcome.back_to_plan)
    )


def _duration(seconds: float) -> str:
    return format_duration(round(seconds))
