"""What the inference found, as notes for the import report."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from railgui.i18n import listing, tr, tr_count
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.operations.known_conflict import Standing
from railgui.model.project import Project
from railgui.model.timetable.calls import ARRIVAL_ONLY, Column

_INFERRED = "Inferred from the timetable: "
_UPDATE = "This is an update, not a whole timetable: "
# The beginnings of notes in files of the first release. An inference makes those notes untrue.
_OUTDATED = (
    "GTFS gives no tracks",
    "Where the file gives none, sections",
    "Opposing trains never meet",
    "Trains often run side by side",
)


def with_report(project: Project) -> Project:
    """Put the inference's notes last, in the place of those of an earlier one."""
    start = tr(_INFERRED)
    others = (note for note in project.notes if not note.startswith((start, *_OUTDATED)))
    notes = filter(
        None,
        (
            _tracks_note(project),
            _loops_note(project),
            _trains_note(project),
            _excused_note(project),
        ),
    )
    return replace(project, notes=(*others, *(f"{start}{note}." for note in notes)))


def update_note(details: str) -> str:
    """Return the note that a file is only an update. It stays ahead of all others."""
    return f"{tr(_UPDATE)}{details}"


def with_first_notes(project: Project, notes: Iterable[str]) -> Project:
    """Put notes before the project's own, but after one that says that the file is an update."""
    ordered = sorted((*notes, *project.notes), key=lambda note: not note.startswith(tr(_UPDATE)))
    return replace(project, notes=tuple(ordered))


def is_inference_note(note: str) -> bool:
    return note.startswith(tr(_INFERRED))


def _tracks_note(project: Project) -> str:
    inferred = (s for s in project.network.sections if "tracks" in s.assumed)
    sections = [section for section in inferred if not section.is_mapped("tracks")]
    counts = Counter(min(section.tracks, 3) for section in sections)
    kinds = {
        1: ("one single-track section", "{n} single-track sections"),
        2: ("one double-track section", "{n} double-track sections"),
        3: ("one section with more tracks", "{n} sections with more tracks"),
    }
    parts = [tr_count(counts[tracks], *words) for tracks, words in kinds.items() if counts[tracks]]
    text = listing(parts) if parts else ""
    if doubtful := sum(s.certainty("tracks") is Certainty.DOUBTFUL for s in sections):
        text += tr_count(doubtful, "; one of them is doubtful", "; {n} of them are doubtful")
    return text


def _loops_note(project: Project) -> str:
    names = [station.name for station in project.network.stations if station.is_added]
    one, many = "a loop that the file does not list, {names}", "{n} unlisted loops, {names}"
    return tr_count(len(names), one, many, names=listing(names, 4)) if names else ""


def _trains_note(project: Project) -> str:
    flags = (train.calls.table[:, Column.ESTIMATED] for train in project.trains.values())
    waits = sum(int((each == ARRIVAL_ONLY).sum()) for each in flags)
    coupled = len({frozenset((each.first, each.second)) for each in project.couplings})
    parts = [
        tr_count(n, one, many)
        for n, one, many in (
            (coupled, "one pair of coupled trains", "{n} pairs of coupled trains"),
            (waits, "one wait that a running time hid", "{n} waits that running times hid"),
        )
        if n
    ]
    return listing(parts) if parts else ""


def excused_pairs(project: Project) -> int:
    """Return how many pairs of trains have a conflict that is excused as published."""
    known = (each for each in project.known_conflicts if each.standing is Standing.EXCUSED)
    return len({frozenset(each.trains) for each in known})


def _excused_note(project: Project) -> str:
    count = excused_pairs(project)
    one = "one pair of trains comes closer than others may, and is excused as published"
    many = "{n} pairs of trains come closer than others may, and are excused as published"
    return tr_count(count, one, many) if count else ""
