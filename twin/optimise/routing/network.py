"""Matrices, depots and windows, as both routing and dispatch describe them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Protocol

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, PlainSerializer, PlainValidator

from twin.domain.errors import suggest
from twin.domain.value import NonNegative, Value, repeated_ids

LARGEST = 1e10  # keeps sums of seconds, and costs on the integer grid, far from overflow
Amount = Annotated[NonNegative, Field(le=LARGEST)]


def _matrix(cells: Any) -> Any:
    is_frozen = isinstance(cells, np.ndarray) and cells.flags.owndata and not cells.flags.writeable
    try:
        matrix = np.asarray(cells, np.float64) if is_frozen else np.array(cells, np.float64)
    except (TypeError, ValueError):
        raise ValueError("this is not a table of numbers. Give rows of equal length.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ValueError(f"its shape is {matrix.shape}. Give a square matrix, with the hub first.")
    if not (matrix.min() >= 0 and matrix.max() <= LARGEST):
        row, column = np.argwhere(~((matrix >= 0) & (matrix <= LARGEST)))[0]
        raise ValueError(f"[{row}][{column}] is {matrix[row, column]:g}. Give a number from 0 to {LARGEST:g}.")
    if matrix.diagonal().any():
        matrix = matrix if matrix.flags.writeable else matrix.copy()
        np.fill_diagonal(matrix, 0)
    matrix.flags.writeable = False
    return matrix


Matrix = Annotated[Any, PlainValidator(_matrix), PlainSerializer(np.ndarray.tolist, when_used="json")]


class Roads(Value):
    """The ways that some vehicles take, in matrices like the problem's."""

    distance_km: Matrix
    duration_s: Matrix

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Roads) and same_fields(self, other)

    def __hash__(self) -> int:
        return len(self.distance_km)


class Network(Protocol):
    """A routing or a dispatch problem."""

    @property
    def distance_km(self) -> Any: ...
    @property
    def duration_s(self) -> Any: ...
    @property
    def stops(self) -> Sequence[Any]: ...
    @property
    def vehicles(self) -> Sequence[Any]: ...
    @property
    def depots(self) -> Sequence[str]: ...
    @property
    def roads(self) -> Mapping[str, Roads]: ...


def home_row(problem: Network, depot: str | None) -> int:
    return 0 if depot is None else 1 + len(problem.stops) + problem.depots.index(depot)


def matrices(problem: Network, roads: str | None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The km and the seconds."""
    chosen = problem if roads is None else problem.roads[roads]
    return chosen.distance_km, chosen.duration_s


def same_fields(one: Value, other: Value) -> bool:
    pairs = ((getattr(one, name), getattr(other, name)) for name in type(one).model_fields)
    return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


def window_faults(windows: Iterable[tuple[float, float]] | None) -> Iterator[str]:
    for first_s, last_s in windows or ():
        if first_s > last_s:
            yield f"the window [{first_s:g}, {last_s:g}] ends before it begins. Give its first second, then its last."


def network_faults(problem: Network) -> Iterator[str]:
    yield from repeated_ids("stops", (stop.id for stop in problem.stops))
    yield from repeated_ids("vehicles", (vehicle.id for vehicle in problem.vehicles))
    yield from repeated_ids("depots", problem.depots)
    yield from _size_faults(problem)
    known = dict.fromkeys(vehicle.id for vehicle in problem.vehicles)
    unknown = {name: s.id for s in reversed(problem.stops) for name in s.only_vehicles or () if name not in known}
    for name, stop in unknown.items():
        yield f'stop "{stop}", only_vehicles: there is no vehicle type "{name}". {suggest(name, known)}'
    for vehicle in problem.vehicles:
        for key, name, names in (("depot", vehicle.depot, problem.depots), ("roads", vehicle.roads, problem.roads)):
            if name is not None and name not in names:
                yield f'vehicle "{vehicle.id}", {key}: the problem has no {key} "{name}". {suggest(name, names)}'


def _size_faults(problem: Network) -> Iterator[str]:
    places = 1 + len(problem.stops) + len(problem.depots)
    rows = "one for the hub, then one for each stop" + (", then one for each further depot" if problem.depots else "")
    for roads in (None, *problem.roads):
        for name, matrix in zip(("distance_km", "duration_s"), matrices(problem, roads), strict=True):
            if len(matrix) != places:
                yield f"{f'roads.{roads}.' if roads else ''}{name} has {len(matrix)} rows. Give {places}: {rows}."
