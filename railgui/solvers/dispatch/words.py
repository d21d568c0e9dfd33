"""A resolution in a few lines."""

from railgui.i18n import tr, tr_count
from railgui.model.clock import format_duration
from railgui.solvers.dispatch.resolution import Resolution
from railgui.solvers.result import Status


def summary(result: Resolution) -> list[str]:
    if result.proposal is None or result.objective is None:
        return [result.reason]
    count = len(result.proposal.trains)
    changes = tr_count(count, "{n} train changes", "{n} trains change")
    lines = [
        tr(
            "{changes}. Delay at destinations {total}, worst {worst}.",
            changes=changes if count else tr("No train has to change"),
            total=format_duration(result.total_delay_s),
            worst=format_duration(result.worst_delay_s),
        ),
        tr(
            "Objective {value:.12g} s, which is optimal."
            if result.status is Status.OPTIMAL
            else "Objective {value:.12g} s; no answer is below {bound:.12g} s.",
            value=result.objective,
            bound=result.bound,
        ),
    ]
    if count and result.first_come is not None:
        lines.append(tr("First come, first served: {value:.12g} s.", value=result.first_come))
    return lines
