"""What every benchmark reports: figures, each beside its target."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np


class Figure(NamedTuple):
    """`target` is an upper limit, or a lower one if `at_least`. Some figures have none."""

    name: str
    value: float
    unit: str = ""
    target: float | None = None
    at_least: bool = False

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        return self.value < self.target if self.at_least else self.value > self.target


def report(figures: Iterable[Figure]) -> None:
    for figure in figures:
        value = f"{figure.value:,.0f}" if abs(figure.value) >= 100 else f"{figure.value:.3g}"
        line = f"{figure.name:<66}{value:>10} {figure.unit:<6}"
        if figure.target is not None:
            sign, verdict = "≥" if figure.at_least else "≤", "MISSED" if figure.missed else "met"
            line += f"{sign} {figure.target:<7g} {verdict}"
        print(line.rstrip(), flush=True)


def milliseconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - started)


def median_ms(work: Callable[[], object], runs: int = 5) -> float:
    return float(np.median([milliseconds(work) for _ in range(runs)]))


def p95(values: Iterable[float]) -> float:
    return float(np.percentile(list(values), 95))
