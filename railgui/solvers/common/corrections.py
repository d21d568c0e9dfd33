"""Corrections that give assumed single track a second track, or an assumed halt a loop."""

from collections import Counter
from dataclasses import dataclass, replace

from railgui.i18n import listing, tr, tr_count
from railgui.model.edits.assumptions import PlaceValue, ValueKind, confirm_values, correct_values
from railgui.model.infrastructure.evidence import Certainty
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.project import Project

Ends = tuple[int, int]
_PROVED = (Certainty.MAPPED, Certainty.SEEN)


def is_assumed_single(place: Section | Station) -> bool:
    """Whether a section or station has one track that neither the file nor the user gave."""
    return place.tracks == 1 and "tracks" in place.assumed


def is_unproved_single(place: Section | Station) -> bool:
    """Whether it has one assumed track, which neither a map nor the timetable shows."""
    return is_assumed_single(place) and place.certainty("tracks") not in _PROVED


@dataclass(frozen=True)
class TrackCorrection:
    """The `sections` that are double track, by their ends, and the halts that have `loops`.

    An assumed halt on one of the sections gets a second track too, without being listed.
    """

    sections: frozenset[Ends] = frozenset()
    loops: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.sections or self.loops)

    @classmethod
    def of_unproved(cls, network: Network) -> "TrackCorrection":
        """Correct every single track and halt that is doubtful or a default."""
        return cls(
            frozenset((s.a, s.b) for s in network.sections if is_unproved_single(s)),
            frozenset(s.id for s in network.stations if is_unproved_single(s)),
        )

    def halts(self, network: Network) -> set[int]:
        """Return all stations that get a second track."""
        ends = {end for section in self.sections for end in section}
        return {key for key in ends | self.loops if is_assumed_single(network.station(key))}

    def apply(self, project: Project) -> Project:
        """Return the project with the corrected values, which then count as given by the user."""
        return correct_values(project, self._single_values(project.network), 2)

    def reject(self, project: Project) -> Project:
        """Return the project with the present values confirmed, so that no hint questions them."""
        return confirm_values(project, self._single_values(project.network))

    def _single_values(self, network: Network) -> list[PlaceValue]:
        values = [PlaceValue(ValueKind.TRACKS, a, b) for a, b in self.sections]
        values += [PlaceValue(ValueKind.STATION_TRACKS, key, key) for key in self.loops]
        return [value for value in values if value.current(network) == 1]

    def relaxed(self, project: Project) -> Project:
        """Return the project with the second tracks, which stay assumed."""
        network, halts = project.network, self.halts(project.network)
        return project.with_places(
            (replace(s, tracks=2) if s.id in halts else s for s in network.stations),
            (replace(s, tracks=2) if (s.a, s.b) in self.sections else s for s in network.sections),
        )

    def stretches(self) -> list[tuple[Ends, frozenset[Ends]]]:
        """Return the two ends and the sections of each unbranched run of the sections."""
        degree = Counter(end for section in self.sections for end in section)
        left, found = set(self.sections), []
        while left:
            first = min(left)
            left.remove(first)
            ends, members = list(first), {first}
            for side in (0, 1):
                while degree[ends[side]] == 2 and (more := [s for s in left if ends[side] in s]):
                    left.remove(more[0])
                    members.add(more[0])
                    ends[side] = sum(more[0]) - ends[side]
            found.append(((ends[0], ends[1]), frozenset(members)))
        return found

    def parts(self) -> list["TrackCorrection"]:
        """Return one correction for each stretch and each loop."""
        loops = [TrackCorrection(loops=frozenset({key})) for key in sorted(self.loops)]
        return [*(TrackCorrection(sections) for _, sections in self.stretches()), *loops]

    def joined(self, within: "TrackCorrection") -> "TrackCorrection":
        """Add the sections of `within` that lie between this one's places, to make fewer parts."""
        kept = {end for section in self.sections for end in section} | self.loops
        sections = set(within.sections)
        while True:
            degree = Counter(end for section in sections for end in section)
            spare = {s for s in sections if any(degree[end] == 1 and end not in kept for end in s)}
            if not spare:
                return TrackCorrection(frozenset(sections), self.loops - set(degree))
            sections -= spare

    def condition(self, network: Network) -> str:
        """Return the correction as a clause, such as "Ash–Birch is double track"."""
        stretches = ["–".join(map(network.name, ends)) for ends, _ in self.stretches()]
        loops = [network.name(key) for key in sorted(self.loops)]
        clauses = (
            (stretches, "{names} is double track", "{names} are double track"),
            (loops, "{names} has a passing loop", "{names} have passing loops"),
        )
        return listing(
            [
                tr_count(len(names), *texts, names=listing(names))
                for names, *texts in clauses
                if names
            ]
        )

    @property
    def answer(self) -> str:
        """The words with which the user agrees, such as "It is double track"."""
        if self.sections and self.loops:
            return tr("Correct these tracks")
        if self.sections:
            return tr_count(len(self.stretches()), "It is double track", "They are double track")
        return tr_count(len(self.loops), "It has a loop", "They have loops")

    @property
    def denial(self) -> str:
        """The words with which the user disagrees, such as "No, it is single"."""
        if self.sections and self.loops:
            return tr("No, they are right")
        if self.sections:
            return tr_count(len(self.stretches()), "No, it is single", "No, they are single")
        return tr_count(len(self.loops), "No, it has none", "No, they have none")
