"""Which lines of an orders table are picked up."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from twin.domain.demand import Order, without
from twin.domain.product import Product
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.products import items_of
from twin.scenario.inputs.terms import dismissal
from twin.tables import Table
from twin.tables.headers import key

PICKUPS = re.compile(r"pickups?|collect(ion)?s?|empties|abholung|leergut")
DELIVERIES = re.compile(r"deliver(y|ies)?|drop(off)?|lieferung|zustellung")


def with_pickups(
    groups: Groups, orders: Sequence[Order], products: Sequence[Product | None], faults: list[str]
) -> Iterator[Order]:
    """The pickup lines of an order that also delivers become an order of their own, for the same visit."""
    rows = pickup_rows(groups.table) if "kind" in groups.table.present else []
    if not any(rows):
        yield from orders
        return
    picked = items_of(
        groups, [product if is_pickup else None for product, is_pickup in zip(products, rows, strict=True)]
    )
    names = set(groups.names)
    for order, items in zip(orders, picked, strict=True):
        if not (items and (delivered := without(order.items, items))):
            yield replace(order, pickup=bool(items))
            continue
        if (name := f"{order.id} pickup") in names:
            faults.append(f'{groups.table.name}: "{name}" is needed for the pickup lines of "{order.id}". Rename it.')
        yield replace(order, items=delivered)
        yield replace(order, id=name, items=items, pickup=True, with_order=order.id)


def pickup_rows(table: Table) -> list[bool]:
    cells = table.columns["kind"]
    kinds = {cell: key(cell) for cell in set(cells) if cell}
    unknown = {cell for cell, kind in kinds.items() if not (PICKUPS.fullmatch(kind) or DELIVERIES.fullmatch(kind))}
    table.doubt(
        [row for row, cell in enumerate(cells) if cell in unknown],
        lambda row: (
            f'"{cells[row]}" is no kind of order, so the line is read as a delivery. Write delivery or pickup, '
            f"or {dismissal(table, 'kind')}"
        ),
    )
    pickups = {cell for cell, kind in kinds.items() if PICKUPS.fullmatch(kind)}
    return [cell in pickups for cell in cells]
