"""Marking assumed values in railML, which has no attribute for that, by their descriptions.

The words are not translated, as they are read back.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from railgui.i18n import listing, tr, tr_count
from railgui.inference.network.sections import Pair, pair
from railgui.model.infrastructure.evidence import Evidence, Reason
from railgui.model.infrastructure.network import Network, Section, Station
from railgui.model.project import Project

_START = "Assumed by railgui: "
_LOOP = f"{_START}a passing loop; meets: "
_EVIDENCE = re.compile(r"\(([a-z-]+) ([0-9]{1,9})\)")
_WORDS = {"tracks": "number of tracks", "km": "length"}


def of_section(section: Section) -> str | None:
    """Return the description of a section's tracks, or None if nothing of it is assumed."""
    words = [word for field, word in _WORDS.items() if _is_assumed(section, field)]
    if _is_assumed(section, "tracks") and (evidence := section.evidence_for("tracks")):
        words[0] += f" ({evidence.reason} {evidence.count})"
    return _START + ", ".join(words) if words else None


def of_station(station: Station) -> str | None:
    """Return the description of a loop that the inference added, or None for any other."""
    evidence = station.evidence_for("tracks")
    return f"{_LOOP}{evidence.count}" if evidence and station.is_added else None


def _is_assumed(section: Section, field: str) -> bool:
    return field in section.assumed and not section.is_mapped(field)


def warnings(network: Network) -> list[str]:
    """Return the warning that other programs will take assumed values as facts, if any."""
    tracks, lengths = (sum(_is_assumed(s, field) for s in network.sections) for field in _WORDS)
    loops = [station.name for station in network.stations if station.is_added]
    parts = [
        tr_count(n, one, many, names=listing(loops, 4) if loops else "")
        for n, one, many in (
            (tracks, "the tracks of one section", "the tracks of {n} sections"),
            (lengths, "the length of one section", "the lengths of {n} sections"),
            (len(loops), "a loop ({names})", "{n} loops ({names})"),
        )
        if n
    ]
    text = (
        "These are only assumed: {parts}. Their descriptions say so, but other programs will "
        "take them as facts."
    )
    return [tr(text, parts=listing(parts))] if parts else []


def with_marked_assumptions(project: Project, root: Element, ids: Mapping[str, int]) -> Project:
    """Mark as assumed what a file's descriptions say is. `ids` has the station of each ocp."""
    texts: dict[Pair, str] = {}
    for track in root.iterfind(".//tracks/track[@description]"):
        text = track.get("description", "")
        ends = [ids.get(node.get("ocpRef", ""), 0) for node in track.iter("macroscopicNode")]
        if text.startswith(_START) and len(ends) == 2:
            texts[pair(*ends)] = text
    loops = {
        ids.get(ocp.get("id", "")): (Evidence("tracks", Reason.ADDED_LOOP, int(meets[1])),)
        for ocp in root.iterfind(".//operationControlPoints/ocp")
        if (meets := re.fullmatch(_LOOP + "([0-9]{1,6})", ocp.get("description", "")))
    }
    assumed = frozenset(("tracks", "clearance_s", "turn_s"))
    return project.with_places(
        (
            replace(station, tracks=2, assumed=assumed, evidence=loops[station.id])
            if station.id in loops
            else station
            for station in project.network.stations
        ),
        (_marked(s, texts.get(pair(s.a, s.b), "")) for s in project.network.sections),
    )


def _marked(section: Section, text: str) -> Section:
    """Apply a description. With its evidence, the inference takes no track away."""
    fields = (field for field, word in _WORDS.items() if word in text)
    section = replace(section, assumed=section.assumed.union(fields))
    if (found := _EVIDENCE.search(text)) and found[1] in list(Reason):
        return section.with_evidence(Evidence("tracks", Reason(found[1]), int(found[2])))
    return section
