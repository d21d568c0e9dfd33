"""Computes the positions of stations on the network map."""

import numpy as np

from railgui.model.infrastructure.network import Network
from railgui.model.infrastructure.router import network_graph
from railgui.model.values import Floats

_ROUNDS = 120


def map_positions(network: Network) -> Floats:
    """Return a row of x and y for each station.

    Geographic coordinates are used if every station has them. Otherwise the positions are fitted to
    the distances along the track.
    """
    stations = network.stations
    known = [(s.longitude, s.latitude) for s in stations if None not in (s.longitude, s.latitude)]
    if len(known) == len(stations):
        east, north = np.array(known, float).reshape(-1, 2).T
        return np.column_stack((east * np.cos(np.radians(north.mean() if known else 0)), -north))
    return _upright(_embed(_distances(network))) if len(stations) > 1 else np.zeros((1, 2))


def _distances(network: Network) -> Floats:
    """Return all shortest distances, with lengths compressed so close stations stay apart."""
    import networkx as nx

    graph, size = network_graph(network), len(network.stations)
    found = np.full((size, size), np.nan)
    for origin, reached in nx.all_pairs_dijkstra_path_length(
        graph, weight=lambda _a, _b, e: e["km"] ** 0.3
    ):
        found[network.station_index(origin), list(map(network.station_index, reached))] = list(
            reached.values()
        )
    found[np.isnan(found)] = max(1.0, 0.6 * np.nanmax(found))  # between separate railways
    return found


def _embed(distances: Floats) -> Floats:
    """Place points by classical multidimensional scaling, then stress majorisation."""
    size, squares = len(distances), distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points: Floats = vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
    points += np.random.default_rng(0).normal(0, 0.01, (size, 2))
    weights = 1 / np.where(distances > 0, squares, np.inf)
    for _ in range(_ROUNDS if size < 500 else 10):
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
