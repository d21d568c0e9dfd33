"""railML's timing points (ocps) as stations, with their coordinates and their time zone."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from xml.etree.ElementTree import Element

from railgui.errors import InputError
from railgui.formats.common.draft import Draft
from railgui.formats.common.faults import Faults
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.railml.document import place_of
from railgui.i18n import listing, tr
from railgui.model.timetable.feed_ids import zone_named
from railgui.model.values import parse_number

Position = tuple[float, float]  # latitude and longitude

_OCPS = ".//operationControlPoints/ocp"
_WGS_84 = "4326"


def add_stations(root: Element, draft: Draft, faults: Faults) -> dict[str, int]:
    """Add the stations, and return the id of each ocp's.

    Some tools put the code in the name, and the real name in the description.
    """
    ocps: dict[str, Element] = {}
    for ocp in root.iterfind(_OCPS):
        if ocps.setdefault(ocp.get("id", ""), ocp) is not ocp:
            text = tr("{place} is left out: another has the same id.", place=place_of(ocp))
            faults.add(tr("faults of timing points"), text)
    positions, ids = _positions(root, ocps, draft.notes, faults), {}
    for key, ocp in ocps.items():
        # "abbrevation" is railML's own spelling.
        name, codes = ocp.get("name", "").strip(), (ocp.get("code"), ocp.get("abbrevation"))
        if not name or name in codes:
            name = ocp.get("description", "").strip() or name or key.strip() or "?"
        if normalised_name(name) in draft.stations:
            name = f"{name} ({key})"
        ids[key] = draft.station(name)
        if key in positions:
            station, (north, east) = draft.stations[normalised_name(name)], positions[key]
            draft.stations[normalised_name(name)] = replace(station, latitude=north, longitude=east)
    return ids


def time_zone_of(root: Element, notes: list[str]) -> str:
    """Return the time zone of the timing points, or "" if they name none."""
    named = dict.fromkeys(ocp.get("timezone", "").strip() for ocp in root.iterfind(_OCPS))
    zones = list(filter(zone_named, filter(None, named)))
    if len(zones) > 1:
        text = "The timing points have the time zones {zones}. Times are not converted."
        notes.append(tr(text, zones=listing(zones)))
    return zones[0] if zones else ""


def _positions(
    root: Element, ocps: dict[str, Element], notes: list[str], faults: Faults
) -> dict[str, Position]:
    """Read the coordinates. Those in no named system may be a drawing's, and are then left out."""
    usual = next((each.get("default", "") for each in root.iter("epsgCode")), "")
    converter = cache(_converter)
    found, unnamed = {}, {}
    for key, ocp in ocps.items():
        if (point := ocp.find("geoCoord")) is None:
            continue
        try:
            text = point.get("coord", "")
            if len(numbers := list(map(parse_number, text.split()))) < 2:
                raise InputError(tr('"{text}" is not two coordinates', text=text))
            if not (system := point.get("epsgCode", usual).strip()):
                unnamed[key] = numbers[0], numbers[1]
            elif not _is_on_earth(position := converter(system)(*numbers[:2])):
                raise InputError(tr('"{text}" is no place on earth', text=text))
            elif any(position):
                found[key] = round(position[0], 7), round(position[1], 7)
        except InputError as error:
            text = "{place}: The coordinates are ignored: {cause}."
            faults.add(tr("faults of timing points"), tr(text, place=place_of(ocp), cause=error))
    if not unnamed:
        return found
    if all(map(_is_on_earth, unnamed.values())) and not any(0 in each for each in unnamed.values()):
        notes.append(tr("Coordinates without an epsgCode are taken as latitude and longitude."))
        return found | unnamed
    notes.append(tr("Coordinates that have no epsgCode, and are not degrees, are ignored."))
    return found


def _is_on_earth(position: Position) -> bool:
    return abs(position[0]) <= 90 and abs(position[1]) <= 180


def _converter(system: str) -> Callable[[float, float], Position]:
    """Return the function that gives the position of coordinates, in the system's own order."""
    if system.upper().endswith("CRS84"):
        return lambda east, north: (north, east)
    code = found[0] if (found := re.search(r"\d+$", system, re.ASCII)) else ""
    if code == _WGS_84:
        return lambda north, east: (north, east)
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(f"EPSG:{code}", f"EPSG:{_WGS_84}")
    except ProjError:
        raise InputError(tr('the epsgCode "{text}" is unknown', text=system)) from None
    return lambda first, second: transformer.transform(first, second)
