"""The scenario that drives a plan: the day's orders and stock as tables of their own, and the plan's stops."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from twin.domain.cargo import AXES
from twin.domain.demand import Items, box_id
from twin.domain.places import HUB
from twin.live.state.writing import order_cells, product_cells, table_bytes
from twin.planning.carrying import Drive, carried_roads
from twin.planning.day import DayPlan
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.results.plan import STOPS_FILE
from twin.scenario import specs
from twin.scenario.scenario import Scenario

Rows = Iterator[dict[str, Any]]
_NOT_PLANNED = ("orders", "resample", "customers", "load_unit", "empties", "demand", "pins", "plan")


class Opening(NamedTuple):
    """What planning uses up."""

    waiting: dict[str, Items]
    stock: dict[str, Items]

    @classmethod
    def of(cls, known: Known) -> Opening:
        waiting = {name: dict(state.waiting) for name, state in known.world.orders.items()}
        return cls(waiting, {name: dict(known.world.ledger.at(store(name))) for name in known.config.depot_names})


def scenario_files(scenario: Scenario, known: Known, opening: Opening, plan: DayPlan, seed: int) -> dict[str, bytes]:
    orders = list(_orders(known, opening, plan))
    names = sorted({row["product"] for row in orders})
    rows = {
        "orders": (specs.ORDERS, orders),
        "products": (
            specs.PRODUCTS,
            [product_cells(known.world.products[name]) for name in names],
        ),
        "stock": (specs.STOCK, list(_stock(known, opening, set(names)))),
        "stowage": (specs.PLAN_STOWAGE, list(_stowage(plan))),
    }
    paths = {name: f"inputs/plan-{name}.csv" for name, (_, its) in rows.items() if its}

    def edit(data: dict[str, Any]) -> None:
        for key in ("air", "ulds", "products", "stock", "warm_up_days"):
            data.pop(key, None)
        last_day = known.calendar.day_of(max((each.ended for each in plan.trips), default=known.now))
        data |= {"start": plan.day.isoformat(), "days": max(1, (last_day - plan.day).days + 1)}
        data["disruptions"] = [each for each in data.get("disruptions", ()) if each["kind"] == "vehicles_out"]
        last_mile = data["last_mile"] = {key: its for key, its in data["last_mile"].items() if key not in _NOT_PLANNED}
        last_mile |= {"orders": paths["orders"]} if orders else {}
        data |= {"products": paths["products"]} if orders else {}
        data |= {"stock": {"levels": paths["stock"]}} if "stock" in paths else {}
        if plan.trips:
            last_mile["plan"] = {"stops": STOPS_FILE} | ({"stowage": paths["stowage"]} if "stowage" in paths else {})

    files = scenario._files_with_seed(seed, carried_roads(known, _drives(known, plan)), edit)
    return files | {path: table_bytes(known.calendar, *rows[name]) for name, path in paths.items()}


def _orders(known: Known, opening: Opening, plan: DayPlan) -> Rows:
    """Those that go, and those that stay behind although their goods are there. Empties become plain pickups."""
    going = {drop.order.id: (drop, each.duty.vehicle.home) for each in plan.trips for drop in each.tour.drops}
    for name in sorted(going.keys() | plan.causes.keys()):
        order, items = known.world.orders[name].order, opening.waiting[name]
        own = [] if order.pickup else [product for product in items if product not in known.held]
        depots = [depot for depot, stock in opening.stock.items() if all(product in stock for product in own)]
        if name in going:
            depots = [HUB if going[name][0].portable else going[name][1]]
            items = items or going[name][0].items
        if not (depots and items):
            continue
        head = order_cells(order) | {"route": None, "sequence": None, "origin": None}
        if own:
            is_free = depots[0] == HUB and (name not in going or going[name][0].portable)
            head |= {"origin": HUB, "depot": order.depot or (None if is_free or len(opening.stock) == 1 else depots[0])}
        yield from (head | {"product": product, "count": count} for product, count in items.items())


def _stock(known: Known, opening: Opening, products: set[str]) -> Rows:
    for product in sorted(known.held & products):
        for depot, stock in opening.stock.items():
            yield {"place": depot, "product": product, "stock": stock.get(product, 0), "level": 0}


def _stowage(plan: DayPlan) -> Rows:
    for timed in plan.trips:
        assert timed.tour.stowed
        stops, load, _ = timed.tour.stowed
        lines = {
            box_id(o, name): (stop.number, o, name) for stop in stops for o, its in stop.drops.items() for name in its
        }
        for placed in load.placements:
            row = dict(zip(("stop", "order", "product"), lines[placed.box], strict=True))
            yield (
                row | {"trip": timed.id, "piece": placed.piece} | {f"{axis}_cm": getattr(placed, axis) for axis in AXES}
            )


def _drives(known: Known, plan: DayPlan) -> Iterator[Drive]:
    for timed in (each for each in plan.trips if math.isfinite(each.table.km)):
        home = known.place(timed.duty.vehicle.home)
        yield from ((timed.duty.name, *leg) for leg in pairwise([home, *(v.place for v in timed.tour.visits), home]))
