"""Kinds of vehicle and ULD: a hold, with what it costs to run or weighs to fly."""

from __future__ import annotations

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.domain.value import NonNegative, Positive, Value
from twin.domain.vehicle import Vehicle


class VehicleType(Value):
    """A kind of road vehicle."""

    hold: Vehicle
    """The hold, payload and axle data."""
    gross_kg: Positive | None = None
    """The permitted weight, laden, which roads and customers may limit."""
    outer_height_cm: Positive | None = None
    """The height over all, which bridges limit."""
    range_km: Positive | None = None
    """How far it goes in a day without charging; no limit if absent."""
    cost_per_day: NonNegative = 0.0
    """Paid for each day in the fleet, driven or not."""
    cost_per_km: NonNegative = 0.2
    """Wear and tolls, without fuel."""
    cost_per_hour: NonNegative = 28.0
    """The driver, from leaving to coming back."""
    empty_l_per_100km: NonNegative = 14.0
    """Fuel use when empty."""
    full_l_per_100km: NonNegative = 18.0
    """Fuel use at full payload; in between it is linear in the weight aboard."""
    co2_kg_per_l: NonNegative = 2.64
    """CO2 from the tailpipe; the default is diesel's."""
    empty_kwh_per_100km: NonNegative | None = None
    """An electric vehicle's use when empty. With this or the next, it uses no fuel."""
    full_kwh_per_100km: NonNegative | None = None
    """Its use at full payload. Either stands for both."""
    co2_kg_per_kwh: NonNegative = 0.3
    """CO2 from making its electricity; the default is a typical grid mix."""
    truck: bool = True
    """Whether breaks, the daily driving limit and the daily rest apply."""
    source: str = ""
    """Where the figures come from."""

    @property
    def payload_kg(self) -> float:
        return self.hold.payload_kg or math.inf

    @property
    def _heaviest_kg(self) -> float:
        """What a customer's limit is held against."""
        axles, semi = self.hold.axles, self.hold.semi_trailer
        empty_kg = axles.kerb_kg if axles else semi.tractor_kg + semi.trailer_kg if semi else 0
        return self.gross_kg or empty_kg + self.payload_kg

    @property
    def _is_electric(self) -> bool:
        return not (self.empty_kwh_per_100km is self.full_kwh_per_100km is None)

    def fuel_l(self, km: float, cargo_kg: float) -> float:
        return 0.0 if self._is_electric else self._used(km, cargo_kg, self.empty_l_per_100km, self.full_l_per_100km)

    def _energy_kwh(self, km: float, cargo_kg: float) -> float:
        given = [kwh for kwh in (self.empty_kwh_per_100km, self.full_kwh_per_100km) if kwh is not None]
        return self._used(km, cargo_kg, given[0], given[-1]) if given else 0.0

    def _used(self, km: float, cargo_kg: float, empty: float, full: float) -> float:
        return km * (empty + (full - empty) * cargo_kg / self.payload_kg) / 100


class UldType(Value):
    """A kind of air-freight container or pallet."""

    hold: Vehicle
    """The inner size and contour."""
    tare_kg: NonNegative
    """The weight of the empty ULD."""
    max_gross_kg: Positive
    """The limit on cargo and tare together."""
    usable_share: Annotated[float, Field(gt=0, le=1)] = 0.8
    """The share of the volume that consolidation plans to fill."""
    source: str = ""
    """Where the figures come from."""

    @model_validator(mode="after")
    def _carries_something(self) -> Self:
        if self.tare_kg >= self.max_gross_kg:
            raise ValueError("tare_kg is not below max_gross_kg, so the ULD could carry nothing. Check both.")
        return self

    @property
    def max_net_kg(self) -> float:
        return self.max_gross_kg - self.tare_kg

    @property
    def usable_m3(self) -> float:
        return self.usable_share * self.hold.volume_m3
