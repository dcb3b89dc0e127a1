"""Closing the gaps of a layout along one axis."""

from __future__ import annotations

import numpy as np

from twin.optimise.jit import kernel
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.stowage.arrays import TOLERANCE, Flags, Ints


def pushed(instance: Instance, layout: Layout, axis: int) -> Layout:
    """Each piece shifted towards 0 as far as those in line allow: a longest path in the interval graph."""
    fixed = len(instance.hold.keep_clear)
    bounds = np.concatenate([instance.hold.keep_clear, instance.bounds_of(layout)])
    ranking = np.argsort(bounds[:, axis], kind="stable")
    faces = np.ascontiguousarray(bounds[ranking].reshape(-1, 2, 3).T[[axis, axis - 1, axis - 2]])
    _push(faces, ranking >= fixed)
    bounds[ranking, axis] = faces[0, 0]
    return Layout(layout.turns, bounds[fixed:, :3].copy())


@kernel
def _push(faces: Ints, movable: Flags) -> None:
    """faces[axis, low or high, cuboid] are sorted along axis 0, which is the one to push along."""
    for one in range(len(movable)):
        u0, u1 = faces[1, 0, one] + TOLERANCE, faces[1, 1, one] - TOLERANCE
        v0, v1 = faces[2, 0, one] + TOLERANCE, faces[2, 1, one] - TOLERANCE
        edge = 0
        for other in range(one):
            in_u = (faces[1, 0, other] < u1) & (faces[1, 1, other] > u0)
            in_v = (faces[2, 0, other] < v1) & (faces[2, 1, other] > v0)
            edge = max(edge, faces[0, 1, other] * (in_u & in_v))
        if movable[one]:
            faces[0, 0, one], faces[0, 1, one] = edge, edge + faces[0, 1, one] - faces[0, 0, one]
