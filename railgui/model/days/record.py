"""The record of one operating day: only what differs from the plan."""

import datetime
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.days.instruction import Instruction
from railgui.model.days.live.feed_record import FIRST_ADDED_ID, FeedRecord
from railgui.model.operations.closure import Closure, SlowOrder
from railgui.model.station.work import ClosedSegment, PlatformPin, Shunt
from railgui.model.timetable.coupling import Coupling
from railgui.model.timetable.train import Link, Train, plan_id

Item = Link | Coupling | Closure | SlowOrder | Shunt | PlatformPin | ClosedSegment

# The fields of a train that a decision can change. Its running days belong to the plan.
DECIDED_FIELDS = frozenset(
    ("number", "category", "calls", "weight", "due", "stock", "locked", "cancelled", "delay_price")
)
NOT_RECORDED = -(2**31)


class ReportKind(StrEnum):
    """What a report says, which decides what `Report.seconds` means."""

    ARRIVED = "arrived"  # at this time
    DEPARTED = "departed"  # or passed, at this time
    DELAYED = "delayed"  # it will leave at least this much later than planned; 0 takes that back


class Report(NamedTuple):
    """A fact about the run with the id `run`, at its call number `visit` (from 0) at `station`."""

    run: int
    station: int
    visit: int
    kind: ReportKind
    seconds: int


class RunChange(NamedTuple):
    """A decision about the run with the id `run`: it takes the `fields` of `train`.

    An extra train is `one_off`, and has all its fields decided. None takes the run out of the day.
    `train` is as the plan would hold it: it has its `plan_id`, and its times count from the
    midnight of the day on which it sets out.
    """

    run: int
    train: Train | None
    fields: frozenset[str] = DECIDED_FIELDS

    @property
    def adds_train(self) -> bool:
        return self.train is not None and self.train.one_off and self.fields == DECIDED_FIELDS


@dataclass(frozen=True)
class LogEntry:
    """One step of a day's work: reports, or a decision, or a remark such as a withdrawal.

    `number` orders the entries of all the days of a scenario. `time` is the day's present time
    when the entry was made, if one was set, and `made` the computer's, if it was made in the
    window. `details` are lines to show below the `text`. `orders` are what must be passed on.

    Run ids and times count from the day whose log this is. A `revisable` decision is one that
    Resolve made, and that it may take back. A `withdrawn` entry stays in the log, without effect
    since the time `withdrawn_at`. One that `keeps_past` holds the times that trains have run under
    a withdrawn decision.

    `said` are the entry's contents in words, as they were when it was made. Without them, it is
    worded against the plan as it is now.
    """

    number: int
    text: str
    time: int | None = None
    made: datetime.datetime | None = field(default=None, compare=False)
    reports: tuple[Report, ...] = ()
    changes: tuple[RunChange, ...] = ()
    added: tuple[Item, ...] = ()
    removed: tuple[Item, ...] = ()
    details: tuple[str, ...] = ()
    revisable: bool = False
    withdrawn: bool = False
    orders: tuple[Instruction, ...] = ()
    keeps_past: bool = False
    said: tuple[str, ...] = field(default=(), compare=False)
    withdrawn_at: int | None = None

    @property
    def is_decision(self) -> bool:
        decides = self.changes or self.added or self.removed or self.orders
        return bool(decides) and not self.keeps_past

    @property
    def failure(self) -> Closure | None:
        """The closure of the failed train that the entry reports, or gives a new estimate for."""
        closures = (item for item in self.added if isinstance(item, Closure))
        return next((each for each in closures if each.failed_train is not None), None)

    @property
    def in_force(self) -> bool:
        """Whether the entry has an effect on the day, and so can be withdrawn."""
        return not self.withdrawn and (self.is_decision or bool(self.reports or self.changes))


@dataclass(frozen=True)
class RecordedTimes:
    """The actual times of a whole day's runs, as a table of records gave them.

    They are kept compressed, so that a year of days costs little until one of them is shown.
    """

    packed: bytes = field(repr=False)

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, int, int, int]] | NDArray[np.integer]) -> Self:
        """Pack rows of train id, station id, visit, arrival and departure (or `NOT_RECORDED`)."""
        table = np.array(rows if isinstance(rows, np.ndarray) else list(rows), "<i4")
        return cls(zlib.compress(table.reshape(-1, 5).T.tobytes(), 1))

    @property
    def table(self) -> NDArray[np.int32]:
        """The rows, as `of` takes them."""
        try:
            return np.frombuffer(zlib.decompress(self.packed), "<i4").reshape(5, -1).T
        except (zlib.error, ValueError):
            raise InputError(tr("The recorded times of a day are damaged")) from None

    @cached_property
    def latest(self) -> int:
        """The last of the times."""
        return int(self.table[:, 3:].max(initial=NOT_RECORDED))


@dataclass(frozen=True)
class OperatingDay:
    """A date's `log` and its present time `now`.

    The log overrides any `recorded` times, and what a live `feed` has said.
    """

    log: tuple[LogEntry, ...] = ()
    now: int | None = None
    recorded: RecordedTimes | None = None
    feed: FeedRecord | None = None

    def __bool__(self) -> bool:
        return bool(self.log or self.recorded or self.feed) or self.now is not None

    @property
    def differs_from_plan(self) -> bool:
        """Whether anything is in force on this day, or it has a present time."""
        in_force = any(entry.in_force for entry in self.log)
        return bool(in_force or self.recorded or self.feed) or self.now is not None

    @cached_property
    def given_numbers(self) -> set[tuple[str, int]]:
        """The numbers that decisions have given, each with the id of its run."""
        changes = (change for entry in self.log if entry.in_force for change in entry.changes)
        latest = {c.run: c.train for c in changes if c.train is None or "number" in c.fields}
        return {(train.number, run) for run, train in latest.items() if train}

    @cached_property
    def highest_id(self) -> int:
        """The highest train id that the log mentions, apart from trains that a feed added."""
        runs = [change.run for entry in self.log for change in entry.changes]
        runs += [report.run for entry in self.log for report in entry.reports]
        return highest_own_id(runs)


def highest_own_id(runs: Iterable[int]) -> int:
    """Return the highest train id of some runs, leaving out the trains that a feed added."""
    return max(filter(FIRST_ADDED_ID.__gt__, map(plan_id, runs)), default=0)
