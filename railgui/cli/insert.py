"""Find a conflict-free path for one more train."""

import argparse

from railgui.cli.command import NOT_CLEAR, Answer, add_output_option, load, store, typed
from railgui.model.clock import format_time, parse_time
from railgui.model.project import Project
from railgui.model.request import DEFAULT_STRETCH_PERCENT, Request
from railgui.model.train import Train
from railgui.model.values import parse_number
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion.solve import insert
from railgui.solvers.insertion.words import headline, waits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    time, number = typed(parse_time), typed(parse_number)
    parser.add_argument("--from", dest="origin", required=True, metavar="STATION")
    parser.add_argument("--to", dest="destination", required=True, metavar="STATION")
    when = parser.add_mutually_exclusive_group(required=True)
    when.add_argument("--arrive-by", type=time, metavar="T", help="find the latest departure")
    when.add_argument("--depart-after", type=time, metavar="T", help="find the earliest arrival")
    how = parser.add_mutually_exclusive_group(required=True)
    how.add_argument("--like", metavar="TRAIN", help="copy this train's running times and stops")
    how.add_argument("--speed", type=number, metavar="KMH", help="run at this speed")
    how.add_argument("--category", metavar="NAME", help="run as a train of this category")
    parser.add_argument("--number", default="", metavar="N", help="the new train's number")
    parser.add_argument(
        "--stretch",
        type=number,
        default=DEFAULT_STRETCH_PERCENT,
        metavar="PERCENT",
        help="how much slower than its best it may run (default: %(default)g)",
    )
    add_output_option(parser)


def run(arguments: argparse.Namespace) -> Answer:
    project = load(arguments)
    result = insert(Traffic(project), _request(project, arguments))
    train = result.train
    data: dict[str, object] = {
        "status": result.status.value,
        "departure_s": train and train.calls[0].departure,
        "arrival_s": train and train.calls[-1].arrival,
        "cost": result.objective,
    }
    if train is None or result.proposal is None:
        return Answer(data | {"reason": result.reason}, result.reason, NOT_CLEAR)
    if arguments.output:
        store(result.proposal.apply(project), arguments.output)
    calls = _calls(project, train)
    text = [
        f"{headline(project, train)} ({result.status})",
        *waits(project, train),
        *(
            f"  {format_time(call.arrival, full=True)}  {format_time(call.departure, full=True)}"
            f"  {project.network.name(call.station)}"
            for call in train.calls
        ),
    ]
    return Answer(data | {"number": train.number, "calls": calls}, "\n".join(text))


def _request(project: Project, arguments: argparse.Namespace) -> Request:
    arrive_by = arguments.arrive_by is not None
    return Request(
        project.network.find_station(arguments.origin).id,
        project.network.find_station(arguments.destination).id,
        arguments.arrive_by if arrive_by else arguments.depart_after,
        arrive_by,
        category=arguments.category,
        like=None if arguments.like is None else project.find_train(arguments.like).id,
        speed_kmh=arguments.speed,
        number=arguments.number,
        stretch_percent=arguments.stretch,
    )


def _calls(project: Project, train: Train) -> list[dict[str, object]]:
    return [
        {
            "station": project.network.name(call.station),
            "arrival_s": call.arrival,
            "departure_s": call.departure,
            "stop": call.stop,
        }
        for call in train.calls
    ]
