"""Converts trains to strokes: the straight line segments of the graph, in time and level."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from railgui.model.columns import Columns, spread
from railgui.model.days.overlay import LOOK_BACK_S
from railgui.model.project import Project, changed_trains, same_setting
from railgui.model.timetable.category import styled_category
from railgui.model.timetable.timeline import horizon, unroll
from railgui.model.timetable.train import Train, day_of
from railgui.model.values import Flags, Floats, Ints
from railgui.views.graph.measures import Portion, RouteChanges, Turn, route_changes, turns_on
from railgui.views.graph.planned_runs import not_running, planned_versions
from railgui.views.widgets.scale import Frame, LineAxis

_CACHE_SIZE = 10


@dataclass(frozen=True, eq=False)
class Strokes(Columns):
    """Parallel arrays with a row for each run and stop, in running order.

    `position` is the index of the stop's call, or of the call that the run leaves from. Strokes
    with the same `chain` form one polyline; a train that leaves the line and returns starts
    another. `day` is the offset of a train's copy in the plan, and `service_day` that of the day on
    which the train sets out, in the plan or on a day.
    """

    start: Floats
    end: Floats
    from_level: Floats
    to_level: Floats
    train: Ints
    day: Ints
    service_day: Ints
    position: Ints
    category: Ints
    chain: Ints
    is_run: Flags
    start_estimated: Flags
    end_estimated: Flags
    ends_in_stop: Flags

    def within(self, frame: Frame) -> "Strokes":
        """Return the strokes that may be visible in a frame."""
        return self.take(self.visible(frame))

    def visible(self, frame: Frame) -> Flags:
        """Return a mask of the strokes whose bounding box overlaps a frame."""
        seen: Flags = (self.end >= frame.start) & (self.start <= frame.end)
        seen &= (self.from_level >= frame.top) | (self.to_level >= frame.top)
        seen &= (self.from_level <= frame.bottom) | (self.to_level <= frame.bottom)
        return seen

    def pixels(self, frame: Frame) -> Floats:
        """Return a row of x0, y0, x1, y1 for each stroke."""
        begin = frame.x(self.start), frame.y(self.from_level)
        return np.column_stack((*begin, frame.x(self.end), frame.y(self.to_level)))

    def at(self, time: float) -> "Strokes":
        """Return the strokes that are under way at a time."""
        return self.take((self.start <= time) & (time < self.end))

    def levels_at(self, time: float) -> Floats:
        """Return each stroke's level at a time, or that of its nearer end."""
        share = (time - self.start) / np.maximum(self.end - self.start, 1e-9)
        levels: Floats = self.from_level + (self.to_level - self.from_level) * share.clip(0, 1)
        return levels

    def split(self, time: float) -> tuple["Strokes", "Strokes"]:
        """Return the parts before a time, and those after it."""
        before, after = self.take(self.start < time), self.take(self.end > time)
        if len(before) + len(after) <= len(self):
            return before, after
        return (
            replace(
                before, end=np.minimum(before.end, time), to_level=before.levels_at(time + 1e-6)
            ),
            replace(after, start=np.maximum(after.start, time), from_level=after.levels_at(time)),
        )

    def without(self, other: "Strokes") -> "Strokes":
        """Return the strokes that `other` does not have for the same train."""

        if not (len(self) and len(other)):
            return self
        # Complex numbers sort as pairs do. Few strokes of a train start at the same time.
        own, theirs = (each.train + 1j * each.start for each in (self, other))
        order = theirs.argsort(kind="stable")
        theirs, same = theirs[order], np.zeros(len(self), bool)
        first, last = theirs.searchsorted(own), theirs.searchsorted(own, "right")
        for step in range((last - first).max()):
            at = order[np.minimum(first + step, len(order) - 1)]
            same |= (
                (first + step < last)
                & (other.end[at] == self.end)
                & (other.from_level[at] == self.from_level)
                & (other.to_level[at] == self.to_level)
            )
        return self.take(~same)

    def chains(self) -> list[slice]:
        """Return a slice for each sequence of strokes that join up."""
        apart = (self.chain[1:] != self.chain[:-1]) | (self.start[1:] != self.end[:-1])
        cuts = [0, *(np.flatnonzero(apart) + 1).tolist(), len(self)]
        return list(map(slice, cuts[:-1], cuts[1:])) if len(self) else []


