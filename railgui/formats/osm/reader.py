"""Telling the forms of an extract apart, and reading its railway."""

import bz2
import gzip
import re
import zlib
from pathlib import Path

import msgspec

from railgui.errors import InputError
from railgui.formats.common.source import Source
from railgui.formats.common.text.text_encoding import unicode_encoding
from railgui.formats.osm.collector import Collector
from railgui.formats.osm.json_files import read_json
from railgui.i18n import tr
from railgui.model.map.track_map import Tracks
from railgui.model.validation import within
from railgui.progress import step

CREDIT = "© OpenStreetMap contributors, ODbL"

_XML = re.compile(r"\s*(<\?.*?\?>\s*|<!--.*?-->\s*)*+<osm[\s>]", re.DOTALL)
_JSON = re.compile(
    r'"(elements|features)"\s*:\s*\[|"osm3s"|"FeatureCollection"|"type"\s*:\s*"(node|way)"'
)
_ENDINGS = {
    ".pbf": "pbf",
    ".osm": "osm",
    ".osm.gz": "osm.gz",
    ".osm.bz2": "osm.bz2",
    ".geojson": "json",
    ".overpass.json": "json",
}


def recognises(source: Source) -> bool:
    """Whether the source is an extract, even a damaged one."""
    return _form(source) is not None


def read_tracks(source: Source) -> Tracks:
    """Return the railway in an extract. Raise InputError if it has none."""
    if (form := _form(source)) is None:
        text = "{name} is not a map: an .osm or .osm.pbf file, Overpass JSON or GeoJSON"
        raise InputError(tr(text, name=source.name))
    if not source.head:
        raise InputError(tr("{name} is empty", name=source.name))
    collector = Collector()
    with within(source.name), step(0, 0.9):
        try:
            _collect(source, form, collector)
        except InputError:
            raise
        except OSError as error:
            raise InputError(error.strerror or str(error)) from None
        # osmium raises whichever of these is nearest to the exception of its C++ code.
        except (RuntimeError, ValueError, IndexError, OverflowError) as error:
            text = "The file is damaged or cut short ({cause})"
            raise InputError(tr(text, cause=error)) from None
    tracks = collector.tracks()
    if not tracks.ways:
        text = "{name} has no railway: no way is tagged railway=rail, light_rail, narrow_gauge or "
        text += "subway"
        if collector.has_ways:
            text = "{name} has tracks, but not their nodes. Ask Overpass for them with `out geom`"
        raise InputError(tr(text, name=source.name))
    return tracks


def _collect(source: Source, form: str, collector: Collector) -> None:
    if form == "json":
        content, encoding = source.file.read(), unicode_encoding(source.head)
        if not content.startswith((b"{", b"[")) or b"\0" in source.head:
            content = content.decode(encoding).encode()
        try:
            read_json(content, collector)
        except msgspec.DecodeError as error:
            raise ValueError(str(error)) from None
        return
    from osmium import InvalidLocationError

    from railgui.formats.osm.osmium_files import read_pbf, read_xml

    try:
        if form == "pbf":
            read_pbf(source.path, collector)
        else:
            read_xml(source.path, form, collector)
    except InvalidLocationError as error:
        raise ValueError(str(error)) from None


def _form(source: Source) -> str | None:
    """Return pbf, osm, osm.gz, osm.bz2 or json, by the content, or else by the ending."""
    head = source.head
    if source.is_folder or source.is_zip:
        return None
    if head[4:15] == b"\n\tOSMHeader":
        return "pbf"
    for form, magic in (("osm.gz", b"\x1f\x8b"), ("osm.bz2", b"BZh")):
        if head.startswith(magic) and _XML.match(_unpacked_head(source.path, form)):
            return form
    text = head.decode(unicode_encoding(head), "replace")
    if _XML.match(text):
        return "osm"
    if text.lstrip().startswith(("{", "[")) and _JSON.search(text):
        return "json"
    return next((form for end, form in _ENDINGS.items() if source.name.lower().endswith(end)), None)


def _unpacked_head(path: Path, form: str) -> str:
    try:
        with gzip.open(path) if form == "osm.gz" else bz2.open(path) as stream:
            return stream.read(4096).decode("utf-8-sig", "replace")
    except (OSError, EOFError, zlib.error):
        return ""
