"""Streaming .osm and .osm.pbf files through osmium.

The first pass takes the railway's ways and tagged nodes, and the second the positions of those
ways' nodes. Nothing else is kept, so memory does not grow with the roads and houses in a file.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.osm import NODE, WAY

from railgui.formats.osm.collector import Collector, packed_units
from railgui.formats.osm.pbf_blocks import block_offsets
from railgui.formats.osm.tags import WANTED
from railgui.model.values import Ints
from railgui.progress import counted, reached, step

_BATCHES = 100
_MOST_BLOCKS = 100  # in a batch; a block has some thousand objects
_WIDEST_FILTER = 1 << 29  # osmium's filter takes a bit for every id in its range
_BYTES_AN_OBJECT = {"osm": 150, "osm.gz": 18, "osm.bz2": 13}  # roughly, for the progress alone
_REPORT_EVERY = 4096


def read_xml(path: Path, form: str, collector: Collector) -> None:
    """Read a file whose `form` is osm, osm.gz or osm.bz2."""

    def objects(kinds: Any, expected: float) -> Iterator[Any]:
        for count, each in enumerate(osmium.FileProcessor(osmium.io.File(path, form), kinds)):
            if count % _REPORT_EVERY == 0:
                reached(count / expected)
            yield each

    nodes = 0
    with step(0, 0.6):
        for each in objects(NODE | WAY, 1 + path.stat().st_size / _BYTES_AN_OBJECT[form]):
            nodes += each.is_node()
            if "railway" in each.tags or "public_transport" in each.tags:
                _add(each, collector)
    with step(0.6, 1):
        if len(wanted := collector.unlocated()):
            _locate(objects(NODE, 1 + nodes), set(wanted.tolist()), collector)


def read_pbf(path: Path, collector: Collector) -> None:
    """Read a PBF file, in batches of its blocks."""
    with step(0, 0.1):
        file = _Blocks(path)
    with step(0.1, 0.5):
        for batch in counted(file.batches):
            for each in file.objects(batch, NODE | WAY, osmium.filter.TagFilter(*WANTED)):
                _add(each, collector)
    with step(0.5, 0.95):
        _locate_in_order(file, collector)
    if not file.is_sorted and (wanted := set(collector.unlocated().tolist())):
        with step(0.95, 1):
            for batch in counted(file.batches):
                _locate(file.objects(batch, NODE), wanted, collector)


def _locate_in_order(file: "_Blocks", collector: Collector) -> None:
    """Look for each node in the batch that holds it if the file is sorted by id, as most are."""
    wanted = collector.unlocated()
    if not len(wanted):
        return
    firsts = [(batch, file.first_node(batch)) for batch in file.batches]
    batches = [batch for batch, first in firsts if first is not None]
    starts = [first for _, first in firsts if first is not None]
    shares = np.split(wanted, wanted.searchsorted(starts[1:]))
    for batch, ids in counted(list(zip(batches, shares, strict=False))):
        if len(ids):
            _locate(file.objects(batch, NODE, *_filter_for(ids)), set(ids.tolist()), collector)


def _filter_for(ids: Ints) -> list[Any]:
    is_narrow = 0 <= ids[0] <= ids[-1] < 1 << 40 and ids[-1] - ids[0] < _WIDEST_FILTER
    return [osmium.filter.IdFilter(ids.tolist())] if is_narrow else []


def _add(each: Any, collector: Collector) -> None:
    tags = dict(each.tags)
    if each.is_node():
        collector.add_point(tags, packed_units(each.location.y, each.location.x))
    else:
        collector.add_way(tags, ((node.ref, packed_units(node.y, node.x)) for node in each.nodes))


def _locate(nodes: Iterator[Any], wanted: set[int], collector: Collector) -> None:
    for node in nodes:
        if node.id in wanted:
            location = node.location
            collector.locate(node.id, packed_units(location.y, location.x))


class _Blocks:
    """A PBF file as batches of blocks, each of which osmium can read alone after the header.

    A batch is the offsets at which its blocks start, and that of its end.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._pool = path, osmium.io.ThreadPool()
        offsets = block_offsets(path)
        self._header = self._bytes(0, offsets[1])
        size = min(1 + len(offsets) // _BATCHES, _MOST_BLOCKS)
        self.batches = [offsets[at : at + size + 1] for at in range(1, len(offsets) - 1, size)]
        header = osmium.FileProcessor(osmium.io.FileBuffer(self._header, "pbf")).header
        self.is_sorted = header.get("sorting") == "Type_then_ID"

    def objects(self, batch: Sequence[int], kinds: Any, *filters: Any) -> Iterator[Any]:
        content = osmium.io.FileBuffer(self._header + self._bytes(batch[0], batch[-1]), "pbf")
        with osmium.io.Reader(content, kinds, thread_pool=self._pool) as reader:
            yield from osmium.OsmFileIterator(reader, *filters)

    def first_node(self, batch: Sequence[int]) -> int | None:
        return next((node.id for node in self.objects(batch[:2], NODE)), None)

    def _bytes(self, start: int, end: int) -> bytes:
        with self._path.open("rb") as stream:
            stream.seek(start)
            return stream.read(end - start)
