"""What linehaul and last mile share: sites, fleets and roads."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from twin.domain.calendar import DAY, HOUR, MINUTE
from twin.domain.demand import words_in
from twin.domain.value import Count, Name, NonNegative, Positive, PositiveCount, Value
from twin.scenario.schema.types import Duration, Latitude, Longitude, Spread, TimeOfDay
from twin.tables import TableSource


class Site(Value):
    """A place where vehicles are loaded and unloaded."""

    lat: Latitude
    """Latitude in degrees."""
    lon: Longitude
    """Longitude in degrees."""
    address: Name | None = None
    """In place of lat and lon, where the roads have a `map`."""
    docks: PositiveCount = 4
    """How many vehicles can stand at a dock at once."""
    crews: PositiveCount = 4
    """How many docked vehicles can be worked on at once."""
    dock_time: Duration = 10 * MINUTE
    """A crew's time per vehicle, whatever the load."""
    piece_time: Duration = 6
    """A crew's time per piece."""
    spread: Spread = 0.15
    """The standard deviation of a crew's time, as a share of its mean."""

    @model_validator(mode="before")
    @classmethod
    def _position_to_follow(cls, data: Any) -> Any:
        """The address is looked up when the scenario's tables are read."""
        if not (isinstance(data, dict) and data.get("address")):
            return data
        if "lat" in data or "lon" in data:
            raise ValueError("both an address and a position are given. Remove address, or set lat and lon to null.")
        return data | {"lat": 0, "lon": 0}


class Depot(Site):
    """A further site from which deliveries leave."""

    name: Name
    """What the fleet, the orders and the stock levels call it."""


def _words(written: Any) -> Any:
    words = [written] if isinstance(written, str) else written
    return words_in(",".join(map(str, words))) if isinstance(words, list | tuple) else written


class Fleet(Value):
    """Vehicles of one type. They are called NAME-1, NAME-2 and so on, unless one has a registration."""

    vehicle: Name | None = None
    """A built-in vehicle type, or one under `vehicles`. With a hold and a payload given here, any name or none."""
    count: Annotated[Count, Field(le=10_000)] = 1
    """How many there are."""
    name: Name | None = None
    """What to call them; the vehicle type if absent."""
    shift_start: TimeOfDay = 6 * HOUR
    """They set out no earlier than this."""
    shift_end: TimeOfDay = 19 * HOUR
    """Trips are planned to end by this time; if it is not after the start, on the next day."""
    home: Name | None = None
    """Linehaul only: the base where they stand overnight; the hub if absent."""
    registration: Name | None = None
    """One vehicle's exact name in every output."""
    depot: Name | None = None
    """Last mile only: where they are based; the hub if absent."""
    trips: Annotated[PositiveCount, Field(le=20)] = 1
    """Last mile only: the most trips of each in a wave."""
    offers: Annotated[tuple[str, ...], BeforeValidator(_words)] = ()
    """What they offer to orders' `needs`, such as `[chilled, tail lift]`."""
    length_cm: Positive | None = None
    """The hold's length, in place of the type's. Another hold, or a greater payload, has no axle data."""
    width_cm: Positive | None = None
    """Its width."""
    height_cm: Positive | None = None
    """Its height."""
    payload_kg: Positive | None = None
    """This and the keys below take the place of the type's."""
    gross_kg: Positive | None = None
    """The permitted weight, laden."""
    outer_height_cm: Positive | None = None
    """The height over all."""
    range_km: Positive | None = None
    """How far each goes in a day."""
    fuel: Name | None = None
    """`electric` gives a diesel type a guessed use of electricity in place of its fuel."""
    cost_per_day: NonNegative | None = None
    """Paid whether driven or not."""
    cost_per_km: NonNegative | None = None
    """Without fuel or electricity."""
    cost_per_hour: NonNegative | None = None
    """The driver."""


def _web_address(text: str) -> str:
    if not re.fullmatch(r"https?://(\[[\da-fA-F:]+\]|[\w.-]+)(:\d{1,5})?(/[\w./~%-]*)?", text, re.ASCII):
        raise ValueError(f'"{text}" is not a server\'s address. Write one such as http://localhost:5000.')
    return text


