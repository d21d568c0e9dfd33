"""The tracks of a map, with their switches, signals, stations and platforms."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import msgspec
import numpy as np

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.map.features import MapPlace, Marker, Platform, Way
from railgui.model.map.positions import packed_positions, unpacked_positions
from railgui.model.values import Flags, Floats, Ints

_LARGEST_BYTES = 1 << 30


@dataclass(frozen=True, eq=False)
class Tracks:
    """A map's content, in arrays. A node is a row of `positions`: its latitude and longitude.

    Way `w` has the tags `ways[w]`, and runs through `nodes[starts[w] : starts[w + 1]]`. Ways join
    where they share a node. `markers` are by node; a switch need not have one.
    """

    positions: Floats
    nodes: Ints
    starts: Ints
    ways: Sequence[Way]
    markers: Mapping[int, Marker] = field(default_factory=dict)
    places: Sequence[MapPlace] = ()
    platforms: Sequence[Platform] = ()

    def nodes_of(self, way: int) -> Ints:
        return self.nodes[self.starts[way] : self.starts[way + 1]]

    @cached_property
    def segments(self) -> tuple[Ints, Ints, Ints]:
        """For each straight piece of track: its first node, its second node, and its way."""
        way = np.repeat(np.arange(len(self.ways)), np.diff(self.starts))
        inside = np.flatnonzero(way[:-1] == way[1:])
        return self.nodes[inside], self.nodes[inside + 1], way[inside]

    def with_ways(self, kept: Flags) -> "Tracks":
        """Return a map of only the ways flagged, with their nodes numbered anew."""
        sizes = np.diff(self.starts)
        used, nodes = np.unique(self.nodes[np.repeat(kept, sizes)], return_inverse=True)
        number = np.full(len(self.positions), -1)
        number[used] = np.arange(len(used))
        return Tracks(
            self.positions[used],
            nodes,
            np.concatenate([[0], sizes[kept].cumsum()]),
            [self.ways[way] for way in np.flatnonzero(kept).tolist()],
            {int(number[node]): each for node, each in self.markers.items() if number[node] >= 0},
            self.places,
            self.platforms,
        )

    def over(self, other: "Tracks") -> "Tracks":
        """Return this map, with those ways of another that lie mostly outside it."""
        own = {position: node for node, position in enumerate(map(tuple, self.positions.tolist()))}

        def numbers(tracks: Tracks) -> Ints:
            return np.array([own.get(tuple(at), -1) for at in tracks.positions.tolist()], np.int64)

        shared = np.add.reduceat((numbers(other) >= 0)[other.nodes], other.starts[:-1])
        other = other.with_ways(shared <= np.diff(other.starts) / 2)
        is_new = (number := numbers(other)) < 0
        number[is_new] = len(self.positions) + np.arange(is_new.sum())
        return Tracks(
            np.vstack([self.positions, other.positions[is_new]]),
            np.concatenate([self.nodes, number[other.nodes]]),
            np.concatenate([self.starts, self.starts[-1] + other.starts[1:]]),
            [*self.ways, *other.ways],
            {int(number[node]): each for node, each in other.markers.items()} | dict(self.markers),
            list(dict.fromkeys([*self.places, *other.places])),
            list(dict.fromkeys([*self.platforms, *other.platforms])),
        )


class _Packed(msgspec.Struct):
    positions: bytes
    node_steps: bytes
    way_sizes: bytes
    way_tags: bytes  # indices into `tags`
    tags: list[Way]
    markers: dict[int, Marker]
    places: list[MapPlace]
    platforms: list[Platform]


@dataclass(frozen=True)
class TrackMap:
    """`Tracks` in the compressed form in which a project holds, saves and sends them."""

    packed: bytes

    @classmethod
    def of(cls, tracks: Tracks) -> "TrackMap":
        tags: dict[Way, int] = {}
        way_tags = np.array([tags.setdefault(way, len(tags)) for way in tracks.ways])
        numbers = np.diff(tracks.nodes, prepend=0), np.diff(tracks.starts), way_tags
        steps, sizes, indices = (each.astype("<i4").tobytes() for each in numbers)
        features = [*tags], dict(tracks.markers), [*tracks.places], [*tracks.platforms]
        content = _Packed(packed_positions(tracks.positions), steps, sizes, indices, *features)
        return cls(zlib.compress(msgspec.msgpack.encode(content), 3))

    @cached_property
    def tracks(self) -> Tracks:
        """The content, unpacked on first use. Damaged bytes raise InputError."""
        try:
            return _unpacked(self.packed)
        except (zlib.error, msgspec.DecodeError, ValueError, IndexError, RecursionError):
            raise InputError(tr("The map's tracks are damaged")) from None

    def __repr__(self) -> str:
        return f"<TrackMap of {len(self.packed)} bytes, checksum {zlib.crc32(self.packed):08x}>"

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return TrackMap, (self.packed,)  # without the unpacked arrays


def _unpacked(packed: bytes) -> Tracks:
    plain = zlib.decompressobj().decompress(packed, _LARGEST_BYTES)
    content = msgspec.msgpack.decode(plain, type=_Packed)
    positions = unpacked_positions(content.positions)
    steps, sizes, indices = (
        np.frombuffer(each, "<i4").astype(np.int64)
        for each in (content.node_steps, content.way_sizes, content.way_tags)
    )
    nodes = steps.cumsum()
    used = np.concatenate([nodes, np.fromiter(content.markers, float)])
    fit = len(sizes) == len(indices) and sizes.sum() == len(nodes) and (sizes >= 2).all()
    if not (fit and ((used >= 0) & (used < len(positions))).all()):
        raise ValueError("the ways and the nodes do not fit together")
    ways = [content.tags[index] for index in indices.tolist()]
    starts = np.concatenate([[0], sizes.cumsum()])
    return Tracks(
        positions, nodes, starts, ways, content.markers, content.places, content.platforms
    )
