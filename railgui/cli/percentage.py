"""Shows on standard error how far a long step of a command has come."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from railgui import progress

QUIET_S = 2.0


@contextmanager
def percentage_shown(text: str) -> Iterator[None]:
    """Show `text` with the percentage of the work inside, once that has taken `QUIET_S`.

    A terminal gets one line that is rewritten, and a log gets a line for each tenth.
    """
    started, shown, is_terminal = time.monotonic(), -1, sys.stderr.isatty()

    def show(percent: int) -> None:
        nonlocal shown
        if time.monotonic() - started >= QUIET_S and (is_terminal or percent // 10 > shown // 10):
            shown = percent
            print(f"{text}: {percent}%", end="\r" if is_terminal else "\n", file=sys.stderr)

    try:
        with progress.reported_to(show):
            yield
    finally:
        if is_terminal and shown >= 0:
            print(" " * len(f"{text}: 100%"), end="\r", file=sys.stderr)
