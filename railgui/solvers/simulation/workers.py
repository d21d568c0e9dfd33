"""Shares a study's days out among local processes, or among the workers of a Dask cluster.

Whatever those leave undone, as they have died or gone, is simulated in this process.
"""

import logging
import multiprocessing
import os
import pickle
import sys
import time
import zlib
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import reduce
from types import ModuleType
from typing import Any

from railgui import __version__
from railgui.errors import InputError
from railgui.i18n import tr
from railgui.progress import counted
from railgui.solvers.simulation.days import Model, Sums, simulate_days
from railgui.solvers.simulation.kernels import KERNELS

# Work is counted in events times days. A batch takes some tenths of a second, and a process must
# have several seconds of work to make up for its start.
BATCH_WORK = 10_000_000
PROCESS_WORK = 150_000_000
_LEAST_BATCH_DAYS = 50
# How long to wait for a scheduler to answer, and for a cluster with no worker to get one.
PATIENCE_S = 10.0

Batches = Sequence[Sequence[int]]
# The sums of the first batches, in order. It ends early if the workers are lost.
Answers = Generator[Sums, None, None]

log = logging.getLogger(__name__)
_model_of_process: list[Model] = []


def simulate_all(model: Model, seeds: Sequence[int], scheduler: str | None = None) -> Sums:
    """Simulate a day for each seed: on the cluster of `scheduler`, or else on this machine."""
    size = max(_LEAST_BATCH_DAYS, BATCH_WORK // len(model.events))
    batches = [seeds[first : first + size] for first in range(0, len(seeds), size)]
    answers = _on_cluster(model, batches, scheduler) if scheduler else _in_processes(model, batches)
    with closing(answers):
        parts = (next(answers, None) or simulate_days(model, each) for each in counted(batches))
        return reduce(Sums.followed_by, parts)


def _in_processes(model: Model, batches: Batches) -> Answers:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    count = min(cores, len(model.events) * sum(map(len, batches)) // PROCESS_WORK, 60)
    # The window's workers may have no processes of their own.
    if count < 2 or multiprocessing.current_process().daemon:
        return
    KERNELS.load()
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(count, context, _model_of_process_is, (model,))
    try:
        with _without_main_module():
            futures = [pool.submit(_simulate_in_process, each) for each in batches]
        while futures:
            yield futures.pop(0).result()
    except (BrokenExecutor, OSError):
        log.warning(tr("A process was lost, so the remaining days are simulated in this one."))
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _without_main_module() -> Iterator[None]:
    """Keep a new process from running the user's script again, as it would on its start."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _model_of_process_is(model: Model) -> None:
    _model_of_process[:] = [model]


def _simulate_in_process(seeds: Sequence[int]) -> Sums:
    return simulate_days(_model_of_process[0], seeds)


def _on_cluster(model: Model, batches: Batches, address: str) -> Answers:
    with closing(_connected(address)) as client:
        from distributed import KilledWorker

        if not _has_workers(client):
            raise InputError(tr("The scheduler at {address} has no workers", address=address))
        _require_same_version(client)
        # As a task's result, and not as scattered data, it outlives the worker that holds it.
        shared = client.submit(_unpacked, zlib.compress(pickle.dumps(model), 1), pure=False)
        futures = [client.submit(simulate_days, shared, tuple(b), pure=False) for b in batches]
        with suppress(KilledWorker, CancelledError, OSError):
            while futures:
                try:
                    yield futures[0].result(timeout=1)
                    del futures[0]
                except TimeoutError:
                    if not _has_workers(client):
                        break
        if futures:
            log.warning(tr("The cluster was lost, so the remaining days are simulated here."))


def _connected(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        text = 'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        raise InputError(tr(text)) from None
    try:
        get_address_host_port(address, strict=False)
    except (ValueError, NotImplementedError):
        text = '"{text}" is no address of a scheduler; write tcp://HOST:PORT'
        raise InputError(tr(text, text=address)) from None
    try:
        return Client(address, timeout=PATIENCE_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        text = "No Dask scheduler answers at {address}: {cause}"
        raise InputError(tr(text, address=address, cause=error)) from None


def _has_workers(client: Any) -> bool:
    """Return whether the cluster has a worker, after waiting a while for one."""
    deadline = time.monotonic() + PATIENCE_S
    while client.status == "running" and time.monotonic() < deadline:
        if client.nthreads():
            return True
        time.sleep(0.1)
    return False


def _require_same_version(client: Any) -> None:
    def installed() -> str:  # a local function is sent whole, so it runs without the package
        try:
            from railgui import __version__
        except ImportError:
            return ""
        return __version__

    for worker, version in client.run(installed, on_error="ignore").items():
        if version != __version__:
            text = "The worker at {worker} needs railgui {version}, as this machine has"
            raise InputError(tr(text, worker=worker, version=__version__))


def _unpacked(packed: bytes) -> Model:
    model: Model = pickle.loads(zlib.decompress(packed))
    return model
