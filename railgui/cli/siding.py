"""Schedule the trains between two stations with one siding."""

import argparse
from dataclasses import asdict, replace

from railgui.cli.command import NOT_CLEAR, CommandOutput, add_output_option, load, store, typed
from railgui.i18n import tr
from railgui.model.clock import format_duration, format_time, parse_time
from railgui.model.values import parse_whole
from railgui.rules.traffic import Traffic
from railgui.solvers.common.result import Status
from railgui.solvers.siding.request import SidingObjective, SidingSchedule, Timing, request_for
from railgui.solvers.siding.solve import solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--objective",
        choices=[objective.value for objective in SidingObjective],
        default=SidingObjective.LATENESS.value,
        help="the largest lateness (default), or the weighted sum of arrival times",
    )
    parser.add_argument(
        "--stations", nargs=3, metavar="STATION", help="an end, the siding and the other end"
    )
    parser.add_argument(
        "--train",
        action="append",
        metavar="TRAIN",
        help="may be repeated (default: every train that comes to the siding)",
    )
    parser.add_argument(
        "--beta",
        type=typed(parse_whole),
        metavar="S",
        help="seconds between trains (default: the longest headway, clearance or arrival gap)",
    )
    parser.add_argument(
        "--now", type=typed(parse_time), metavar="T", help="no time before this changes"
    )
    parser.add_argument(
        "--release-together", action="store_true", help="all are ready at the earliest departure"
    )
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    request = replace(
        request_for(project, arguments.stations or (), arguments.train or ()),
        objective=SidingObjective(arguments.objective),
        beta_s=arguments.beta,
        release_together=arguments.release_together,
        now=arguments.now,
    )
    result = solve(Traffic(project), request)
    data: dict[str, object] = {"status": result.status.value, "objective": result.objective}
    if result.proposal is None:
        text = tr("{reason} railgui resolve has no such limits.", reason=result.reason)
        return CommandOutput(
            data | {"assumption": result.failed, "reason": result.reason}, text, NOT_CLEAR
        )
    if arguments.output:
        store(result.proposal.apply(project), arguments.output)
    number = {key: train.number for key, train in project.trains.items()}
    data |= {
        "trains": [asdict(each) | {"train": number[each.train]} for each in result.timings],
        "meets": [
            {"waiting": number[meet.waiting], "passing": number[meet.passing], "time_s": meet.time}
            for meet in result.meets
        ],
        "notes": result.notes,
        "bound": result.bound,
        "fitted": result.fitted,
        "changed": [number[key] for key in result.changed],
        "total_delay_s": result.total_delay_s,
        "worst_delay_s": result.worst_delay_s,
    }
    headline = "Weighted sum of arrival times: {value:.12g} s ({status})"
    if arguments.objective == SidingObjective.LATENESS:
        headline = "Largest lateness: {value:.12g} s ({status})"
    lines = [_line(number[each.train], each) for each in result.timings]
    headline = tr(headline, value=result.objective, status=_status(result))
    return CommandOutput(data, "\n".join([headline, *lines, *result.notes]))


def _status(result: SidingSchedule) -> str:
    if result.status is Status.OPTIMAL:
        return tr("optimal for the values taken below" if result.fitted else "optimal")
    return tr("best found, not proved; it cannot be less than {bound:.12g} s", bound=result.bound)


def _line(number: str, timing: Timing) -> str:
    return tr(
        "  {number}  {departure} → {arrival}  waits {wait} in the loop, lateness {lateness}",
        number=number,
        departure=format_time(timing.departure, full=True),
        arrival=format_time(timing.arrival, full=True),
        wait=format_duration(timing.wait_s),
        lateness=format_duration(timing.lateness_s, signed=True),
    )
