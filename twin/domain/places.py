"""Places on the map."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

EARTH_RADIUS_KM = 6371.0
HUB = "hub"


class Place(NamedTuple):
    """Coordinates may be absent where a distance matrix knows the name."""

    name: str
    lat: float | None
    lon: float | None


def great_circle_km(lat_a: Any, lon_a: Any, lat_b: Any, lon_b: Any) -> Any:
    """The haversine distance, of numbers or of arrays that broadcast."""
    north, east = np.radians(lat_b - lat_a), np.radians(lon_b - lon_a)
    shrink = np.cos(np.radians(lat_a)) * np.cos(np.radians(lat_b))
    chord = np.square(np.sin(north / 2)) + shrink * np.square(np.sin(east / 2))  # ** rounds numbers and arrays apart
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
