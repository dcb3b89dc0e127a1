"""Lines of a shipment that give a volume and no sizes, as most lists of air waybills do."""

from __future__ import annotations

import math
from dataclasses import replace

from twin.domain.cargo import SIDES_CM
from twin.tables import Table

PALLET_CM, TALLEST_CM = (120.0, 100.0), 150.0


def with_sizes_from_volumes(table: Table) -> Table:
    rows = [row for row, m3 in enumerate(table.columns["volume_m3"]) if m3 and _lacks_sizes(table, row)]
    sides = {side: list(table.columns[side]) for side in SIDES_CM}
    for row in rows:
        piece_cm3 = 1e6 * table.columns["volume_m3"][row] / table.columns["count"][row]
        for side, cm in zip(SIDES_CM, _likely_shape(piece_cm3), strict=True):
            sides[side][row] = round(cm, 3)
    return replace(table, columns={**table.columns, **sides}) if rows else table


def _lacks_sizes(table: Table, row: int) -> bool:
    return not any(table.columns[name][row] for name in (*SIDES_CM, "product"))


def _likely_shape(cm3: float) -> tuple[float, float, float]:
    """A cube up to a metre wide, then a pallet that grows upwards, and then a longer and wider one."""
    if (side := math.cbrt(cm3)) <= PALLET_CM[1]:
        return side, side, side
    height = min(TALLEST_CM, cm3 / math.prod(PALLET_CM))
    wider = math.sqrt(cm3 / height / math.prod(PALLET_CM))
    return wider * PALLET_CM[0], wider * PALLET_CM[1], height
