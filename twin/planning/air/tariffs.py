"""What flying costs: in a ULD, loose, or on a later flight."""

from __future__ import annotations

from collections.abc import Sequence

from twin.domain.demand import Items, added
from twin.domain.equipment import UldType
from twin.optimise import consolidation
from twin.planning.known import Known
from twin.planning.policies import Space
from twin.planning.world import Flight, Uld
from twin.scenario.schema.air import Flight as Service
from twin.scenario.schema.air import Loose, Tariff

USUAL_ULD_USE = 0.85


def service_of(known: Known, flight: Flight) -> Service:
    return next(service for service in known.air.flights if service.name == flight.service)


def priced(uld_id: str, tariff: Tariff, kind: UldType, price: float) -> consolidation.Uld:
    """A tariff in either convention as the optimiser's cost function, whose weights are net of tare."""
    pivot_kg, fixed_cost = tariff.pivot_kg, tariff.fixed_cost or 0.0
    if tariff.pivot_rate is not None:
        pivot_kg = max(0.0, tariff.pivot_kg - kind.tare_kg)
        fixed_cost = (
            tariff.pivot_kg * tariff.pivot_rate + max(0, kind.tare_kg - tariff.pivot_kg) * tariff.over_pivot_rate
        )
    return consolidation.Uld(
        id=uld_id,
        pivot_kg=min(pivot_kg, kind.max_net_kg),
        max_kg=kind.max_net_kg,
        volume_m3=kind.usable_m3,
        fixed_cost=price * fixed_cost,
        rate=price * (tariff.rate or 0.0),
        over_pivot_rate=price * tariff.over_pivot_rate,
    )


def space_of(known: Known, flight: Flight, uld: Uld) -> Space:
    tariff = known.inputs.tariffs[flight.service, uld.uld_type]
    terms = priced(uld.id, tariff, known.inputs.uld_types[uld.uld_type], uld.price)
    if uld.kind != "soft":
        return Space(terms, uld.uld_type, uld.kind, terms.fixed_cost)
    at_cut_off, now = (
        _fee_share(known, notice) for notice in (service_of(known, flight).cut_off, flight.scheduled - known.now)
    )
    return Space(terms, uld.uld_type, uld.kind, at_cut_off * terms.fixed_cost, now * terms.fixed_cost)


def held_spaces(known: Known, flight: Flight, forwarder: str) -> tuple[Space, ...]:
    held = (uld for _, uld in sorted(flight.ulds.items()) if uld.forwarder == forwarder and uld.kind != "loose")
    return tuple(space_of(known, flight, uld) for uld in held)


def at_the_margin(space: Space, paid_anyway: float) -> consolidation.Uld:
    """The ULD as the optimiser should see it: its fixed cost is what using it adds."""
    return space.uld.model_copy(update={"fixed_cost": max(0.0, space.uld.fixed_cost - paid_anyway)})


def chargeable_kg(loose: Loose, kg: float, m3: float) -> float:
    return max(kg, m3 * 1e6 / loose.divisor)


def loose_price(loose: Loose, kg: float, m3: float) -> float:
    return max(loose.minimum, loose.rate * chargeable_kg(loose, kg, m3))


def freight_of(known: Known, flight: Flight, uld: Uld, loads: Sequence[Items]) -> float:
    """The bill at departure for a booked ULD, or for loose cargo, that holds these shipments."""
    if uld.kind == "loose":
        loose = service_of(known, flight).loose
        return sum(loose_price(loose, known.kg(items), known.m3(items)) for items in loads) if loose else 0.0
    space = space_of(known, flight, uld)
    return space.uld.cost(known.kg(added(loads))) if loads else space.unused_cost


class LaterFreight:
    """What cargo will cost on a later flight: its share of a well-used ULD, at the mean spot price."""

    def __init__(self, known: Known, service: Service) -> None:
        self.ulds = [
            priced(uld, tariff, known.inputs.uld_types[uld], service.spot_price)
            for (name, uld), tariff in known.inputs.tariffs.items()
            if name == service.name
        ]
        self.loose = service.loose

    def __call__(self, kg: float, m3: float) -> float:
        shares = [max(kg / uld.max_kg, m3 / (uld.volume_m3 or 1), 1e-9) / USUAL_ULD_USE for uld in self.ulds]
        prices = [share * uld.cost(kg / share) for uld, share in zip(self.ulds, shares, strict=True)]
        return max(prices, default=loose_price(self.loose, kg, m3) if self.loose else 0.0)


def _fee_share(known: Known, notice_s: int) -> float:
    met = [fee for fee in known.air.return_fees if fee.notice <= notice_s]
    return max(met, key=lambda fee: fee.notice).share if met else 1.0
