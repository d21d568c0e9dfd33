"""Works out which facts a trip update adds to what is known of a run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from railgui.formats.gtfs_realtime.stop_times import FeedCalls, UpdatedTimes
from railgui.model.clock import MINUTE
from railgui.model.days.live.feed_record import (
    WITHDRAWN,
    Fact,
    FactKey,
    FactKind,
    FeedRun,
    PredictedDelays,
)

CANCELLED = (FactKind.CANCELLED, 0, 0)
_SKIPS = FactKind.SKIPS  # looking up a member is slow
# A prediction stands for the actual time of a stop that drops out only if it was made this shortly
# before, and does not lie further ahead than the second figure.
_RECENT_PREDICTION_S, _EARLY_DROP_S = 15 * MINUTE, 5 * MINUTE
# A predicted delay that changes by less than this is not recorded again.
_LEAST_CHANGE_S = 30
_LEAST_RISE_S = MINUTE


@dataclass
class FollowedRun:
    """A run that the feed lists, with what must be remembered between two snapshots.

    `facts` are those in force. `predicted` are the times that the last update gave for the events
    just ahead, and `next_due` the earliest of all its predictions. `content` is that update.
    """

    run: FeedRun
    schedule: FeedCalls
    facts: dict[FactKey, int] = field(default_factory=dict)
    predicted: dict[int, int] = field(default_factory=dict)
    next_due: float = 0
    content: bytes = b""

    @property
    def has_started(self) -> bool:
        return any(kind <= FactKind.DEPARTED for kind, _, _ in self.facts)

    def is_unchanged(self, content: bytes, now: int) -> bool:
        """Whether an update says what the last one said, and nothing of it has come due."""
        return content == self.content and now + _RECENT_PREDICTION_S < self.next_due

    def take(self, said: UpdatedTimes, now: int) -> None:
        """Take in an update. Times up to `now` are reports, and later ones predictions."""
        calls = self.schedule.calls
        wanted = dict(self._passed(2 * said.first, now))
        ahead = {}
        for event, time in said.times.items():
            if time <= now:
                wanted[event & 1, *calls[event >> 1]] = time
            else:
                ahead[event] = time
        if self.facts:
            # What is now predicted has not happened, whatever an earlier snapshot said.
            wanted |= {k: WITHDRAWN for e in ahead if (k := (e & 1, *calls[e >> 1])) in self.facts}
            wanted[CANCELLED] = WITHDRAWN
            for key in (key for key in self.facts if key[0] == _SKIPS and key[1:] in calls):
                at = calls.index(key[1:])
                if at >= said.first or (not self.has_started and now < self.schedule.times[1]):
                    wanted[key] = WITHDRAWN
        wanted |= {(FactKind.SKIPS, *calls[at]): 1 for at in said.skipped}
        self.note(wanted, now)
        self._note_delays(self._delays(ahead), now)
        self.predicted = {e: t for e, t in ahead.items() if t <= now + _RECENT_PREDICTION_S}
        self.next_due = min(ahead.values(), default=float("inf"))

    def cancel(self, now: int) -> None:
        self.note({CANCELLED: 1}, now)
        self.predicted, self.next_due = {}, float("inf")

    def drop_out(self, now: int, complete: bool) -> None:
        """Take in that the feed no longer lists the run.

        Before the run is due to leave, a `complete` snapshot takes back a cancellation in this way,
        and an added train too.
        """
        due = {event: time for event, time in self.predicted.items() if time <= now + MINUTE}
        self.predicted = due
        self.note(dict(self._passed(len(self.schedule.times), now)), now)
        if complete and now < self.schedule.times[1] and not self.has_started:
            self.note({CANCELLED: 1 if self.run.added else WITHDRAWN}, now)

    def note(self, wanted: Mapping[FactKey, int], now: int) -> None:
        """Add those of the facts that are news."""
        known = self.facts
        news = [
            Fact(now, *k, value) for k, value in wanted.items() if known.get(k, WITHDRAWN) != value
        ]
        if news:
            self.run = self.run.with_facts(news)
            for fact in news:
                known.pop(fact[1:4], None)
                if fact.value != WITHDRAWN:
                    known[fact[1:4]] = fact.value

    def _passed(self, first_listed: int, now: int) -> Iterator[tuple[FactKey, int]]:
        """Yield the last predictions for the events that have dropped out, as actual times."""
        for event, time in self.predicted.items():
            if event < first_listed and time <= now + _EARLY_DROP_S:
                yield (event & 1, *self.schedule.calls[event >> 1]), min(time, now)

    def _delays(self, ahead: Mapping[int, int]) -> PredictedDelays:
        """Return the departures from which the run is predicted to be later than it is already.

        A late arrival is put down to the departure before it, unless that has been reported.
        """
        calls, planned, stops, _, _ = self.schedule
        reported, level, rise = 0, 0, _LEAST_CHANGE_S
        for event in reversed(range(len(planned) if self.facts else 0)):
            if (time := self.facts.get((event & 1, *calls[event >> 1]))) is not None:
                reported, level = event, max(0, time - planned[event])
                break
        delays: dict[int, int] = {}
        first_free = (reported + 1) // 2
        for event, time in ahead.items():
            if (late := time - planned[event]) >= level + rise and event > reported:
                at = event >> 1
                if not event & 1:
                    before = max((stop for stop in stops if stop < at), default=0)
                    is_open = before >= first_free and 2 * before + 1 not in ahead
                    at = before if is_open else max(at - 1, first_free)
                if at < len(calls) - 1:
                    delays[at], level, rise = late, late, _LEAST_RISE_S
        return tuple((*calls[at], late) for at, late in delays.items())

    def _note_delays(self, delays: PredictedDelays, now: int) -> None:
        old = self.run.delays
        alike = len(old) == len(delays) and all(
            a[:2] == b[:2] and abs(a[2] - b[2]) < _LEAST_CHANGE_S
            for a, b in zip(old, delays, strict=True)
        )
        if not alike:
            self.run = self.run.with_delays(now, delays)
