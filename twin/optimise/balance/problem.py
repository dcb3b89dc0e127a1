"""The balance problem."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from twin.domain.cargo import Box, Placement
from twin.domain.errors import refuse
from twin.domain.value import Value, repeated_ids
from twin.domain.vehicle import Vehicle
from twin.optimise.stowage.rules import Rules

LONGEST_HOLD_CM = 50_000  # sums of a few lengths in grid steps stay inside 32 bits


class Problem(Value):
    """A stowage from any planner, to be driven past its stops. It may be unbalanced or overweight, but not unsound."""

    vehicle: Vehicle
    boxes: tuple[Box, ...]
    rules: Rules = Rules()
    placements: tuple[Placement, ...]
    on_route: bool = False
    """Whether the truck stands at a kerb, where boxes with stop 0 come off and nothing can be left."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_load_problem(cls, data: object) -> object:
        """A load problem with `placements` is a balance problem, and they take the place of its `start`."""
        return {key: value for key, value in data.items() if key != "start"} if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _sound(self) -> Self:
        from twin.optimise.stowage.check import stowage_faults

        refuse([*repeated_ids("boxes", (box.id for box in self.boxes)), *self._oversize()])
        any_weight = self.vehicle.model_copy(update={"payload_kg": None})
        faults = stowage_faults(any_weight, self.boxes, self.placements, self.rules.min_support)
        refuse([*(f"placements: {fault}" for fault in faults), *self._stops_at_the_depot()])
        return self

    def _oversize(self) -> Iterator[str]:
        for side in ("length_cm", "width_cm", "height_cm"):
            if (cm := getattr(self.vehicle, side)) > LONGEST_HOLD_CM:
                yield f"vehicle.{side}: {cm:g} is more than {LONGEST_HOLD_CM:,}, which no vehicle is. Give it in cm."

    def _stops_at_the_depot(self) -> Iterator[str]:
        if not self.on_route and (unnumbered := {box.id for box in self.boxes if box.stop == 0}):
            for name in sorted(unnumbered & {placed.box for placed in self.placements}):
                yield f'boxes: "{name}" has stop 0, which is the depot. Number the stops from 1, or set on_route.'
