"""Tells whoever is waiting how far a long job has come.

The code that does the work calls `reached` or loops over `counted`, and knows only its own share,
from 0 to 1. Its caller says with `step` which part of the whole that is. With no listener, all of
this does nothing.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass
class _Job:
    listener: Callable[[int], object]
    percent: int = 0
    start: float = 0.0  # the present step, in shares of the whole job
    size: float = 1.0


_job: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def reported_to(listener: Callable[[int], object]) -> Iterator[None]:
    """Call `listener` with each new whole percentage of the work inside. It never goes back."""
    token = _job.set(_Job(listener))
    try:
        yield
    finally:
        _job.reset(token)


def reached(share: float) -> None:
    """Report that this share of the present step is done."""
    if job := _job.get():
        percent = int(100 * (job.start + job.size * min(share, 1.0)) + 1e-9)
        if percent > job.percent:
            job.percent = percent
            job.listener(percent)


@contextmanager
def step(start: float, end: float) -> Iterator[None]:
    """Mark the work inside as the part of the present step from `start` to `end`."""
    job = _job.get() or _Job(bool)
    outer = job.start, job.size
    job.start, job.size = job.start + job.size * start, job.size * (end - start)
    try:
        yield
        reached(1.0)
    finally:
        job.start, job.size = outer


def counted(items: Collection[T]) -> Iterator[T]:
    """Yield the items, which together are the present step."""
    every = max(1, len(items) // 100)
    for index, item in enumerate(items):
        if index % every == 0:
            reached(index / len(items))
        yield item
