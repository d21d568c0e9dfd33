"""The words for an inferred value and its evidence, in the graph's margin and in lists."""

from railgui.i18n import tr, tr_count
from railgui.model.clock import format_duration
from railgui.model.edits.assumptions import PlaceValue, ValueKind
from railgui.model.infrastructure.evidence import Certainty, Evidence
from railgui.model.infrastructure.network import Network

KIND_TITLES = {
    ValueKind.TRACKS: "Tracks",
    ValueKind.STATION_TRACKS: "Station tracks",
    ValueKind.TURNING: "Turning",
    ValueKind.CROSSOVER: "Crossover",
    ValueKind.HEADWAY: "Headway",
    ValueKind.CLEARANCE: "Clearance",
}


def value_words(kind: ValueKind, value: int | None) -> str:
    """Return a value as text, such as "single track" or "3 min"."""
    if kind is ValueKind.CROSSOVER:
        return tr("crossover" if value else "no crossover")
    if value is None:
        return tr("no turning") if kind is ValueKind.TURNING else tr("any number of tracks")
    if kind is ValueKind.TRACKS and value <= 2:
        return tr_count(value, "single track", "double track")
    if kind.field == "tracks":
        return tr_count(value, "1 track", "{n} tracks")
    return format_duration(value)


def evidence_words(kind: ValueKind, certainty: Certainty, evidence: Evidence | None) -> str:
    """Return why a value is what it is. A value that was given and never inferred has no words."""
    if certainty is Certainty.GIVEN:
        return tr("Set by you. Before that: {why}", why=evidence.sentence) if evidence else ""
    if evidence:
        return evidence.sentence
    if kind is ValueKind.TURNING:
        return tr("No train starts, ends or reverses here")
    return tr("Assumed; the file did not say")


def value_summary(network: Network, value: PlaceValue) -> str:
    """Name a place, its value and the certainty, as in "Ash–Birch: single track (seen)"."""
    kind, a, b = value
    if kind is ValueKind.STATION_TRACKS and value.current(network) is None:
        return tr("{place}: tracks unknown, so no limit", place=network.name(a))
    return tr(
        "{place}: {value} ({certainty})",
        place=network.name(a) if kind.at_station else network.section_name(a, b),
        value=value_words(kind, value.current(network)),
        certainty=tr(value.place(network).certainty(kind.field)),
    )


def value_evidence(network: Network, value: PlaceValue) -> str:
    """Return `evidence_words` for one section or station."""
    place, field = value.place(network), value.kind.field
    return evidence_words(value.kind, place.certainty(field), place.evidence_for(field))
