"""Dividing a station's tracks into the pieces that become the segments of its layout."""

from collections.abc import Iterator

from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphTrack,
    Mark,
    MarkKind,
    StationGraph,
    TrackEnd,
)

ENTRY_M = 200
_FARTHEST_HOME_SIGNAL_M = 800
_FARTHEST_STARTING_SIGNAL_M = 400  # beyond the end of its platform
_SHORTEST_M = 1.0


def stub_m(leg: TrackEnd) -> float:
    """Return how much of a line belongs to the layout: up to its home signal, and an entry."""
    signals = (m for m in leg.track.having(MarkKind.SIGNAL) if m.direction != leg.direction)
    places = (leg.distance_to(signal.start) for signal in signals)
    edges = (at for mark in leg.track.having(MarkKind.PLATFORM) for at in (mark.start, mark.end))
    inner = max(map(leg.distance_to, edges), default=0)
    return ENTRY_M + min(
        (m for m in places if 0 <= m - inner <= _FARTHEST_HOME_SIGNAL_M), default=inner
    )


def assume_signals(graph: StationGraph) -> int:
    """Add starting signals at platforms and home signals at entries, and return how many.

    None is added where the track has one for that direction already.
    """
    added = 0
    for leg in (leg for track in graph.tracks for leg in track.legs):
        track = leg.track
        signals = [m for m in track.having(MarkKind.SIGNAL) if m.direction == leg.direction]
        edges = [at for m in track.having(MarkKind.PLATFORM) for at in (m.start, m.end)]
        is_last = leg.far.node.is_end and not leg.far.node.is_open
        if signals or is_last:
            continue
        if edges:
            at = max(edges, key=leg.distance_to)
        elif leg.node.is_open and track.direction != -leg.direction:
            at = leg.distance_to(min(ENTRY_M, track.metres * 2 / 3))
        else:
            continue
        track.marks.append(Mark(MarkKind.SIGNAL, at, at, direction=leg.direction))
        added += 1
    return added


def divide(graph: StationGraph) -> None:
    """Split the tracks at their signals, and so that no piece is two platforms or entries."""
    for track in list(graph.tracks):
        _tidy_platforms(track)
        cuts: dict[float, set[int]] = {}
        for at, direction in _cuts(track):
            if track.metres >= 2 * _SHORTEST_M:
                at = min(max(round(at), _SHORTEST_M), track.metres - _SHORTEST_M)
                cuts.setdefault(at, set()).add(direction)
        places = sorted(cuts)
        for at, node in zip(places, graph.split(track, places), strict=True):
            node.signals = [leg for leg in node.legs if leg.direction in cuts[at]]


def fork_shared_entries(graph: StationGraph) -> None:
    """Give a line that divides outside the station a switch, and an entry for each neighbour."""
    for end in graph.nodes:
        while len(end.toward) > 1:
            leg = end.legs[0].far
            trunk = graph.add(GraphTrack(ENTRY_M, direction=leg.direction * leg.track.direction))
            branch = graph.add(GraphTrack(ENTRY_M, direction=trunk.direction))
            switch = graph.join(leg.far, TrackEnd(trunk, 0))
            switch.attach(TrackEnd(branch, 0), 1)
            for track, toward in ((trunk, end.toward[:-1]), (branch, end.toward[-1:])):
                track.nodes[1].end, track.nodes[1].toward = EndKind.OPEN, toward
            end = trunk.nodes[1]


def _tidy_platforms(track: GraphTrack) -> None:
    """Merge the platform edges that overlap, as on both sides of a track."""
    merged: list[Mark] = []
    for mark in sorted(track.having(MarkKind.PLATFORM), key=lambda each: each.start):
        if merged and (mark.start <= merged[-1].end or mark.name == merged[-1].name != ""):
            last = merged.pop()
            mark = last._replace(end=max(last.end, mark.end), name=last.name or mark.name)
        merged.append(mark)
    track.marks = [mark for mark in track.marks if mark.kind is not MarkKind.PLATFORM] + merged


def _cuts(track: GraphTrack) -> Iterator[tuple[float, int]]:
    """Yield each place at which to cut a track, with the direction of its signal or 0."""
    platforms = track.having(MarkKind.PLATFORM)
    signals = [(mark.start, mark.direction) for mark in track.having(MarkKind.SIGNAL)]
    cuts = [(at, way) for at, way in signals if not any(p.start < at < p.end for p in platforms)]
    for platform in platforms:
        # A platform is one segment, so a signal beside it moves to the end that it faces.
        for edge, direction in ((platform.start, -1), (platform.end, 1)):
            ahead = [(direction * (at - edge), way) for at, way in cuts]
            near = [way for gap, way in ahead if 0 <= gap <= _FARTHEST_STARTING_SIGNAL_M]
            beside = [way for at, way in signals if platform.start < at < platform.end]
            leg = TrackEnd(track, int(direction > 0))
            if direction in beside and direction not in near:
                cuts.append((edge, direction))
            elif not near and (
                leg.node.is_open
                or leg.distance_to(edge) > _FARTHEST_STARTING_SIGNAL_M
                or any(direction * (other.middle - platform.middle) > 0 for other in platforms)
            ):
                cuts.append((edge, 0))
    yield from cuts
    for leg in track.legs:
        if leg.node.is_open and not cuts:
            if track.metres > 3 * ENTRY_M:
                yield leg.distance_to(ENTRY_M), 0
            elif leg.far.node.is_open:
                yield leg.distance_to(track.metres / 3), 0
