"""A project's trains as the model sees them, or the assumption that they break."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from railgui.errors import InputError
from railgui.i18n import listing, tr
from railgui.model.clock import format_duration, format_time
from railgui.model.network import Block
from railgui.model.project import Project
from railgui.model.train import Train
from railgui.solvers.siding.programme import Line
from railgui.solvers.siding.request import Assumption, Request


class MisfitError(Exception):
    def __init__(self, assumption: Assumption, reason: str, trains: Iterable[int] = ()) -> None:
        super().__init__(reason)
        self.assumption, self.trains = assumption, tuple(trains)


class Case:
    """`sides` are the trains from each end, with the request's due times and weights."""

    def __init__(self, project: Project, request: Request) -> None:
        self.project, self.request = project, request
        self.sections = [project.network.section(*step) for step in pairwise(request.stations)]
        self.trains = list(self._chosen())
        self.calls = {train.id: list(train.expected) for train in self.trains}
        self.sides = self._from_end_to_end()
        self.zero = self._ready_together()
        runs = self._equally_fast()
        self.line = Line(runs, self._beta_below(min(runs)))

    def _chosen(self) -> Iterator[Train]:
        dues, weights = dict(self.request.dues), dict(self.request.weights)
        for key in self.request.trains:
            if key not in self.project.trains:
                raise InputError(tr("There is no train with id {id}", id=key))
            train = self.project.trains[key]
            if key in dues or key in weights:
                train = replace(
                    train, due=dues.get(key, train.due), weight=weights.get(key, train.weight)
                )
            yield train

    def _refuse(self, kind: Assumption, trains: list[Train], text: str, **values: object) -> None:
        if trains:
            numbers = listing([train.number for train in trains], 4)
            raise MisfitError(kind, tr(text, trains=numbers, **values), (t.id for t in trains))

    def _from_end_to_end(self) -> list[list[Train]]:
        routes = [list(self.request.stations), list(self.request.stations[::-1])]
        self._refuse(
            Assumption.ROUTE,
            [
                train
                for train in self.trains
                if train.cancelled or train.calls.stations not in routes
            ],
            "Every train must run between {a} and {b} and no further. Not so: {trains}.",
            a=self.project.network.name(routes[0][0]),
            b=self.project.network.name(routes[1][0]),
        )
        return [[t for t in self.trains if t.calls.stations == route] for route in routes]

    def _ready_together(self) -> int:
        zero = min(calls[0].departure for calls in self.calls.values())
        now = self.project.now or 0
        self._refuse(
            Assumption.READY,
            [
                train
                for train in self.trains
                if train.locked or self.calls[train.id][0].departure < now
            ],
            "Every train must be free to move. Locked or under way: {trains}.",
        )
        if not self.request.release_together:
            self._refuse(
                Assumption.READY,
                [train for train in self.trains if self.calls[train.id][0].departure != zero],
                "Every train must be ready at {time}, unless they are released together. "
                "Ready later: {trains}.",
                time=format_time(zero),
            )
        return zero

    def _equally_fast(self) -> tuple[int, int]:
        runs = {}
        for step, side in zip((1, -1), self.sides, strict=True):
            for train in side:
                first, second = [
                    b.arrival - a.departure for a, b in pairwise(self.calls[train.id])
                ][::step]
                runs[train.id] = first, second
        usual = Counter(runs.values()).most_common(1)[0][0]
        self._refuse(
            Assumption.SPEEDS,
            [train for train in self.trains if runs[train.id] != usual],
            "Every train must take the same times, here {p1} and {p2}. Other speeds: {trains}.",
            p1=format_duration(usual[0]),
            p2=format_duration(usual[1]),
        )
        middles = {key: calls[1] for key, calls in self.calls.items()}
        self._refuse(
            Assumption.SPEEDS,
            [
                t
                for t in self.trains
                if (c := middles[t.id]).departure > c.arrival and c.least_dwell_s != 1
            ],
            "Every train must be able to pass the siding. Planned to stop there: {trains}.",
        )
        return usual

    def _beta_below(self, shortest: int) -> int:
        beta = self.request.beta_s
        if beta is None:
            beta = max(section.headway_s for section in self.sections)
        if beta >= shortest:
            text = "β must be less than both running times, but it is {beta} s and one is {run} s."
            raise MisfitError(Assumption.BETA, tr(text, beta=beta, run=shortest))
        return beta

    def differences(self) -> Iterator[str]:
        """Where the railway's rules are not those of the model."""
        network, beta = self.project.network, self.line.beta
        first, siding, last = map(network.station, self.request.stations)
        values: list[tuple[str, str, object, object]] = [
            (first.name, tr("clearance"), first.clearance_s, beta),
            (last.name, tr("clearance"), last.clearance_s, beta),
            (siding.name, tr("clearance"), siding.clearance_s, 0),
            (siding.name, tr("arrival gap"), siding.arrival_gap_s, beta),
            (siding.name, tr("number of tracks"), siding.tracks or tr("unknown"), 2),
        ]
        for section in self.sections:
            name = network.section_name(section.a, section.b)
            values += [
                (name, tr("number of tracks"), section.tracks, 1),
                (name, tr("block"), section.block, Block.HEADWAY),
                (name, tr("headway"), section.headway_s, beta),
            ]
        text = "{place}: the {what} is {value}, and the model takes {model}."
        for place, what, value, model in values:
            if value != model:
                yield tr(text, place=place, what=what, value=value, model=model)
