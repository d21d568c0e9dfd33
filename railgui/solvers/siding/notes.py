"""Sentences that say what the solver took for the railway and its trains."""

from collections.abc import Iterator

from railgui.i18n import listing, tr
from railgui.model.clock import format_duration, format_time
from railgui.model.infrastructure.network import Block
from railgui.solvers.siding.problem import SidingProblem


def railway_notes(case: SidingProblem) -> Iterator[str]:
    """Where the solver asks more than the railway's rules do."""
    siding = case.stations[1]
    network, gap = case.project.network, case.line.beta
    if not case.margins_are_exact:
        text = (
            "Trains are kept {gap} apart everywhere, as you asked."
            if gap == case.request.beta_s
            else "Trains are kept {gap} apart everywhere, which is the longest headway, "
            "clearance or arrival gap here."
        )
        yield tr(text, gap=format_duration(gap))
    for section in case.sections:
        name = network.section_name(section.a, section.b)
        if section.tracks > 1:
            yield tr("{section} is taken as single track.", section=name)
        if section.block is Block.DISTANCE:
            yield tr("{section} is taken to hold one train at a time.", section=name)
    if siding.tracks is None or siding.tracks > 2:
        yield tr("{name} is taken to have a main track and one loop.", name=siding.name)
    for order in case.slow_orders:
        yield tr(
            "The slow order of {speed:g} km/h on {section} is taken to hold for every train.",
            speed=order.speed_kmh,
            section=network.section_name(order.a, order.b),
        )


def train_notes(case: SidingProblem) -> Iterator[str]:
    siding = case.stations[1]
    if not case.has_loop:
        yield tr("{name} has only one track, so no trains meet there.", name=siding.name)
    elif case.line.clearance:
        yield tr(
            "A waiting train leaves {name} {clearance} after the other has arrived, "
            "which is the clearance there.",
            name=siding.name,
            clearance=format_duration(case.line.clearance),
        )
    if not case.alike:
        yield tr("Each train keeps its own running times and stops.")
    if any(job.through != job.waiting for job in case.jobs):
        yield tr("A train that waits also loses the time to brake and to start.")
    if any(job.ready < case.calls[job.train][0].departure for job in case.jobs):
        text = "All trains are taken as ready at {time}, so some may leave earlier than planned."
        yield tr(text, time=format_time(case.zero))
    elif any(job.ready > case.zero for job in case.jobs):
        yield tr("No train leaves earlier than planned.")
    if case.started:
        yield tr(
            "Trains that left before {now} keep their times and go first: {trains}.",
            now=format_time(case.now),
            trains=listing([train.number for train in case.started], 4),
        )
