"""Warnings for values that are possible but look like a mistake."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from twin.domain.errors import InputWarning
from twin.domain.places import great_circle_km
from twin.scenario.tables import Table

STEEL_KG_M3 = 7850
AIR_KG_M3 = 1.2
FAR_KM = 1000
NEAR_KM = 100


def doubt_sizes(table: Table) -> None:
    """Pieces that are denser than steel or lighter than air point to a wrong unit."""
    length, width, height, kg = (
        np.array(table.columns[name], float) for name in ("length_cm", "width_cm", "height_cm", "weight_kg")
    )
    with np.errstate(all="ignore"):
        density = kg / (length * width * height / 1e6)
    remedy = "Check the units, and that the weight is for one piece."
    if len(rows := np.flatnonzero(density > STEEL_KG_M3)):
        _warn(table, rows.tolist(), f"the piece has {density[rows[0]]:,.0f} kg per m3, more than steel. {remedy}")
    if len(rows := np.flatnonzero((density < AIR_KG_M3) & (kg > 0))):
        _warn(table, rows.tolist(), f"the piece has {density[rows[0]]:.2g} kg per m3, less than air. {remedy}")


def doubt_coordinates(table: Table, hub_lat: float, hub_lon: float) -> None:
    """Customers far from the hub, above all those who would be near it with latitude and longitude exchanged."""
    lat, lon = (np.array(table.columns[name], float) for name in ("lat", "lon"))
    km, km_exchanged = great_circle_km(hub_lat, hub_lon, lat, lon), great_circle_km(hub_lat, hub_lon, lon, lat)
    exchanged = (km > NEAR_KM) & (km_exchanged < km / 5)
    if len(rows := np.flatnonzero(exchanged)):
        _warn(
            table,
            rows.tolist(),
            f"the customer is {km[rows[0]]:,.0f} km from the hub, but {km_exchanged[rows[0]]:,.0f} km with latitude "
            "and longitude exchanged. Swap them if they are, here or at the hub.",
        )
    if len(rows := np.flatnonzero((km > FAR_KM) & ~exchanged)):
        _warn(
            table, rows.tolist(), f"the customer is {km[rows[0]]:,.0f} km from the hub. Check the coordinates of both."
        )


def _warn(table: Table, rows: Sequence[int], doubt: str) -> None:
    others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    warnings.warn(f"{table.place(rows[0])}{others}: {doubt}", InputWarning, stacklevel=3)
