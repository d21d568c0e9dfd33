"""Tests that files saved by each release still open whole. Those files are never regenerated."""

import json
from pathlib import Path

import pytest

from railgui.formats.project_file.schema import VERSION
from railgui.formats.project_file.writer import encode_project
from railgui.formats.registry import read

FILES = sorted((Path(__file__).parent / "released").glob("*.railgui"))


def assert_kept(old, new, path="$"):
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{path}.{key}"
            assert_kept(value, new[key], f"{path}.{key}")
    elif isinstance(old, list):
        for at, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{path}[{at}]")
    else:
        assert old == new, path


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_opens_and_is_saved_again_with_nothing_lost(path):
    old = json.loads(path.read_bytes())
    assert_kept(old | {"version": VERSION}, json.loads(encode_project(read(path))))


def test_every_version_has_a_file():
    assert {json.loads(path.read_bytes())["version"] for path in FILES} == {*range(1, VERSION + 1)}
