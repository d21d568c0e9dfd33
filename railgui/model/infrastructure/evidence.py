"""Why an inferred value of a station or section is what it is, and how far to trust it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from railgui.i18n import tr, tr_count
from railgui.model.values import require_range


class Reason(StrEnum):
    """What a timetable or a map shows about one value. The project file stores these words."""

    # The tracks of a section.
    MEETS_INSIDE = "meets-inside"
    SIDE_BY_SIDE = "side-by-side"
    DOUBLE_STRETCH = "double-stretch"
    TRACKS_NAMED = "tracks-named"
    LINES_NAMED = "lines-named"
    MEETS_AT_STATIONS = "meets-at-stations"
    FEW_MEETS = "few-meets"
    # The tracks of a station.
    TRAINS_MEET = "trains-meet"
    TRAINS_OVERTAKE = "trains-overtake"
    TRAINS_AT_ONCE = "trains-at-once"
    PLATFORMS_NAMED = "platforms-named"
    NO_MEETS = "no-meets"
    FEW_MEETS_NEARBY = "few-meets-nearby"
    POSSIBLE_LOOP = "possible-loop"
    ADDED_LOOP = "added-loop"
    LINE_TRACKS = "line-tracks"
    TERMINUS_OR_JUNCTION = "terminus-or-junction"
    # Crossovers.
    HAS_LAYOUT = "has-layout"
    TRACKS_JOIN = "tracks-join"
    TRACK_BOTH_WAYS = "track-both-ways"
    # Turning, headways and clearances.
    TRAINS_TURN = "trains-turn"
    MARGIN_KEPT = "margin-kept"
    DEFAULT_MARGIN = "default-margin"
    # From a map.
    MAPPED_LENGTH = "mapped-length"
    MAPPED_TRACKS = "mapped-tracks"
    MAPPED_SPEED = "mapped-speed"
    MAPPED_STATION_TRACKS = "mapped-station-tracks"
    MAPPED_CROSSOVER = "mapped-crossover"
    # Why a place that only the map has is there. This is evidence for its name.
    MAPPED_LOOP = "mapped-loop"
    MAPPED_JUNCTION = "mapped-junction"
    MAPPED_LINE_END = "mapped-line-end"
    MAPPED_TRACK_CHANGE = "mapped-track-change"
    MAPPED_SECOND_LINE = "mapped-second-line"


class Certainty(StrEnum):
    """How far a value can be trusted, most first."""

    GIVEN = "given"  # by the file or the user
    MAPPED = "mapped"  # a map shows it, and the timetable needs no more
    SEEN = "seen"  # the timetable shows it
    DEFAULT = "default"  # the usual value, which the timetable does not contradict
    DOUBTFUL = "doubtful"  # the timetable leaves it open, and a wrong value matters


# For each reason: its certainty, and its sentence for a count of one and for any other count.
_REASONS = {
    Reason.MEETS_INSIDE: (
        Certainty.SEEN,
        "Opposing trains meet between its stations once",
        "Opposing trains meet between its stations {n} times",
    ),
    Reason.SIDE_BY_SIDE: (
        Certainty.SEEN,
        "Trains run side by side here once",
        "Trains run side by side here {n} times",
    ),
    Reason.DOUBLE_STRETCH: (
        Certainty.DOUBTFUL,
        "No meet is proved here, but its stretch has one between stations",
        "No meet is proved here, but its stretch has {n} between stations",
    ),
    Reason.TRACKS_NAMED: (
        Certainty.SEEN,
        "A closure or a train names track 1",
        "A closure or a train names track {n}",
    ),
    Reason.LINES_NAMED: (
        Certainty.SEEN,
        "The timetable's line codes show one track",
        "The timetable's line codes show at least {n} tracks",
    ),
    Reason.MEETS_AT_STATIONS: (
        Certainty.SEEN,
        "Opposing trains meet on this stretch once, at a station",
        "Opposing trains meet on this stretch {n} times, always at stations",
    ),
    Reason.FEW_MEETS: (
        Certainty.DOUBTFUL,
        "Opposing trains meet on this stretch once, too seldom to tell; single track is safer",
        "Opposing trains meet on this stretch {n} times, too seldom to tell; single track is safer",
    ),
    Reason.TRAINS_MEET: (
        Certainty.SEEN,
        "Opposing trains meet here once",
        "Opposing trains meet here {n} times",
    ),
    Reason.TRAINS_OVERTAKE: (
        Certainty.SEEN,
        "One train overtakes another here once",
        "One train overtakes another here {n} times",
    ),
    Reason.TRAINS_AT_ONCE: (
        Certainty.SEEN,
        "The trains that are here at once need one track",
        "The trains that are here at once need {n} tracks",
    ),
    Reason.PLATFORMS_NAMED: (
        Certainty.SEEN,
        "The timetable names one platform",
        "The timetable names {n} platforms",
    ),
    Reason.NO_MEETS: (
        Certainty.SEEN,
        "Trains never meet here, though they do once elsewhere on its stretch",
        "Trains never meet here, though they do {n} times elsewhere on its stretch",
    ),
    Reason.FEW_MEETS_NEARBY: (
        Certainty.DOUBTFUL,
        "Trains never meet here, but only once on its whole stretch",
        "Trains never meet here, but only {n} times on its whole stretch",
    ),
    Reason.POSSIBLE_LOOP: (
        Certainty.DOUBTFUL,
        "Two trains pass each other here or nearby; their times do not tell where",
        "Trains pass each other here or nearby {n} times; their times do not tell where",
    ),
    Reason.ADDED_LOOP: (
        Certainty.DOUBTFUL,
        "The file has no station here, but trains on single track meet at this spot once",
        "The file has no station here, but trains on single track meet at this spot {n} times",
    ),
    Reason.LINE_TRACKS: (
        Certainty.DEFAULT,
        "As many as the line's one track",
        "As many as the line's {n} tracks",
    ),
    Reason.TERMINUS_OR_JUNCTION: (
        Certainty.DEFAULT,
        "A terminus or junction: one more than the one that the timetable needs",
        "A terminus or junction: one more than the {n} that the timetable needs",
    ),
    Reason.HAS_LAYOUT: (Certainty.DEFAULT, "The station has a layout", "The station has a layout"),
    Reason.TRACKS_JOIN: (
        Certainty.DEFAULT,
        "The line ends here",
        "A junction, or the number of tracks changes here",
    ),
    Reason.TRACK_BOTH_WAYS: (
        Certainty.SEEN,
        "Trains of both directions use one of its tracks",
        "Trains of both directions use {n} of its tracks",
    ),
    Reason.TRAINS_TURN: (
        Certainty.SEEN,
        "One train starts, ends or reverses here",
        "{n} trains start, end or reverse here",
    ),
    Reason.MARGIN_KEPT: (
        Certainty.SEEN,
        "One pair of trains runs this close",
        "{n} pairs of trains run this close",
    ),
    Reason.DEFAULT_MARGIN: (
        Certainty.DEFAULT,
        "The usual value",
        "The usual value",
    ),
    Reason.MAPPED_TRACKS: (
        Certainty.MAPPED,
        "The map shows one running track",
        "The map shows {n} running tracks",
    ),
    Reason.MAPPED_STATION_TRACKS: (
        Certainty.MAPPED,
        "The map shows one track here",
        "The map shows {n} tracks here",
    ),
} | {
    reason: (Certainty.MAPPED, sentence, sentence)
    for reason, sentence in {
        Reason.MAPPED_LENGTH: "Measured along the track on the map",
        Reason.MAPPED_SPEED: "The usual speed limit that the map shows here",
        Reason.MAPPED_CROSSOVER: "The map shows a crossover here",
        Reason.MAPPED_LOOP: "The map shows a passing loop here",
        Reason.MAPPED_JUNCTION: "The map shows a junction here",
        Reason.MAPPED_LINE_END: "The line ends here, or leaves the map",
        Reason.MAPPED_TRACK_CHANGE: "Double track ends here on the map",
        Reason.MAPPED_SECOND_LINE: "The middle of a second line between the same two places",
    }.items()
}
_IF_NEVER = {
    Reason.DOUBLE_STRETCH: "No meet is proved here, but the line is double on both sides",
    Reason.FEW_MEETS: "Opposing trains never meet on this stretch; single track is safer",
    Reason.FEW_MEETS_NEARBY: "Trains never meet here, nor anywhere on its stretch",
}


@dataclass(frozen=True)
class Evidence:
    """The reason for the inferred value of the station's or section's attribute named `field`.

    `count` is the number in the reason's sentence, such as how often trains meet.
    """

    field: str
    reason: Reason
    count: int = 0

    def __post_init__(self) -> None:
        require_range("The count of a value's evidence", self.count, 0, 2**31 - 1)

    @property
    def certainty(self) -> Certainty:
        return _REASONS[self.reason][0]

    @property
    def sentence(self) -> str:
        """The evidence for people, such as "Opposing trains meet here 43 times"."""
        if not self.count and self.reason in _IF_NEVER:
            return tr(_IF_NEVER[self.reason])
        return tr_count(self.count, *_REASONS[self.reason][1:])


class Inferable:
    """Base class of stations and sections, whose values an import may have had to infer.

    `assumed` names the fields that neither the file nor the user gave. `evidence` says what the
    timetable showed about them, and stays when the user confirms or corrects a value.
    """

    assumed: frozenset[str]
    evidence: tuple[Evidence, ...]

    def evidence_for(self, field: str) -> Evidence | None:
        return next((each for each in self.evidence if each.field == field), None)

    def with_evidence(self, new: Evidence) -> Self:
        """Return a copy in which `new` is the evidence for its field."""
        others = (each for each in self.evidence if each.field != new.field)
        return replace(self, evidence=(*others, new))  # type: ignore[type-var]

    def is_mapped(self, field: str) -> bool:
        """Whether the field's value is from a map."""
        return self.certainty(field) is Certainty.MAPPED

    def certainty(self, field: str) -> Certainty:
        """Return how far a field can be trusted. An assumption with no evidence is a default."""
        if field not in self.assumed:
            return Certainty.GIVEN
        evidence = self.evidence_for(field)
        return evidence.certainty if evidence else Certainty.DEFAULT
