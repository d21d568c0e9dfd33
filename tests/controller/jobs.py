"""Solvers for tests of the workers, which import them by name."""

import os
import time
from pathlib import Path


def departure(traffic, gate):
    """The first train's departure, once the file `gate` exists."""
    while gate and not Path(gate).exists():
        time.sleep(0.01)
    return next(iter(traffic.project.trains.values())).calls.span[0]


def counting(traffic, limit):
    for count in range(limit):
        yield count
        time.sleep(0.01)


def failing(traffic, how):
    if how == "die":
        os._exit(1)
    return 1 // 0 if how == "raise" else "fine"


def echo(traffic, request):
    return request


def now(traffic, gate):
    """The day's present time, once the file `gate` exists."""
    departure(traffic, gate)
    return traffic.project.now
