"""The notes that tell the user how the solver modelled the railway and its trains."""

from collections.abc import Iterator

from railgui.i18n import listing, tr
from railgui.model.clock import format_duration, format_time
from railgui.model.infrastructure.network import Block
from railgui.solvers.siding.problem import SidingProblem


def railway_notes(problem: SidingProblem) -> Iterator[str]:
    """Yield a note for each way in which the model is stricter than the railway's rules."""
    siding = problem.stations[1]
    network, gap = problem.project.network, problem.line.beta
    if not problem.margins_are_exact:
        text = (
            "Trains are kept {gap} apart everywhere, as you asked."
            if gap == problem.request.beta_s
            else "Trains are kept {gap} apart everywhere, which is the longest headway, "
            "clearance or arrival gap here."
        )
        yield tr(text, gap=format_duration(gap))
    for section in problem.sections:
        name = network.section_name(section.a, section.b)
        if section.tracks > 1:
            yield tr("{section} is taken as single track.", section=name)
        if section.block is Block.DISTANCE:
            yield tr("{section} is taken to hold one train at a time.", section=name)
    if siding.tracks is None or siding.tracks > 2:
        yield tr("{name} is taken to have a main track and one loop.", name=siding.name)
    for order in problem.slow_orders:
        yield tr(
            "The slow order of {speed:g} km/h on {section} is taken to hold for every train.",
            speed=order.speed_kmh,
            section=network.section_name(order.a, order.b),
        )


def train_notes(problem: SidingProblem) -> Iterator[str]:
    """Yield notes on how the trains' meets, running times and departures were modelled."""
    siding = problem.stations[1]
    if not problem.has_loop:
        yield tr("{name} has only one track, so no trains meet there.", name=siding.name)
    elif problem.line.clearance:
        yield tr(
            "A waiting train leaves {name} {clearance} after the other has arrived, "
            "which is the clearance there.",
            name=siding.name,
            clearance=format_duration(problem.line.clearance),
        )
    if not problem.alike:
        yield tr("Each train keeps its own running times and stops.")
    if any(job.through != job.waiting for job in problem.jobs):
        yield tr("A train that waits also loses the time to brake and to start.")
    if any(job.ready < problem.calls[job.train][0].departure for job in problem.jobs):
        text = "All trains are taken as ready at {time}, so some may leave earlier than planned."
        yield tr(text, time=format_time(problem.zero))
    elif any(job.ready > problem.zero for job in problem.jobs):
        yield tr("No train leaves earlier than planned.")
    if problem.started:
        yield tr(
            "Trains that left before {now} keep their times and go first: {trains}.",
            now=format_time(problem.now),
            trains=listing([train.number for train in problem.started], 4),
        )
