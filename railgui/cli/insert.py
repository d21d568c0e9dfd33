"""Find a conflict-free path for one more train, at the least cost."""

import argparse
from dataclasses import asdict

from railgui.cli.command import (
    DONE,
    NOT_CLEAR,
    CommandOutput,
    add_output_option,
    load,
    store,
    typed,
)
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import format_time, parse_duration, parse_time
from railgui.model.operations.path_request import (
    DEFAULT_HOURLY_RATE,
    DEFAULT_STRETCH_PERCENT,
    Lateness,
    LateStep,
    Method,
    PathRequest,
    Stop,
)
from railgui.model.project import Project
from railgui.model.values import parse_number, parse_whole
from railgui.rules.traffic import Traffic
from railgui.solvers.insertion import report
from railgui.solvers.insertion.cost_profile import cost_profile
from railgui.solvers.insertion.messages import amount
from railgui.solvers.insertion.routes import reasonable_routes
from railgui.solvers.insertion.solve import compare_methods, insert

_TIME, _NUMBER, _DURATION = typed(parse_time), typed(parse_number), typed(parse_duration)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="origin", required=True, metavar="STATION")
    parser.add_argument("--to", dest="destination", required=True, metavar="STATION")
    when = parser.add_mutually_exclusive_group(required=True)
    when.add_argument("--arrive-by", type=_TIME, metavar="T", help="find the latest departure")
    when.add_argument("--depart-after", type=_TIME, metavar="T", help="find the earliest arrival")
    _add_train_options(parser)
    _add_cost_options(parser)
    add = parser.add_argument_group("the answer").add_argument
    add("--method", choices=[m.value for m in Method], default=Method.DP.value, help="default: dp")
    add("--compare", action="store_true", help="also give each method's cost and time")
    add("--alternatives", type=typed(parse_whole), default=1, metavar="N", help="up to 5 paths")
    add("--pick", type=typed(parse_whole), default=1, metavar="N", help="the one to show and write")
    add("--profile", action="store_true", help="also give the cost of every departure of the day")
    add_output_option(parser)


def _add_train_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the train")
    how, add = group.add_mutually_exclusive_group(), group.add_argument
    how.add_argument("--like", metavar="TRAIN", help="copy this train's running times and stops")
    how.add_argument("--speed", type=_NUMBER, metavar="KMH", help="run at this speed")
    how.add_argument("--category", metavar="NAME", help="run as a train of this category")
    add("--replaces", metavar="TRAIN", help="give this train the path, instead of a new one")
    add("--number", default="", metavar="N", help="the new train's number")
    stretch = "how much slower than its best it may run (default: %(default)g)"
    add("--stretch", type=_NUMBER, default=DEFAULT_STRETCH_PERCENT, metavar="PERCENT", help=stretch)
    add("--depart-from", type=_TIME, metavar="T", help="leave no earlier")
    add("--depart-to", type=_TIME, metavar="T", help="leave no later")
    add("--stop", action="append", default=[], metavar="STATION[=DWELL]", help="stop on the way")
    add("--via", action="append", default=[], metavar="STATION", help="take a route through here")
    add("--length", type=_NUMBER, metavar="METRES", help="stand only on tracks that hold this")


def _add_cost_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "costs; without any, nobody is late and nobody is slowed"
    ).add_argument
    rate = "stock and crew for an hour (default: %(default)g)"
    add("--rate", type=_NUMBER, default=DEFAULT_HOURLY_RATE, metavar="PRICE", help=rate)
    add("--late-price", type=_NUMBER, metavar="PRICE", help="each minute past the deadline")
    step = "being more than AFTER late costs PRICE"
    add("--late-step", type=typed(_step), action="append", metavar="AFTER=PRICE", help=step)
    add("--late-limit", type=_DURATION, metavar="DURATION", help="never be later than this")
    add("--slow-others", action="store_true", help="let trains with a price of delay give way")
    fallback = "a minute's delay to trains with no price of their own; implies --slow-others"
    add("--delay-price", type=_NUMBER, metavar="PRICE", help=fallback)


