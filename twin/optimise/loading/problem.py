"""The loading problem."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from twin.domain.cargo import Box, Placement
from twin.domain.errors import refuse
from twin.domain.value import Value, repeated_ids
from twin.domain.vehicle import Vehicle
from twin.optimise.stowage.rules import Rules


class Problem(Value):
    """Boxes offered to one hold."""

    vehicle: Vehicle
    boxes: tuple[Box, ...]
    rules: Rules = Rules()
    start: tuple[Placement, ...] | None = None
    """A load from elsewhere. If it is valid and holds all the boxes, it is the plan; if not, `reason` says why."""

    @model_validator(mode="after")
    def _distinct_boxes(self) -> Self:
        refuse(repeated_ids("boxes", (box.id for box in self.boxes)))
        return self
