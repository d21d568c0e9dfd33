"""Work out the least running time of a train on a track, and its energy for any longer one."""

import argparse
from pathlib import Path

from railgui import api
from railgui.api.running import CannotRunError, TrackRun, find_consist
from railgui.cli.command import load, typed
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.values import parse_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number = typed(parse_number)
    parser.add_argument(
        "--train",
        required=True,
        metavar="STOCK",
        help="a file of rolling stock, or the name of the project's or of a typical one; or"
        " the number of a train in the timetable",
    )
    parser.add_argument("--non-stop", action="store_true", help="pass the stations on the way")
    parser.add_argument(
        "--dwell",
        type=number,
        metavar="S",
        help="stand so long at each stop (default: 0); for a train of the timetable, at stops"
        " with no dwell (default: 30)",
    )
    parser.add_argument("--start-speed", type=number, default=0.0, metavar="KMH")
    parser.add_argument("--end-speed", type=number, default=0.0, metavar="KMH")
    parser.add_argument(
        "--from", dest="origin", metavar="A", help="default: where the first line begins"
    )
    parser.add_argument("--to", dest="destination", metavar="B", help="default: where it ends")
    parser.add_argument(
        "--time", type=number, metavar="S", help="give the least energy for this time"
    )
    parser.add_argument(
        "--card", type=Path, metavar="TABLE", help="write that run's driving card as .csv or .xlsx"
    )


def run(arguments: argparse.Namespace) -> api.Report:
    project, name = load(arguments), arguments.train
    is_number = any(train.number == name.strip() for train in project.trains.values())
    if is_number and find_consist(project, name) is None:
        result = _run_train(project, arguments)
    else:
        result = _run_stock(project, arguments)
    report = api.report(result)
    if arguments.card and report.ok:
        api.save_table(result, arguments.card)
    return report


def _run_train(project: api.Project, arguments: argparse.Namespace) -> api.Result:
    if arguments.non_stop or arguments.start_speed or arguments.end_speed:
        text = "A train of the timetable takes no --non-stop, --start-speed or --end-speed"
        raise InputError(tr(text))
    ends = arguments.origin, arguments.destination
    options = {} if arguments.dwell is None else {"dwell_s": round(arguments.dwell)}
    try:
        return api.run(project, arguments.train, *ends, time_s=arguments.time, **options)
    except CannotRunError as error:
        return TrackRun(api.Status.INFEASIBLE, reason=str(error))


def _run_stock(project: api.Project, arguments: argparse.Namespace) -> api.Result:
    if not project.network.lines:
        raise InputError(tr("{name} holds no track to run on", name=arguments.file.name))
    return api.run_track(
        project,
        arguments.train,
        arguments.origin,
        arguments.destination,
        time_s=arguments.time,
        non_stop=arguments.non_stop,
        dwell_s=arguments.dwell or 0.0,
        start_kmh=arguments.start_speed,
        end_kmh=arguments.end_speed,
    )
