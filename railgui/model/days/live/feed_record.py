"""What a live feed has said about the runs of one service day, and when it said so."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgui.model.clock import MINUTE
from railgui.model.timetable.calls import Calls

# Trains that a feed adds have ids of their own, which no edit that is redone later can have taken.
FIRST_ADDED_ID = 2**30
WITHDRAWN = -(2**31)
# Of the delays that are predicted for a run within such a period, only the last ones are kept.
_PREDICTION_PERIOD_S = 2 * MINUTE


class FactKind(IntEnum):
    """What a fact says. Any fact with the value `WITHDRAWN` takes an earlier one back."""

    ARRIVED = 0  # at the time `value`
    DEPARTED = 1
    DELAYED = 2  # it is predicted to leave `value` seconds late
    SKIPS = 3
    CANCELLED = 4
    ADDED = 5


class Fact(NamedTuple):
    """Something that was `known` from that time on, about a run's call or about the whole run."""

    known: int
    kind: int
    station: int = 0
    visit: int = 0
    value: int = 1


FACT_BYTES = 4 * len(Fact._fields)
FactKey = tuple[int, int, int]  # the kind, the station and the visit
PredictedDelays = tuple[tuple[int, int, int], ...]  # each a station, a visit and seconds


class AddedTrain(NamedTuple):
    """A train that the plan lacks. `trip` is the feed's name for it."""

    trip: str
    category: str
    calls: Calls


class FeedRun(NamedTuple):
    """The facts about one run, packed in the order in which they became known.

    `delays` repeats the latest of the predicted ones, which replace all those before. The `number`
    finds the run again if the plan has since given that date to a variant.
    """

    number: str
    added: AddedTrain | None = None
    packed: bytes = b""
    delays: PredictedDelays = ()

    @property
    def table(self) -> NDArray[np.int32]:
        """A row for each `Fact`."""
        return np.frombuffer(self.packed, "<i4").reshape(-1, len(Fact._fields))

    def in_force(self) -> dict[FactKey, int]:
        """Return the value of each fact that holds, but for delays, with the latest last."""
        found: dict[FactKey, int] = {}
        for _, kind, station, visit, value in self.table.tolist():
            if kind != 2:  # DELAYED, as a number because this loop is hot
                found.pop(key := (kind, station, visit), None)
                if value != WITHDRAWN:
                    found[key] = value
        return found

    def with_facts(self, facts: Iterable[Fact]) -> "FeedRun":
        """Add facts other than delays, which are known no earlier than those that it has."""
        return self._replace(packed=self.packed + np.array(list(facts), "<i4").tobytes())

    def with_delays(self, known: int, delays: PredictedDelays) -> "FeedRun":
        """Replace the predicted delays."""
        table, period = self.table, _PREDICTION_PERIOD_S
        recent = (table[:, 1] == FactKind.DELAYED) & (table[:, 0] // period == known // period)
        facts = (Fact(known, FactKind.DELAYED, *each) for each in delays or [(0, 0, WITHDRAWN)])
        return self._replace(packed=table[~recent].tobytes(), delays=delays).with_facts(facts)

    def with_packed(self, packed: bytes) -> "FeedRun":
        """Return the run with these facts in place of its own."""
        table = self._replace(packed=packed).table
        rows = table[table[:, 1] == FactKind.DELAYED].tolist()
        latest = (row for row in rows if row[0] == rows[-1][0] and row[4] != WITHDRAWN)
        return self._replace(packed=packed, delays=tuple(tuple(row[2:]) for row in latest))

    def known_at(self, time: int) -> "FeedRun | None":
        """Return what was known at that time, or None if nothing was."""
        if _known(self.packed, 0) > time:
            return None
        if _known(self.packed, len(self.packed) - FACT_BYTES) <= time:
            return self
        count = int(self.table[:, 0].searchsorted(time, "right"))
        return self.with_packed(self.packed[: count * FACT_BYTES])


@dataclass(frozen=True)
class FeedRecord:
    """The runs of a service day, by their ids in the plan, as snapshots gave them.

    The first snapshot is of the time `since`, and the last of `until`. All times count from the
    start of that service day.
    """

    since: int
    until: int
    runs: Mapping[int, FeedRun] = field(default_factory=dict, repr=False)

    def known_at(self, time: int) -> "FeedRecord | None":
        """Return the record as it was at that time, or None if it had not begun."""
        if time >= self.until or time < self.since:
            return self if time >= self.since else None
        runs = {key: known for key, run in self.runs.items() if (known := run.known_at(time))}
        return FeedRecord(self.since, time, runs)


class LiveSource(NamedTuple):
    """Where a project's feed comes from, without any key: an address or a path.

    `key_header` is the name of the HTTP header that takes the key.
    """

    place: str
    key_header: str = ""


def _known(packed: bytes, offset: int) -> int:
    return int.from_bytes(packed[offset : offset + 4], "little", signed=True)
