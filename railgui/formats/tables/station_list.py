"""Parsing a list of stations and kilometres, as typed or pasted from a spreadsheet."""

import re

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.edits.lines import ListedStation
from railgui.model.validation import within
from railgui.model.values import parse_number, parse_whole

_NUMBER = r"[-−]?\d+(?:[.,]\d+)?"
_KM = rf"(?:km\s*)?(?P<km>{_NUMBER})(?:\s*km)?"
_CELLS = (
    re.compile(rf"(?P<name>[^\t]+?)\t+{_KM}(?:\t+(?P<tracks>\S+))?", re.IGNORECASE),
    re.compile(rf"{_KM}\t+(?P<name>[^\t]+?)(?:\t+(?P<tracks>\S+))?", re.IGNORECASE),
)
# With no separator, only the last number counts, as a name may end in one ("Post 12").
_WORDS = (
    re.compile(rf"(?P<name>.*?\D.*?)[\s,:]+{_KM}(?P<tracks>)", re.IGNORECASE),
    re.compile(rf"{_KM}[\s,:]+(?P<name>.+)(?P<tracks>)", re.IGNORECASE),
)


def parse_station_list(text: str) -> list[ListedStation]:
    """Read a station from each row: its name and kilometre in either order, then any tracks.

    Cells are separated by tabs, semicolons, or a comma and a space. A first row with no digit is
    skipped as a heading if it says "km".
    """
    rows = [(n, row.strip()) for n, row in enumerate(text.splitlines(), 1) if row.strip("\t ;,")]
    if rows and re.fullmatch(r"\D*\b(km|kilomet\w+)\b\D*", rows[0][1], re.IGNORECASE):
        del rows[0]
    stations = []
    for number, row in rows:
        with within(tr("Row {n}", n=number)):
            stations.append(_listed_station(row))
    if len(stations) < 2:
        raise InputError(tr("A line needs at least two stations, each on a row of its own"))
    return stations


def _listed_station(row: str) -> ListedStation:
    cells = re.sub(r" *[\t;] *|, +(?=[-−]?\d)", "\t", row).strip("\t")
    matches = (pattern.fullmatch(cells) for pattern in (_CELLS if "\t" in cells else _WORDS))
    match = next(filter(None, matches), None)
    if match is None:
        raise InputError(tr('"{text}" needs a name and a kilometre, such as Ash 12.5', text=row))
    tracks = parse_whole(match["tracks"]) if match["tracks"] else None
    return ListedStation(match["name"].strip(), parse_number(match["km"]), tracks)