def strokes_of(project: Project, trains: Iterable[Train], axis: LineAxis, until: int) -> Strokes:
    """Return the strokes of these trains on a line, from last evening up to `until`."""
    trains = list(trains)
    rows = unroll(project, trains, until, -LOOK_BACK_S)
    if project.other_dates:
        rows = rows.take(rows.day_mask & 1 == 1)
    at_a, at_b = axis.level_at_a[rows.section], axis.level_at_b[rows.section]
    leaving, reaching = np.where(rows.forward, at_a, at_b), np.where(rows.forward, at_b, at_a)
    # A stop is drawn where the train leaves it along the line, or else where it came in.
    standing = np.where(np.isnan(leaving), np.roll(reaching, 1), leaving)
    stands = (rows.departure > rows.arrival) & ~np.isnan(standing)
    row, run = np.divmod(np.flatnonzero(np.column_stack((stands, ~np.isnan(leaving)))), 2)
    is_run = run == 1
    start = np.where(is_run, rows.departure[row], rows.arrival[row]).astype(float)
    end = np.where(is_run, rows.next_arrival[row], rows.departure[row]).astype(float)
    from_level = standing[row]
    to_level = np.where(is_run, reaching[row], from_level)
    occurrence = np.cumsum(rows.position == 0)[row]
    breaks = np.ones(len(row), bool)
    breaks[1:] = (occurrence[1:] != occurrence[:-1]) | (from_level[1:] != to_level[:-1])
    strokes = Strokes(
        start,
        end,
        from_level,
        to_level,
        rows.train[row],
        rows.day[row],
        rows.day[row] + day_of(rows.train[row]),
        rows.position[row],
        rows.category[row],
        np.cumsum(breaks),
        is_run,
        rows.estimated[row],
        np.where(is_run, rows.next_estimated[row], rows.estimated[row]),
        is_run & rows.next_stop[row],
    )
    return _with_standstills(strokes, trains) if project.closures else strokes


