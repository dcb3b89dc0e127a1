"""A first fleet for a table of orders: as many vehicles as the busiest day's plan takes."""

from __future__ import annotations

import math
from collections import Counter

from twin.live.day_plan.plan import opened, planned
from twin.optimise import Budget
from twin.planning.day import DayPlan
from twin.scenario.scenario import Scenario

MOST_ORDERS, MOST_TRIES = 3000, 6
"""A larger day keeps the first guess, which is close where there are that many."""
FOR_WANT_OF_VEHICLES = ("no_vehicle", "no_room_on_routes", "no_room_in_vehicle", "over_payload", "balance")


def counts_needed(scenario: Scenario) -> list[int]:
    """For each entry of the fleet, whose counts are a first guess."""
    fleet, calendar = list(scenario._inputs.vehicles.values()), scenario._calendar
    counts = Counter(vehicle.fleet for vehicle in fleet)
    day, orders = Counter(calendar.day_of(order.due) for order in scenario._inputs.orders).most_common(1)[0]
    if orders > MOST_ORDERS:
        return list(counts.values())

    def plan_with(tried: Counter[str]) -> DayPlan:
        changed = scenario.override({f"last_mile.fleet.{at}.count": tried[name] for at, name in enumerate(counts)})
        known, _ = opened(changed, None, day)
        known.world.orders = {
            n: each for n, each in known.world.orders.items() if calendar.day_of(each.order.due) == day
        }
        return planned(known, day, 0, Budget(effort=max(100, 2 * orders)))

    for _ in range(MOST_TRIES):
        plan = plan_with(counts)
        if not (left := sum(cause in FOR_WANT_OF_VEHICLES for cause in plan.causes.values())):
            used = Counter(timed.duty.vehicle.fleet for timed in plan.trips)
            return [max(1, used[name]) if orders == len(scenario._inputs.orders) else counts[name] for name in counts]
        more = min(1.0, left / max(1, orders - len(plan.causes)))
        counts = Counter({name: count + math.ceil(more * count) for name, count in counts.items()})
    return list(counts.values())
