"""Finds the regular-interval series of a plan, which `keeps_series` moves as wholes."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import NamedTuple

from railgui.i18n import tr
from railgui.model.clock import format_duration
from railgui.model.project import Project
from railgui.model.timetable.calls import TIMES, Column
from railgui.model.timetable.train import Train

_FEWEST_TRAINS = 3


class Series(NamedTuple):
    """Like trains, in order, whose departures are multiples of `interval_s` apart."""

    trains: tuple[int, ...]
    interval_s: int

    def title(self, project: Project) -> str:
        """Return a name such as "101 to 159 (30 trains, every 30 min)"."""
        return tr(
            "{first} to {last} ({count} trains, every {interval})",
            first=project.trains[self.trains[0]].number,
            last=project.trains[self.trains[-1]].number,
            count=len(self.trains),
            interval=format_duration(self.interval_s),
        )


def series_of(project: Project, with_tied: bool = False) -> list[Series]:
    """Return the series among the trains of a plan. Late trains are in none.

    Nor are coupled and turned trains, unless `with_tied` is set.
    Like trains have the same category, stock, running days, route, stops and running times.
    """
    tied = {key for each in project.couplings for key in (each.first, each.second)}
    tied.update(key for k in project.links if k.holds_track for key in (k.first, k.second))
    alike: dict[Hashable, list[Train]] = defaultdict(list)
    for train in project.trains.values():
        if not (
            train.cancelled or train.one_off or train.delays or (train.id in tied and not with_tied)
        ):
            alike[_pattern(train)].append(train)
    return [series for trains in alike.values() for series in _regular(trains)]


def _pattern(train: Train) -> Hashable:
    table = train.calls.table
    times, way = table[:, TIMES] - train.calls.departure, table[:, [Column.STATION, Column.STOP]]
    return train.category, train.stock, train.running_days, way.tobytes(), times.tobytes()


def _regular(trains: list[Train]) -> Iterator[Series]:
    """Yield the trains that keep the commonest interval, then do the same with the others."""
    trains = sorted(trains, key=lambda train: train.calls.departure)
    while len(trains) >= _FEWEST_TRAINS:
        times = [train.calls.departure for train in trains]
        # Two series that take turns repeat only with every second train.
        steps = [*pairwise(times), *zip(times, times[2:], strict=False)]
        beats = Counter((b - a, a % (b - a)) for a, b in steps if b > a)
        interval, phase = max(beats, key=lambda beat: (beats[beat], -beat[0]), default=(0, 0))
        if beats[interval, phase] < _FEWEST_TRAINS - 1:
            return
        yield Series(tuple(t.id for t in trains if t.calls.departure % interval == phase), interval)
        trains = [train for train in trains if train.calls.departure % interval != phase]