def _with_standstills(strokes: Strokes, trains: Iterable[Train]) -> Strokes:
    """Divide each run with a standstill into three strokes, of which the middle one is level."""
    for train in trains:
        for stage, stand in train.standstills.items():
            own = (strokes.train == train.id) & (strokes.position == stage // 2) & strokes.is_run
            if stand.share is None or not own.any():
                continue
            row = int(own.argmax())
            start, end, top = strokes.start[row], strokes.end[row], strokes.from_level[row]
            since = np.clip(stand.since, start, end)
            until = np.clip(end - (stand.ready - stand.until), since, end)
            level = top + stand.share * (strokes.to_level[row] - top)
            strokes = strokes.take(np.insert(np.arange(len(strokes)), row, [row, row]))
            names = "start", "end", "from_level", "to_level", "ends_in_stop"
            new = {name: getattr(strokes, name).copy() for name in names}
            new["end"][row : row + 2] = new["start"][row + 1 : row + 3] = since, until
            new["to_level"][row : row + 2] = new["from_level"][row + 1 : row + 3] = level
            new["ends_in_stop"][row : row + 2] = False
            strokes = replace(strokes, **new)
    return strokes


def _spliced(old: Strokes, new: Strokes, changed: set[int], order: Iterable[int]) -> Strokes:
    """Return `old` with `new` in place of the `changed` trains, with the trains in this order."""
    new = replace(new, chain=new.chain + 1 + old.chain.max(initial=0))
    rows = _rows_by_train(old, 0)
    rows = {key: own for key, own in rows.items() if key not in changed}
    rows |= _rows_by_train(new, len(old))
    starts, ends = np.array([rows[key] for key in order if key in rows], np.int64).reshape(-1, 2).T
    # `replace` copies every column, or each version would keep all those before it in memory.
    return replace(old.followed_by(new).take(spread(starts, ends)[1]))


def _rows_by_train(strokes: Strokes, first: int) -> dict[int, tuple[int, int]]:
    """Return the start and the end of each train's rows, counted from `first`."""
    starts = np.flatnonzero(np.diff(strokes.train, prepend=-1))
    bounds = (first + np.append(starts, len(strokes))).tolist()
    return dict(zip(strokes.train[starts].tolist(), pairwise(bounds), strict=True))


class LineDiagram:
    """The strokes of a project's trains on one line, computed on demand and cached.

    `compared` is the scenario to draw in grey behind them. They reach to `until`, or else to the
    end of the day's trains. `now` is the time at which actual running ends.

    A diagram of a proposed day has the ids of the `proposed` trains, and is `compared` with the day
    as it stands. The strokes of trains that have not changed are taken from a `previous` diagram.
    """

    def __init__(
        self,
        project: Project,
        axis: LineAxis,
        compared: Project | None = None,
        until: int = 0,
        proposed: frozenset[int] = frozenset(),
        previous: "LineDiagram | None" = None,
    ) -> None:
        self.project, self.axis, self.compared, self.proposed = project, axis, compared, proposed
        self.until, self.now = until or horizon(project), project.now
        self._recent: dict[tuple[int, ...], tuple[list[Train], Strokes]] = {}
        self._changed: set[int] = set()
        self._reusable: dict[str, Strokes] = {}
        if (
            previous
            and (previous.axis is axis and previous.until == self.until)
            and same_setting(previous.project, project)
        ):
            self._changed, made = (
                changed_trains(previous.project.trains, project.trains),
                vars(previous),
            )
            self._reusable = {name: made[name] for name in ("strokes", "planned") if name in made}

    def shows(self, project: Project, compared: Project | None) -> bool:
        """Return whether this diagram is still valid for these projects."""
        own, other = (each and each.trains for each in (self.compared, compared))
        return (
            project.trains is self.project.trains
            and project.couplings is self.project.couplings
            and own is other
            and same_setting(project, self.project)
        )

    @cached_property
    def has_overdue(self) -> bool:
        """Whether the report of any train of the day is overdue."""
        return any(train.overdue_s for train in self.project.scenario.off_plan)

    def with_now(self, now: int | None) -> "LineDiagram":
        """Return the diagram with another present time, sharing the strokes."""
        if now == self.now:
            return self
        other = copy(self)
        other.now = now
        vars(other).pop("under_way", None)
        return other

    @cached_property
    def strokes(self) -> Strokes:
        """The strokes of all the project's trains."""
        return self._for_all_trains("strokes", self._strokes_of)

    @property
    def content(self) -> object:
        """What is drawn. Diagrams that differ only in their present time share it."""
        return self.strokes

    @cached_property
    def under_way(self) -> Strokes:
        """The strokes that cross the now line."""
        return self.strokes.take(slice(0)) if self.now is None else self.strokes.at(self.now)

    @cached_property
    def planned(self) -> Strokes:
        """The strokes of the plan from which running trains differ."""
        return self._for_all_trains("planned", self._planned_of)

    def _strokes_of(self, trains: Iterable[Train]) -> Strokes:
        return strokes_of(self.project, trains, self.axis, self.until)

    def _planned_of(self, trains: Iterable[Train]) -> Strokes:
        off_plan = planned_versions(trains)
        running = self.strokes.take(np.isin(self.strokes.train, [each.id for each in off_plan]))
        return self._strokes_of(off_plan).without(running).without(self.bypassed[1])

    def _for_all_trains(self, name: str, make: Callable[[Iterable[Train]], Strokes]) -> Strokes:
        """Make the strokes of the changed trains, and take the others from the previous `name`."""
        trains, old = self.project.trains, self._reusable.pop(name, None)
        if old is None or 2 * len(self._changed) > len(trains):
            return make(trains.values())
        new = make(trains[key] for key in self._changed if key in trains)
        return _spliced(old, new, self._changed, trains)

    @cached_property
    def not_running(self) -> tuple[dict[int, Train], Strokes]:
        """The runs that are removed, or cancelled wholly or in part, and the strokes not run.

        The runs are as planned, by id.
        """
        whole = (Portion(run, 0, len(run.calls) - 1) for run in not_running(self.project))
        return self._portions([*whole, *self._route_changes.cancelled])

    @cached_property
    def bypassed(self) -> tuple[dict[int, Train], Strokes]:
        """The diverted runs as planned, by id, and the strokes that they leave out."""
        return self._portions(self._route_changes.bypassed)

    @cached_property
    def diverted(self) -> Strokes:
        """The strokes of running trains that are off their planned routes."""
        return self._portions(self._route_changes.diverted)[1]

    @cached_property
    def turns(self) -> list[Turn]:
        return turns_on(self.project, self.axis)

    @cached_property
    def _route_changes(self) -> RouteChanges:
        return route_changes(self.project)

    def _portions(self, portions: Sequence[Portion]) -> tuple[dict[int, Train], Strokes]:
        """Return the trains of some portions, by id, and the strokes of those portions."""
        trains = {each.train.id: each.train for each in portions}
        strokes = self._strokes_of(trains.values())
        stage, inside = 2 * strokes.position + strokes.is_run, np.zeros(len(strokes), bool)
        for train, first, last in portions:
            inside |= (strokes.train == train.id) & (2 * first < stage) & (stage < 2 * last)
        return trains, strokes.take(inside)

    def strokes_of(self, project: Project, trains: Iterable[Train]) -> Strokes:
        """Return the strokes of some trains.

        Recent results are cached, as each frame asks again.
        """
        listed = list(trains)
        key = tuple(map(id, listed))
        if not same_setting(project, self.project):
            return strokes_of(project, listed, self.axis, self.until)
        # The cache keeps the trains alive, so that Python cannot reuse their id() values.
        found = self._recent.pop(key, None) or (
            listed,
            strokes_of(project, listed, self.axis, self.until),
        )
        self._recent[key] = found
        if len(self._recent) > _CACHE_SIZE:
            del self._recent[next(iter(self._recent))]
        return found[1]

    def proposed_strokes(
        self, project: Project, trains: Sequence[Train]
    ) -> tuple[Project, Strokes]:
        """Return the project with proposed trains put in, and the strokes of those trains.

        A proposal may name a category or stock that the project lacks. Such a category is added,
        and such stock is ignored.
        """
        known = {category.name for category in project.categories}
        for name in sorted({train.category for train in trains} - known):
            added = styled_category(name, len(project.categories))
            project = replace(project, categories=(*project.categories, added))
        stock = {None, *(each.name for each in project.stock)}
        trains = [t if t.stock in stock else replace(t, stock=None) for t in trains]
        return project.with_trains(trains), self.strokes_of(project, trains)

    @cached_property
    def ranks(self) -> list[float]:
        """The priority of each station's label: line ends, junctions, loops, then by stops made."""
        levels, stops = self.axis.levels, self.strokes.to_level[self.strokes.ends_in_stop]
        counts = np.bincount(np.searchsorted(levels, stops), minlength=len(levels)).tolist()
        stations = zip(counts, self.axis.major, self.axis.loop, strict=True)
        ranks = [n + 1e7 * major + 1e6 * loop for n, major, loop in stations]
        for at, station in enumerate(map(self.axis.network.station, self.axis.line.stations)):
            if station.is_from_map:
                ranks[at] -= 1e8  # its name must not hide that of the station beside it
        ranks[0] = ranks[-1] = 1e9
        return ranks
