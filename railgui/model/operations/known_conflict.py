"""Conflicts that raise no alarm as long as they do not grow."""

from dataclasses import dataclass
from enum import StrEnum


class Standing(StrEnum):
    """Why a conflict is known."""

    IMPORTED = "imported"  # the timetable had it when it was imported; it is listed and counted
    EXCUSED = "excused"  # the published timetable shows that these very trains can run so
    ACCEPTED = "accepted"  # the user accepts it


@dataclass(frozen=True)
class KnownConflict:
    """A conflict of one `kind` between the trains with the ids `trains`, at one place.

    `stations` are the ids of a section's two ends, or one station's twice. The record covers the
    conflict while it lacks no more than `missing_s`. It may name trains or stations that have been
    removed since, and then covers nothing.
    """

    kind: str
    stations: tuple[int, int]
    trains: tuple[int, ...]
    missing_s: int
    standing: Standing
    note: str = ""
