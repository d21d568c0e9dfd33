"""A schedule in the kernels' memory, as Python sees it."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railgui.compiled.memory import Table, fields_of
from railgui.solvers.dispatch.engine.flattening import FlatProblem
from railgui.solvers.dispatch.engine.kernels import (
    annealing,
    branching,
    events,
    holds,
    merging,
    moves,
)
from railgui.solvers.dispatch.engine.kernels.cheapest_path import place
from railgui.solvers.dispatch.engine.kernels.state import (
    NONE,
    Arc,
    Branch,
    Choice,
    EventState,
    HoldRow,
    JobState,
    Label,
    Node,
    Score,
    State,
    Step,
    Tables,
    Tactic,
    Window,
)
from railgui.solvers.dispatch.engine.problem import JobPath, SchedulingScore
from railgui.solvers.dispatch.engine.resources import INFINITE

_FIRST_LOOK_AHEAD_S = 1800
_MOST_LABELS = 2**19
_MOST_STEPS = 2**14
_TIDYING_PASSES = 4
_POLISH_AN_EVENT, _LONGEST_POLISH = 1000, 500_000


class Schedule:
    """The paths of some or all jobs, at first those that can stay unchanged. They may conflict.

    Changes are a trial until `keep` or `undo` is called.
    """

    def __init__(self, flat: FlatProblem, seed: int = 1) -> None:
        self.flat, self.problem = flat, flat.problem
        self.state = _new_state(flat, seed)
        self._paths = Table(Choice, len(flat.tables.event_rows))
        merging.load(self.state, flat.tables.unchanged)

    def put(self, job: int, path: JobPath) -> None:
        """Set the job's path. A partial path, which ends before the last stage, is allowed."""
        own, rows = self.flat.events_of(job), self.state.event_rows
        operations, times = self._paths.array[own].T
        operations[:], times[:] = NONE, rows.column("earliest")[own]
        firsts = rows.column("first_operation")[own]
        operations[: len(path.choices)] = firsts[: len(path.choices)] + path.choices
        times[: len(path.times)] = path.times
        events.take_path(self.state, job, self._paths)

    def update(self, paths: Mapping[int, JobPath]) -> None:
        for job, path in paths.items():
            self.put(job, path)

    def put_unchanged(self, job: int) -> None:
        events.take_path(self.state, job, self.state.unchanged)

    def path(self, job: int) -> JobPath:
        """Return the job's path in the trial, as far as it is placed and without its prices."""
        return JobPath(*self._path_in(self.state.events, job))

    def kept_path(self, job: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Return the job's choices and times before the trial."""
        return self._path_in(self.state.kept, job)

    def _path_in(self, table: Table[Any], job: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        own = self.flat.events_of(job)
        operations = table.column("operation")[own]
        count = int(np.argmax(operations == NONE))
        choices = (operations - self.state.event_rows.column("first_operation")[own])[:count]
        return tuple(choices.tolist()), tuple(table.column("time")[own][: count + 1].tolist())

    def place(self, job: int, ignored: Collection[int] = ()) -> bool:
        """Give the job its cheapest free path, if it has one. The `ignored` jobs are no obstacles.

        The search looks only so far past the job's times, and further if it finds nothing.
        """
        state, own = self.state, self.flat.events_of(job)
        first_look = look_ahead = _FIRST_LOOK_AHEAD_S * self.problem.tick
        state.ignored_from, state.ignored_until, state.varies = -INFINITE, INFINITE, 0
        if ignored:
            state.jobs.column("is_ignored")[list(ignored)] = 1
        while not (found := place(state, own.start, own.stop, look_ahead)):
            if look_ahead > self.problem.horizon:
                break
            look_ahead = min(look_ahead * (3 if look_ahead < 24 * first_look else 30), INFINITE)
        if ignored:
            state.jobs.column("is_ignored")[:] = 0
        return found

    def let_others_give_way(self, job: int, patience: int) -> None:
        """Make a job that has just been placed go sooner, if that saves more than others lose.

        The search for how they give way goes back at most `patience` times.
        """
        own = self.flat.events_of(job)
        moves.let_others_give_way(self.state, own.start, own.stop - 1, patience)

    def conflicting_jobs(self, job: int) -> set[int]:
        count = holds.list_conflicting_jobs(self.state, job)
        return set(self.state.group.column()[:count].tolist()) if count else set()

    def holders(self, resource: int) -> list[int]:
        """Return the jobs that hold a resource at any time."""
        state = self.state
        holds.update_index(state)
        first = state.resources.column("first_hold")[resource]
        end = first + state.hold_counts.column()[resource]
        jobs: list[int] = state.holds.column("job")[first:end].tolist()
        return jobs

    def is_free(self) -> bool:
        """Whether no stage that this trial has changed has a conflict."""
        return holds.first_fault(self.state) == NONE

    @property
    def score(self) -> SchedulingScore:
        events.energy(self.state)
        return SchedulingScore(*self.state.scores.array[events.TRIAL].tolist())

    def keep(self) -> None:
        holds.update_index(self.state)
        events.keep(self.state)

    def undo(self) -> None:
        holds.undo(self.state)

    def snapshot(self) -> Table[Choice]:
        """Return a copy of the schedule as it was last kept."""
        copy = Table(Choice, len(self.state.kept))
        copy.array[:] = self.state.kept.array
        return copy

    def copy(self) -> "Schedule":
        other = Schedule(self.flat)
        merging.load(other.state, self.state.kept)
        return other

    def combine(self, other: Table[Choice], score: SchedulingScore) -> None:
        """Become the better of this schedule and another, with the better parts of the worse."""
        if score < self.score:
            worse = self.snapshot()
            merging.load(self.state, other)
            other = worse
        merging.merge(self.state, other)

    def tidy(self) -> None:
        """Remove the waits and changes that have lost their cause."""
        state = self.state
        for _ in range(_TIDYING_PASSES):
            if not (merging.tidy(state) | merging.merge(state, state.unchanged)):
                break

    def begin_run(self, start: Table[Choice]) -> None:
        """Begin a run of the annealing from this schedule."""
        state = self.state
        merging.load(state, start)
        state.best.array[:] = start.array
        state.scores.array[events.BEST] = state.scores.array[events.KEPT]

    def anneal(self, work: int, hot: float, cold: float) -> None:
        """Make moves for this much work, while the temperature falls from `hot` to `cold`."""
        self.state.varies = 1
        annealing.anneal(self.state, work, int(100 * hot), int(100 * cold), int(self.mean_excess()))

    @property
    def best_score(self) -> SchedulingScore:
        """The score of `state.best`, which is the best schedule of this run."""
        return SchedulingScore(*self.state.scores.array[events.BEST].tolist())

    def polish(self) -> None:
        """Look briefly for a better score nearby, above all for fewer changed jobs."""
        if self.score.changed > 1:
            self.anneal(min(_POLISH_AN_EVENT * self.delayed_events(), _LONGEST_POLISH), 0, 0)

    def _excess(self) -> NDArray[np.int64]:
        return self.state.jobs.column("total") - self.state.job_rows.column("least_total")

    def mean_excess(self) -> float:
        """Return the mean of what other jobs add to the prices of those that they delay."""
        excess = self._excess()
        return float(excess.sum()) / max(1, int(np.count_nonzero(excess)))

    def delayed_events(self) -> int:
        """Return the number of events of the jobs that are changed."""
        rows = self.state.job_rows
        counts = rows.column("last_event") - rows.column("first_event") + 1
        return int(counts[self.state.jobs.column("differences") > 0].sum())

    def jobs_unlike(self, other: Table[Choice]) -> list[int]:
        """Return the jobs whose kept path differs from that in another schedule."""
        events = np.flatnonzero(self.state.kept.array != other.array) // other.array.shape[1]
        return sorted(set(self.state.event_rows.column("job")[events].tolist()))


def _new_state(flat: FlatProblem, seed: int) -> State:
    """Return a state in which no job is placed."""
    s, tables = State(), flat.tables
    for name in fields_of(Tables):
        setattr(s, name, getattr(tables, name))
    event_count, job_count = len(tables.event_rows), tables.job_count
    given = tables.event_rows.column("given")
    s.events = Table(EventState, event_count).fill(
        operation=NONE, time=given, held_operation=NONE, last_arc=NONE
    )
    empty: dict[str, Any] = {"touched_from": INFINITE, "touched_to": NONE}
    empty |= {"woken_from": INFINITE, "woken_to": NONE, "unchecked_from": INFINITE}
    # A job without times counts as changed whatever its path.
    differences = 1 - tables.job_rows.column("has_times")
    s.jobs = Table(JobState, job_count).fill(differences=differences, **empty)
    s.kept = Table(Choice, event_count).fill(operation=NONE, time=given)
    s.best, s.spare = (Table(Choice, event_count) for _ in range(2))
    s.scores = Table(Score, 3).fill(changed=differences.sum())
    s.touched, s.group, s.woken = (Table(int, job_count) for _ in range(3))
    s.stale, s.detour = (Table(int, event_count) for _ in range(2))
    s.holds, s.hold_counts = (
        Table(HoldRow, flat.hold_room, False),
        Table(int, len(tables.resources)),
    )
    s.near, s.culprits = (Table(int, flat.most_near + 1, False) for _ in range(2))
    s.obstacles, s.openings = (Table(Window, flat.most_near + 2, False) for _ in range(2))
    s.label_room = min(_MOST_LABELS, 4 * (len(tables.operations) + 1) * (flat.most_near + 16))
    s.labels, s.parents = Table(Label, s.label_room, False), Table(int, s.label_room, False)
    s.step_room = _MOST_STEPS
    s.arcs = Table(Arc, _MOST_STEPS, False)
    s.trail, s.pushes, s.leaf = (Table(Step, _MOST_STEPS, False) for _ in range(3))
    s.banned = Table(int, len(tables.operations))
    s.nodes = Table(Node, branching.DEEPEST)
    s.branches = Table(Branch, branching.DEEPEST * branching.MOST_BRANCHES)
    s.tactics, s.random = Table(Tactic, annealing.TACTICS), seed
    return s
