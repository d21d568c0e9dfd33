"""Lays a `SchedulingProblem` out in the tables that the kernels read."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, count
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from railgui.compiled.memory import Row, Table, integers
from railgui.model.timetable.day_masks import ALL_DAYS
from railgui.solvers.dispatch.engine.kernels.bounds import bound_job, describe_stages
from railgui.solvers.dispatch.engine.kernels.state import (
    LINK_BITS,
    NONE,
    Choice,
    EventRow,
    GapsRow,
    JobRow,
    OperationRow,
    PriceRow,
    ResourceRow,
    Tables,
    UseRow,
)
from railgui.solvers.dispatch.engine.problem import Operation, SchedulingProblem
from railgui.solvers.dispatch.engine.resources import (
    FREE,
    INFINITE,
    CapacityResource,
    LeastGaps,
    TabulatedResource,
    Use,
)

Ints = NDArray[np.int64]
Key = TypeVar("Key", bound=Hashable)
AnyRow = TypeVar("AnyRow", bound=Row)

_FORBIDDEN = LeastGaps(entry=INFINITE)
_UNSETTLED = (-INFINITE, -INFINITE)
_BOUNDS = ("least", "most", "first_start", "last_start", "first_end", "last_end")


class FlatProblem:
    """A problem with its `tables`.

    `least_costs` has a lower bound on the cost of each job, which is INFINITE if it has no path.
    `hold_room` is the number of holds that a schedule can have, and `most_near` the number of those
    that one operation can meet.
    """

    def __init__(self, problem: SchedulingProblem) -> None:
        self.problem = problem
        self.tables = tables = Tables()
        tables.job_count, tables.horizon = len(problem.jobs), problem.horizon
        tables.tick, tables.worst = problem.tick, problem.worst
        self._lay_out_jobs()
        operations = list(chain.from_iterable(chain.from_iterable(j.stages for j in problem.jobs)))
        self._lay_out_operations(operations)
        tables.operation_times = Table(int, len(operations))
        self.least_costs = [bound_job(tables, job) for job in range(len(problem.jobs))]
        describe_stages(tables, len(tables.event_rows))
        self._lay_out_unchanged_paths()
        self._estimate_rates()

    def events_of(self, job: int) -> slice:
        """Return the range of the job's events."""
        return slice(self.first_events[job], self.first_events[job + 1])

    def earliest(self, job: int) -> list[int]:
        """Return a lower bound on the time of each event, ignoring all other jobs."""
        times: list[int] = self.tables.event_rows.column("earliest")[self.events_of(job)].tolist()
        return times

    def _ranges(self, name: str) -> tuple[Ints, Ints]:
        operations = self.tables.operations
        return operations.column(f"first_{name}"), operations.column(f"end_{name}")

    def _lay_out_jobs(self) -> None:
        jobs = self.problem.jobs
        counts = [len(job.stages) + 1 for job in jobs]
        starts = _starts(counts)
        self.first_events: list[int] = starts.tolist()
        self.tables.job_rows = Table(JobRow, len(jobs)).fill(
            first_event=starts[:-1],
            last_event=starts[1:] - 1,
            fixed=[job.fixed for job in jobs],
            has_times=[bool(job.times) for job in jobs],
        )
        widths = list(chain.from_iterable((*map(len, job.stages), 0) for job in jobs))
        self._widest, operations = max(widths, default=0), _starts(widths)
        given = (job.times or (0,) * events for job, events in zip(jobs, counts, strict=True))
        self.tables.event_rows = Table(EventRow, len(widths)).fill(
            job=np.repeat(np.arange(len(jobs)), counts),
            first_operation=operations[:-1],
            end_operation=operations[1:],
            given=_array(chain.from_iterable(given)),
        )

    def _lay_out_operations(self, operations: list[Operation]) -> None:
        tables = self.tables
        columns: dict[str, Sequence[Any]] = dict.fromkeys(Operation._fields, ())
        columns.update(zip(Operation._fields, zip(*operations, strict=True), strict=False))
        uses, first_use, end_use = _shared(columns["uses"])
        prices, first_price, end_price = _shared(columns["prices"])
        settled = _array(chain.from_iterable(each or _UNSETTLED for each in columns["settled"]))
        tables.prices = _table(PriceRow, prices)
        tables.operations = Table(OperationRow, len(operations)).fill(
            **{name: _array(columns[name]) for name in (*_BOUNDS, "deviates")},
            first_use=first_use,
            end_use=end_use,
            first_price=first_price,
            end_price=end_price,
            links=self._lay_out_links(columns["successors"]),
            usual=_array(NONE if each is None else each for each in columns["usual"]),
            settled_start=settled[0::2],
            settled_end=settled[1::2],
        )
        self._lay_out_resources(uses)

    def _lay_out_links(self, successors: Sequence[tuple[int, ...] | None]) -> Ints:
        """Store each distinct set of successors as bits. Return where those of each one begin."""
        distinct, numbers = _numbered(successors)
        shifts = range(0, self._widest + 1, LINK_BITS)
        masks = (-1 if each is None else sum({1 << i for i in each}) for each in distinct)
        self.tables.links = integers(
            [m >> shift & 2**LINK_BITS - 1 for m in masks for shift in shifts]
        )
        return numbers * len(shifts)

    def _lay_out_resources(self, uses: list[Use]) -> None:
        resources, tables = self.problem.resources, self.tables
        roles: list[dict[object, tuple[int, Use]]] = [{} for _ in resources]
        is_tabulated = [isinstance(resource, TabulatedResource) for resource in resources]
        rows = []
        for use in uses:
            known = roles[use.resource]
            key = use.role if is_tabulated[use.resource] else use[3:]
            role = known.setdefault(key, (len(known), use))[0]
            rows.append((use.resource, use.offset, use.day_mask & ALL_DAYS, role))
        tables.uses = _table(UseRow, rows)
        used = tables.uses.column("resource")[_expanded(*self._ranges("use"))]
        room = np.bincount(used, minlength=len(resources))
        first_holds = _starts(room)
        self.hold_room = int(first_holds[-1])
        per_operation = np.subtract(*self._ranges("use")[::-1]).max(initial=0)
        self.most_near = int(room.max(initial=0) * per_operation)
        gaps: list[tuple[int, ...]] = []
        described = []
        for resource, known, first in zip(resources, roles, first_holds.tolist(), strict=False):
            capacity = resource.capacity if isinstance(resource, CapacityResource) else NONE
            tolerant = resource.allows_existing_conflicts
            described.append((resource.reach, tolerant, capacity, len(gaps), len(known), first))
            if capacity == NONE:
                own = [use for _, use in known.values()]
                gaps += [_gaps_row(resource.spacing(a, b)) for a in own for b in own]
        tables.resources, tables.gaps = _table(ResourceRow, described), _table(GapsRow, gaps)

    def _estimate_rates(self) -> None:
        """Set what a second of delay costs an average job halfway along its priced stages."""
        tables = self.tables
        rates = tables.prices.column("rate")[_expanded(*self._ranges("price"))]
        tables.stop_rate = tables.rate = 1
        if rates.any() and not tables.worst:
            stages = int(tables.event_rows.column("is_priced").sum()) // tables.job_count
            tables.stop_rate = int(rates[rates > 0].mean())
            tables.rate = tables.stop_rate * max(1, stages // 2)

    def _lay_out_unchanged_paths(self) -> None:
        """Store the paths of the jobs that can stay as they are, which are their cheapest."""
        tables, problem = self.tables, self.problem
        events = tables.event_rows
        choices = _array(
            chain.from_iterable(
                (NONE,) * (len(job.stages) + 1) if job.choices is None else (*job.choices, NONE)
                for job in problem.jobs
            )
        )
        operations = np.where(choices == NONE, NONE, choices + events.column("first_operation"))
        tables.unchanged = Table(Choice, len(events)).fill(
            operation=operations, time=events.column("given")
        )
        for job, path in problem.unchanged_paths.items():
            self.least_costs[job] = path.cost
            tables.job_rows.column("least_total")[job] = path.total


def _array(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def _table(row: type[AnyRow], rows: Sequence[Sequence[int]]) -> Table[AnyRow]:
    table = Table(row, len(rows))
    table.array.ravel()[:] = _array(chain.from_iterable(rows))
    return table


def _starts(lengths: Sequence[int] | Ints) -> Ints:
    """Return where each of several ranges begins if they follow each other, and where they end."""
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def _expanded(firsts: Ints, ends: Ints) -> Ints:
    """Return all the indices in these ranges."""
    starts = _starts(ends - firsts)
    return np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], ends - firsts)


def _numbered(values: Sequence[Key]) -> tuple[list[Key], Ints]:
    """Return the distinct values, and the position of each value among them."""
    firsts: dict[Key, int] = {}
    first_places = _array(map(firsts.setdefault, values, count()))
    return list(firsts), np.searchsorted(_array(firsts.values()), first_places)


def _shared(lists: Sequence[tuple[Key, ...]]) -> tuple[list[Key], Ints, Ints]:
    """Return the items of the distinct tuples, and the range that each tuple has among them."""
    distinct, numbers = _numbered(lists)
    starts = _starts([len(each) for each in distinct])
    return list(chain.from_iterable(distinct)), starts[numbers], starts[numbers + 1]


def _gaps_row(spacing: LeastGaps | None) -> tuple[int, ...]:
    entry, at_exit, clear, share, distinct = spacing or _FORBIDDEN
    return entry, at_exit, clear, *(share or (0, 0)), distinct, spacing == FREE
