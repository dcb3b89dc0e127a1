"""Lines of orders and shipments in a state or in events, read by the same rules as a scenario's."""

from __future__ import annotations

from collections.abc import Mapping

from twin.domain.demand import Order
from twin.domain.product import Product
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.matrices import linked_to_hub
from twin.scenario.inputs.orders import OpenOrderReader
from twin.scenario.inputs.products import Lines
from twin.scenario.inputs.sources import Sources
from twin.scenario.scenario import Scenario
from twin.tables import Table


class LiveLines(Lines):
    """`named` are the products that a line may name. `of_row` is what each row became."""

    def __init__(self, scenario: Scenario, table: Table, named: Mapping[str, Product], now: int) -> None:
        config = scenario._config.model_copy(update={"start": scenario._calendar.day_of(now)})
        super().__init__(Sources(config, scenario._layers, {}, positions=scenario._inputs.positions))
        self.scenario, self.table, self.of_row = scenario, table, list[Product | None]()
        self.products, self.shares, self.catalogue_is_read = dict(named), dict.fromkeys(named, 0.0), True
        self.needs = scenario._inputs.product_needs

    def products_of(self, groups: Groups, separator: str) -> list[Product | None]:
        self.of_row = super().products_of(groups, separator)
        return self.of_row

    def orders(self) -> dict[str, Order]:
        inputs = self.scenario._inputs
        reader = OpenOrderReader(self.sources, self.table, self, inputs.vehicles.values(), inputs.customers)
        return {order.id: order for order in reader.orders(linked_to_hub(inputs.matrices))}
