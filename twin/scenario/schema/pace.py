"""What real delivery days have beyond independent drives and visits. Every default is neutral."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from twin.domain.calendar import HOUR
from twin.domain.value import Name, Share, Value
from twin.scenario.schema.types import Duration, Spread, TimeOfDay

Factor = Annotated[float, Field(ge=0.01, le=100)]
SharedSpread = Annotated[float, Field(ge=0, le=1)]


class FirstStop(Value):
    """The way from the depot to a trip's first customer, where it is unlike the later ones. The pace does not apply."""

    time: Duration = 0
    """The mean time that it takes beyond the drive, such as sorting parcels after the departure scan."""
    speed: Factor = 1.0
    """A factor on the speed from the depot, and back to it."""
    spread: Spread = 0.0
    """The standard deviation of the whole way's time, as a share of its mean, in place of the roads'. Lognormal."""
    by_time: dict[TimeOfDay, Factor] = Field(default_factory=dict)
    """A factor on the whole way by the time of departure, such as `{"07:00": 1.3, "16:00": 0.7}`; it glides between."""


class Pauses(Value):
    """Rare, long halts between two stops that no rule explains: a meal, a call, a parcel that must be fetched."""

    rate: Share = 0.0
    """The chance of one on the way to a stop, early in a long trip."""
    time: Duration = HOUR
    """Its mean length."""
    last_rate: Share | None = None
    """The chance on the way to the last stop; `rate` if absent. The stops before it lie between the two."""
    last_time: Duration | None = None
    """The mean length there; `time` if absent."""
    spread: Spread = 0.6
    """The standard deviation of the length, as a share of its mean. Lognormal."""


class Driver(Value):
    """How the driver of one vehicle differs from the scenario's times."""

    pace: Factor = 1.0
    """A factor on the time of drives and visits: 1.2 is a fifth slower."""
    spread: SharedSpread | None = None
    """How far the true pace may be from that, as a share; `driver_spread` if absent."""
    first_stop: Factor = 1.0
    """A factor on the way to the first stop, where `first_stop` is given."""
    pauses: Factor = 1.0
    """A factor on the chance of a pause."""


class Pace(Value):
    """Factors on the times of drives and visits that a whole trip, driver or day shares. `twin calibrate` fits them."""

    load_effect: Annotated[float, Field(ge=-1, le=1)] = 0.0
    """Times go with (`usual_stops` / the trip's stops) to this power: at 0.3, twice the stops take 19% less each."""
    usual_stops: Annotated[float, Field(ge=1)] = 20
    """A trip of this many stops takes the scenario's times. Beyond 5 times more or fewer, the effect stops growing."""
    trip_spread: SharedSpread = 0.0
    """The standard deviation of the logarithm of a factor, with a mean of 1, that is drawn for each trip."""
    day_spread: SharedSpread = 0.0
    """Likewise for each day, shared by all vehicles."""
    driver_spread: SharedSpread = 0.0
    """Likewise for each vehicle's driver, once in a run."""
    odd_share: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """Heavy tails: this share of trips, days and drivers strays three times as far as the rest. The spreads stay."""
    first_stop: FirstStop | None = None
    """The way to the first stop."""
    pauses: Pauses = Pauses()
    """Rare, long halts."""
    drivers: dict[Name, Driver] = Field(default_factory=dict)
    """By vehicle, such as `van-2`."""
