import os
import socket
import subprocess
import sys

import pytest

from railgui import api
from railgui.solvers.simulation import workers
from tests.solvers.simulation.cases import two_trains


def figures(**options):
    return api.report(api.simulate(two_trains(), 200, 5, **options)).data


def test_local_processes_give_the_same_and_do_not_run_the_script_again(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import os\n"
        "from railgui.solvers.simulation import workers\n"
        "from tests.solvers.simulation.cases import api, two_trains\n"
        "print('started', flush=True)\n"
        "os.sched_getaffinity, os.cpu_count = lambda _: (0, 1), lambda: 2\n"
        "workers.PROCESS_WORK = workers.BATCH_WORK = 1\n"
        "workers.simulate_days = None  # so only other processes can simulate\n"
        "print(api.report(api.simulate(two_trains(), 200, 5)).data)\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (f"started\n{figures()}\n", "")


def test_a_cluster_gives_the_same_even_if_all_its_workers_go(monkeypatch, caplog):
    distributed = pytest.importorskip("distributed")
    expected = figures()
    monkeypatch.setattr(workers, "BATCH_WORK", 1)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        address = cluster.scheduler_address
        assert figures(scheduler=address) == expected
        assert cluster.scheduler.n_tasks >= 5 and "was lost" not in caplog.text

        def lose_workers(client):
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            monkeypatch.setattr(workers, "PATIENCE_S", 0.2)

        monkeypatch.setattr(workers, "_require_same_version", lose_workers)
        assert figures(scheduler=address) == expected
        assert "The cluster was lost" in caplog.text
        with pytest.raises(api.InputError, match="has no workers"):
            figures(scheduler=address)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE_S", 0.1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(api.InputError, match=f"No Dask scheduler answers at {address}"):
            figures(scheduler=address)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(api.InputError, match=r"pip install .dask\[distributed\]"):
        figures(scheduler="no address")
