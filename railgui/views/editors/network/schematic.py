"""Lays out a network whose stations have no coordinates."""

from collections.abc import Sequence

import numpy as np

from railgui.model.infrastructure.network import Network, Station
from railgui.model.infrastructure.router import network_graph
from railgui.model.values import Floats

_ROUNDS = 120
_MOST_FITTED = 400  # stations
_PIVOTS = 40


def schematic_positions(network: Network) -> Floats:
    """Return a row of x and y for each station, fitted to the distances along the track."""
    if (size := len(network.stations)) < 2:
        return np.zeros((size, 2))
    if size <= _MOST_FITTED:
        return _upright(_embed(_distances(network, network.stations)))
    # Pivot MDS, which needs only the distances from a few stations.
    squares = _distances(network, network.stations[:: size // _PIVOTS]).T ** 2
    vectors, values, _ = np.linalg.svd(_centred(squares), full_matrices=False)
    points: Floats = vectors[:, :2] * np.sqrt(values[:2])
    return _upright(points)


def _distances(network: Network, origins: Sequence[Station]) -> Floats:
    """Return the shortest distances, with lengths compressed so that close stations stay apart."""
    import networkx as nx

    graph, found = network_graph(network), np.full((len(origins), len(network.stations)), np.nan)
    for row, origin in enumerate(origins):
        reached = nx.single_source_dijkstra_path_length(
            graph, origin.id, weight=lambda _a, _b, edge: edge["km"] ** 0.3
        )
        found[row, list(map(network.station_index, reached))] = list(reached.values())
    found[np.isnan(found)] = max(1.0, 0.6 * np.nanmax(found))  # between separate railways
    return found


def _centred(squares: Floats) -> Floats:
    centred: Floats = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    return centred


def _embed(distances: Floats) -> Floats:
    """Place points by classical multidimensional scaling, then stress majorisation."""
    size, squares = len(distances), distances**2
    values, vectors = np.linalg.eigh(-_centred(squares) / 2)
    points: Floats = vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
    points += np.random.default_rng(0).normal(0, 0.01, (size, 2))
    weights = 1 / np.where(distances > 0, squares, np.inf)
    for _ in range(_ROUNDS):
        apart = points[:, None] - points[None]
        lengths = np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        wanted = points[None] + apart * (distances / lengths)[..., None]
        points = (weights[..., None] * wanted).sum(axis=1) / weights.sum(axis=1)[:, None]
    return points


def _upright(points: Floats) -> Floats:
    """Rotate the points so that the long axis is vertical and the first station is above."""
    centred = points - points.mean(axis=0)
    turned: Floats = centred @ np.linalg.eigh(centred.T @ centred)[1]
    return -turned if turned[0, 1] > 0 else turned
