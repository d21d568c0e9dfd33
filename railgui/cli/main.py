"""The `railgui` command."""

import argparse
import io
import json
import multiprocessing
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from railgui import __version__
from railgui.cli.command import BAD_INPUT, Command, add_source_options, read_options
from railgui.errors import InputError
from railgui.i18n import tr

# Each is a module of this package. Only the one that is asked for is imported.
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
)


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may not have every letter
    words = list(sys.argv[1:] if argv is None else argv)
    wants_window = not words or words[0] not in {*COMMANDS, "-h", "--help", "--version"}
    try:
        return _open_window(words) if wants_window else _run_command(words)
    except InputError as error:
        print(f"railgui: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes again on exit, and would complain there.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _run_command(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="railgui",
        usage="railgui [FILE] | railgui COMMAND FILE [options]",
        description="A workbench for railway timetables. With no command, it opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"railgui {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, prog="railgui")
    names = words[:1] if words[0] in COMMANDS else COMMANDS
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
    arguments = parser.parse_args(words)
    answer = modules[arguments.command].run(arguments)
    print(json.dumps(answer.data) if arguments.json else answer.text, flush=True)
    return answer.status


def _open_window(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="railgui", usage=f"railgui [FILE] | railgui {{{','.join(COMMANDS)}}} FILE [options]"
    )
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE")
    add_source_options(parser)
    arguments = parser.parse_args(words)
    if arguments.file and not arguments.file.exists():
        raise InputError(tr("{path}: there is no such file or command", path=arguments.file))
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise InputError(tr("There is no display for a window. See railgui --help for commands"))

    from railgui.views.app.application import run

    return run(arguments.file, read_options(arguments))
