"""The optimum for a handful of shipments, by dynamic programming over their subsets.

A subset is a bit mask. After ULD j, the table holds the least cost of each subset in the ULDs up to j, or rolled.
"""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.consolidation.instance import ROLLED, Flags, Floats, Instance, Ints
from twin.optimise.jit import kernel

STEPS_PER_EFFORT = 600_000
STEPS_PER_CELL = 20  # building the table of charges
MOST_CELLS = 2**22


def most_shipments(uld_count: int, effort: float) -> int:
    """How many shipments the effort and the memory allow."""
    count = 0
    while uld_count * 2 ** (count + 1) <= MOST_CELLS and effort_for(uld_count, count + 1) <= effort:
        count += 1
    return count


def effort_for(uld_count: int, shipment_count: int) -> float:
    return float(uld_count * (3**shipment_count + STEPS_PER_CELL * 2**shipment_count) / STEPS_PER_EFFORT)


def optimum(instance: Instance, shipments: Ints) -> Ints | None:
    """The ULD of each of these shipments if there were no others. None proves that they have no plan."""
    charges = _charges(instance, shipments)
    least = np.tile(_sums(instance.roll_cost[shipments]), (instance.uld_count + 1, 1))
    loads = np.zeros(charges.shape, dtype=np.int64)
    _add_ulds(charges, least, loads)
    if least[-1, -1] == math.inf:
        return None
    uld_of, left = np.full(len(shipments), ROLLED, dtype=np.int64), 2 ** len(shipments) - 1
    for uld in reversed(range(instance.uld_count)):
        if load := int(loads[uld, left]):
            uld_of[(load >> np.arange(len(shipments))) & 1 == 1] = uld
            left -= load
    return uld_of


def _charges(instance: Instance, shipments: Ints) -> Floats:
    """By ULD and subset. Infinite where the subset is no legal load."""
    illegal = _sums(~instance.fits[shipments]) > 0
    illegal |= _sums(instance.kg_steps[shipments])[:, None] > instance.max_kg_steps
    illegal |= _sums(instance.m3_steps[shipments])[:, None] > instance.max_m3_steps
    illegal[_clashing(instance, shipments)] = True
    return np.ascontiguousarray(np.where(illegal, math.inf, instance.charges(_sums(instance.kg[shipments])[:, None])).T)


def _sums(amounts: Floats | Flags) -> Floats:
    """The total over each subset of the rows."""
    sums = np.zeros((2 ** len(amounts), *amounts.shape[1:]))
    for bit, amount in enumerate(amounts):
        sums[2**bit : 2 ** (bit + 1)] = sums[: 2**bit] + amount
    return sums


def _clashing(instance: Instance, shipments: Ints) -> Flags:
    goods, subsets = instance.goods_class[shipments], np.arange(2 ** len(shipments))
    clashing = np.zeros(len(subsets), dtype=bool)
    for first, second in np.argwhere(np.triu(instance.clash[np.ix_(goods, goods)])).tolist():
        both = 1 << first | 1 << second
        clashing |= subsets & both == both
    return clashing


@kernel
def _add_ulds(charges: Floats, least: Floats, loads: Ints) -> None:
    """`loads` notes what each ULD takes of each subset."""
    everything = charges.shape[1] - 1
    for uld in range(len(charges)):
        for subset in range(everything + 1):
            least[uld + 1, subset] = least[uld, subset]
        for load in range(1, everything + 1):
            charge = charges[uld, load]
            others = everything ^ load if charge < math.inf else -1
            while others >= 0:
                if least[uld, others] + charge < least[uld + 1, others | load]:
                    least[uld + 1, others | load] = least[uld, others] + charge
                    loads[uld, others | load] = load
                others = (others - 1) & (everything ^ load) if others else -1
