"""Clear the conflicts of a timetable with the least delay, or solve a DISPLIB problem."""

import argparse

from railgui import api
from railgui.api.dispatch import (
    RESOLVE_CANCEL_PRICE,
    RESOLVE_MEASURES,
    RESOLVE_OBJECTIVES,
    RESOLVE_TIME_LIMIT_S,
)
from railgui.cli.command import (
    add_close_option,
    add_hint_option,
    add_output_option,
    add_time_limit,
    hinted,
    load,
    store,
    typed,
)
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.clock import parse_time
from railgui.model.validation import within
from railgui.model.values import parse_number, parse_whole


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--delay",
        action="append",
        default=[],
        type=typed(_parse_delay),
        metavar="TRAIN=SECONDS",
        help="the train cannot leave its first station until that much later; may be repeated",
    )
    add_close_option(parser)
    parser.add_argument(
        "--allow",
        action="extend",
        default=[],
        type=typed(_parse_measures),
        metavar=",".join(RESOLVE_MEASURES),
        help="what may be done besides holding trains; by default each keeps its route and stops",
    )
    parser.add_argument(
        "--cancel-price",
        type=typed(parse_number),
        default=RESOLVE_CANCEL_PRICE,
        metavar="MINUTES",
        help="the delay that is as bad as one lost stop (default %(default)g)",
    )
    parser.add_argument("--compare", action="store_true", help="list up to three different plans")
    parser.add_argument(
        "--keep-series",
        action="store_true",
        help="in the plan, change all trains of a regular-interval series alike",
    )
    add_time_limit(parser, RESOLVE_TIME_LIMIT_S)
    parser.add_argument(
        "--objective",
        choices=RESOLVE_OBJECTIVES,
        help="the weighted delay (default), the worst delay, or one of the siding command's",
    )
    parser.add_argument("--now", type=typed(parse_time), metavar="T", help="earlier times stand")
    parser.add_argument(
        "--clear-possible", action="store_true", help="clear possible conflicts too"
    )
    add_hint_option(parser)
    add_output_option(parser)


def _parse_delay(text: str) -> tuple[str, int]:
    number, _, seconds = text.rpartition("=")
    if not number:
        raise InputError(tr('"{text}" is not a delay; write it as 4712=600', text=text))
    return number, parse_whole(seconds)


def _parse_measures(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",") if name.strip()]
    for name in set(names) - set(RESOLVE_MEASURES):
        known = ", ".join(RESOLVE_MEASURES)
        raise InputError(
            tr('"{text}" is not a measure; choose from {known}', text=name, known=known)
        )
    return names


def run(arguments: argparse.Namespace) -> api.Report:
    if api.is_displib(arguments.file):
        return _run_displib(arguments)
    project = load(arguments)
    for number, seconds in arguments.delay:
        with within(f"--delay {number}"):
            project = api.delay(project, number, seconds)
    for a, b, start, end in arguments.close:
        with within(f"--close {a} {b}"):
            project = api.close(project, a, b, start, end)
    if arguments.now is not None:
        project = api.set_now(project, arguments.now)
    result = api.resolve(
        project,
        objective=arguments.objective or "delay",
        time_limit_s=arguments.time_limit,
        clear_possible=arguments.clear_possible,
        allow=arguments.allow,
        cancel_price=arguments.cancel_price,
        compare=arguments.compare,
        keep_series=arguments.keep_series,
    )
    if result.proposal and arguments.output:
        store(api.fold_delays(api.apply(project, result)), arguments)
    return hinted(api.report(result), result, arguments)


def _run_displib(arguments: argparse.Namespace) -> api.Report:
    if arguments.delay or arguments.objective or arguments.now is not None:
        raise InputError(tr("A DISPLIB problem takes no --delay, --objective or --now"))
    if arguments.close or arguments.allow or arguments.compare:
        raise InputError(tr("A DISPLIB problem takes no --close, --allow or --compare"))
    if arguments.keep_series:
        raise InputError(tr("A DISPLIB problem has no series, and takes no --keep-series"))
    if arguments.hint:
        raise InputError(tr("A DISPLIB problem has no assumed tracks, and takes no --hint"))
    result = api.resolve_displib(arguments.file, time_limit_s=arguments.time_limit)
    if result.solution and arguments.output:
        api.save_displib(result, arguments.output)
    return api.report(result)
