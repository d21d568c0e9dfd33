"""Positions on the earth, and lines through them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railgui.errors import InputError
from railgui.i18n import tr
from railgui.model.values import Floats

Position = tuple[float, float]  # latitude and longitude, in degrees
UNITS_A_DEGREE = 10_000_000  # as OpenStreetMap stores them; a unit is about a centimetre

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 0.00669438


def packed_positions(positions: ArrayLike) -> bytes:
    """Return rows of latitude and longitude as 32-bit differences, which compress well."""
    units = np.rint(np.asarray(positions, float).reshape(-1, 2) * UNITS_A_DEGREE).astype("<i4")
    return bytes(np.diff(units, axis=0, prepend=np.zeros((1, 2), "<i4")).tobytes())


def unpacked_positions(packed: bytes) -> Floats:
    """Undo `packed_positions`. Raise InputError if the bytes are not positions."""
    if len(packed) % 8 == 0:
        steps = np.frombuffer(packed, "<i4").reshape(-1, 2)
        positions: Floats = steps.cumsum(axis=0, dtype="<i4") / UNITS_A_DEGREE
        if (np.abs(positions) <= (90, 180)).all():
            return positions
    raise InputError(tr("The positions are damaged"))


def offsets_m(origin: ArrayLike, positions: ArrayLike) -> Floats:
    """Return how many metres east and north of `origin` each position lies.

    `origin` is one position, or one for each. The error is under 0.1% within 100 km.
    """
    start, end = np.radians(np.asarray(origin, float)), np.radians(np.asarray(positions, float))
    middle = (start[..., 0] + end[..., 0]) / 2
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(middle) ** 2
    radius = _EQUATOR_RADIUS_M / np.sqrt(squeeze)
    turn = (end[..., 1] - start[..., 1] + np.pi) % (2 * np.pi) - np.pi
    north = (end[..., 0] - start[..., 0]) * radius * (1 - _ECCENTRICITY_SQUARED) / squeeze
    return np.stack([turn * radius * np.cos(middle), north], axis=-1)


def distances_m(first: ArrayLike, second: ArrayLike) -> Floats:
    """Return the distances between positions that are near each other."""
    distances: Floats = np.linalg.norm(offsets_m(first, second), axis=-1)
    return distances


@dataclass(frozen=True)
class Polyline:
    """A line through two or more positions. It is packed, so that it is cheap to copy."""

    packed: bytes

    def __post_init__(self) -> None:
        if len(self.packed) < 16:
            raise InputError(tr("A line on the map needs two points"))

    @classmethod
    def of(cls, positions: ArrayLike) -> "Polyline":
        return cls(packed_positions(positions))

    @property
    def positions(self) -> Floats:
        """A row of latitude and longitude for each point."""
        return unpacked_positions(self.packed)

    @property
    def metres(self) -> Floats:
        """How far along the line each point lies."""
        positions = self.positions
        return np.concatenate([[0.0], distances_m(positions[:-1], positions[1:]).cumsum()])

    def at(self, shares: ArrayLike) -> Floats:
        """Return the positions at these shares of the length, from 0 to 1."""
        metres = self.metres
        wanted = np.asarray(shares, float) * metres[-1]
        return np.stack([np.interp(wanted, metres, each) for each in self.positions.T], axis=-1)

    def cut(self, start: float, end: float) -> "Polyline":
        """Return the part between two shares of the length."""
        metres = self.metres
        inner = self.positions[(start * metres[-1] < metres) & (metres < end * metres[-1])]
        return Polyline.of(np.vstack([self.at(start), inner, self.at(end)]))

    def reversed(self) -> "Polyline":
        return Polyline.of(self.positions[::-1])

    def followed_by(self, other: "Polyline") -> "Polyline":
        return Polyline.of(np.vstack([self.positions, other.positions]))
