"""Reading stations' coordinates from a table, to complete a feed before it is written."""

from pathlib import Path

from railgui.errors import InputError
from railgui.formats.common.railway.station_names import normalised_name
from railgui.formats.common.source import Source
from railgui.formats.common.tabular.table import read_csv
from railgui.i18n import tr
from railgui.model.infrastructure.network import Network
from railgui.model.values import parse_number

_OWN_COLUMNS = ("station", "latitude", "longitude")
_GTFS_COLUMNS = ("stop_name", "stop_lat", "stop_lon")


def read_coordinates(path: Path, network: Network) -> dict[int, tuple[float, float]]:
    """Return the position of each station that a CSV file names, by its id.

    The columns are station, latitude and longitude, or those of a feed's stops.txt.
    """
    source = Source(path)
    columns = _GTFS_COLUMNS if b"stop_lat" in source.head else _OWN_COLUMNS
    table = read_csv(source.file, columns, source.decoder([]))
    ids = {normalised_name(station.name): station.id for station in network.stations}
    found: dict[int, tuple[float, float]] = {}
    for row, (name, *degrees) in enumerate(zip(*map(table.texts, columns), strict=True)):
        if (key := ids.get(normalised_name(name))) is not None and any(degrees):
            try:
                found.setdefault(key, (parse_number(degrees[0]), parse_number(degrees[1])))
            except InputError as error:
                raise table.error(row, error) from None
    if not found:
        raise InputError(tr("{name} has coordinates for none of the stations", name=source.name))
    return found
