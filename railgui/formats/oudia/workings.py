"""The vehicle workings of an OuDiaSecond file, as links.

Up to version 1.05, the trains of one set share an OperationNumber. Later versions list the work
before and after each call, under keys such as Operation3B and Operation7A. A set is "handed on" by
one train and taken by the next that asks for one on the same track. A portion that is attached or
detached has a list of its own, under a key such as Operation3B.0A.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railgui.errors import InputError
from railgui.formats.oudia.blocks import OudiaBlock, parse_time
from railgui.i18n import listing, tr
from railgui.model.clock import DAY
from railgui.model.timetable.calls import Call
from railgui.model.timetable.train import Link, Train

_KEY = re.compile(r"Operation(\d{1,6})([AB])", re.ASCII)
_SHUNT, _ATTACH, _DETACH, _HANDED_ON = "0", "1", "2", "5"


class WorkedTrain(NamedTuple):
    """A train with its block, and its call and track number at each cell in which it runs."""

    train: Train
    block: OudiaBlock
    cells: Mapping[int, tuple[Call, str]]


class _Event(NamedTuple):
    """A train hands on a set, or `takes` one, at a time of its own service day."""

    time: int
    takes: bool
    train: Train


def working_links(
    runs: Sequence[WorkedTrain], switched_on: bool, notes: list[str]
) -> tuple[Link, ...]:
    """Return the links. Unless the file has workings `switched_on`, those by track are assumed."""
    links, broken = [], []
    for workings, assumed in ((_by_number(runs), False), (_by_track(runs), not switched_on)):
        for first, second, station, days in workings:
            if link := _link(first, second, station, days):
                links.append(replace(link, assumed=assumed))
            elif not assumed:
                broken.append(f"{first.number} → {second.number}")
    if broken:
        text = "These workings are not linked, since their trains do not meet: {trains}."
        notes.append(tr(text, trains=listing(broken)))
    return tuple(dict.fromkeys(links))


def _link(first: Train, second: Train, station: int, days: int) -> Link | None:
    """Return a link, or None unless the first train arrives there before the second leaves."""
    with suppress(InputError):  # a train that follows itself on the same day
        link = Link(first.id, second.id, station, days_later=days)
        at = link.positions(first, second)
        if at and first.calls[at[0]].arrival <= second.calls[at[1]].departure + days * DAY:
            return link
    return None


def _by_number(runs: Sequence[WorkedTrain]) -> Iterator[tuple[Train, Train, int, int]]:
    by_number = defaultdict(list)
    for train, block, _ in sorted(runs, key=lambda run: run.train.calls.departure):
        if number := block.text("OperationNumber"):
            by_number[number].append(train)
    for trains in by_number.values():
        for first, second in pairwise(trains):
            yield first, second, first.calls.destination, 0


def _by_track(runs: Sequence[WorkedTrain]) -> Iterator[tuple[Train, Train, int, int]]:
    """Pair each train that takes a set with the last one before it that handed one on there."""
    events: dict[tuple[int, str], list[_Event]] = defaultdict(list)
    for run in runs:
        for key in run.block.values:
            if (parts := _KEY.fullmatch(key)) and int(parts[1]) in run.cells:
                call, track = run.cells[int(parts[1])]
                for own_track, event in _events(run, key, call, track):
                    events[call.station, own_track].append(event)
    for (station, _), here in events.items():
        here.sort(key=lambda event: (event.time % DAY, event.takes))
        waiting, served = list[_Event](), set[int]()
        for day in (0, 1):  # the first trains of a day take the sets of the evening before
            for index, event in enumerate(here):
                if event.takes and waiting and index not in served:
                    served.add(index)
                    other = waiting.pop()
                    days = day + other.time // DAY - event.time // DAY
                    yield other.train, event.train, station, days
                elif not (event.takes or day):
                    waiting.append(event)


def _events(run: WorkedTrain, key: str, call: Call, track: str) -> Iterator[tuple[str, _Event]]:
    """Yield each handing on or taking in a list of work, with its track."""
    before = key.endswith("B")
    steps = list(enumerate(run.block.text(key).split(",")))
    # A shunt names its far end, so follow the list away from the train's own track.
    for index, step in reversed(steps) if before else steps:
        kind, detail, *_ = [*re.split(r"[/$]", step.strip()), ""]
        if kind == _SHUNT:
            track = detail
        elif kind in (_ATTACH, _DETACH):
            own = f"{key}.{index}{'B' if kind == _ATTACH else 'A'}"
            if own in run.block.values:
                yield from _events(run, own, call, track)
        elif kind == _HANDED_ON:
            time = call.departure if before else call.arrival
            with suppress(InputError):  # a time of its own is optional
                time += (parse_time(detail) - time + DAY // 2) % DAY - DAY // 2
            yield track, _Event(time, before, run.train)
