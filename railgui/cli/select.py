"""Choose conflict-free paths for the freight demand, or count how many more trains fit."""

import argparse

from railgui.cli.command import (
    DONE,
    NOT_CLEAR,
    CommandOutput,
    add_output_option,
    add_time_limit,
    load,
    store,
    typed,
)
from railgui.model.values import parse_whole
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status, last_of
from railgui.solvers.freight_paths import messages
from railgui.solvers.freight_paths.request import DEFAULT_TIME_LIMIT_S, FreightRequest, spare_on
from railgui.solvers.freight_paths.solve import select


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_time_limit(parser, DEFAULT_TIME_LIMIT_S)
    parser.add_argument(
        "--step", type=typed(parse_whole), metavar="S", help="seconds between candidate paths"
    )
    spare = parser.add_argument_group(
        "spare capacity", "counted where there is no demand, or when one of these is given"
    )
    spare.add_argument("--category", metavar="NAME", help="default: freight, or else the busiest")
    spare.add_argument("--line", metavar="NAME", help="default: the first")
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    request = FreightRequest(
        spare_on(project, arguments.category, arguments.line), arguments.step, arguments.time_limit
    )
    result = last_of(select(Traffic(project), request))
    if arguments.output and result.status is not Status.INFEASIBLE:
        store(result.proposal.apply(project) if result.proposal else project, arguments.output)
    name = project.network.name
    data: dict[str, object] = {
        "status": result.status.value,
        "candidates": len(result.paths),
        "selected": len(result.chosen),
        "bound": result.bound,
        "energy_kwh": result.energy_kwh,
        "cost_gap": result.cost_gap,
        "pairs": [
            {"from": name(each.demand.origin), "to": name(each.demand.destination)}
            | {"wanted": each.wanted, "selected": each.chosen, "reason": each.reason}
            for each in result.supplies
        ],
        "notes": result.notes,
    }
    pairs = [f"  {messages.supply_words(project, each)}" for each in result.supplies]
    text = "\n".join([messages.verdict(result), *messages.headline(result), *pairs])
    return CommandOutput(data, text, NOT_CLEAR if result.status is Status.INFEASIBLE else DONE)
