"""A process that is killed while it saves leaves a whole project file."""

import os
import subprocess
import sys

import pytest

# Each child saves two projects in turn, for ever. Forking spares a hundred starts of Python.
KILLER = """
import os, random, signal, sys, time
from pathlib import Path
from railgui.controller.storage import project_storage as storage
from railgui.controller.document import Document
from railgui.formats.project_file.reader import decode_project
from railgui.formats.project_file.writer import encode_project
from tests.benchmarks.large import large_project

path, rng = Path(sys.argv[1]), random.Random(0)
contents = [encode_project(large_project(60, 50, seed)) for seed in (1, 2)]
path.write_bytes(contents[0])
documents = [Document(decode_project(content)) for content in contents]
# Encoded ahead, so that the kills fall on the writing.
storage.encode_project = lambda project: contents[project is documents[1].committed]
storage.Storage._watch = lambda _: None
savers = [storage.Storage(document) for document in documents]
found = []
for _ in range(100):
    ready, tell = os.pipe()
    if not (child := os.fork()):
        savers[1].save(path)
        os.write(tell, b"!")
        while True:
            for saver in savers:
                saver.save(path)
    os.read(ready, 1)
    time.sleep(rng.uniform(0, 0.02))
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    found.append(contents.index(path.read_bytes()))
    assert storage.backup_of(path).read_bytes() in contents
print(len(found), len(set(found)), len(list(path.parent.glob(".*.tmp"))))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_hundred_kills_while_saving_leave_the_old_file_or_the_new(tmp_path, pytestconfig):
    command = [sys.executable, "-c", KILLER, tmp_path / "line.railgui"]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    kills, versions, interrupted = map(int, done.stdout.split())
    assert (kills, versions) == (100, 2)
    assert interrupted > 0  # or no kill fell inside a write, and nothing was shown
