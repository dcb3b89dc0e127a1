"""Putting a block's solids behind the placed ones, and the weight that they would pass down."""

from __future__ import annotations

from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.tables import FAR, TOLERANCE, Array, Cuboid, Record, shared


@lean_kernel
def stage(rules: Record, kinds: Array, parts: Array, block: Record, spot: Cuboid, solids: Array, count: int) -> int:
    """Write the block's solids from `count` on, and return where they end.

    Where tops have limits each column is a solid, since a column passes weight on as one piece does.
    """
    if not rules.itemised:
        whole = solids[count]
        whole.x0, whole.y0, whole.z0, whole.x1, whole.y1, whole.z1 = spot
        whole.most_x1 = FAR
        return count + 1
    for index in range(block.first_part, block.end_part):
        part = parts[index]
        kind = kinds[part.kind]
        nx, ny = (1, 1) if rules.fragile else (part.nx, part.ny)
        for along in range(0, part.nx, nx):
            for across in range(0, part.ny, ny):
                solid = solids[count]
                solid.x0, solid.y0 = spot.x0 + part.x + along * part.dx, spot.y0 + part.y + across * part.dy
                solid.x1, solid.y1 = solid.x0 + nx * part.dx, solid.y0 + ny * part.dy
                solid.z0, solid.z1 = spot.z0 + part.z, spot.z0 + part.z + part.nz * part.dz
                solid.section, solid.kind, solid.nx, solid.ny, solid.nz = kind.section, part.kind, nx, ny, part.nz
                solid.spare_kg = kind.max_top_kg - (part.nz - 1) * kind.kg
                solid.most_x1 = max(solid.x1, solids[count - 1].most_x1 if count else 0)
                solid.most_section = max(solid.section, solids[count - 1].most_section if count else 0)
                count += 1
    return count


@lean_kernel
def can_bear(kinds: Array, solids: Array, count: int, end: int, added_kg: Array, commit: bool) -> bool:
    """Whether no top is overloaded by solids[count:end]. With `commit`, their weight is booked.

    No solid may slide in under another, so weight only ever passes to earlier solids.
    """
    bears, lowest = True, count
    for index in range(count, end):
        bears = bears and _find_supports(solids, index)
    for index in range(end - 1 if bears else -1, -1, -1):
        if index < lowest:
            break
        solid, passed_kg = solids[index], added_kg[index]
        added_kg[index] = 0.0
        if passed_kg > 0:
            bears = bears and passed_kg <= solid.spare_kg + 1e-7
            solid.spare_kg -= passed_kg if commit else 0.0
        if index >= count:
            passed_kg += solid.nz * kinds[solid.kind].kg
        if passed_kg > 0 and bears:
            _pass_down(solids, solid, passed_kg, added_kg)
            lowest = min(lowest, solid.first_support)
    return bears


@lean_kernel
def _shared_area(one: Record, other: Record) -> float:
    return 1.0 * shared(one.x0, one.x1, other.x0, other.x1) * shared(one.y0, one.y1, other.y0, other.y1)


@lean_kernel
def _find_supports(solids: Array, index: int) -> bool:
    """Note the range of solids that this one rests on; false if one would rest on it."""
    solid = solids[index]
    solid.first_support, solid.last_support = index, -1
    for earlier in range(index - 1, -1, -1):
        other = solids[earlier]
        if other.most_x1 <= solid.x0:
            break
        if abs(other.z1 - solid.z0) <= TOLERANCE and _shared_area(solid, other):
            solid.first_support, solid.last_support = earlier, max(solid.last_support, earlier)
        elif abs(other.z0 - solid.z1) <= TOLERANCE and _shared_area(solid, other):
            return False
    return True


@lean_kernel
def _pass_down(solids: Array, solid: Record, kg: float, added_kg: Array) -> None:
    resting = 0.0
    for index in range(solid.first_support, solid.last_support + 1):
        if abs(solids[index].z1 - solid.z0) <= TOLERANCE:
            resting += _shared_area(solid, solids[index])
    for index in range(solid.first_support, solid.last_support + 1):
        if abs(solids[index].z1 - solid.z0) <= TOLERANCE:
            added_kg[index] += kg * _shared_area(solid, solids[index]) / resting
