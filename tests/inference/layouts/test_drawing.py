"""Any graph of tracks is drawn with exactly the moves that it has."""

import random
from collections import Counter
from itertools import combinations

from railgui.inference.layouts.building import layout_of
from railgui.inference.layouts.track_graph import (
    EndKind,
    GraphNode,
    GraphTrack,
    StationGraph,
    TrackEnd,
)
from railgui.model.station import drawing
from railgui.model.station.layout import Fitting
from railgui.model.station.topology import topology_of


def tangle(chance):
    """Return switches, crossings and ends that are joined at random. No two lengths are alike."""
    graph, places = StationGraph(), []
    nodes = [GraphNode(end=EndKind.BUFFER) for _ in range(chance.randint(2, 14))]
    for node in nodes:
        places += [
            (node, side) for side in chance.choice([(0,), (0, 1, 1), (0, 0, 1), (0, 0, 1, 1)])
        ]
    places += [(GraphNode(), 0)] * (len(places) % 2)
    chance.shuffle(places)
    for number, metres in enumerate(chance.sample(range(1, 300), len(places) // 2)):
        track = graph.add(GraphTrack(2 * metres))
        for end, (node, side) in enumerate(places[2 * number : 2 * number + 2]):
            node.attach(TrackEnd(track, end), side)
    for node in nodes:
        node.through = [chance.choice(legs) for legs in node.sides if legs]
        if len(node.legs) == 4:
            curves = [set(curve) for curve in zip(*node.sides, strict=True)]
            node.barred = chance.sample(curves, chance.randint(0, 2))
    return graph


def moves_of(graph):
    """Count the moves at switches and crossings, each as the lengths of its two tracks."""
    return Counter(
        frozenset((a.track.metres, b.track.metres))
        for node in graph.nodes
        for a, b in combinations(node.legs, 2)
        if node.side_of(a) != node.side_of(b) and {a, b} not in node.barred
    )


def drawn_moves(layout):
    """The same for a layout. A track that was halved to draw a ring counts as whole."""
    topology = topology_of(layout)
    metres = dict(topology.metres)
    for at, fitting in layout.fittings.items():
        if fitting is Fitting.JOINT:
            halves = [each.segment for each in topology.leaving[at].values()]
            metres |= dict.fromkeys(halves, metres[halves[0]] * 2)
    return Counter(
        frozenset(metres[topology.leaving[at][leg].segment] for leg in move)
        for at, moves in topology.moves.items()
        for move in moves
        if len(topology.leaving[at]) > 2
    )


def check(seed):
    graph = tangle(random.Random(seed))
    wanted = moves_of(graph)
    layout = layout_of(graph, str, [], has_platforms=False)
    assert drawn_moves(layout) == wanted
    assert drawing.draw(layout) == layout


def test_a_drawing_has_the_moves_of_its_graph_and_no_others():
    for seed in range(40):
        check(seed)
