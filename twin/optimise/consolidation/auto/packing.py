"""The state that the search kernels work on, and the steps that keep it consistent.

A load is a set of shipments with a ULD attached. Every ULD is attached to one load, open or closed. The last load holds
the rolled shipments, and its ULD is free and boundless. During a trial a load may break its ULD's limits, at a fine.
Weights and volumes are in grid steps, so their sums are exact.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from twin.optimise.jit import lean_kernel

Record: TypeAlias = Any
Table: TypeAlias = Any
NONE = -1
BREACH_EXCESS = 0.004  # any breach counts as this share of a ULD, so that the slightest is not almost free
CLASH_EXCESS = 0.2
RANDOM_MODULUS = 2**31 - 1


def _record(floats: str, integers: str) -> np.dtype[Any]:
    return np.dtype((np.record, [(n, "f8") for n in floats.split()] + [(n, "i8") for n in integers.split()]))


SHIPMENT = _record("kg m3 roll_cost", "goods load before after")
ULD = _record("pivot_kg max_kg max_m3 fixed_cost rate surcharge share_per_kg share_per_m3 regret", "type")
LOAD = _record("kg m3 fine", "uld first members clashes open unsettled version")
BUNDLE = _record("kg m3 roll_cost", "first second clashes")
SHELF = _record("", "version singles length")
RUN = _record(
    "work kept_cost best_cost threshold temperature usual_fine trial_fine least_gain",
    "random version repairs trials",
)


class Packing(NamedTuple):
    shipments: Table
    """Largest first. Those of one load form a linked list."""
    loads: Table
    ulds: Table
    fits: Table
    clash: Table
    run: Record
    """The counters and parameters of the search."""


@lean_kernel
def draw(run: Record) -> float:
    """Uniform in (0, 1), by Lehmer's generator."""
    run.random = run.random * 48271 % RANDOM_MODULUS
    return float(run.random / RANDOM_MODULUS)


@lean_kernel
def freight(uld: Record, kg: float) -> float:
    """The charge for a load, without the fixed cost."""
    over_kg = kg - uld.pivot_kg
    return float(uld.rate * kg + uld.surcharge * (over_kg if over_kg > 0 else 0.0))


@lean_kernel
def excess(uld: Record, kg: float, m3: float) -> float:
    """How far a load breaks the limits, in shares of a typical ULD."""
    heavy, bulky = (kg - uld.max_kg) * uld.share_per_kg, (m3 - uld.max_m3) * uld.share_per_m3
    return float((heavy + BREACH_EXCESS if heavy > 0 else 0.0) + (bulky + BREACH_EXCESS if bulky > 0 else 0.0))


@lean_kernel
def fined_freight(uld: Record, fine: float, kg: float, m3: float) -> float:
    return freight(uld, kg) + fine * excess(uld, kg, m3)


@lean_kernel
def clashes_in(shipments: Table, clash: Table, load: Record, shipment: int) -> int:
    """How many shipments of the load may not travel with this one."""
    goods, count = shipments[shipment].goods, 0
    other = load.first if goods else NONE
    while other != NONE:
        count += clash[goods, shipments[other].goods]
        other = shipments[other].after
    return count


@lean_kernel
def take_out(packing: Packing, index: int) -> None:
    shipments = packing.shipments
    shipment = shipments[index]
    load = packing.loads[shipment.load]
    if shipment.before == NONE:
        load.first = shipment.after
    else:
        shipments[shipment.before].after = shipment.after
    if shipment.after != NONE:
        shipments[shipment.after].before = shipment.before
    _tally(packing, index, -1.0)
    shipment.load = NONE


@lean_kernel
def put_in(packing: Packing, index: int, target: int) -> None:
    shipment, load = packing.shipments[index], packing.loads[target]
    shipment.load, shipment.before, shipment.after = target, NONE, load.first
    if load.first != NONE:
        packing.shipments[load.first].before = index
    load.first = index
    _tally(packing, index, 1.0)


@lean_kernel
def _tally(packing: Packing, index: int, sign: float) -> None:
    shipment, run = packing.shipments[index], packing.run
    load = packing.loads[shipment.load]
    load.kg += sign * shipment.kg
    load.m3 += sign * shipment.m3
    load.members += int(sign)
    if shipment.load < len(packing.loads) - 1:
        load.clashes += int(sign) * clashes_in(packing.shipments, packing.clash, load, index)
    run.version += 1
    load.version, load.open, load.unsettled = run.version, True, True
