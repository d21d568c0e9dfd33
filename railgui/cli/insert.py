"""Find a conflict-free path for one more train, at the least cost."""

import argparse

from railgui import api
from railgui.api.insertion import insertion_report
from railgui.cli.command import add_hint_option, add_output_option, hinted, load, store, typed
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import parse_duration, parse_time
from railgui.model.operations.path_request import (
    DEFAULT_HOURLY_RATE,
    DEFAULT_STRETCH_PERCENT,
    LateStep,
    Method,
)
from railgui.model.values import parse_number, parse_whole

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
    add_hint_option(parser)
    add_output_option(parser)


def _add_train_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the train")
    how, add = group.add_mutually_exclusive_group(), group.add_argument
    how.add_argument("--like", metavar="TRAIN", help="copy this train's running times and stops")
    how.add_argument("--speed", type=_NUMBER, metavar="KMH", help="run at this speed")
    how.add_argument("--category", metavar="NAME", help="run as a train of this category")
    add("--replaces", metavar="TRAIN", help="give this train the path, instead of a new one")
    add("--number", default="", metavar="N", help="the new train's number")
    add(
        "--dates", metavar="DATES", help="add it to the plan, with a path that is free on all these"
    )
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
    add("--late-step", type=typed(_parse_step), action="append", metavar="AFTER=PRICE", help=step)
    add("--late-limit", type=_DURATION, metavar="DURATION", help="never be later than this")
    add("--slow-others", action="store_true", help="let trains with a price of delay give way")
    fallback = "a minute's delay to trains with no price of their own; implies --slow-others"
    add("--delay-price", type=_NUMBER, metavar="PRICE", help=fallback)


def _parse_step(text: str) -> LateStep:
    after, equals, price = text.partition("=")
    if not equals:
        raise InputError(tr('"{text}" is not a step; write 10=500 for 10 minutes', text=text))
    return LateStep(parse_duration(after), parse_number(price))


def run(arguments: argparse.Namespace) -> api.Report:
    project = load(arguments)
    late_options = arguments.late_price, arguments.late_step, arguments.late_limit
    if arguments.arrive_by is None and any(option is not None for option in late_options):
        raise InputError(tr("Lateness needs a deadline; give --arrive-by"))
    stops = (text.partition("=") for text in arguments.stop)
    result = api.insert(
        project,
        arguments.origin,
        arguments.destination,
        arrive_by=arguments.arrive_by,
        depart_after=arguments.depart_after,
        like=arguments.like,
        category=arguments.category,
        speed_kmh=arguments.speed,
        replaces=arguments.replaces,
        number=arguments.number,
        stretch_percent=arguments.stretch,
        depart_from=arguments.depart_from,
        depart_to=arguments.depart_to,
        stops=[(name, parse_duration(dwell) if dwell else 0) for name, _, dwell in stops],
        via=arguments.via,
        length_m=arguments.length,
        hourly_rate=arguments.rate,
        late_price=arguments.late_price,
        late_steps=[(step.after_s, step.price) for step in arguments.late_step or ()],
        late_limit_s=arguments.late_limit,
        slow_others=arguments.slow_others,
        delay_price=arguments.delay_price,
        method=arguments.method,
        alternatives=arguments.alternatives,
        pick=arguments.pick,
        dates=arguments.dates,
    )
    report = insertion_report(result, arguments.compare, arguments.profile)
    if result.proposal and arguments.output:
        store(api.apply(project, result), arguments)
    return hinted(report, result, arguments)
