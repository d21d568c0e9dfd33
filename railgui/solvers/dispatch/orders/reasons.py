"""The phrases in which orders give times, and say why a train is late or has to wait."""

from collections.abc import Iterable, Mapping, Sequence

from railgui.i18n import listing, tr
from railgui.model.clock import MINUTE, format_duration, format_time, nearest_minute
from railgui.model.days.items import trains_in
from railgui.model.measures.parts import public_number
from railgui.model.operations.closure import Closure, Restriction
from railgui.model.project import Project
from railgui.solvers.dispatch.orders.constraints import Constraint, Obstacle
from railgui.solvers.dispatch.orders.resolved_day import ResolvedDay
from railgui.solvers.dispatch.orders.waits import Wait


def clock(time: int) -> str:
    """Format a time as hh:mm, to the nearest minute."""
    return format_time(nearest_minute(time))


def minutes(seconds: int) -> str:
    """Format a duration in whole minutes, and as one at least."""
    return format_duration(max(MINUTE, nearest_minute(seconds)))


def joined(reasons: Iterable[str]) -> str:
    """Join the reasons that are not empty, each once."""
    return "; ".join(dict.fromkeys(filter(None, reasons)))


def restriction_words(project: Project, restriction: Restriction, about: int | None = None) -> str:
    """Say what is closed or slow, and until when. The train that it is said `about` is "it"."""
    network = project.network
    values = {"place": restriction.place(network), "time": clock(restriction.end)}
    if not isinstance(restriction, Closure):
        return tr("{place} has a slow order until {time}", **values)
    if restriction.overrun_s:
        values["time"] = tr("about {time}", time=values["time"])
    if failed := project.trains.get(next(iter(trains_in(restriction)), -1)):
        text = "{train} has failed at {place} until {time}"
        if not restriction.at_station:
            text = "{train} has failed on {place} until {time}"
        return tr(text, train=tr("it") if failed.id == about else public_number(failed), **values)
    if restriction.is_full(network):
        return tr("{place} is closed until {time}", **values)
    tracks = restriction.closed_tracks(network)
    text = "track {tracks} of {place} is closed until {time}"
    if len(tracks) > 1:
        text = "tracks {tracks} of {place} are closed until {time}"
    return tr(text, tracks=listing(tracks), **values)


class Reasons:
    """Explains the waits and the lateness of a resolved day's trains."""

    def __init__(self, day: ResolvedDay, waits: Mapping[int, Sequence[Wait]]) -> None:
        self.day, self.waits = day, waits

    def lateness_before(self, wait: Wait, with_cause: bool = True) -> str:
        """Say how late a train is when it begins to wait."""
        delay = self.day.journey(wait.train).delay(wait.event) - wait.seconds
        return self._late(wait.train, wait.event - 1, delay, with_cause)

    def lateness(self, train: int, event: int) -> str:
        """Say how late a train is at an event, and mainly why. It is empty if it is on time."""
        return self._late(train, event, self.day.journey(train).delay(event))

    def _late(self, train: int, event: int, delay: int, with_cause: bool = True) -> str:
        journey = self.day.journey(train)
        if delay < MINUTE:
            return ""
        late = tr(
            "{train} is {duration} late", train=self.day.number(train), duration=minutes(delay)
        )
        wait = self.main_wait(train, event)
        if with_cause and (failure := self._failure(train, event)):
            return tr("{late}, as {reason}", late=late, reason=failure)
        if wait is None or not with_cause:
            return late
        if restriction := self._restriction_behind(wait):
            why = restriction_words(self.day.after, restriction)
            return tr("{late}, as {reason}", late=late, reason=why)
        other = wait.cause and wait.cause.other
        name = "" if other is None else self.day.number(other)
        if wait.cause and wait.cause.obstacle in (Obstacle.SET, Obstacle.TURN):
            text = "{late}, as its set comes from {other}"
        elif not wait.needs_order:
            text = "{late}, behind {other}" if name else "{late}"
        else:
            text = "{late}, held at {place} for {other}" if name else "{late}, held at {place}"
        place = self.day.network.name(journey.stations[wait.position])
        return tr(text, late=late, other=name, place=place)

    def _failure(self, train: int, event: int) -> str:
        """Say which failure a train has stood for by an event, or the train that it follows."""
        after, wait, about = self.day.after, self.main_wait(train, event), train
        if wait and wait.cause and wait.cause.other is not None:
            train, event = wait.cause.other, wait.cause.other_event
        stands = (s for at, s in after.trains[train].standstills.items() if at <= event)
        failed = {train if stand.behind is None else stand.behind for stand in stands}
        return joined(
            restriction_words(after, c, about) for c in after.closures if c.failed_train in failed
        )

    def obstacle(self, train: int, cause: Constraint) -> str:
        """Say what a train would run into, for an order that does not name it."""
        day = self.day
        if cause.restriction:
            return restriction_words(day.after, cause.restriction)
        assert cause.other is not None
        ends = day.journey(train).stations[cause.event // 2 :][: 1 + cause.event % 2]
        place = day.network.section_name(*ends) if cause.event % 2 else day.network.name(*ends)
        station = day.network.name(ends[0])
        other = day.number(cause.other)
        return tr(_OBSTACLES[cause.obstacle], other=other, place=place, station=station)

    def without_delay(self, train: int, cause: Constraint) -> str:
        """Say why a train waits for another when neither is late, as after a change by hand."""
        day = self.day
        if cause.obstacle is Obstacle.OPPOSING:
            ends = day.journey(train).stations[cause.event // 2 :][:2]
            return tr("both need the same track of {place}", place=day.network.section_name(*ends))
        if cause.obstacle is Obstacle.LEADER and cause.other is not None:
            return tr("it would hold up {other}", other=day.number(cause.other))
        return tr("the timetable leaves too little time")

    def main_wait(self, train: int, event: int) -> Wait | None:
        """Return the wait that accounts for most of a train's delay, unless a report does."""
        earlier = [wait for wait in self.waits.get(train, ()) if wait.event <= event]
        if 2 * sum(wait.seconds for wait in earlier) <= self.day.journey(train).delay(event):
            return None
        return max(earlier, key=lambda wait: wait.seconds, default=None)

    def _restriction_behind(self, wait: Wait) -> Restriction | None:
        """Return the restriction that a wait is for, or that holds up the queue it is in."""
        for _ in self.waits:
            cause = wait.closure or wait.cause
            if cause is None or cause.other is None:
                return cause and cause.restriction
            earlier = self.main_wait(cause.other, cause.other_event)
            if earlier is None or (wait.needs_order and cause.obstacle is not Obstacle.LEADER):
                return None
            wait = earlier
        return None


_OBSTACLES = {
    Obstacle.STATION_FULL: "it has no track at {station} until {other} has left",
    Obstacle.ARRIVAL: "{other} arrives at {station} first",
    Obstacle.LEADER: "it follows {other}",
    Obstacle.OPPOSING: "{other} clears {place} first",
    Obstacle.CONNECTION: "it takes a connection from {other} at {station}",
    Obstacle.SET: "its set comes from {other}",
    Obstacle.TURN: "its set comes from {other}",
    Obstacle.PORTION: "{other} joins it at {station}",
}
