"""`twin check`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from twin.cli import scenarios
from twin.domain.errors import InputError, refuse

if TYPE_CHECKING:
    from twin.scenario.scenario import Scenario


def check(source: scenarios.Source, sets: scenarios.Sets = None) -> None:
    """Check a scenario, its tables and its variants without running it.

    Example: twin check my-operation/scenario.yaml
    """
    from twin.scenario.idle import name_idle_changes

    scenario, faults = scenarios.scenario_of(source, sets=sets), list[str]()
    for name in scenario.variants:
        try:
            name_idle_changes(scenario._config, scenario.variant(name)._config, name)
        except InputError as error:
            faults += error.faults
    refuse(faults)
    print(f"{scenario.name}: no faults.", *_contents(scenario), sep="\n  ")


def _contents(scenario: Scenario) -> Iterator[str]:
    from twin.scenario.inputs.history import Past

    config, inputs = scenario._config, scenario._inputs
    yield f"days: {config.days} from {config.start} ({config.timezone})"
    yield f"stages: {', '.join(config.stages)}"
    listed = {"orders": [each.items for each in inputs.orders], "shipments": [each.items for each in inputs.shipments]}
    for name, rows in listed.items():
        if rows:
            yield f"{name}: {scenarios.totals(rows, inputs.products)}"
            yield f"dates of the {name}: {Past(config, getattr(inputs, name)).summary()}"
    if config.air:
        yield f"flights: {', '.join(flight.name for flight in config.air.flights)}"
        if rate := sum(each.demand.shipments_per_day for each in config.air.forwarders if each.demand):
            yield f"random shipments: {rate:g} a day"
    if config.linehaul:
        yield f"bases: {', '.join(config.base_names)}"
    if config.last_mile and config.last_mile.demand:
        yield f"random orders: {config.last_mile.demand.orders_per_day:g} a day"
    if inputs.shares:
        yield f"products: {len(inputs.shares):,}"
    if fleet := Counter(vehicle.type_name for vehicle in inputs.vehicles.values()):
        yield f"vehicles: {', '.join(f'{count} {name}' for name, count in fleet.items())}"
    for reading in scenario._readings.values():
        yield from getattr(reading.parsed, "notes", ())
    if scenario.variants:
        yield f"variants: {', '.join(scenario.variants)}"
