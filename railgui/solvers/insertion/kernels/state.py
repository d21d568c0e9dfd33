"""The tables of one search: the route's graph, which Python fills, and the labels on it."""

from railgui.compiled.memory import Row, Struct, Table

NONE = -1
# In place of a move's slot: the train stands in a station, or its path is at its end.
STANDS, ENDS = -1, -2
# The lists of spans that each station has. A stop lies within one span of STAND, and those may
# overlap. Adding 1 to ARRIVE or LEAVE gives the list for a train that stops.
PASS, STAND, ARRIVE, LEAVE, LISTS = 0, 1, 2, 4, 6
# The bits of a label's `low` cost, of the forced delay in its `delay`, and of the arrival in `end`.
LOW_BITS, FORCED_BITS, ARRIVAL_BITS = 28, 28, 22
# The values of `Search.is_full`.
FULL_SLOTS, FULL_MOVES, FULL_LABELS = 1, 2, 3
# The rows of `Search.drafts`.
DRAFT, UNCHARGED, LIMIT, DRAFTS = range(4)


class Range(Row):
    """The rows of another table from `first` up to, but without, `end`."""

    first: int
    end: int


class Seconds(Row):
    """A span of time, with both its ends."""

    first: int
    last: int


class Station(Row):
    """A position on the route, and the `Lane` rows of the section that follows it.

    `arrives` is the time of the fastest run that leaves the origin at 0, and `remains` is what that
    run still takes from its departure here. `start_matters` and `stop_matters` say whether a stop
    changes the run after it, and the run before it.
    """

    arrives: int
    remains: int
    dwell: int
    must_stop: int
    start_matters: int
    stop_matters: int
    first_lane: int
    lane_end: int


class Neighbour(Row):
    """A planned run that enters at `entry`, with the bounds that it sets for a run on its track.

    The new run is clear behind it if it enters from `enter_from` and leaves from `leave_from`, and
    clear ahead of it if it enters by `enter_to` and leaves by `leave_to`. A track's runs are in
    order of `enter_from`. `latest_leave` is the greatest `leave_from` up to this run, and no run
    from this one on is in the way of a train that has left by `untouched`.
    """

    enter_from: int
    leave_from: int
    enter_to: int
    leave_to: int
    latest_leave: int
    untouched: int
    entry: int
    train: int


class Opening(Row):
    """Bounds on the entry, the exit and the running time of a run, ends included."""

    enter_from: int
    enter_to: int
    leave_from: int
    leave_to: int
    least: int
    most: int
    track: int
    closures_before: int


class Lane(Opening):
    """A track between its closures and slow orders, with its `Neighbour` rows.

    `least` and `most` are a slow order's, or 0. Under distance blocks, the rows hold for a run of
    `only` seconds. Elsewhere that is 0.
    """

    only: int
    first_run: int
    run_end: int


class Slot(Opening):
    """The runs in one gap of a lane, which lies before the `Neighbour` row `gap`.

    The rows from `first_behind` to `behind_end` may have to give way: those from `gap` on, and the
    earlier ones whose `leave_from` is after `ahead_until`.
    """

    gap: int
    first_behind: int
    behind_end: int
    ahead_until: int


class Timing(Row):
    """The running times of a section for one choice of stops at its ends, and the slots for them.

    Its row is 4 * position + 2 * starts + brakes. `slot_end` is NONE until the slots are made.
    """

    least: int
    most: int
    first_slot: int
    slot_end: int


class Move(Row):
    """A run in a `slot`, or a stop, which ends at max(not_before, start + seconds).

    `then` is the next move. A pass needs none.
    """

    not_before: int
    seconds: int
    slot: int
    then: int


class Label(Move):
    """From a second t in `first` to `last`, the rest of the path begins with this move.

    Its key (see `cost_model`) is too long for one integer, so it has four words, each worth its
    value plus t times its slope: the `high` and the `low` bits of the cost, the lateness with the
    forced `delay`, and the stops with the arrival at the `end`. No slope is negative.

    Labels form rings through `before` and `after`. A ring is named by its head, which is no label.
    `move` is the row of `Search.moves` with a copy of the move, or NONE. In a head, it is the
    label at which the last lookup ended.
    """

    first: int
    last: int
    high: int
    low: int
    delay: int
    end: int
    high_slope: int
    low_slope: int
    delay_slope: int
    end_slope: int
    move: int
    before: int
    after: int


class States(Struct):
    """The rings of labels at one station, for a train that passes and for one that stops.

    Where the difference does not matter, `stopping` has them all.
    """

    passing: int
    stopping: int


class Search(Struct):
    """The paths that leave from `earliest` to `last_departure`, and arrive by `latest`.

    `last` is the position of the destination. `prices` has the cost of delaying each train by a
    second, or NONE. No run that enters before `now` is delayed. With `costs_only`, labels keep
    neither moves nor tie-breaks, so that there are fewer.

    A kernel that finds no room in `slots`, `moves` or `labels` sets `is_full`, and its result is
    void. `unused` begins a chain of labels to use again.
    """

    earliest: int
    last_departure: int
    latest: int
    last: int
    now: int
    costs_only: int
    stations: Table[Station]
    lists: Table[Range]
    spans: Table[Seconds]
    lanes: Table[Lane]
    runs: Table[Neighbour]
    prices: Table[int]
    timings: Table[Timing]

    slots: Table[Slot]
    slot_count: int
    slot_room: int
    moves: Table[Move]
    move_count: int
    move_room: int
    labels: Table[Label]
    label_count: int
    label_room: int
    unused: int
    is_full: int
    drafts: Table[Label]
    since: int
    until: int
