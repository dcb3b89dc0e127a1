"""Short proofs that a problem has no plan, each in words that name the cause."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from twin.optimise.consolidation.instance import Flags, Floats, Instance, Ints
from twin.optimise.grid import STEPS_PER_KG, STEPS_PER_M3

MOST_NAMED = 5
MOST_GROUPS = 12
MOST_THRESHOLDS = 32


def why_infeasible(instance: Instance) -> str | None:
    """None proves nothing."""
    return next(_causes(instance), None)


def no_packing(instance: Instance, shipments: Ints) -> str:
    """The words for a proof by search."""
    return (
        f"The ULDs have room in total, but no way of dividing {_names(instance, shipments)}, which must fly, keeps "
        "within every limit. Add a ULD, split a shipment or give one a roll_cost."
    )


def _causes(instance: Instance) -> Iterator[str]:
    bound_to_fly = np.flatnonzero(instance.must_fly)
    if not len(bound_to_fly):
        return
    if len(misfits := bound_to_fly[~instance.fits[bound_to_fly].any(axis=1)]):
        others = f" Nor does any ULD take {_names(instance, misfits[1:])}." if len(misfits) > 1 else ""
        yield _why_misfit(instance, int(misfits[0])) + others
    for shipments, ulds in _groups(instance, bound_to_fly):
        yield from _shortages(instance, shipments, ulds)
    yield from _too_many_goods(instance, bound_to_fly)


def _why_misfit(instance: Instance, index: int) -> str:
    shipment, goods = instance.problem.shipments[index], instance.goods_class[index]
    if not instance.uld_count:
        detail = "none is on offer"
    elif instance.clash[goods, goods]:
        code, other = next(pair for pair in instance.problem.separate if set(pair) <= set(shipment.goods))
        detail = f"it holds both {code} and {other}, which must be kept apart"
    elif instance.kg_steps[index] > instance.max_kg_steps.max():
        detail = f"it weighs {shipment.weight_kg:,.12g} kg, and the largest takes {instance.max_kg.max():,.12g} kg"
    elif instance.m3_steps[index] > instance.max_m3_steps.max():
        detail = f"it fills {shipment.volume_m3:,.12g} m3, and the largest takes {instance.max_m3.max():,.12g} m3"
    else:
        among = "none" if shipment.only_ulds is None else "none of its only_ulds"
        detail = f"{among} takes both its {shipment.weight_kg:,.12g} kg and its {instance.m3[index]:,.12g} m3"
    return f'Shipment "{shipment.id}" must fly but fits no ULD: {detail}. Split it, or give it a roll_cost.'


def _groups(instance: Instance, bound_to_fly: Ints) -> Iterator[tuple[Ints, Flags]]:
    """Sets of ULDs, each with the shipments that fit no other: all of them first, then the narrowest."""
    fits = instance.fits[bound_to_fly]
    yield bound_to_fly, np.asarray(fits.any(axis=0))
    packed = np.packbits(fits, axis=1)
    first_of_kind = {packed[row].tobytes(): row for row in np.argsort(fits.sum(axis=1), kind="stable")}
    for row in list(first_of_kind.values())[:MOST_GROUPS]:
        if not fits[row].all():
            yield bound_to_fly[~(packed & ~packed[row]).any(axis=1)], fits[row]


def _shortages(instance: Instance, shipments: Ints, ulds: Flags) -> Iterator[str]:
    for unit, steps, sizes, limits in (
        ("kg", STEPS_PER_KG, instance.kg_steps[shipments], instance.max_kg_steps[ulds]),
        ("m3", STEPS_PER_M3, instance.m3_steps[shipments], instance.max_m3_steps[ulds]),
    ):
        if sizes.sum() > limits.sum():
            yield (
                f"The ULDs that fit hold {limits.sum() / steps:,.12g} {unit} of the {sizes.sum() / steps:,.12g} {unit} "
                f"that must fly ({_names(instance, shipments)}). Add ULDs, or give shipments a roll_cost."
            )
        if crowd := _crowd(sizes, limits):
            size, count, places = crowd
            yield (
                f"{count} shipments of {size / steps:,.12g} {unit} or more must fly "
                f"({_names(instance, shipments[sizes >= size])}), and the ULDs that fit them take only {places}. "
                "Add ULDs, split shipments or give them a roll_cost."
            )


def _crowd(sizes: Floats, limits: Floats) -> tuple[float, int, int] | None:
    """A size of which there are more shipments than places, with both counts."""
    falling = np.sort(sizes[sizes > 0])[::-1]
    counts = np.arange(1, len(falling) + 1)[:: -max(1, len(falling) // MOST_THRESHOLDS)]
    places = np.floor(limits / falling[counts - 1, None]).sum(axis=1)
    if not len(short := np.flatnonzero(places < counts)):
        return None
    size = falling[counts[short[0]] - 1]
    return float(size), int((sizes >= size).sum()), int(places[short[0]])


def _too_many_goods(instance: Instance, bound_to_fly: Ints) -> Iterator[str]:
    """A greedy set of shipments of which no two may meet."""
    classes, first = np.unique(instance.goods_class[bound_to_fly], return_index=True)
    clash = instance.clash[np.ix_(classes, classes)]
    candidates, apart = np.ones(len(classes), dtype=bool), []
    for goods in np.argsort(-clash.sum(axis=1), kind="stable"):
        if candidates[goods]:
            apart.append(first[goods])
            candidates &= clash[goods]
    shipments = bound_to_fly[apart]
    if len(shipments) > (places := int(instance.fits[shipments].any(axis=0).sum())):
        yield (
            f"The goods of {_names(instance, shipments)} must all be kept apart, which takes {len(shipments)} ULDs, "
            f"and they fit only {places}. Add ULDs, or give a shipment a roll_cost."
        )


def _names(instance: Instance, shipments: Ints) -> str:
    named = ", ".join(f'"{instance.problem.shipments[index].id}"' for index in shipments[:MOST_NAMED])
    return named + (f" and {len(shipments) - MOST_NAMED:,} more" if len(shipments) > MOST_NAMED else "")
