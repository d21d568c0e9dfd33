"""Feeds damaged files to every reader. Only a sound project or an InputError may come out.

    python -m tests.formats.fuzzing SECONDS [FORMAT ...]

This runs for so many seconds on each format, under a memory cap, and keeps each input that fails
in a folder that it names. `test_fuzzing.py` is a short run with fixed seeds.
"""

import io
import json
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from railgui import api
from railgui.errors import InputError
from railgui.formats import registry
from railgui.formats.displib.json_files import read_problem
from railgui.model.validation import validate
from tests.data import DATA, data_file, opened
from tests.formats.cif import extracts
from tests.formats.damage import damaged_bytes
from tests.formats.netex import deliveries
from tests.formats.projects import full_project
from tests.formats.samples import OUDIA, QETRC, SHEET

MEMORY_CAP_BYTES = 4 << 30
HANG_S = 30
DISPLIB = {
    "trains": [
        [{"start_ub": 0, "resources": [{"resource": "a"}], "successors": [1]}, {"successors": []}]
    ],
    "objective": [{"type": "op_delay", "train": 0, "operation": 1, "threshold": 5, "coeff": 1}],
}


def _files(path):
    """Return a source's content by name: that of a file, or of the files in a folder or a zip."""
    if path.is_dir():
        return {each.name: each.read_bytes() for each in sorted(path.iterdir()) if each.is_file()}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return {Path(name).name: archive.read(name) for name in archive.namelist()}
    return {path.name: path.read_bytes()}


def _written(name, seeds=(1, 2)):
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            api.save(full_project(seed), f"{folder}/{name}")
            yield _files(Path(folder, name))


def _public(*patterns):
    return [_files(path) for pattern in patterns for path in sorted(DATA.glob(pattern))]


def _first_lines(name, count):
    return {Path(name).name: b"".join(data_file(name).read_bytes().splitlines(True)[:count])}


# For each format, a function that returns sound inputs. The first are the quickest to read.
SAMPLES = {
    "project": lambda: _written("a.railgui"),
    "tables": lambda: [*_written("tables/"), *_written("a.xlsx", seeds=[1])],
    "gtfs": lambda: [*_written("a.zip"), *_public("faults/gtfs-[!d]*", "faults/gtfs-dist")],
    "railml": lambda: [*_written("a.xml"), *_public("faults/railml-*", "railml/[et]*.railml")],
    "sheets": lambda: [{"a.csv": SHEET.encode()}, *_public("faults/sheet-*", "faults/gbk-*")],
    "qetrc": lambda: [{"a.json": QETRC.encode()}, *_public("qetrc/qetrc-sample.pyetgr")],
    "oudia": lambda: [{"a.oud": OUDIA.encode()}, *_public("oudia/second-*")],
    "netex": lambda: [{"a.xml": deliveries.sample()}, *_public("netex/flam.zip")],
    "cif": lambda: [{"a.cif": extracts.sample()}, *_public("cif/*.cif", "cif/*.zip")],
    "records": lambda: [_first_lines("records/norwich-london-2018.csv", 40)],
    "physics": lambda: _public("railtoolkit/*/*.yaml", "ttobench/*/*.json"),
    "map": lambda: _public("osm/gifhorn*"),
    "realtime": lambda: _public("realtime/caltrain-2026/tripupdates.pb"),
    "displib": lambda: [{"a.displib": json.dumps(DISPLIB, indent=1).encode()}],
}


@cache
def samples(name):
    return list(SAMPLES[name]()) or pytest.skip(f"There is no public sample of {name}")


def damaged_source(rng, files, folder):
    """Write the files with up to three faults in one of them, and return the path to open."""
    files, name = dict(files), rng.choice(sorted(files))
    for _ in range(rng.choice((1, 1, 2, 3))):
        files[name] = _damaged_file(rng, files[name])
    return written_source(files, folder)


def written_source(files, folder):
    folder.mkdir(parents=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder if len(files) > 1 else folder / name


def _damaged_file(rng, content):
    """Damage a file. In a workbook, that is mostly one of the files inside it."""
    if not (zipfile.is_zipfile(io.BytesIO(content)) and rng.random() < 0.8):
        return damaged_bytes(rng, content)
    packed = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
            chosen = rng.choice(old.namelist())
            for name in old.namelist():
                member = old.read(name)
                new.writestr(name, damaged_bytes(rng, member) if name == chosen else member)
    except Exception:  # an earlier fault broke the archive
        return content
    return packed.getvalue()


def outcome(path):
    """Open a source as the window does, and return "read" or "refused"."""
    try:
        if path.suffix == ".displib":
            return "read" if read_problem(path).trains else "refused"
        if path.suffix == ".pb":
            project = api.read_feed(opened("realtime/caltrain-2026/static.zip"), path).project
        else:
            registry.survey(path)
            project = registry.read(path)
    except InputError as error:
        assert not isinstance(error.__context__, MemoryError)
        return "refused"
    validate(project)
    api.info(project)
    api.save(project, path.parent / "saved.railgui")
    return "read"


def _fuzz(name, seconds, folder):
    counts, seen, deadline = Counter(), set(), time.monotonic() + seconds
    while time.monotonic() < deadline:
        rng = random.Random(seed := random.getrandbits(48))
        path = damaged_source(rng, rng.choice(samples(name)), own := folder / f"{name}-{seed}/in")
        signal.alarm(HANG_S)
        try:
            counts[outcome(path)] += 1
            shutil.rmtree(own.parent)
        except BaseException as error:  # a library's panic is no Exception
            if isinstance(error, KeyboardInterrupt):
                raise
            counts["FAILED"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (kind := (type(error), place.filename, place.lineno)) not in seen:
                seen.add(kind)
                print(path, *traceback.format_exception(error, limit=-4), sep="\n")
        signal.alarm(0)
    print(name, dict(counts), flush=True)
    return counts["FAILED"]


def main(seconds, *names):
    import resource

    def hang(*_):
        raise TimeoutError(f"Reading took over {HANG_S} s")

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))
    signal.signal(signal.SIGALRM, hang)
    folder = Path(tempfile.mkdtemp(prefix="railgui-fuzzing-"))
    return int(sum(_fuzz(name, float(seconds), folder) for name in names or SAMPLES) > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
