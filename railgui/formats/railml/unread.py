"""Naming the elements of a railML file that are not read."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from railgui.i18n import listing, tr

# Read in part: each of their children is either listed here or named in the report.
_CONTAINERS = frozenset(
    (
        *("railml", "infrastructure", "tracks", "track", "trackElements", "ocsElements"),
        *("timetable", "trainParts", "trainPart", "ocpsTT", "ocpTT", "sectionTT"),
        *("stopDescription", "trains", "train", "trainPartSequence"),
    )
)
_READ = frozenset(
    (
        *("metadata", "rollingstock", "operationControlPoints", "infraAttrGroups"),
        *("trackTopology", "platformEdges", "signals", "timetablePeriods", "operatingPeriods"),
        *("categories", "formationTT", "operatingPeriodRef", "times", "stopTimes", "trackInfo"),
        *("platformEdgeRef", "trainPartRef"),
    )
)


def unread_notes(root: Element) -> list[str]:
    """Return the import report's line on the outermost elements that are not read, if any."""
    in_layouts = ("speedChanges",) if root.find(".//switch") is not None else ()
    tags = [f"<{tag}>" for tag in dict.fromkeys(_unread(root)) if tag not in in_layouts]
    return [tr("Elements that are not read: {tags}.", tags=listing(tags, 30))] if tags else []


def _unread(parent: Element) -> Iterator[str]:
    for child in parent:
        if child.tag in _CONTAINERS:
            yield from _unread(child)
        elif child.tag not in _READ and (len(child) or child.attrib):
            yield child.tag
