"""Work out the least running time of a train on a track, and its energy for any longer one."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from railgui.cli.command import NOT_CLEAR, CommandOutput, load, typed
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.common.report import write_report
from railgui.formats.project_file.typical_stock import typical_trains
from railgui.i18n import listing, tr
from railgui.model.clock import HOUR, format_duration
from railgui.model.infrastructure.router import Route, Router
from railgui.model.project import Project
from railgui.model.rolling_stock.consist import Consist
from railgui.model.values import parse_number, require_range
from railgui.solvers.running import messages
from railgui.solvers.running.front import front_of
from railgui.solvers.running.run import run_on
from railgui.solvers.running.trip import CannotRunError, trip_over

_LINES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number = typed(parse_number)
    parser.add_argument(
        "--train",
        required=True,
        metavar="STOCK",
        help="a file of rolling stock, or the name of the project's or of a typical one",
    )
    parser.add_argument("--non-stop", action="store_true", help="pass the stations on the way")
    parser.add_argument(
        "--dwell",
        type=number,
        default=0.0,
        metavar="S",
        help="stand so long at each stop (default: 0)",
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


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    route = _route(project, arguments)
    require_range("A dwell in seconds", arguments.dwell, 0, HOUR)
    stops = {} if arguments.non_stop else dict.fromkeys(range(1, len(route) - 1), arguments.dwell)
    trip = trip_over(project, route, _consist(project, arguments.train), stops)
    try:
        front = front_of(
            replace(trip, start_kmh=arguments.start_speed, end_kmh=arguments.end_speed),
            arguments.time or 0,
        )
    except CannotRunError as error:
        return CommandOutput(
            {"least_time_s": None, "front": [], "reason": str(error)}, str(error), NOT_CLEAR
        )
    points = [
        {"time_s": round(time, 3), "energy_kwh": round(kwh, 4)}
        for time, kwh in zip(front.time_s.tolist(), front.energy_kwh.tolist(), strict=True)
    ]
    data: dict[str, object] = {"least_time_s": points[0]["time_s"], "front": points}
    shown = np.unique(np.linspace(0, len(front) - 1, _LINES).round().astype(int)).tolist()
    lines = [
        tr(
            "{a} to {b}: the least energy for some of {n} running times",
            a=trip.names[0],
            b=trip.names[-1],
            n=len(front),
        )
    ]
    lines += [
        f"{format_duration(round(front.time_s[i])):>18}{messages.energy(front.energy_kwh[i]):>14}"
        for i in shown
    ]
    point = 0 if arguments.time is None else front.within(arguments.time)
    if point is None:
        reason = messages.too_fast(front, arguments.time)
        return CommandOutput(data | {"reason": reason}, reason, NOT_CLEAR)
    if arguments.time is not None:
        data["picked"] = points[point]
        lines.append(
            tr(
                "The least energy for {time:g} s is {energy}.",
                time=arguments.time,
                energy=messages.energy(front.energy_kwh[point]),
            )
        )
    if arguments.card:
        write_report(messages.card_rows(run_on(front, point), 0), arguments.card)
    return CommandOutput(data, "\n".join(lines))


def _route(project: Project, arguments: argparse.Namespace) -> Route:
    network = project.network
    if not network.lines:
        raise InputError(tr("{name} holds no track to run on", name=arguments.file.name))
    line = network.lines[0].stations
    if not (arguments.origin or arguments.destination):
        return line
    ends = zip((arguments.origin, arguments.destination), (line[0], line[-1]), strict=True)
    a, b = (network.find_station(name).id if name else default for name, default in ends)
    return Router(network).shortest(a, b)


def _consist(project: Project, stock: str) -> Consist:
    if stock not in project.physics.consists and Path(stock).exists():
        if not (found := registry.read(Path(stock)).physics.consists):
            raise InputError(tr("{name} holds no train with its traction", name=Path(stock).name))
        return next(iter(found.values()))
    known = {**dict(typical_trains()), **project.physics.consists}
    for name, consist in known.items():
        if name.casefold() == stock.casefold():
            return consist
    text = '"{stock}" is neither a file nor rolling stock with traction. There is: {names}'
    raise InputError(tr(text, stock=stock, names=listing(list(known), 12)))
