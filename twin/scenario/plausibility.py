"""Warnings for values that are possible but look like a mistake."""

from __future__ import annotations

from typing import Any

import numpy as np

from twin.domain.places import great_circle_km
from twin.tables import Table

STEEL_KG_M3 = 7850
AIR_KG_M3 = 1.2
NEAR_KM = 100
FAR_KM = 500


def rows_where(mask: Any) -> list[int]:
    return [int(row) for row in np.flatnonzero(mask)]


def doubt_sizes(table: Table) -> None:
    """Pieces that are denser than steel or lighter than air point to a wrong unit."""
    length, width, height, kg = (
        np.array(table.columns[name], float) for name in ("length_cm", "width_cm", "height_cm", "weight_kg")
    )
    with np.errstate(all="ignore"):
        density = kg / (length * width * height / 1e6)

    def piece(row: int) -> str:
        return f"a piece of {length[row]:g} x {width[row]:g} x {height[row]:g} cm and {kg[row]:g} kg"

    remedy = "Check the units, and that the weight is for one piece."
    table.doubt(rows_where(density > STEEL_KG_M3), lambda row: f"{piece(row)} is denser than steel. {remedy}")
    table.doubt(rows_where((density < AIR_KG_M3) & (kg > 0)), lambda row: f"{piece(row)} is lighter than air. {remedy}")


def doubt_coordinates(table: Table, hub_lat: float, hub_lon: float) -> None:
    """Customers far from the hub, above all those who would be near it with latitude and longitude exchanged."""
    lat, lon = (np.array(table.columns[name], float) for name in ("lat", "lon"))
    km, km_exchanged = great_circle_km(hub_lat, hub_lon, lat, lon), great_circle_km(hub_lat, hub_lon, lon, lat)
    exchanged = (km > NEAR_KM) & (km_exchanged < km / 5)
    table.doubt(
        rows_where(exchanged),
        lambda row: (
            f"the customer is {km[row]:,.0f} km from the hub, but {km_exchanged[row]:,.0f} km with latitude and "
            "longitude exchanged. Check lat and lon, here and at the hub."
        ),
    )
    table.doubt(
        rows_where((km > FAR_KM) & ~exchanged),
        lambda row: f"the customer is {km[row]:,.0f} km from the hub. Check lat and lon, here and at the hub.",
    )
