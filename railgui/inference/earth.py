"""Positions on the earth, as (x, y, z) in kilometres from its centre.

That works at any latitude and across the date line.
"""

import numpy as np

from railgui.model.values import Floats

EARTH_RADIUS_KM = 6371.0088


def points_at(degrees: Floats) -> Floats:
    """Convert rows of (latitude, longitude) in degrees to points."""
    latitude, longitude = np.radians(degrees).T
    across = np.cos(latitude)
    axes = [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    points: Floats = EARTH_RADIUS_KM * np.column_stack(axes)
    return points
