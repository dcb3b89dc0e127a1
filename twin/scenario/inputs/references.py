"""Names in one section of a scenario that must be defined in another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from twin.domain.demand import BY_AIR
from twin.domain.errors import suggest
from twin.domain.places import HUB
from twin.domain.value import KeyPath
from twin.scenario.inputs.fleet import FleetVehicle, fleet_name
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.air import Air
from twin.scenario.schema.config import Config
from twin.scenario.schema.road import Fleet

Reference = tuple[KeyPath, str, str | None, Collection[str]]
"""The key, what it names, the name, and the names that exist."""
Priced = Collection[tuple[str, str]]


def reference_faults(sources: Sources, vehicles: Mapping[str, FleetVehicle], priced: Priced) -> Iterator[str]:
    config = sources.config
    references = [
        *_in_disruptions(config, vehicles, priced),
        *(_in_air(config, config.air, priced) if config.air else ()),
    ]
    for path, what, name, known in references:
        if name is not None and name not in known:
            yield f'{sources.layers.place(*path)}: there is no {what} "{name}". {suggest(name, known)}'
    for path, names in _name_lists(config).items():
        for name, times in Counter(names).items():
            taken = {"bases": [HUB, BY_AIR], "depots": [HUB, BY_AIR, *config.base_names]}.get(str(path[-1]), [])
            if times > 1 or name in taken or (path[-1] == "depots" and name.lower() == HUB):
                yield f'{sources.layers.place(*path)}: the name "{name}" is taken. Give each entry its own.'


def _name_lists(config: Config) -> dict[KeyPath, list[str]]:
    return {
        ("linehaul", "bases"): config.base_names,
        ("last_mile", "depots"): config.depot_names[1:],
        ("air", "flights"): [flight.name for flight in config.air.flights] if config.air else [],
        ("air", "forwarders"): [forwarder.name for forwarder in config.air.forwarders] if config.air else [],
    }


def _in_air(config: Config, air: Air, priced: Priced) -> Iterator[Reference]:
    forwarders = _name_lists(config)["air", "forwarders"]
    if config.stock:
        yield ("stock", "forwarder"), "forwarder", config.stock.forwarder, forwarders
    for number, forwarder in enumerate(air.forwarders):
        for lane in forwarder.demand.to if forwarder.demand else ():
            yield ("air", "forwarders", number, "demand", "to"), "flight to", lane, air.lanes
    for number, flight in enumerate(air.flights):
        path, ulds = ("air", "flights", number), [uld for name, uld in priced if name == flight.name]
        for index, base in enumerate(flight.bases):
            yield (*path, "bases", index), "base", base, config.base_names
        for index, allotment in enumerate(flight.allotments):
            yield (*path, "allotments", index, "uld"), "tariff for", allotment.uld, ulds
            yield (*path, "allotments", index, "forwarder"), "forwarder", allotment.forwarder, forwarders
        for index, spot in enumerate(flight.spot):
            yield (*path, "spot", index, "uld"), "tariff for", spot.uld, ulds


def _in_disruptions(config: Config, vehicles: Mapping[str, FleetVehicle], priced: Priced) -> Iterator[Reference]:
    names = _name_lists(config)
    written = [entry for stage in (config.linehaul, config.last_mile) if stage for entry in stage.fleet]
    fleets = [fleet_name(entry) for entry in written if isinstance(entry, Fleet)]  # even with a count of 0
    fleets += [vehicle.alias for vehicle in vehicles.values() if vehicle.alias]
    fleets = list(dict.fromkeys([*fleets, *(vehicle.fleet for vehicle in vehicles.values()), *vehicles]))
    for number, disruption in enumerate(config.disruptions):
        path = ("disruptions", number)
        yield (*path, "flight"), "flight", disruption.flight, names["air", "flights"]
        yield (*path, "forwarder"), "forwarder", disruption.forwarder, names["air", "forwarders"]
        yield (*path, "base"), "base", disruption.base, config.base_names
        yield (*path, "fleet"), "fleet entry or vehicle", disruption.fleet, fleets
        ulds = [uld for name, uld in priced if disruption.flight in (None, name)]
        yield (*path, "uld"), "tariff for", disruption.uld, ulds
