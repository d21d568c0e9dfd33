"""What a forecast is asked for, and what it answers."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.project import Project
from railgui.model.values import Ints
from railgui.solvers.common.result import Result

Numbers = NDArray[np.int32]


def _none() -> Numbers:
    return np.zeros(0, np.int32)


@dataclass(frozen=True)
class ForecastRequest:
    """Forecast the day shown from `now`, by default its present time or else its start.

    It learns from the earlier days of `history`, and with `own_days`, from the project's too.
    To answer sooner, it leaves out the last trains to set out if there are more than `most_calls`
    calls. Those of the next two hours always stay.
    """

    now: int | None = None
    history: Project | None = None
    own_days: bool = True
    most_calls: int | None = None


class ExpectedWait(NamedTuple):
    """The `event` is put off by `seconds`, for a `Reason`.

    `other` is the event that it waits for, or the position of the closure, or -1.
    """

    event: int
    seconds: int
    reason: int
    other: int


@dataclass(frozen=True, eq=False)
class Forecast(Result):
    """The expected time of each event of the `runs`, with its 10% and 90% quantiles.

    The events of the run `runs[i]` are those from `starts[i]` to before `starts[i + 1]`: first the
    arrival at its first call, then that departure, and so on. The first `past[i]` of them are over.
    `last_report` and `overdue` have an event of each run or -1: its last that was reported, and one
    whose report should have come, `overdue_s` ago. `usual` is the part of a time that was learned
    from records, and `shown` the time on the day's own line. For each call, `runs_from` has twice
    the position of the next section, plus 1 against its direction, or a negative number at the end.

    `waits` has the fields of a `ExpectedWait` in each row, in order of event. `days_learned` and
    `runs_learned` count the records that were used, and `notes` say what was left out.
    """

    now: int = 0
    runs: tuple[int, ...] = ()
    starts: Numbers = field(default_factory=lambda: np.zeros(1, np.int32))
    past: Numbers = field(default_factory=_none)
    last_report: Numbers = field(default_factory=_none)
    overdue: Numbers = field(default_factory=_none)
    overdue_s: Numbers = field(default_factory=_none)
    runs_from: Numbers = field(default_factory=_none)
    shown: Numbers = field(default_factory=_none)
    planned: Numbers = field(default_factory=_none)
    expected: Numbers = field(default_factory=_none)
    usual: Numbers = field(default_factory=_none)
    low: Numbers = field(default_factory=_none)
    high: Numbers = field(default_factory=_none)
    waits: Numbers = field(default_factory=lambda: _none().reshape(0, len(ExpectedWait._fields)))
    days_learned: int = 0
    runs_learned: int = 0
    notes: tuple[str, ...] = ()

    __eq__, __hash__ = object.__eq__, object.__hash__

    @cached_property
    def index_of(self) -> dict[int, int]:
        """The position of each run's id in `runs`."""
        return {key: index for index, key in enumerate(self.runs)}

    def events_of(self, run: int) -> slice:
        index = self.index_of[run]
        return slice(self.starts.item(index), self.starts.item(index + 1))

    def is_to_come(self, run: int) -> bool:
        """Whether the forecast has a run, and any of it lies ahead."""
        return run in self.index_of and self.high.item(self.events_of(run).stop - 1) > self.now

    def place_of(self, event: int) -> tuple[int, int]:
        """Return the id of an event's run, and the event's number within that run."""
        index = int(self.starts.searchsorted(event, "right")) - 1
        return self.runs[index], int(event) - self.starts.item(index)

    def waits_of(self, events: slice) -> Ints:
        """Return the rows of `waits` for these events."""
        first, last = self.waits[:, 0].searchsorted([events.start, events.stop])
        return self.waits[first:last].astype(np.int64)
