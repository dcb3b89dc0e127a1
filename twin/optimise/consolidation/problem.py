"""Which ULDs are on offer, and which shipments wait for them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.domain.errors import refuse, suggest
from twin.domain.value import Name, NonNegative, Positive, Value, repeated_ids

# Within these limits, loads are summed exactly on the integer grid and costs stay finite.
Kg = Annotated[NonNegative, Field(le=1e9)]
M3 = Annotated[NonNegative, Field(le=1e9)]
Money = Annotated[NonNegative, Field(le=1e15)]


class Uld(Value):
    """One unit load device and its tariff. Weights are net of tare."""

    id: Name
    pivot_kg: Kg
    max_kg: Annotated[Positive, Field(le=1e9)]
    fixed_cost: Money
    """Paid only if the ULD is used."""
    rate: Money
    """Per kg up to the pivot."""
    over_pivot_rate: Money
    """The whole price of each kg above the pivot. It may be below `rate`."""
    volume_m3: M3 | None = None

    @model_validator(mode="after")
    def _pivot_is_within_reach(self) -> Self:
        if self.pivot_kg > self.max_kg:
            raise ValueError(
                f'ULD "{self.id}" has a pivot_kg of {self.pivot_kg:g}, above its max_kg of {self.max_kg:g}. '
                "Lower the pivot, or swap the two."
            )
        return self

    def cost(self, load_kg: float) -> float:
        """The charge for using this ULD with that load."""
        under_kg = min(load_kg, self.pivot_kg)
        return self.fixed_cost + self.rate * under_kg + self.over_pivot_rate * (load_kg - under_kg)


class Shipment(Value):
    """Cargo that travels whole in one ULD."""

    id: Name
    weight_kg: Kg
    volume_m3: M3 | None = None
    roll_cost: Money | None = None
    """The price of leaving it behind. Without one, it must fly."""
    goods: tuple[Name, ...] = ()
    """Its special handling codes, which the problem's `separate` refers to."""
    only_ulds: tuple[Name, ...] | None = None
    """The only ULDs that its pieces physically fit. Without this, any ULD."""


class Problem(Value):
    """Put the shipments into ULDs, or roll them, at the least total cost."""

    ulds: tuple[Uld, ...]
    shipments: tuple[Shipment, ...]
    separate: tuple[tuple[Name, Name], ...] = ()
    """Pairs of goods codes that may not share a ULD."""

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        yield from repeated_ids("ulds", (uld.id for uld in self.ulds))
        yield from repeated_ids("shipments", (shipment.id for shipment in self.shipments))
        known = dict.fromkeys(uld.id for uld in self.ulds)
        unknown = {name: s.id for s in reversed(self.shipments) for name in s.only_ulds or () if name not in known}
        for name, shipment in unknown.items():
            yield f'shipment "{shipment}", only_ulds: there is no ULD "{name}". {suggest(name, known)}'
        for code, other in self.separate:
            if code == other:
                yield f'separate: "{code}" is paired with itself. Name two different codes.'
