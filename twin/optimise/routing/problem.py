"""The stops, the fleet and the roads between them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from twin.domain.errors import refuse, suggest
from twin.domain.value import Count, Name, NonNegative, Positive, Value, repeated_ids

LARGEST = 1e10  # keeps sums of seconds, and costs on the integer grid, far from overflow
Amount = Annotated[NonNegative, Field(le=LARGEST)]


def _matrix(cells: Any) -> Any:
    try:
        matrix = np.array(cells, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError("this is not a table of numbers. Give rows of equal length.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"its shape is {matrix.shape}. Give a square matrix, with the hub first.")
    if not (matrix.min() >= 0 and matrix.max() <= LARGEST):
        row, column = np.argwhere(~((matrix >= 0) & (matrix <= LARGEST)))[0]
        raise ValueError(f"[{row}][{column}] is {matrix[row, column]:g}. Give a number from 0 to {LARGEST:g}.")
    np.fill_diagonal(matrix, 0)
    matrix.flags.writeable = False
    return matrix


Matrix = Annotated[Any, PlainValidator(_matrix), PlainSerializer(np.ndarray.tolist, when_used="json")]


class Stop(Value):
    """One delivery, made whole or not at all."""

    id: Name
    weight_kg: Amount = 0.0
    volume_m3: Amount = 0.0
    floor_m2: Amount = 0.0
    """The area that its pieces need where they cannot be stacked."""
    service_s: Amount = 0.0
    earliest_s: Amount | None = None
    latest_s: Amount | None = None
    """The latest start of service."""
    prize: NonNegative | None = None
    """The money lost if it is not served. Without one, it must be served."""
    only_vehicles: tuple[Name, ...] | None = None
    """The only vehicle types that may serve it."""


class VehicleType(Value):
    """`count` like vehicles. Each makes at most one route, and leaves the hub at `start_s`."""

    id: Name
    count: Count = 1
    capacity_kg: Amount | None = None
    volume_m3: Amount | None = None
    floor_m2: Amount | None = None
    fixed_cost: Amount = 0.0
    cost_per_km: Amount = 1.0
    cost_per_hour: Amount = 0.0
    """Paid from `start_s` until it is back, waiting included."""
    start_s: Amount = 0.0
    end_s: Amount | None = None
    """When it must be back."""
    max_driving_s: Amount | None = None
    """A limit on the sum of a route's `duration_s`, before `duration_factor`."""
    duration_factor: Annotated[Positive, Field(le=100)] = 1.0
    """Stretches every drive, to allow for breaks."""


class Problem(Value):
    """Serve the stops at the least cost of routes and lost prizes.

    The matrices are lists or arrays, read [from][to]. Index 0 is the hub and index i + 1 is `stops[i]`.
    """

    distance_km: Matrix
    duration_s: Matrix
    stops: tuple[Stop, ...]
    vehicles: tuple[VehicleType, ...]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[str]:
        yield from repeated_ids("stops", (stop.id for stop in self.stops))
        yield from repeated_ids("vehicles", (vehicle.id for vehicle in self.vehicles))
        places = len(self.stops) + 1
        for name, matrix in (("distance_km", self.distance_km), ("duration_s", self.duration_s)):
            if len(matrix) != places:
                yield f"{name} has {len(matrix)} rows. Give {places}: one for the hub, then one for each stop."
        known = dict.fromkeys(vehicle.id for vehicle in self.vehicles)
        unknown = {name: s.id for s in reversed(self.stops) for name in s.only_vehicles or () if name not in known}
        for name, stop in unknown.items():
            yield f'stop "{stop}", only_vehicles: there is no vehicle type "{name}". {suggest(name, known)}'

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Problem)
            and (self.stops, self.vehicles) == (other.stops, other.vehicles)
            and np.array_equal(self.distance_km, other.distance_km)
            and np.array_equal(self.duration_s, other.duration_s)
        )

    def __hash__(self) -> int:
        return hash((self.stops, self.vehicles))
