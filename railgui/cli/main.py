"""The entry point of `railgui`: run a command, or open the window."""

import argparse
import io
import json
import multiprocessing
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from railgui import __version__
from railgui.api.files import read_options
from railgui.cli.command import Command, add_source_options, source_options
from railgui.errors import InputError
from railgui.i18n import tr

# The exit statuses. UNRESOLVED means that there are conflicts, or that there is no solution.
DONE, UNRESOLVED, BAD_INPUT, FAILED = 0, 1, 2, 3

# Each command is a module of this package. Only the one that runs is imported.
COMMANDS = (
    "info",
    "convert",
    "check",
    "insert",
    "siding",
    "resolve",
    "station",
    "run",
    "select",
    "locos",
    "forecast",
    "simulate",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return the exit status."""
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may not have every letter
    args = list(sys.argv[1:] if argv is None else argv)
    wants_window = not args or args[0] not in {*COMMANDS, "-h", "--help", "--version"}
    try:
        return _open_window(args) if wants_window else _run_command(args)
    except InputError as error:
        print(f"railgui: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes again on exit, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except Exception:
        traceback.print_exc()
        text = tr("This is a fault of the program, and not of your file. Please report it.")
        print(f"railgui: {text}", file=sys.stderr)
        return FAILED


def _run_command(args: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="railgui",
        usage="railgui [FILE] | railgui COMMAND FILE [options]",
        description="A workbench for railway timetables. With no command, it opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"railgui {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, prog="railgui")
    names = args[:1] if args[0] in COMMANDS else COMMANDS
    modules: dict[str, Command] = {name: import_module(f"railgui.cli.{name}") for name in names}
    for name, command in modules.items():
        own = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        own.add_argument("file", type=Path, metavar="FILE", help="anything that railgui reads")
        own.add_argument("--json", action="store_true", help="print one JSON object")
        own.add_argument(
            "--add",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help="add this file too; may be repeated",
        )
        add_source_options(own)
        command.add_arguments(own)
    arguments = parser.parse_args(args, argparse.Namespace(map_reports=[]))
    report = modules[arguments.command].run(arguments)
    maps = {"maps": [each.data for each in arguments.map_reports]} if arguments.map_reports else {}
    print(json.dumps(report.data | maps) if arguments.json else report.text, flush=True)
    return DONE if report.ok else UNRESOLVED


def _open_window(args: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="railgui", usage=f"railgui [FILE] | railgui {{{','.join(COMMANDS)}}} FILE [options]"
    )
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE")
    add_source_options(parser)
    arguments = parser.parse_args(args)
    paths = [*filter(None, [arguments.file]), *arguments.map]  # a map with no file opens alone
    for path in paths:
        if not path.exists():
            raise InputError(tr("{path}: there is no such file or command", path=path))
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise InputError(tr("There is no display for a window. See railgui --help for commands"))

    from railgui.views.app.application import run

    return run(next(iter(paths), None), read_options(**source_options(arguments)), paths[1:])
