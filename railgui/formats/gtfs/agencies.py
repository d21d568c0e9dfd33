"""The operators of a feed, and its time zone."""

from railgui.formats.gtfs import columns
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import listing, tr
from railgui.model.timetable.feed_ids import Agency, zone_named


def read_agencies(feed: Feed) -> tuple[tuple[Agency, ...], str]:
    """Return the agencies and their time zone."""
    table = feed.table("agency.txt", "agency_name")
    agencies: dict[str, Agency] = {}
    for agency in map(Agency, *map(table.texts, columns.AGENCY)):
        agencies.setdefault(agency.id, agency)
    zones = list(filter(None, dict.fromkeys(table.texts("agency_timezone"))))
    known = list(filter(zone_named, zones))
    if unknown := [zone for zone in zones if zone not in known]:
        feed.notes.append(tr("agency.txt: Unknown time zone {zones}.", zones=listing(unknown)))
    if len(known) > 1:
        text = "agency.txt has the time zones {zones}. All times are taken to be in the first."
        feed.notes.append(tr(text, zones=listing(known)))
    return tuple(agencies.values()), known[0] if known else ""
