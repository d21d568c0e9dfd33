"""Qt without a display, and with settings that never touch the user's."""

import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from hypothesis import HealthCheck, settings

from tests.formats.gtfs_realtime.server import serving

os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_pool(qapp):
    """Real worker processes. They are shared, because starting one takes a second."""
    from railgui.controller.jobs.pool import WorkerPool

    pool = WorkerPool()
    yield pool
    pool.close()


@pytest.fixture
def pool(shared_pool, qtbot):
    yield shared_pool
    for job in shared_pool.jobs:
        job.wanted, job.deliver = False, lambda *_: None
    try:
        qtbot.waitUntil(lambda: not shared_pool.busy, timeout=3000)
    except qtbot.TimeoutError:
        shared_pool.close()


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile the kernels once, before any test or parallel worker has to wait for them."""
    from railgui.compiled import cache
    from railgui.compiled.kernels import Library
    from railgui.solvers.dispatch.engine import kernels as dispatch
    from railgui.solvers.forecast import kernels as forecast
    from railgui.solvers.freight_paths.independent_set import kernels as independent_set
    from railgui.solvers.insertion import kernels as insertion
    from railgui.solvers.locomotives import kernels as locomotives

    # Tests that give a process another home folder still share this cache.
    os.environ["RAILGUI_CACHE"] = str(cache.folder().parent)
    if not hasattr(session.config, "workerinput"):
        folder = tempfile.TemporaryDirectory()
        session.config.add_cleanup(folder.cleanup)
        os.environ["RAILGUI_TEST_PROJECTS"] = folder.name
        modules = dispatch, insertion, independent_set, locomotives, forecast
        libraries = (each.KERNELS for each in modules)
        if missing := [each for each in libraries if not each.is_compiled()]:
            with ProcessPoolExecutor(2, get_context("spawn")) as pool:
                list(pool.map(Library.load, missing))


@pytest.fixture
def server(monkeypatch):
    """An HTTP server on loopback, which no proxy is asked for."""
    monkeypatch.setenv("no_proxy", "*")
    with serving() as started:
        yield started
