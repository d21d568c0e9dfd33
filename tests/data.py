"""Public files with known answers. They are read in place, and never part of the project."""

import os
import pickle
from functools import cache
from pathlib import Path

import pytest
from filelock import FileLock

DATA = Path(os.environ.get("RAILGUI_DATA") or Path(__file__).parents[2] / "shared" / "data")


def data_file(name):
    path = DATA / name
    if not path.exists():
        pytest.skip(f"{name} is not in the public data folder; set RAILGUI_DATA")
    return path


@cache
def opened(name):
    """Return a public file as a project. A test run's parallel workers read each only once."""
    from railgui import api

    path = data_file(name)
    if not (folder := os.environ.get("RAILGUI_TEST_PROJECTS")):
        return api.open(path)
    stored = Path(folder, name.replace("/", "-"))
    with FileLock(f"{stored}.lock"):
        if not stored.exists():
            stored.write_bytes(pickle.dumps(api.open(path)))
    return pickle.loads(stored.read_bytes())
