"""The compiled loop of the simulation, which runs one day after another.

A draw is a function of the day's seed and a key, so no draw depends on any other. It is the sum of
three normal numbers: the day's, the train's and the event's own.
"""

from railgui.compiled.kernels import Library
from railgui.compiled.memory import Row, Struct, Table

KERNELS = Library("simulation", __name__)
NONE = -1
PUNCTUAL_S = 300
# Normal numbers are in units of 1 / UNIT, and come from a table of NORMALS quantiles.
UNIT, NORMALS = 4096, 4096
# A distribution is a table of BINS values, for normal numbers from -4 to 4.
BINS = 256
# Learned delays have a distribution for each of three classes of delay, which these two part.
SLIGHTLY_LATE_S, LATE_S = 60, 300
PER_MILLE = 1000
# A sum of squares is kept in two words, so that it stays exact.
LOW_BITS = 30
_WORD = 2**32 - 1


class Event(Row):
    """An event is no earlier than `earliest`, nor than `least` after the train's `previous` one.

    Its primary delay is `scale` per mille of a value in the distribution that starts at `table`.
    That is added to `least`, or at an `origin`, to `earliest`. If `since` is an event, its delay
    picks one of three distributions. A coupled portion just takes the time of its `leader`.
    The arcs into it end before `last_arc`. `arrival` is its row among the counted arrivals.
    """

    previous: int
    booked: int
    earliest: int
    least: int
    table: int
    scale: int
    key: int
    train: int
    since: int
    origin: int
    leader: int
    last_arc: int
    arrival: int


class Arc(Row):
    """Its event is at least `seconds` after `source`, unless that is a wait of over `longest`."""

    source: int
    seconds: int
    longest: int


class Arrival(Row):
    """The groups in which an arrival counts."""

    train: int
    station: int
    hour: int


class Held(Row):
    """An event with knock-on delay. It waited `wait` seconds for the `arc`, if for any."""

    event: int
    arc: int
    wait: int


class ArcSums(Row):
    """On how many days an arc held its train, for how long, and the delay that this `caused`."""

    days: int
    wait: int
    caused: int


class GroupSums(Row):
    """A group's late arrivals and its delay: on the present day, in all, and in daily squares."""

    late_today: int
    delay_today: int
    late: int
    late_squares: int
    delay: int
    delay_squares_high: int
    delay_squares_low: int


class Day(Row):
    """A day's seed, and its late arrivals, their delay, and the part of it that is knock-on."""

    seed: int
    late: int
    delay: int
    knock_on: int


class Study(Struct):
    """`events` are in topological order. The three tables of normals are scaled by their weights.

    `time`, `knock_on`, `blame`, `held` and `luck` are working space.
    """

    event_count: int
    train_count: int
    group_count: int
    day_count: int
    events: Table[Event]
    arcs: Table[Arc]
    arrivals: Table[Arrival]
    train_keys: Table[int]
    distributions: Table[int]
    day_normals: Table[int]
    train_normals: Table[int]
    event_normals: Table[int]
    days: Table[Day]
    arc_sums: Table[ArcSums]
    group_sums: Table[GroupSums]
    time: Table[int]
    knock_on: Table[int]
    blame: Table[int]
    held: Table[Held]
    luck: Table[int]


@KERNELS.kernel
def _quantile(seed: int, key: int) -> int:
    """Hash two 32-bit numbers to a position among the normals."""
    x = seed ^ key
    x = ((x ^ x >> 16) * 0x21F0AAAD) & _WORD
    x = ((x ^ x >> 15) * 0x735A2D97) & _WORD
    return (x ^ x >> 15) >> 20


@KERNELS.kernel
def _run_day(s: Study, day: Day) -> int:
    """Set each event's time and knock-on delay, and return how many events have any of that."""
    events, arcs, time, knock_on = s.events, s.arcs, s.time, s.knock_on
    seed, held, first_arc = day.seed, 0, 0
    for index in range(s.event_count):
        event = events[index]
        own, least = event.earliest, event.least
        if event.scale:
            z = s.luck[event.train] + s.event_normals[_quantile(seed, event.key)]
            at = event.table + min(max((z >> 7) + BINS // 2, 0), BINS - 1)
            if event.since != NONE:
                was = time[event.since] - events[event.since].booked
                at += BINS * (int(was > SLIGHTLY_LATE_S) + int(was > LATE_S))
            drawn = (s.distributions[at] * event.scale + PER_MILLE // 2) // PER_MILLE
            own += max(drawn, 0) * event.origin
            least = max(least + drawn * (1 - event.origin), 0)
        carried = 0
        if event.leader != NONE:
            own, carried = time[event.leader], knock_on[event.leader]
        elif event.previous != NONE:
            own, carried = max(own, time[event.previous] + least), knock_on[event.previous]
        ready, latest, binding = max(own, event.booked), own, NONE
        for number in range(first_arc, event.last_arc):
            allowed = time[arcs[number].source] + arcs[number].seconds
            if allowed > latest and allowed - ready <= arcs[number].longest:
                latest, binding = allowed, number
        first_arc = event.last_arc
        wait = max(latest - ready, 0)
        time[index] = latest
        knock_on[index] = carried = min(carried, ready - event.booked) + wait
        if carried:
            s.held[held].event, s.held[held].arc, s.held[held].wait = index, binding, wait
            held += 1
        if event.arrival != NONE:
            delay, groups = max(latest - event.booked, 0), s.arrivals[event.arrival]
            late = int(delay > PUNCTUAL_S)
            day.late += late
            day.delay += delay
            day.knock_on += carried
            for group in (groups.train, groups.station, groups.hour):
                s.group_sums[group].late_today += late
                s.group_sums[group].delay_today += delay
    return held


@KERNELS.kernel
def _trace_back(s: Study, count: int) -> None:
    """Share the knock-on delay of each arrival among the waits that led to it.

    A wait also answers for what its train passes on to others in turn.
    """
    for row in range(count - 1, -1, -1):
        held = s.held[row]
        event, knock_on = s.events[held.event], s.knock_on[held.event]
        blame = s.blame[held.event] + knock_on * int(event.arrival != NONE)
        s.blame[held.event] = 0
        if held.wait:
            share, sums = blame * held.wait // knock_on, s.arc_sums[held.arc]
            sums.days += 1
            sums.wait += held.wait
            sums.caused += share
            source = s.arcs[held.arc].source
            s.blame[source] += share * min(s.knock_on[source], held.wait) // held.wait
            blame -= share
        if blame:
            s.blame[event.previous if event.leader == NONE else event.leader] += blame


@KERNELS.entry
def simulate_days(s: Study) -> None:
    """Simulate each of the `days`, and add it to the sums."""
    for index in range(s.day_count):
        day = s.days[index]
        of_day = s.day_normals[_quantile(day.seed, 0)]
        for train in range(s.train_count):
            s.luck[train] = of_day + s.train_normals[_quantile(day.seed, s.train_keys[train])]
        _trace_back(s, _run_day(s, day))
        for group in range(s.group_count):
            sums = s.group_sums[group]
            square = sums.delay_today * sums.delay_today
            sums.late += sums.late_today
            sums.late_squares += sums.late_today * sums.late_today
            sums.delay += sums.delay_today
            sums.delay_squares_high += square >> LOW_BITS
            sums.delay_squares_low += square & (1 << LOW_BITS) - 1
            sums.late_today = sums.delay_today = 0
