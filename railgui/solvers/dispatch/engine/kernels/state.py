"""The problem and a schedule as flat tables. All references are indices into these tables.

Events are numbered through all jobs. A stage has the number of the event that starts it, so a job's
last event has no operations. A range of rows is given by its `first_` and, exclusive, its `end_`.
"""

from railgui.compiled.memory import Row, Struct, Table

NONE = -1
LINK_BITS = 32


class JobRow(Row):
    """A job. `least_total` is a lower bound on the sum of its prices."""

    first_event: int
    last_event: int
    fixed: int
    has_times: int
    least_total: int


class EventRow(Row):
    """An event and its stage. `given` is its time in `Job.times`, or else `earliest`."""

    job: int
    first_operation: int
    end_operation: int
    earliest: int
    latest: int
    given: int
    is_priced: int


class OperationRow(Row):
    """An `Operation`. Operations with equal uses have the same `first_use`.

    `links` is where the bits of its successors begin. `has_longer` says that the stage has an
    operation with the same uses that may last longer.
    """

    least: int
    most: int
    first_start: int
    last_start: int
    first_end: int
    last_end: int
    first_use: int
    end_use: int
    first_price: int
    end_price: int
    links: int
    deviates: int
    usual: int
    settled_start: int
    settled_end: int
    has_longer: int


class UseRow(Row):
    """A `Use`. Its `role` counts from 0 on each resource."""

    resource: int
    offset: int
    day_mask: int
    role: int


class PriceRow(Row):
    threshold: int
    rate: int
    step: int


class ResourceRow(Row):
    """A resource. It has either a `capacity`, or a square table of gaps for its `roles`."""

    reach: int
    allows_existing_conflicts: int
    capacity: int
    first_gaps: int
    roles: int
    first_hold: int


class GapsRow(Row):
    """`LeastGaps`. `whole` is 0 without a share, and a forbidden order has an infinite `entry`."""

    entry: int
    exit: int
    clear: int
    part: int
    whole: int
    distinct: int
    is_free: int


class Choice(Row):
    """An event's time and its stage's operation, which is NONE while that is not placed."""

    operation: int
    time: int


class EventState(Row):
    """An event in the schedule, with the sum of its prices and the largest of them.

    The `held_` fields are what the index has of the stage, which differs only while it `is_stale`.
    A stage is `unchecked` if it has moved since it was found free of conflicts.
    """

    operation: int
    time: int
    total: int
    cost: int
    held_operation: int
    held_start: int
    held_end: int
    is_stale: int
    unchecked: int
    last_arc: int


class JobState(Row):
    """A job in the schedule. It is changed if it has `differences` from its given times.

    Each pair of `_from` and `_to` is an inclusive range of its events, and empty if reversed: those
    `touched` in this trial, those `released` to be placed again, and those that may be `woken` to
    an earlier time.
    """

    total: int
    cost: int
    differences: int
    touched_from: int
    touched_to: int
    unchecked_from: int
    released_from: int
    released_to: int
    woken_from: int
    woken_to: int
    is_ignored: int
    is_unsaved: int
    mark: int


class HoldRow(Row):
    """A `Hold`. `latest_leave` is the latest `leave` of the resource's holds up to this one."""

    enter: int
    leave: int
    latest_leave: int
    event: int
    use: int
    job: int
    settled: int


class Window(Row):
    """Bounds on the start and the end of an operation."""

    first_start: int
    last_start: int
    first_end: int
    last_end: int


class Label(Row):
    """A partial path up to the end of a stage: its cost, and when that stage can start and end."""

    first_start: int
    last_start: int
    first_end: int
    last_end: int
    cost: int
    operation: int
    parent: int


class Arc(Row):
    """Keeps the event `target` at least `gap` after `source`, whose arcs are linked by `before`."""

    source: int
    target: int
    gap: int
    before: int


class Step(Row):
    """An event with an operation and a time: what it had, or what it is to get."""

    event: int
    operation: int
    time: int


class Branch(Row):
    """One way to resolve a conflict. `bound` is the energy after it, and `rank` its turn."""

    kind: int
    event: int
    use: int
    leader: int
    leader_use: int
    bound: int
    rank: int


class Node(Row):
    """A conflict on the path of the search: the state to return to, and the branches left."""

    trail_length: int
    arc_count: int
    first_branch: int
    end_branch: int


class Score(Row):
    """A `SchedulingScore`."""

    cost: int
    changed: int
    total: int
    spread: int


class Tactic(Row):
    """What one kind of move has lately gained, and the work that it took.

    `due` grows with its work, the more slowly the more it gains. The least due is tried next.
    """

    gain: int
    work: int
    due: int


class Tables(Struct):
    """The problem, which all schedules share.

    A second of delay typically costs `stop_rate` at one priced event, and `rate` at all later ones.
    """

    job_count: int
    horizon: int
    tick: int
    worst: int
    stop_rate: int
    rate: int
    job_rows: Table[JobRow]
    event_rows: Table[EventRow]
    operations: Table[OperationRow]
    links: Table[int]
    uses: Table[UseRow]
    prices: Table[PriceRow]
    resources: Table[ResourceRow]
    gaps: Table[GapsRow]
    unchanged: Table[Choice]
    operation_times: Table[int]


class State(Tables):
    """One schedule, and the working memory of the searches that change it.

    Changes are a trial until they are kept or undone. `kept` is the schedule before the trial, and
    `best` the best that was kept. `scores` has a row for each, and one for the trial.
    """

    events: Table[EventState]
    jobs: Table[JobState]
    kept: Table[Choice]
    best: Table[Choice]
    spare: Table[Choice]
    scores: Table[Score]
    touched: Table[int]
    touched_count: int
    stale: Table[int]
    stale_count: int

    holds: Table[HoldRow]
    hold_counts: Table[int]
    near: Table[int]
    culprits: Table[int]
    culprit_count: int
    conflict_use: int

    # Placing passes through the holds that begin in this period, if their job `is_ignored` or, with
    # `ignores_all`, is not fixed.
    ignores_all: int
    ignored_from: int
    ignored_until: int
    obstacles: Table[Window]
    openings: Table[Window]
    labels: Table[Label]
    label_room: int
    parents: Table[int]
    varies: int  # whether to choose among equal paths at random

    arcs: Table[Arc]
    arc_count: int
    trail: Table[Step]
    trail_length: int
    pushes: Table[Step]
    step_room: int
    banned: Table[int]
    detour: Table[int]
    branches: Table[Branch]
    nodes: Table[Node]
    leaf: Table[Step]
    limit: int  # the most energy that a branch may have

    group: Table[int]
    woken: Table[int]
    woken_count: int
    tactics: Table[Tactic]
    mark: int
    random: int
    work: int
    stop: int
