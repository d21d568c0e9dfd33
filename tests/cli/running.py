"""Running a command on a project, as a user would."""

import json
import shlex

from railgui.cli.main import main
from railgui.formats.registry import write


def saved(project, folder, name="line.railgui"):
    write(project, f"{folder}/{name}")
    return folder / name


def run(capsys, command, file, options=""):
    """The exit status, and the JSON object if one was asked for and given, or else all the text."""
    try:
        status = main([command, str(file), *shlex.split(options)])
    except SystemExit as refused:
        status = refused.code
    out, err = capsys.readouterr()
    return status, json.loads(out) if out and "--json" in options else out + err
