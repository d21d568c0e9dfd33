"""Finds the trains and stations that a note of the import report names, and shows them."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from railgui.controller.selection import FocusArea
from railgui.controller.workbench import Workbench
from railgui.i18n import tr
from railgui.model.project import Project
from railgui.model.timetable.train import Train, day_of

_START = re.compile(r"(?<![^\s(\"“–])\S")
_END = re.compile(r"(?<=\S)(?=$|[\s)\"”–]|[.,:;](?:\s|$))")
_LONGEST_NAME = 80
# After one of these words, as after "trains", a colon starts a list of train numbers.
_LISTS_OF_TRAINS = ("trips", "portions", "schedules")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Mention(NamedTuple):
    """The characters of a note from `start` to `end` are a train's number or a station's name."""

    start: int
    end: int
    station: int | None


class Names:
    """The names of a project's trains and stations, to be looked for in notes."""

    def __init__(self, project: Project) -> None:
        self._numbers = project.scenario.plan.by_number
        self._stations = {station.name: station.id for station in project.network.stations}
        words = "|".join(map(re.escape, (tr("train"), tr("trains"))))
        lists = "|".join((words, *(re.escape(tr(word)) for word in _LISTS_OF_TRAINS)))
        self._before_train = re.compile(rf"\b(?:{words}) $|\b(?:{lists})\b[^:]*: $", re.IGNORECASE)
        last = re.escape(tr("{first} and {last}", first="", last=""))
        self._to_next_train = re.compile(rf"(?: \([^()]*\))?(?:, | → |{last})")

    def mentions(self, note: str) -> Iterator[Mention]:
        """Yield the names in a note, in order. Where two start together, the longer counts."""
        ends = [each.start() for each in _END.finditer(note)][::-1]
        last: Mention | None = None
        list_end = 0  # of the last train in a list, which need not be in the project
        for start in (each.start() for each in _START.finditer(note)):
            if last and start < last.end:
                continue
            in_list = list_end and self._to_next_train.fullmatch(note, list_end, start)
            is_train = in_list or self._before_train.search(note, max(0, start - 200), start)
            if is_train:
                list_end = next((end for end in reversed(ends) if end > start), 0)
            for end in (end for end in ends if start < end <= start + _LONGEST_NAME):
                name = note[start:end]
                # A plain number could as well be a count, a row or a time.
                if name in self._numbers and is_train and not _is_count(note, end):
                    list_end = end
                    yield (last := Mention(start, end, None))
                    break
                if name in self._stations and not name.isdecimal():
                    yield (last := Mention(start, end, self._stations[name]))
                    break


def _is_count(note: str, end: int) -> bool:
    return note.startswith(tr("{n} more", n=""), end)


def show_mention(workbench: Workbench, note: str, chosen: Mention) -> None:
    """Bring a station into view, or select a train and show it at the note's stations."""
    project, selection = workbench.project, workbench.selection
    if chosen.station is not None:
        every = (call for train in project.trains.values() for call in train.calls)
        time = next((call.arrival for call in every if call.station == chosen.station), 0)
        selection.revealed.emit(FocusArea((chosen.station,), time, time))
        return
    number = note[chosen.start : chosen.end]
    if variants := project.scenario.plan.by_number.get(number):
        workbench.show_one_of(_meant(variants, note, project).running_days)
        project = workbench.project
        runs = [t for t in project.scenario.by_number.get(number, ()) if not day_of(t.id)]
        if runs:
            train = _meant(runs, note, project)
            stations = {each.station for each in Names(project).mentions(note)}
            calls = [call for call in train.expected if call.station in stations]
            selection.select([train.id])
            if calls:
                places = tuple(call.station for call in calls)
                selection.revealed.emit(FocusArea(places, calls[0].arrival, calls[-1].departure))
            else:
                selection.reveal_train(train)


def _meant(variants: list[Train], note: str, project: Project) -> Train:
    """Return the variant that runs on the date in the note, or else on the date shown."""
    date = project.operating_date
    with suppress(ValueError):
        date = next(map(datetime.date.fromisoformat, _DATE.findall(note)), date)
    return next((each for each in variants if date and date in each.running_days), variants[0])
