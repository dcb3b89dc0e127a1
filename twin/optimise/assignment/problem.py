"""What the hub calls for, where it lies, and which vehicles could fetch it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from twin.domain.errors import refuse, suggest
from twin.domain.value import Count, Name, NonNegative, Number, Value, repeated_ids

MOST_NAMES_SUGGESTED = 40

# Within these limits, loads are summed exactly on the integer grid and costs stay finite.
Kg = Annotated[NonNegative, Field(le=1e9)]
M3 = Annotated[NonNegative, Field(le=1e6)]
Money = Annotated[NonNegative, Field(le=1e12)]
Items = Annotated[Count, Field(le=10**9)]


class ItemType(Value):
    """Interchangeable items, of which the hub wants from `min` to `max`. Weight, volume and money are per item."""

    id: Name
    profit: Annotated[Number, Field(ge=-1e12, le=1e12)]
    weight_kg: Kg
    min: Items
    max: Items
    volume_m3: M3 | None = None
    shortage_cost: Money | None = None
    """The price of each item short of `min`. Without one, `min` must be met."""

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        if self.min > self.max:
            raise ValueError(
                f'Item type "{self.id}" has a min of {self.min}, above its max of {self.max}. '
                "Lower the min, or swap the two."
            )
        return self


class Base(Value):
    """A place with stock, counted by item type. It holds none of a type that is not named."""

    id: Name
    stock: dict[Name, Items]


class Vehicle(Value):
    """It makes at most one trip."""

    id: Name
    capacity_kg: Kg
    volume_m3: M3 | None = None
    cost: dict[Name, Money]
    """The cost of a trip by way of each base. It cannot reach a base that is not named."""


class Problem(Value):
    """Send vehicles to bases and load them, for the most profit less trip and shortage costs."""

    item_types: tuple[ItemType, ...]
    bases: tuple[Base, ...]
    vehicles: tuple[Vehicle, ...]

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        types, bases = [item.id for item in self.item_types], [base.id for base in self.bases]
        yield from repeated_ids("item_types", types)
        yield from repeated_ids("bases", bases)
        yield from repeated_ids("vehicles", (vehicle.id for vehicle in self.vehicles))
        stocked = {name: base.id for base in reversed(self.bases) for name in base.stock}
        yield from _unknown(stocked, types, 'base "{}", stock: there is no item type "{}".')
        reached = {name: vehicle.id for vehicle in reversed(self.vehicles) for name in vehicle.cost}
        yield from _unknown(reached, bases, 'vehicle "{}", cost: there is no base "{}".')


def _unknown(first_user: Mapping[str, str], known: list[str], fault: str) -> Iterator[str]:
    for number, name in enumerate(sorted(first_user.keys() - set(known))):
        remedy = suggest(name, known) if number < MOST_NAMES_SUGGESTED else "Add it, or correct the name."
        yield f"{fault.format(first_user[name], name)} {remedy}"
