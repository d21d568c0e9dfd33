"""Write a file in another format, draw its graph, or print its timetable."""

import argparse
import sys
from pathlib import Path

from railgui import api
from railgui.api import Report
from railgui.cli.command import add_all_days_option, load, store
from railgui.errors import InputError
from railgui.formats.registry import is_picture
from railgui.i18n import tr
from railgui.model.days.views import solver_view
from railgui.model.project import Project

_FOR_FEEDS = ("agency", "agency_url", "time_zone", "coordinates")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output",
        metavar="OUT",
        help=".railgui, .xlsx, .csv, .zip (GTFS), .railml, .pdf, .svg, .png, or FOLDER/ for tables",
    )
    parser.add_argument("--line", help="the line to draw (default: the first)")
    add_all_days_option(parser, "write the whole plan, or the records of all days")
    day = parser.add_mutually_exclusive_group()
    day.add_argument("--records", action="store_true", help="write the planned and actual times")
    day.add_argument("--log", action="store_true", help="write the day's log")
    feed = parser.add_argument_group("what GTFS needs, if the project lacks it")
    feed.add_argument("--agency", metavar="NAME", help="the operator")
    feed.add_argument("--agency-url", metavar="URL", help="its web address")
    feed.add_argument("--time-zone", metavar="ZONE", help="such as Europe/Oslo")
    feed.add_argument(
        "--coordinates", metavar="CSV", help="with the columns station, latitude and longitude"
    )
    pages = parser.add_argument_group("printing, to .pdf")
    pages.add_argument("--paper", choices=[f"A{n}" for n in range(4, -1, -1)], type=str.upper)
    what = pages.add_mutually_exclusive_group()
    what.add_argument(
        "--hours", type=int, choices=range(1, 49), metavar="N", help="of the graph, to a page"
    )
    what.add_argument("--working-timetable", action="store_true", help="of the line")
    what.add_argument("--station", metavar="NAME", help="its arrivals and departures")
    what.add_argument("--train", metavar="NUMBER", help="its schedule")


def run(arguments: argparse.Namespace) -> Report:
    printed = any(
        getattr(arguments, name)
        for name in ("paper", "hours", "working_timetable", "station", "train")
    )
    if arguments.line and not is_picture(arguments.output):
        raise InputError(tr("--line applies only to .pdf, .svg and .png"))
    if printed and not arguments.output.lower().endswith(".pdf"):
        raise InputError(tr("The options for printing apply only to .pdf"))
    is_table = arguments.output.lower().endswith((".csv", ".xlsx"))
    if (arguments.records or arguments.log) and not is_table:
        raise InputError(tr("--records and --log apply only to .csv and .xlsx"))
    given = {name: value for name in _FOR_FEEDS if (value := getattr(arguments, name))}
    if given and not arguments.output.lower().endswith((".zip", ".railgui")):
        raise InputError(tr("The options for GTFS apply only to .zip and .railgui"))
    project, warnings = load(arguments), []
    if printed:
        _print(solver_view(project), arguments)
    elif arguments.records:
        api.save_records(project, arguments.output, all_days=arguments.all_days)
    elif arguments.log:
        api.save_log(project, arguments.output)
    else:
        warnings = store(project, arguments, arguments.line, **given)
    notes = list(project.notes)
    if is_picture(arguments.output):
        from railgui.views.widgets.fonts import font_warning

        notes += filter(None, [font_warning(project)])
    for note in notes:
        print(note, file=sys.stderr)
    trains = project.scenario.plan.trains if arguments.all_days else project.trains
    data = {"output": arguments.output, "trains": len(trains)}
    data |= {"warnings": warnings} if warnings else {}
    return Report(data, tr("Wrote {output} with {trains} trains", **data))


def _print(project: Project, arguments: argparse.Namespace) -> None:
    """Write the printout that the options ask for as a PDF. This imports Qt."""
    from railgui.rules.checker import check
    from railgui.views.graph.export import ensure_gui_application, line_named
    from railgui.views.printing import documents

    ensure_gui_application()
    paper = arguments.paper or "A4"
    if arguments.station:
        printout = documents.station_sheet(
            project, project.network.find_station(arguments.station).id, paper
        )
    elif arguments.train:
        printout = documents.train_schedule(project, project.find_train(arguments.train), paper)
    elif arguments.working_timetable:
        printout = documents.working_timetable(project, line_named(project, arguments.line), paper)
    else:
        printout = documents.graph(
            check(project), line_named(project, arguments.line), paper, arguments.hours
        )
    printout.write_pdf(Path(arguments.output))