def _step(text: str) -> LateStep:
    after, equals, price = text.partition("=")
    if not equals:
        raise InputError(tr('"{text}" is not a step; write 10=500 for 10 minutes', text=text))
    return LateStep(parse_duration(after), parse_number(price))


def run(arguments: argparse.Namespace) -> CommandOutput:
    project = load(arguments)
    traffic, request = Traffic(project), _request(project, arguments)
    result = insert(traffic, request)
    if result.alternatives and not 1 <= arguments.pick <= len(result.alternatives):
        text = "There is no alternative {pick}; {n} found"
        raise InputError(tr(text, pick=arguments.pick, n=len(result.alternatives)))
    data = report.as_data(project, result, arguments.pick - 1)
    lines = report.as_lines(project, result, arguments.pick - 1, request.hourly_rate)
    if arguments.compare:
        trials = compare_methods(traffic, request)
        data["methods"] = [asdict(trial) for trial in trials]
        lines += [
            f"{trial.method:<14}{1000 * trial.seconds:8.1f} ms  "
            + (trial.reason if trial.cost is None else amount(trial.cost, request.hourly_rate))
            for trial in trials
        ]
    if arguments.profile:
        data["profile"] = corners = cost_profile(traffic, request).corners()
        lines += [
            f"{format_time(time, full=True)}  "
            + (tr("no path") if cost is None else amount(cost, request.hourly_rate))
            for time, cost in corners
        ]
    if result.alternatives and arguments.output:
        store(result.alternatives[arguments.pick - 1].proposal.apply(project), arguments.output)
    return CommandOutput(data, "\n".join(lines), DONE if result.alternatives else NOT_CLEAR)


def _request(project: Project, arguments: argparse.Namespace) -> PathRequest:
    def station(name: str) -> int:
        return project.network.find_station(name).id

    def train(number: str | None) -> int | None:
        return None if number is None else project.find_train(number).id

    ends = station(arguments.origin), station(arguments.destination)
    stops = tuple(
        Stop(station(name), parse_duration(dwell) if dwell else 0)
        for name, _, dwell in (text.partition("=") for text in arguments.stop)
    )
    via = tuple(map(station, arguments.via))
    arrive_by = arguments.arrive_by is not None
    return PathRequest(
        *ends,
        arguments.arrive_by if arrive_by else arguments.depart_after,
        arrive_by,
        category=arguments.category,
        like=train(arguments.like),
        speed_kmh=arguments.speed,
        number=arguments.number,
        stretch_percent=arguments.stretch,
        route=_route(project, ends, via, stops) if via else (),
        depart_from=arguments.depart_from,
        depart_to=arguments.depart_to,
        stops=stops,
        length_m=arguments.length,
        hourly_rate=arguments.rate,
        lateness=_lateness(arguments),
        slow_others=arguments.slow_others or arguments.delay_price is not None,
        delay_price=arguments.delay_price,
        method=Method(arguments.method),
        alternatives=arguments.alternatives,
        replaces=train(arguments.replaces),
    )


def _route(
    project: Project, ends: tuple[int, int], via: tuple[int, ...], stops: tuple[Stop, ...]
) -> tuple[int, ...]:
    routes = reasonable_routes(project.network, *ends, via)
    return next((r for r in routes if all(stop.station in r for stop in stops)), routes[0])


def _lateness(arguments: argparse.Namespace) -> Lateness | None:
    price, steps, limit_s = arguments.late_price, arguments.late_step, arguments.late_limit
    if price is None and steps is None and limit_s is None:
        return None
    if arguments.arrive_by is None:
        raise InputError(tr("Lateness needs a deadline; give --arrive-by"))
    return Lateness(price or 0.0, tuple(sorted(steps or (), key=lambda s: s.after_s)), limit_s)
