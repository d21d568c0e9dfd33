"""The operators of a feed, and its time zone."""

from railgui.errors import InputError
from railgui.formats.gtfs.feed import Feed
from railgui.i18n import listing, tr
from railgui.model.timetable.feed_ids import Agency, zone_named

_COLUMNS = ("agency_id", "agency_name", "agency_url", "agency_lang", "agency_phone")


def read_agencies(feed: Feed) -> tuple[tuple[Agency, ...], str]:
    """Return the agencies and their time zone. The trains are sound without them."""
    try:
        table = feed.table("agency.txt", "agency_name")
    except InputError as error:
        feed.notes.append(tr("No agency is read. {cause}.", cause=str(error).removesuffix(".")))
        return (), ""
    agencies: dict[str, Agency] = {}
    for agency in map(Agency, *map(table.texts, _COLUMNS)):
        agencies.setdefault(agency.id, agency)
    zones = list(filter(None, dict.fromkeys(table.texts("agency_timezone"))))
    known = list(filter(zone_named, zones))
    if unknown := [zone for zone in zones if zone not in known]:
        feed.notes.append(tr("agency.txt: Unknown time zone {zones}.", zones=listing(unknown)))
    if len(known) > 1:
        text = "agency.txt has the time zones {zones}. All times are taken to be in the first."
        feed.notes.append(tr(text, zones=listing(known)))
    return tuple(agencies.values()), known[0] if known else ""
