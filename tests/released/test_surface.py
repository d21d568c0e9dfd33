"""Everything that a release offered to programs still works. The recordings are never rewritten.

A class is identified by the chain of attributes that leads to it from the API, not by its name. So
a class that is not in `api.__all__` may be renamed or moved, but it must keep its attributes.
"""

import json
from pathlib import Path

import pytest

from tests.released import surface

RELEASES = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("surface-*.json")]


def recorded(part):
    """Return the entries of one part of all recordings, such as "options"."""
    return [item for release in RELEASES for item in release[part].items()]


def still_callable(old, new):
    """Whether every call that the old parameters allowed means the same with the new ones."""
    positional = [each for each in old if not each.startswith("*")]
    required = {each.lstrip("*") for each in new if "=" not in each}
    offered = {form for each in new for form in (each.lstrip("*"), each.lstrip("*").split("=")[0])}
    return (
        [each.split("=")[0] for each in new[: len(positional)]]
        == [each.split("=")[0] for each in positional]
        and {each.lstrip("*") for each in old} <= offered
        and required <= {each.lstrip("*") for each in old}
    )


def breaks(classes, old, new, path, seen):
    """Yield a message for each recorded name or parameter that is gone or changed, recursively."""
    for name, (parameters, keys) in old.items():
        if name not in new:
            yield f"{path}.{name} is gone"
            continue
        if parameters is not None and not still_callable(parameters, new[name][0] or []):
            yield f"{path}.{name} took {parameters}, and now takes {new[name][0]}"
        if len(keys) > len(new[name][1]):
            yield f"{path}.{name} no longer gives {keys}"
        for key, kind in zip(keys, new[name][1], strict=False):
            if (key, kind) not in seen:
                seen.add((key, kind))
                members = surface.attributes(kind)
                yield from breaks(classes, classes[key], members, f"{path}.{name}", seen)


@pytest.mark.parametrize("release", RELEASES)
def test_the_api_and_what_it_returns(release):
    names = surface.public_names()
    assert list(breaks(release["classes"], release["names"], names, "api", set())) == []


@pytest.mark.parametrize(("command", "options"), recorded("options"))
def test_the_options(command, options):
    assert set(options) - set(surface.options(command)) == set()


@pytest.mark.parametrize(("command_line", "keys"), recorded("json_keys"))
def test_the_json_keys(command_line, keys):
    assert set(keys) - set(surface.json_keys(command_line)) == set()


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (["a", "b=1", "*c=2", "*d=3"], True),
        (["a=0", "b=1", "c=2"], True),
        (["b=1", "a", "*c=2"], False),
        (["a", "b=5", "*c=2"], False),
        (["a", "b=1"], False),
        (["a", "b=1", "*c=2", "*d"], False),
    ],
)
def test_which_changes_to_parameters_are_breaks(new, kept):
    assert still_callable(["a", "b=1", "*c=2"], new) is kept
