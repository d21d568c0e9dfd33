"""Reading Overpass JSON and GeoJSON, one object at a time."""

from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Raw, Struct

from railgui.errors import InputError
from railgui.formats.osm.collector import UNKNOWN, Collector, packed_degrees
from railgui.formats.osm.tags import Tags
from railgui.i18n import tr
from railgui.progress import counted

_Id = Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]


class _Point(Struct, gc=False):
    lat: float | None = None
    lon: float | None = None


class _Element(_Point, gc=False):
    """An object of Overpass. `out geom` gives a way its `geometry`, and `out center` a `center`."""

    type: str = ""
    id: _Id = 0
    tags: dict[str, Any] | None = None
    nodes: list[_Id] = []
    geometry: list[_Point | None] = []
    center: _Point | None = None


class _Geometry(Struct, gc=False):
    type: str = ""
    coordinates: Raw = Raw(b"[]")
    geometries: "list[_Geometry]" = []


class _Feature(Struct, gc=False):
    geometry: _Geometry | None = None
    properties: dict[str, Any] | None = None


class _Document(Struct):
    elements: list[Raw] = []
    features: list[Raw] = []
    remark: str = ""


_Line = list[list[float]]


def read_json(content: Any, collector: Collector) -> None:
    """Hand the objects of a file to the collector. `content` is any buffer of UTF-8."""
    document = msgspec.json.decode(content, type=_Document | list[Raw])
    if isinstance(document, list):  # the elements alone, as some programs save them
        document = _Document(document)
    if "runtime error" in document.remark:
        raise InputError(tr("Overpass did not finish its answer: {cause}", cause=document.remark))
    objects = document.elements or document.features
    decode = msgspec.json.Decoder(_Element if document.elements else _Feature, strict=False).decode
    for number, raw in enumerate(counted(objects), 1):
        try:
            if isinstance(each := decode(raw), _Element):
                _add_element(each, collector)
            elif isinstance(each, _Feature) and each.geometry and each.properties:
                _add_geometry(each.geometry, _tags(each.properties), collector)
        except msgspec.ValidationError as error:
            text = "Object {number} has a wrong value: {cause}"
            raise InputError(tr(text, number=number, cause=error)) from None


def _add_element(element: _Element, collector: Collector) -> None:
    tags = _tags(element.tags or {})
    if element.lat is not None:  # a node
        position = packed_degrees(element.lat, element.lon)
        collector.locate(element.id, position)
        if tags:
            collector.add_point(tags, position)
    elif element.center and not element.geometry and tags.get("railway") in ("station", "halt"):
        collector.add_point(tags, packed_degrees(element.center.lat, element.center.lon))
    elif element.type == "way":
        positions = [packed_degrees(at.lat, at.lon) if at else UNKNOWN for at in element.geometry]
        collector.add_way(tags, zip_longest(element.nodes, positions, fillvalue=UNKNOWN))


def _add_geometry(geometry: _Geometry, tags: Tags, collector: Collector) -> None:
    for part in geometry.geometries:
        _add_geometry(part, tags, collector)
    for line in _lines(geometry):
        positions = [packed_degrees(at[1], at[0]) if len(at) > 1 else UNKNOWN for at in line]
        if UNKNOWN in positions and "railway" in tags and any(len(at) > 1 for at in line):
            raise InputError(tr("The coordinates are not longitudes and latitudes (WGS 84)"))
        if geometry.type.endswith("Point"):
            for position in positions:
                collector.add_point(tags, position)
        else:
            collector.add_way(tags, ((UNKNOWN, position) for position in positions))


def _lines(geometry: _Geometry) -> Iterator[_Line]:
    """Yield a geometry's lists of coordinates. Of a polygon, that is the outer ring."""
    decode, raw = partial(msgspec.json.decode, strict=False), geometry.coordinates
    match geometry.type:
        case "Point":
            yield [decode(raw, type=list[float])]
        case "LineString" | "MultiPoint":
            yield decode(raw, type=_Line)
        case "MultiLineString":
            yield from decode(raw, type=list[_Line])
        case "Polygon":
            yield from decode(raw, type=list[_Line])[:1]
        case "MultiPolygon":
            yield from (rings[0] for rings in decode(raw, type=list[list[_Line]]) if rings)


def _tags(properties: dict[str, Any]) -> Tags:
    """Return tags as text. Some converters put them under "tags", or write numbers as numbers."""
    if isinstance(inner := properties.get("tags"), dict):
        properties = inner
    return {
        key: value if isinstance(value, str) else f"{value:g}"
        for key, value in properties.items()
        if isinstance(value, str) or (isinstance(value, int | float) and abs(value) < 1e6)
    }
