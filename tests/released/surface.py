"""Describes what railgui offers to programs, so that a later version can be held to it.

At a release: python -m tests.released.surface > tests/released/surface-N.json
"""

import contextlib
import enum
import functools
import inspect
import io
import json
import re
import shlex
import typing

from railgui import api
from railgui.bundled import EXAMPLE, SIDING, TERMINUS
from railgui.cli.main import COMMANDS, main

FILES = {"example": EXAMPLE, "siding": SIDING, "terminus": TERMINUS}
PATH = "insert example --from Wendmouth --to Highwend --like 105"
# Between them, these give every command's answer and its refusal.
COMMAND_LINES = (
    "info example",
    "check siding",
    f"{PATH} --arrive-by 15:00 --delay-price 1 --alternatives 2 --profile",
    f"{PATH} --arrive-by 0:01",
    "siding siding --objective lateness",
    "resolve example --delay 104=1500",
    "station terminus --time-limit 1",
    "run example --train 'Typical intercity' --non-stop --to Kestle --time 3000",
    "select example --time-limit 0",
    "locos example --time-limit 1",
)


def parameters(function):
    """Each parameter as text, such as "time_limit_s=4.0". A keyword-only one begins with *."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={_default(each.default)}")
        for each in inspect.signature(function).parameters.values()
    ]


def _default(value):
    return json.dumps(value) if isinstance(value, int | float | str | None) else "..."


def classes_in(annotation):
    """railgui's own classes within a type such as `tuple[Order, ...] | None`."""
    if arguments := typing.get_args(annotation):
        return [found for each in arguments for found in classes_in(each)]
    own = inspect.isclass(annotation) and annotation.__module__.startswith("railgui.")
    return [annotation] if own else []


def returned_by(function):
    """Return railgui's own classes in a function's return type."""
    return classes_in(
        typing.get_type_hints(function, localns={"Project": api.Project}).get("return")
    )


def attributes(kind):
    """For each public attribute: its parameters if it is a method, and the classes it gives."""
    if issubclass(kind, enum.Enum):
        return {f"{member.name}={member.value}": (None, []) for member in kind}
    found = {name: (None, classes_in(hint)) for name, hint in typing.get_type_hints(kind).items()}
    for base in reversed(kind.__mro__):
        for name, member in vars(base).items() if classes_in(base) else ():
            if isinstance(member, property | functools.cached_property):
                found[name] = None, returned_by(getattr(member, "fget", None) or member.func)
            elif inspect.isfunction(method := getattr(member, "__func__", member)):
                found[name] = parameters(method), returned_by(method)
    return {name: each for name, each in found.items() if not name.startswith("_")}


def public_names():
    """Like `attributes`, for the API itself. A class has the parameters of its constructor."""
    found = {}
    for name in api.__all__:
        value = getattr(api, name)
        if inspect.isfunction(value):
            found[name] = parameters(value), returned_by(value)
        elif hasattr(value, "__dataclass_fields__"):
            found[name] = parameters(value), [value]
        else:
            found[name] = None, classes_in(value)
    return found


def printed(words):
    """Run a command line, and return its standard output."""
    with contextlib.redirect_stdout(text := io.StringIO()), contextlib.suppress(SystemExit):
        main([str(FILES.get(word, word)) if index else word for index, word in enumerate(words)])
    return text.getvalue()


def options(command):
    usage = printed([command, "--help"])
    return sorted(set(re.findall(r"(?m)(?:^  |, )(--?[a-z][a-z-]*)", usage)))


def json_keys(command_line):
    """Return the dotted paths of all keys that a command line prints with --json."""

    def paths(value, path):
        if isinstance(value, dict):
            return {p for key in value for p in {path + key, *paths(value[key], f"{path}{key}.")}}
        return (
            {p for each in value for p in paths(each, path)} if isinstance(value, list) else set()
        )

    return sorted(paths(json.loads(printed([*shlex.split(command_line), "--json"])), ""))


def record():
    """Describe the present API, options and JSON keys, in the form of a recording."""
    classes = {}

    def described(members):
        return {name: [given, [key(c) for c in gives]] for name, (given, gives) in members.items()}

    def key(kind):
        name = f"{kind.__module__.removeprefix('railgui.')}.{kind.__name__}"
        if name not in classes:
            classes[name] = {}
            classes[name] = described(attributes(kind))
        return name

    return {
        "names": described(public_names()),
        "classes": classes,
        "options": {command: options(command) for command in COMMANDS},
        "json_keys": {line: json_keys(line) for line in COMMAND_LINES},
    }


def _entry_to_a_line(parts):
    def lines(part):
        return ",\n".join(f" {json.dumps(key)}: {json.dumps(part[key])}" for key in part)

    return "{" + ",\n".join(f'"{name}": {{\n{lines(parts[name])}\n}}' for name in parts) + "}"


if __name__ == "__main__":
    print(_entry_to_a_line(record()))
