"""Tariffs, with the ULD types that they name."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

from twin.domain.catalogue import ULDS
from twin.domain.equipment import UldType
from twin.domain.errors import InputWarning, suggest
from twin.scenario import specs
from twin.scenario.inputs.lanes import NO_LANES, lane_called
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.air import Tariff

NO_MINIMUM = (
    "with a rate and no fixed_cost, only the kg flown are billed, and an empty ULD is free. If the whole pivot weight "
    "is billed, call that rate pivot_rate; if not, give a fixed_cost, which may be 0."
)


def read_tariffs(sources: Sources) -> dict[tuple[str, str], Tariff]:
    """The tariff by flight and ULD type."""
    air, types = sources.config.air, ULDS | sources.config.ulds
    flights = [flight.name for flight in air.flights] if air else []
    lanes = air.lanes if air else []
    given: dict[tuple[str | None, str | None, str], Tariff] = {}
    free = list[str]()
    for tariff, place in sources.values("air.tariffs", specs.TARIFFS, Tariff):
        to = lane_called(tariff.to, lanes) if tariff.to and lanes else None
        if tariff.to and not lanes:
            warnings.warn(f"{place}: {NO_LANES}", InputWarning, stacklevel=1)
        if tariff.pivot_kg and tariff.rate is not None and tariff.fixed_cost is None:
            free.append(place)
        if tariff.uld not in types:
            fault = _no_such_uld(tariff.uld, types)
        elif tariff.flight and tariff.flight not in flights:
            fault = f'there is no flight "{tariff.flight}". {suggest(tariff.flight, flights)}'
        elif to and to not in lanes:
            fault = f'no flight goes to "{to}". {suggest(to, lanes)}'
        elif (tariff.flight, to, tariff.uld) in given:
            fault = f'"{tariff.uld}" already has a tariff. Remove one, or give each its own flight or destination.'
        elif tariff.pivot_kg > (kind := types[tariff.uld]).max_net_kg + kind.tare_kg * (tariff.pivot_rate is not None):
            fault = f'a pivot_kg of {tariff.pivot_kg:g} is more than "{tariff.uld}" may weigh. Lower it.'
        else:
            given[tariff.flight, to, tariff.uld] = tariff
            continue
        sources.faults.append(f"{place}: {fault}")
    if free:
        warnings.warn(
            f"{free[0]}{f' and {len(free) - 1} more' * (len(free) > 1)}: {NO_MINIMUM}", InputWarning, stacklevel=1
        )
    return {
        (service.name, uld): given[flight, to, uld]
        for flight, to, uld in sorted(given, key=lambda row: (bool(row[0]), bool(row[1])))  # the narrowest comes last
        for service in (air.flights if air else ())
        if flight in (None, service.name) and to in (None, service.to)
    }


def _no_such_uld(written: str, types: Mapping[str, UldType]) -> str:
    """A pallet's code leaves open the deck, and so the height to which it is built."""
    builds = [
        f"{name} (built up to {kind.hold.height_cm:g} cm)"
        for name, kind in types.items()
        if name.casefold().startswith(f"{written[:3].casefold()}-")
    ]
    if builds:
        return f'"{written}" does not say which deck the pallet flies on. In its place write {" or ".join(builds)}.'
    return f'there is no ULD type "{written}". Write one of {", ".join(types)}, or describe it under ulds.'
