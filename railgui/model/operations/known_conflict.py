"""Conflicts that raise no alarm as long as they do not grow."""

from dataclasses import dataclass
from enum import StrEnum


class Standing(StrEnum):
    """Why a conflict is known."""

    IMPORTED = "imported"  # the timetable had it when it was imported; it is listed and counted
    EXCUSED = "excused"  # the published timetable shows that these very trains can run so
    ACCEPTED = "accepted"  # the user accepts it

    @property
    def is_tolerated(self) -> bool:
        """Whether such a conflict is left out of the counts and the graph, and needs no order."""
        return self is not Standing.IMPORTED


@dataclass(frozen=True)
class KnownConflict:
    """A conflict of one `kind` between the trains with the ids `trains`, at one place.

    `stations` are the ids of a section's two ends, or one station's twice. The record covers the
    conflict while it lacks no more than `missing_s`. It may name trains or stations that have been
    removed since, and then covers nothing.

    The last four fields tell this clash from others of the same trains and place. `cause` is the
    way in which the rule is broken, such as "head_on". For each train, `visits` counts its earlier
    visits to the place, and `days` is how many days after the first train it starts; both are empty
    if they are all 0. `closure_start` is the start of the closure that the train runs into.
    """

    kind: str
    stations: tuple[int, int]
    trains: tuple[int, ...]
    missing_s: int
    standing: Standing
    note: str = ""
    cause: str = ""
    visits: tuple[int, ...] = ()
    days: tuple[int, ...] = ()
    closure_start: int | None = None
