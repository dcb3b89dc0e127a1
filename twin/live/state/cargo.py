"""From a state's tables: products, stock and open orders."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import partial

from twin.domain.demand import BY_AIR, Items, Order, pieces_in, without
from twin.domain.places import HUB
from twin.domain.product import Product
from twin.live.state.lines import LiveLines
from twin.live.state.rows import Draft, Row, heads_of, rows_of
from twin.planning.ledger import CUSTOMER, store
from twin.planning.world import LastVisit, OpenOrder, Setback
from twin.results.records import LAST_MILE
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.products import FIELDS, SIZES

LAST_VISIT = ("last_vehicle", "last_trip", "last_stop", "last_arrived")
PROGRESS = (
    *("placed", "failed_attempts", "retry_from", "with_order", "given_up", "visits", "late_days"),
    *("setback_stage", "setback", "late_stage", "late_cause"),
    *LAST_VISIT,
)


def read_product(draft: Draft, row: Row) -> None:
    """The scenario has the last word on its own catalogue."""
    if row["product"] not in draft.world.products:
        for size in SIZES:
            row.require(row[size], size, f"this is missing. Give all of {', '.join(SIZES)}.")
        product = Product(row["product"], *(row[name] for name in FIELDS))
        draft.world.products[product.id] = replace(product, contents=row["packed_as"])


def read_stock(draft: Draft, row: Row) -> None:
    place, product = row.one_of("place", draft.sites, "base"), row.one_of("product", draft.world.products, "product")
    draft.world.ledger.move({product: row["stock"]} if row["stock"] else {}, None, store(place))


def read_orders(draft: Draft) -> None:
    table, world = draft.tables["orders"], draft.world
    if not (draft.has_stage("orders", LAST_MILE) and len(table)):
        return
    lines = LiveLines(draft.scenario, table, world.products, world.now)
    orders = lines.orders()
    draft.faults += lines.sources.faults
    if not lines.sources.faults:
        world.products |= lines.products
        draft.each(heads_of(Groups(table, "order"), PROGRESS, draft.faults), partial(_open_order, draft, orders))
        draft.each(rows_of(table), partial(_read_line, draft, lines))


def supply_orders(draft: Draft) -> None:
    """Pieces that no level replenishes and that the state puts nowhere are at their order's origin, or the hub."""
    world, held = draft.world, {product for _, product in draft.scenario._inputs.levels}
    free = Counter[str]()
    for holder, items in world.ledger.contents.items():
        free.update(items if holder.kind not in ("trip", "customer") else {})
    for state in sorted(world.orders.values(), key=lambda state: (state.order.origin != BY_AIR, state.order.id)):
        if state.order.pickup:
            world.ledger.move(state.waiting, None, CUSTOMER)
            continue
        wanted = {product: count for product, count in state.waiting.items() if product not in held}
        missing = {} if state.given_up else without(wanted, free)
        free.subtract({} if state.given_up else without(wanted, missing))
        if missing and state.order.origin == BY_AIR:
            row = draft.tables["orders"].columns["order"].index(state.order.id)
            problem = "the order comes by air, but no shipment holds its pieces. Add one that names the order."
            draft.faults.append(f"{draft.tables['orders'].place(row, 'origin')}: {problem}")
        else:
            world.ledger.move(
                missing,
                None,
                store(
                    state.order.depot
                    if state.order.depot and state.order.origin in ("", HUB)
                    else state.order.origin or HUB
                ),
            )


def product_in(draft: Draft, row: Row, order: str, items: Items) -> str:
    """The product that a row names among an order's, by our id or by the user's name for that line."""
    name = draft.line_products.get((order, row["product"]), row["product"])
    return name if name in items else row.one_of("product", items, f'product in order "{order}" called')


def _open_order(draft: Draft, orders: dict[str, Order], row: Row) -> None:
    order = orders[row["order"]]
    order = replace(order, with_order=row["with_order"]) if row["with_order"] and order.pickup else order
    draft.world.orders[order.id] = OpenOrder(
        order,
        dict(order.items),
        visits=row["visits"] or 0,
        failed_attempts=row["failed_attempts"] or 0,
        retry_from=row["retry_from"] or 0,
        given_up=bool(row["given_up"]),
        setback=row["setback"] and Setback(row["setback_stage"] or LAST_MILE, row["setback"]),
        late=row["late_cause"] and Setback(row["late_stage"] or LAST_MILE, row["late_cause"]),
        late_days=row["late_days"] or 0,
        last_visit=row["last_trip"]
        and LastVisit(row["last_vehicle"], row["last_trip"], *(row[n] or 0 for n in LAST_VISIT[2:])),
    )
    row.past("placed", draft.world.now)


def _read_line(draft: Draft, lines: LiveLines, row: Row) -> None:
    state, product = draft.world.orders[row["order"]], lines.of_row[row.index]
    assert product
    draft.line_products.setdefault((row["order"], row["product"]), product.id)
    if delivered := row["delivered"]:
        more = f"{delivered} are delivered, but the line has only {row['count']}. Check both counts."
        row.require(delivered <= row["count"], "delivered", more)
        state.waiting = without(state.waiting, {product.id: delivered})
        state.delivered, state.visits = state.delivered + delivered, state.visits or 1
        whole = "the whole order is delivered, so it is not open. Remove its rows."
        row.require(state.delivered < pieces_in(state.order.items), "delivered", whole)
