"""Conflicts as the user sees them: a row of findings with names and a sentence."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from railgui.i18n import listing, tr, tr_count
from railgui.model.clock import format_duration, format_time
from railgui.model.operations.closure import Closure
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.calendar import Calendar
from railgui.rules.checks.findings import LAST_ON_SECTION, NO_TRAIN, Cause, Findings
from railgui.rules.run_names import name_of_run


class ConflictKind(StrEnum):
    """The rule that a conflict breaks."""

    HEADWAY = "headway"
    OPPOSING = "opposing"
    ARRIVAL = "arrival"
    CAPACITY = "capacity"
    CLOSURE = "closure"
    RUNNING = "running"
    LINK = "link"
    ROUTE = "route"


class ConflictKey(NamedTuple):
    """The fields of a `Conflict` by which it is matched with known conflicts."""

    kind: ConflictKind
    cause: str
    stations: tuple[int, int]
    train_ids: tuple[int, ...]
    calls: tuple[int, ...]
    start: int
    closure: Closure | None


@dataclass(frozen=True)
class Conflict:
    """One broken rule, with the trains, the place, the times and a sentence about it.

    `stations` are the section's two ends, or the station twice. Times are on the day shown.

    A `possible` conflict rests on an estimated time or an assumed value. A `new` one is covered by
    no known conflict; any other has the `standing` and the `note` of the record that covers it.
    `cause` is the way in which the rule is broken, such as "head_on". `calls` holds the position of
    each train's call, and is empty for a crowd in a station. The check of the plan gives
    the `dates` on which it holds, which without calendars are its weekdays.
    """

    kind: ConflictKind
    train_ids: tuple[int, ...]
    trains: tuple[str, ...]
    stations: tuple[int, int]
    place: str
    start: int
    end: int
    at: int
    missing_s: int
    possible: bool
    message: str
    closure: Closure | None = None
    new: bool = True
    standing: Standing | None = None
    note: str = ""
    cause: str = ""
    calls: tuple[int, ...] = ()
    dates: Calendar | None = None

    @property
    def key(self) -> ConflictKey:
        return ConflictKey(*(getattr(self, name) for name in ConflictKey._fields))


# A sentence says what is lacking at its own place. It gives no remedy, because moving a train by
# that much may only move the conflict to the next place.
_SENTENCES = {
    ConflictKind.HEADWAY: {
        Cause.ENTERS_TOO_SOON: "{b} enters {place} {gap} s after {a}; {needed} s are needed.",
        Cause.LEAVES_TOO_SOON: "{b} leaves {place} {gap} s after {a}; {needed} s are needed.",
        Cause.OVERTAKES: "{b} overtakes {a} on the same track of {place}, "
        "and is {duration} short of the headway behind it.",
        Cause.BLOCK_NOT_CLEAR: "{b} enters {place} {gap_words} {a} leaves it; "
        "{needed} s after are needed.",
        Cause.TOO_NEAR: "{b} runs within {needed} m of {a} on {place}, "
        "which is {duration} too close.",
    },
    ConflictKind.OPPOSING: {
        Cause.HEAD_ON: "{a} and {b} meet head-on on one track of {place}; "
        "{waiting} enters {duration} before the section is clear.",
        Cause.CLEARANCE: "{b} enters {place} {gap} s after the opposing {a} leaves it; "
        "{needed} s are needed.",
    },
    ConflictKind.ARRIVAL: {
        Cause.ARRIVAL_GAP: "{b} reaches {place} {gap} s after {a}, from another side; "
        "{needed} s are needed.",
    },
    ConflictKind.CAPACITY: {
        Cause.STATION_FULL: "{trains} are at {place} together; it has room for {needed}.",
        Cause.DIRECTION_FULL: "{trains} are at {place} together; "
        "it has room for {needed} in that direction.",
        Cause.SAME_TRACK: "{b} comes to track {track} at {place} while {a} is still on it.",
        Cause.TOO_LONG: "{a} is {length:g} m long; track {track} at {place} holds {needed} m.",
    },
    ConflictKind.CLOSURE: {
        Cause.SECTION_CLOSED: "{a} runs on {place} while its track is closed, {period}.",
        Cause.STATION_CLOSED: "{a} is at {place} while its track is closed, {period}.",
        Cause.TOO_FEW_OPEN: "A closure leaves {place} room for {needed}, too little for {trains}.",
    },
    ConflictKind.RUNNING: {
        Cause.TOO_FAST: "{a} runs {place} in {gap} s; {needed} s are needed.",
        Cause.TOO_HEAVY: "{a} weighs {mass:g} t; {place} bears {bears:g} t.",
        Cause.STOP_TOO_SHORT: "{a} stops at {place} for {gap} s; {needed} s are needed.",
    },
    ConflictKind.LINK: {
        Cause.LINK: "{b} leaves {place} {gap_words} {a} arrives; {needed} s after are needed.",
        Cause.PORTIONS_APART: "{a} and {b} are coupled, but their times at {place} "
        "are {missing} s apart.",
    },
    ConflictKind.ROUTE: {Cause.ROUTE: "{clash.message}"},
}
KIND_OF = {cause: kind for kind, causes in _SENTENCES.items() for cause in causes}


def conflict_key(project: Project, found: Findings, row: int) -> ConflictKey:
    """Return what identifies one row of findings. This is much quicker than `describe`."""
    cause, index = Cause(found.cause.item(row)), found.place.item(row)
    if cause <= LAST_ON_SECTION:
        section = project.network.sections[index]
        stations = section.a, section.b
    else:
        stations = (project.network.stations[index].id,) * 2
    ids: tuple[int, ...] = found.group[row]
    calls: tuple[int, ...] = ()
    if not ids:
        count = 1 if found.second[row] == NO_TRAIN else 2
        ids = (found.first.item(row), found.second.item(row))[:count]
        calls = (found.first_call.item(row), found.second_call.item(row))[:count]
    name = cause.name.lower()
    if clash := found.clash[row]:
        name = " ".join([name, *(each.kind for each in (clash.first, clash.second) if each)])
    closure = None
    if cause in (Cause.SECTION_CLOSED, Cause.STATION_CLOSED):
        closure = project.closures[found.source[row]]
    return ConflictKey(KIND_OF[cause], name, stations, ids, calls, found.start.item(row), closure)


def describe(project: Project, found: Findings, row: int) -> Conflict:
    """Return one row of findings as a conflict, with its sentence."""
    network, cause = project.network, Cause(found.cause[row])
    key = conflict_key(project, found, row)
    if cause <= LAST_ON_SECTION:
        place = network.section_name(*key.stations)
        bears = network.sections[found.place[row]].max_mass_t
    else:
        place, bears = network.name(key.stations[0]), None
    kind, closure = key.kind, key.closure
    numbers = tuple(project.trains[train].number for train in key.train_ids)
    names = [name_of_run(project, train) for train in key.train_ids]
    first = project.trains[int(found.first[row])]
    missing, needed = int(found.missing[row]), int(found.needed[row])
    stock = project.stock_of(first)
    message = tr(
        _SENTENCES[kind][cause],
        a=names[0],
        b=names[-1],
        trains=listing(names),
        place=place,
        needed=needed,
        missing=missing,
        duration=format_duration(missing),
        waiting=names[0 if found.first_waits[row] else -1],
        gap=needed - missing,
        gap_words=_before_or_after(needed - missing),
        track=first.calls.tracks[found.first_call[row]] if first.calls.tracks else "",
        length=stock.length_m,
        mass=stock.mass_t,
        bears=bears,
        clash=found.clash[row],
        period=closure and f"{format_time(closure.start)}–{format_time(closure.end)}",
    )
    known = found.known[row]
    return Conflict(
        **key._asdict(),
        trains=numbers,
        place=place,
        end=int(found.end[row]),
        at=int(found.at[row]),
        missing_s=missing,
        possible=bool(found.possible[row]),
        message=message,
        new=known is None,
        standing=known and known.standing,
        note=known.note if known else "",
        dates=found.dates[row],
    )


def _before_or_after(seconds: int) -> str:
    span = format_duration(abs(seconds)) if seconds else tr("{n} s", n=0)
    return tr("{span} before" if seconds < 0 else "{span} after", span=span)


def state_words(conflict: Conflict) -> str:
    """Say whether a conflict is new, imported, excused or accepted, and if it is only possible."""
    text = tr(conflict.standing or "new")
    return tr("{state}, possible", state=text) if conflict.possible else text


def count_words(
    certain: int, possible: int, unrouted: int = 0, new: int = 0, new_clashes: int = 0
) -> str:
    """Summarise a check. `new` counts those of the certain and possible conflicts that are new.

    New conflicts come first. Without any, the possible ones are counted apart from the certain.
    `new_clashes` is the number of rows that the new ones take in the list, and is said if fewer.
    """
    if unrouted:
        text = tr_count(unrouted, "{n} train has no route", "{n} trains have no route")
        counts = count_words(certain, possible, 0, new, new_clashes)
        return f"{counts}; {text}" if certain or possible else text
    if new:
        text = tr_count(new, "{n} new conflict", "{n} new conflicts")
        if 0 < new_clashes < new:
            text = tr_count(new_clashes, "{text} in {n} clash", "{text} in {n} clashes", text=text)
        imported = certain + possible - new
        return tr("{text}, {n} imported", text=text, n=imported) if imported else text
    if possible and not certain:
        return tr_count(possible, "{n} possible conflict", "{n} possible conflicts")
    text = tr_count(certain, "{n} conflict", "{n} conflicts") if certain else tr("No conflicts")
    return tr("{text}, {n} possible", text=text, n=possible) if possible else text