class Roads(Value):
    """Distances and driving times in town."""

    detour: Annotated[float, Field(ge=1, le=10)] = 1.35
    """Road distance as a multiple of the straight line."""
    speed_kmh: Annotated[float, Field(ge=1, le=200)] = 30
    """The mean speed."""
    speed_by_time: dict[TimeOfDay, Annotated[float, Field(ge=0.05, le=10)]] = Field(default_factory=dict)
    """A factor on speed from each time of day until the next, such as `{"07:00": 0.8, "09:30": 1}`."""
    spread: Spread = 0.15
    """The standard deviation of a drive's time, as a share of its mean."""
    spread_decay: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The spread goes with (`spread_km` / a drive's km) to this power: at 0.5, four times the way has half of it."""
    spread_km: Annotated[float, Field(gt=0)] = 100
    """The length of a drive that has just `spread`."""
    shape: Literal["gamma", "lognormal"] = "gamma"
    """The distribution of a drive's time. With the same spread, `lognormal` has fewer and longer delays."""
    distances: TableSource | None = None
    """A matrix in km, labelled by customer, base and `hub`. Pairs that it lacks come from coordinates."""
    durations: TableSource | None = None
    """A matrix of driving times, labelled alike. Pairs that it lacks come from distance and speed."""
    breakdowns_per_1000_km: NonNegative = 0.0
    """How often a vehicle breaks down."""
    repair_time: Duration = 90 * MINUTE
    """The mean time that a breakdown takes."""
    map: Name | None = None
    """An OpenStreetMap extract, for ways, addresses and pictures. It takes the place of `detour` and `speed_kmh`."""
    server: Annotated[Name, AfterValidator(_web_address)] | None = None
    """Your own OSRM server, such as `http://localhost:5000`, which then gives the ways."""
    server_timeout: Annotated[Duration, Field(gt=0)] = MINUTE
    """How long to wait for each of its answers."""
    speed_factor: Annotated[float, Field(ge=0.05, le=10)] = 1.0
    """A factor on all the speeds of a map or a server. Calibration fits it."""
    max_walk_m: NonNegative = 300
    """A vehicle that cannot stop this near to a place has no way to it."""
    addresses: Name | None = None
    """The table of matched addresses, which is added to; `matched-addresses.csv` beside the scenario if absent."""
    carried: Name | None = None
    """The ways, lines and streets that a run or plan folder holds in place of the map."""

    @property
    def is_real(self) -> bool:
        return bool(self.map or self.server or self.carried)

    @property
    def speed_key(self) -> str:
        """The key that scales all driving times."""
        return "speed_factor" if self.is_real else "speed_kmh"

    def slower_than(self, other: Roads) -> float:
        return float(getattr(other, self.speed_key) / getattr(self, self.speed_key))


class Highways(Roads):
    """Distances and driving times between the bases and the hub."""

    detour: Annotated[float, Field(ge=1, le=10)] = 1.25
    """Road distance as a multiple of the straight line."""
    speed_kmh: Annotated[float, Field(ge=1, le=200)] = 65
    """The mean speed."""


class DrivingRules(Value):
    """Breaks and limits for vehicle types with `truck: true`. The defaults are those of EU Regulation 561/2006."""

    break_after: Duration = 270 * MINUTE
    """The most driving without a break."""
    break_time: Duration = 45 * MINUTE
    """The length of a break."""
    daily_limit: Duration = 9 * HOUR
    """The most driving between two daily rests."""
    daily_rest: Annotated[Duration, Field(lt=DAY)] = 11 * HOUR
    """The rest that must be complete within 24 hours of the first departure after the last one."""

    @model_validator(mode="after")
    def _allows_driving(self) -> Self:
        if not self.break_after or not self.daily_limit:
            raise ValueError(
                "break_after and daily_limit must be above 0. To lift a limit, make it long, such as 24 h."
            )
        return self
