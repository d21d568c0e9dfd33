"""The tables in which delay spreads from a new train to planned ones."""

from railgui.compiled.memory import Row, Struct, Table

# What `Delays.need` asks of Python before the kernels can go on. After FAILED, they cannot.
NOTHING, TRAIN, GAPS, PARTNERS, FAILED = range(5)
# A line track's number is section * TRACKS + track.
TRACKS = 16


class Run(Row):
    """A run at its planned times, on the track with the number `line`.

    It keeps a `RunGap` of `headway` and `part` behind a run of its own direction, and `clearance`
    behind an opposing one. In an index, `latest_leave` is the track's latest exit up to this run.
    """

    enter: int
    leave: int
    train: int
    day: int
    position: int
    line: int
    forward: int
    day_mask: int
    headway: int
    part: int
    clearance: int
    latest_leave: int


class MetRun(Run):
    """A run of the `Met` train in the row `met`, which is NONE if the train has not been met.

    It was last separated from its neighbours at `settled_enter` and `settled_leave`. `same_line` is
    the next such run on its track.
    """

    met: int
    settled_enter: int
    settled_leave: int
    is_queued: int
    same_line: int


class Line(Row):
    """A track's rows in the index of runs, and the values of its section in `Separation`."""

    first: int
    end: int
    reach: int
    safe_headway: int
    whole: int
    by_pair: int


class PairGap(Row):
    """The `RunGap` of one train behind another, on a section where that depends on the two."""

    line: int
    leader: int
    leader_forward: int
    follower: int
    follower_forward: int
    seconds: int
    part: int


class Event(Row):
    """An arrival, in an even row, or a departure, and the step from it to the next event.

    That step is planned to take `takes`, and can make up `spare`. `run` is the row of the `MetRun`
    that begins here, or NONE. The event is `early` against the plan. `stop` counts in an arrival.
    """

    time: int
    late: int
    early: int
    takes: int
    spare: int
    stop: int
    run: int


class Met(Row):
    """A train that delay has reached, with its `Event` rows. If it may not be slowed, it has none.

    Its runs are those of `day`. The new train is in row 0.
    """

    train: int
    day: int
    first: int
    end: int
    is_coupled: int


class Delays(Struct):
    """The planned runs in `index`, and the `runs` of the trains `met` so far.

    `first_on_line` begins each track's chain of those. `least` has four running times for each
    call, in the order of `LeastTimes`. No event before `now` is delayed, and none beyond `longest`.
    `need` is about the train `wanted`, or about the two rows of `asked`.
    """

    now: int
    longest: int
    index: Table[Run]
    lines: Table[Line]
    pair_gaps: Table[PairGap]
    pair_gap_count: int
    met: Table[Met]
    met_count: int
    events: Table[Event]
    least: Table[int]
    runs: Table[MetRun]
    first_on_line: Table[int]
    queue: Table[int]
    queue_count: int
    near: Table[MetRun]
    asked: Table[PairGap]
    need: int
    wanted: int
