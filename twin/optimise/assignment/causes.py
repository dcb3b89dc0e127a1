"""Why the hard minimums cannot be met, where counting shows it."""

from __future__ import annotations

import numpy as np

from twin.optimise.assignment.instance import NO_LIMIT, Instance

MOST_NAMED = 3
REMEDY = "Lower the min, or give a shortage_cost."
FLEET_REMEDY = "Add a vehicle, lower a min, or give a shortage_cost."
NO_LOADING = f"The vehicles cannot be shared out and loaded so that every min is met. {FLEET_REMEDY}"


def why_infeasible(instance: Instance) -> str | None:
    short = np.flatnonzero(instance.hard & (instance.fetchable.sum(axis=0) < instance.least)).tolist()
    if not short:
        return _fleet_too_small(instance)
    more = [f"So it is with {len(short) - MOST_NAMED:,} more types."] if len(short) > MOST_NAMED else []
    return " ".join([*(_too_few(instance, kind) for kind in short[:MOST_NAMED]), *more, REMEDY])


def name_types(instance: Instance, kinds: list[int]) -> str:
    named = ", ".join(f'"{instance.problem.item_types[kind].id}"' for kind in kinds[:MOST_NAMED])
    return named + (f" and {len(kinds) - MOST_NAMED:,} more" if len(kinds) > MOST_NAMED else "")


def _too_few(instance: Instance, kind: int) -> str:
    item, stock = instance.problem.item_types[kind], instance.stock[:, kind]
    needed = f'of the {item.min:,} "{item.id}" needed'
    if stock.sum() < item.min:
        return f"The bases hold {stock.sum():,} {needed}."
    if (reached := stock[np.isfinite(instance.cost).any(axis=0)].sum()) < item.min:
        return f"The bases that a vehicle can reach hold {reached:,} {needed}."
    if not (instance.size[kind] <= instance.room).all(axis=1).any():
        return f'One "{item.id}" fits no vehicle, and {item.min:,} must be fetched.'
    return f"The bases that a large enough vehicle can reach hold {instance.fetchable[:, kind].sum():,} {needed}."


def _fleet_too_small(instance: Instance) -> str | None:
    usable = np.isfinite(instance.cost).any(axis=1)
    needed = (instance.least * instance.hard) @ instance.kg_m3
    held = np.where(instance.room < NO_LIMIT, instance.room_kg_m3, np.inf)[usable].sum(axis=0)
    for unit, need, hold in zip(("kg", "m3"), needed, held, strict=True):
        if need > hold * (1 + 1e-9):
            return f"The vehicles hold {hold:,.10g} of the {need:,.10g} {unit} needed. {FLEET_REMEDY}"
    return None
