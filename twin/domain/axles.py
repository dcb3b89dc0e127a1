"""Axle layouts. Each turns its data into a Diagram by statics."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from twin.domain.diagram import CARGO, Diagram, Linear
from twin.domain.errors import refuse
from twin.domain.value import NonNegative, Number, Positive, Share, Value

SPAN_CM = (20, 1500)


class Axles(Value):
    """A rigid truck or van; a tandem counts as one rear axle."""

    kerb_kg: Positive
    """The weight of the empty vehicle."""
    kerb_rear_kg: NonNegative
    """What of that rests on the rear axle."""
    wheelbase_cm: Positive
    """From the front axle to the rear axle."""
    front_axle_to_hold_cm: Number
    """From the front axle back to the hold's front wall."""
    track_cm: Positive
    """Between the left and the right wheels."""
    max_front_kg: Positive
    """The limit on the front axle."""
    max_rear_kg: Positive
    """The limit on the rear axle."""
    min_front_share: Share
    """The least share of the gross weight on the front axle."""
    min_rear_share: Share
    """The least share of the gross weight on the rear axle."""
    max_load_transfer: Share
    """The most that the left and right wheel loads may differ, as a share of the gross weight."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        rules = {
            "kerb_rear_kg is more than kerb_kg": self.kerb_rear_kg > self.kerb_kg,
            "kerb_rear_kg is more than max_rear_kg": self.kerb_rear_kg > self.max_rear_kg,
            "kerb_kg less kerb_rear_kg is more than max_front_kg": self.kerb_kg - self.kerb_rear_kg > self.max_front_kg,
            "min_front_share and min_rear_share add up to more than 1": self.min_front_share + self.min_rear_share > 1,
            "min_front_share of kerb_kg is more than max_front_kg": self.min_front_share * self.kerb_kg
            > self.max_front_kg,
            "min_rear_share of kerb_kg is more than max_rear_kg": self.min_rear_share * self.kerb_kg > self.max_rear_kg,
        }
        _refuse(rules, self, spans=("wheelbase_cm", "track_cm"))
        return self

    def diagram(self, width_cm: float) -> Diagram:
        gross = Linear(self.kerb_kg) + CARGO
        rear = Linear(self.kerb_rear_kg, self.front_axle_to_hold_cm / self.wheelbase_cm, 1 / self.wheelbase_cm)
        front = gross - rear
        limits = {
            "front axle maximum": Linear(self.max_front_kg) - front,
            "rear axle maximum": Linear(self.max_rear_kg) - rear,
            "front axle minimum": front - gross * self.min_front_share,
            "rear axle minimum": rear - gross * self.min_rear_share,
        }
        sideways = _sideways_limits(gross, width_cm, self.track_cm, self.max_load_transfer)
        return Diagram({"front": front, "rear": rear}, limits | sideways)


class SemiTrailer(Value):
    """A tractor with a semi-trailer; an axle group counts as one axle at its centre."""

    tractor_kg: Positive
    """The weight of the uncoupled tractor."""
    tractor_drive_kg: NonNegative
    """What the uncoupled tractor puts on its drive axle."""
    tractor_wheelbase_cm: Positive
    """From the steering axle to the drive axle."""
    steering_axle_to_kingpin_cm: Positive
    """From the steering axle back to the kingpin."""
    trailer_kg: Positive
    """The weight of the empty trailer."""
    trailer_kingpin_kg: NonNegative
    """What the empty trailer puts on the kingpin."""
    front_wall_to_kingpin_cm: Number
    """From the hold's front wall back to the kingpin."""
    kingpin_to_trailer_axles_cm: Positive
    """From the kingpin back to the centre of the trailer's axles."""
    track_cm: Positive
    """Between the left and the right wheels."""
    max_steering_kg: Positive
    """The limit on the steering axle."""
    max_drive_kg: Positive
    """The limit on the drive axle."""
    max_kingpin_kg: Positive
    """The limit on the kingpin."""
    max_trailer_axles_kg: Positive
    """The limit on the trailer's axles together."""
    min_steering_share: Share
    """Of the weight on the tractor's two axles."""
    min_drive_share: Share
    """Of the gross weight of the combination."""
    min_trailer_share: Share
    """Of the gross weight of the combination."""
    max_load_transfer: Share
    """The most that the left and right wheel loads may differ, as a share of the gross weight."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        empty = {name: load.constant for name, load in self._axle_loads().items()}
        rules = {
            "tractor_drive_kg is more than tractor_kg": self.tractor_drive_kg > self.tractor_kg,
            "trailer_kingpin_kg is more than trailer_kg": self.trailer_kingpin_kg > self.trailer_kg,
            "trailer_kingpin_kg is more than max_kingpin_kg": empty["kingpin"] > self.max_kingpin_kg,
            "the empty vehicle exceeds max_steering_kg": empty["steering"] > self.max_steering_kg,
            "the empty vehicle exceeds max_drive_kg": empty["drive"] > self.max_drive_kg,
            "the empty vehicle exceeds max_trailer_axles_kg": empty["trailer"] > self.max_trailer_axles_kg,
            "min_drive_share and min_trailer_share add up to more than 1": (
                self.min_drive_share + self.min_trailer_share > 1
            ),
        }
        _refuse(rules, self, spans=("tractor_wheelbase_cm", "kingpin_to_trailer_axles_cm", "track_cm"))
        return self

    def _axle_loads(self) -> dict[str, Linear]:
        span = self.kingpin_to_trailer_axles_cm
        trailer = Linear(self.trailer_kg - self.trailer_kingpin_kg, -self.front_wall_to_kingpin_cm / span, 1 / span)
        kingpin = Linear(self.trailer_kg) + CARGO - trailer
        drive = Linear(self.tractor_drive_kg) + kingpin * (self.steering_axle_to_kingpin_cm / self.tractor_wheelbase_cm)
        steering = Linear(self.tractor_kg) + kingpin - drive
        return {"steering": steering, "drive": drive, "kingpin": kingpin, "trailer": trailer}

    def diagram(self, width_cm: float) -> Diagram:
        loads = self._axle_loads()
        steering, drive, trailer = loads["steering"], loads["drive"], loads["trailer"]
        gross = steering + drive + trailer
        limits = {
            "steering axle maximum": Linear(self.max_steering_kg) - steering,
            "drive axle maximum": Linear(self.max_drive_kg) - drive,
            "kingpin maximum": Linear(self.max_kingpin_kg) - loads["kingpin"],
            "trailer axles maximum": Linear(self.max_trailer_axles_kg) - trailer,
            "steering axle minimum": steering - (steering + drive) * self.min_steering_share,
            "drive axle minimum": drive - gross * self.min_drive_share,
            "trailer axles minimum": trailer - gross * self.min_trailer_share,
        }
        return Diagram(loads, limits | _sideways_limits(gross, width_cm, self.track_cm, self.max_load_transfer))


def _refuse(rules: dict[str, bool], layout: Value, spans: tuple[str, ...]) -> None:
    """A span in metres or millimetres comes first, since it may be why a rule is broken."""
    shortest, longest = SPAN_CM
    refuse(
        [
            f"{name} is {getattr(layout, name):g}, and no vehicle's is outside {shortest} to {longest}. Give it in cm."
            for name in spans
            if not shortest <= getattr(layout, name) <= longest
        ]
        + [f"{rule}, which no vehicle allows. Check these figures." for rule, broken in rules.items() if broken]
    )


def _sideways_limits(gross: Linear, width_cm: float, track_cm: float, max_transfer: float) -> dict[str, Linear]:
    """|2 P (y - W / 2) / T| <= LTRmax (U + P)"""
    transfer = Linear(per_kg=-width_cm / track_cm, per_moment_y=2 / track_cm)
    return {
        "left load transfer": gross * max_transfer + transfer,
        "right load transfer": gross * max_transfer - transfer,
    }
