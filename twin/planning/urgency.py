"""What waiting costs an order, and what it waits for."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from twin.domain.calendar import DAY
from twin.domain.demand import Order
from twin.planning.known import Known
from twin.planning.world import Setback
from twin.results.records import AIR, LINEHAUL

MOST_DOUBLINGS = 6


def price_of_waiting(known: Known, order: Order, until: int) -> float:
    """What plans reckon it costs to leave an order until then. It doubles daily, so that none waits for ever."""
    if order.due > until:
        return 0.0
    days_late = max(0, (known.now - order.due) // DAY + 1)
    return known.config.costs.late_order_per_day * order.priority * 2.0 ** min(days_late, MOST_DOUBLINGS)


class Shortages:
    """Traces products that the hub lacks back to where they are held up. It holds for one moment."""

    def __init__(self, known: Known) -> None:
        self.known = known

    def cause(self, order: Order, products: Iterable[str]) -> Setback:
        """Of the missing products' causes, a mishap comes before the normal run of things."""
        causes = [self._cause(order, product) for product in sorted(products)]
        return min(causes, key=lambda setback: setback.cause in ("not_fetched", "in_transit", "stock_ran_out"))

    def _cause(self, order: Order, product: str) -> Setback:
        first_stage = self.known.config.stages[0]
        if product in self._within_reach:
            when, setback = self.known.world.shortfalls.get(product, (-1, None))
            return setback if setback and when >= order.placed else Setback(LINEHAUL, "not_fetched")
        if cause := self._shipped.get(product):
            return Setback(AIR if self.known.config.air else first_stage, cause)
        is_sent_for = product in self._shipped and product not in self.known.held
        return Setback(first_stage, "in_transit" if is_sent_for else "stock_ran_out")

    @cached_property
    def _within_reach(self) -> set[str]:
        contents = self.known.world.ledger.contents
        upstream = (each for each in contents if each.kind == "haul" or each.name in self.known.config.base_names)
        return {product for holder in upstream for product in contents[holder]}

    @cached_property
    def _shipped(self) -> dict[str, str]:
        """By product on its way, what held it up, if anything did."""
        causes: dict[str, str] = {}
        for state in self.known.world.shipments.values():
            for product in state.shipment.items:
                causes[product] = max(causes.get(product, ""), state.setback)
        return causes
