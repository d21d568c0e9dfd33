"""Compiling kernels, and the cache of their code."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

import pytest

from railgui.compiled import cache
from tests.compiled import small_library

SOURCE = Path(small_library.__file__).read_text()


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILGUI_CACHE", str(tmp_path))


def variant(old="", new=""):
    """Return the small library as if it were in another checkout, with a piece of text replaced."""
    assert old in SOURCE
    module = ModuleType(small_library.__name__)
    exec(compile(SOURCE.replace(old, new), "elsewhere.py", "exec"), vars(module))
    return module


def test_compiled_code_is_shared_until_anything_that_it_depends_on_changes():
    first = variant()
    assert not first.SMALL.is_compiled()
    assert first.stops_left() == ([[100, 140], [200, 260]], 100)
    assert variant("Return the number", "Return the\n\n    count").SMALL.is_compiled()
    for change in (
        ("< LEAST_DWELL", "<= LEAST_DWELL"),
        ("kept += 1", "kept += 2"),
        ("    arrival: int\n", "    track: int\n    arrival: int\n"),
    ):
        assert not variant(*change).SMALL.is_compiled()
    assert variant("= 30", "= 50.5").stops_left() == ([[200, 260]], 60)
    assert variant("= 30", "= 39.5").stops_left()[1] == 100
    assert not variant("= 30", "= 50").SMALL.is_compiled()


def test_another_process_runs_the_cached_code_without_importing_numba():
    variant().SMALL.load()
    script = (
        "import sys; from tests.compiled.small_library import stops_left;"
        "print(stops_left()[1], 'numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("100 False\n", "")


def test_a_kernel_that_could_raise_is_refused():
    raising = variant("    return kept\n", "    assert kept\n    return kept\n")
    with pytest.raises(TypeError, match="raises or allocates"):
        raising.SMALL.load()


def test_a_damaged_file_is_made_again():
    cache.read_or_make("code", lambda: b"first")
    path = cache.folder() / "code"
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.read_or_make("code", lambda: b"second") == b"second"
    assert cache.read("code") == b"second"


def test_of_several_that_need_the_code_at_once_one_makes_it():
    made = []

    def make():
        made.append(1)
        time.sleep(0.1)
        return b"code"

    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda _: cache.read_or_make("code", make), range(4)))
    assert (results, made) == ([b"code"] * 4, [1])


def test_the_code_is_made_even_if_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "compiled").write_text("a file in place of the folder")
    assert cache.read_or_make("code", lambda: b"code") == b"code"
