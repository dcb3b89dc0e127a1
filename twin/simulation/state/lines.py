"""Lines of orders and shipments in a state or in events, read by the same rules as a scenario's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from twin.domain.demand import Items, Order
from twin.domain.product import Product
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.matrices import linked_to_hub
from twin.scenario.inputs.orders import Head, OrderReader
from twin.scenario.inputs.products import Lines
from twin.scenario.inputs.sources import Sources
from twin.scenario.scenario import Scenario
from twin.scenario.tables import Table, TableSpec


@dataclass
class _OneTable(Sources):
    given: Table | None = None

    def table(self, key: str, spec: TableSpec) -> Table:
        assert self.given is not None
        return self.given


class LiveLines(Lines):
    """`named` are the products that a line may name. `of_row` is what each row became."""

    def __init__(self, scenario: Scenario, table: Table, named: Mapping[str, Product], now: int) -> None:
        config = scenario._config.model_copy(update={"start": scenario._calendar.day_of(now)})
        super().__init__(_OneTable(config, scenario._layers, {}, given=table))
        self.scenario, self.table, self.of_row = scenario, table, list[Product | None]()
        self.products, self.shares, self.catalogue_is_read = dict(named), dict.fromkeys(named, 0.0), True

    def products_of(self, groups: Groups, separator: str) -> list[Product | None]:
        self.of_row = super().products_of(groups, separator)
        return self.of_row

    def _explain(self, table: Table, products: list[Product | None]) -> None:
        """A line that only names a product does not describe it otherwise, whether or not it is stocked."""
        named = zip(products, table.columns["product"], strict=True)
        super()._explain(table, [each and replace(each, stocked=each.id == name) for each, name in named])

    def orders(self) -> dict[str, Order]:
        inputs, last_mile = self.scenario._inputs, self.scenario._config.last_mile
        assert last_mile
        holds = {each.type_name: each.type.hold for each in inputs.vehicles.values() if each.stage == "last_mile"}
        reader = _OpenOrders(self.sources, last_mile, self, list(holds.values()))
        return {order.id: order for order in reader.orders(linked_to_hub(inputs.matrices))}


class _OpenOrders(OrderReader):
    def _order(self, name: str, first_row: int, head: Head, items: Items) -> Order:
        return replace(super()._order(name, first_row, head, items), route=head.route or "")

    def _time_faults(self, orders: list[Order], heads: list[Head]) -> Iterator[str]:
        """An order for the same day may come in after the customer's window has closed."""
        by_day = [
            head._replace(placed=head.placed and head.placed.replace(hour=0, minute=0, second=0)) for head in heads
        ]
        return super()._time_faults(orders, by_day)

    def _doubt_dates(self, orders: list[Order]) -> None:
        """Open orders are often overdue."""
