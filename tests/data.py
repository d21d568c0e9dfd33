"""Public files with known answers. They are read in place, and never part of the project."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("RAILGUI_DATA") or Path(__file__).parents[2] / "shared" / "data")


def data_file(name):
    path = DATA / name
    if not path.exists():
        pytest.skip(f"{name} is not in the public data folder; set RAILGUI_DATA")
    return path
