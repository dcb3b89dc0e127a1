"""The `last_mile` section."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.domain.calendar import HOUR, MINUTE
from twin.domain.value import Count, Name, NonNegative, Positive, PositiveCount, Share, Value
from twin.scenario.schema.history import Resample
from twin.scenario.schema.pace import Pace
from twin.scenario.schema.road import Depot, Fleet, Roads, Site
from twin.scenario.schema.types import WEEK, Duration, PlainRow, Rows, Spread, TimeOfDay, Weekdays
from twin.tables import TableSource


class Demand(Value):
    """Random orders for stocked products, from customers scattered around the hub."""

    orders_per_day: Annotated[NonNegative, Field(le=100_000)]
    """The mean of a Poisson number of orders on each ordering day."""
    weekdays: Weekdays = WEEK
    """The days on which orders come in."""
    first_order: TimeOfDay = 8 * HOUR
    """Orders come in evenly from this time..."""
    last_order: TimeOfDay = 18 * HOUR
    """...until this one."""
    customers: Annotated[PositiveCount, Field(le=1_000_000)] = 300
    """How many customers there are. They are the same in every replication."""
    radius_km: Annotated[Positive, Field(le=1000)] = 25
    """They lie within this distance of the hub, more densely near it."""
    lines_per_order: Annotated[float, Field(ge=1, le=100)] = 2
    """The mean number of lines; products are drawn by their `share`."""
    pieces_per_line: Annotated[float, Field(ge=1, le=1000)] = 3
    """The mean number of pieces in a line."""
    due_days: Annotated[Count, Field(le=365)] = 1
    """An order is due at the end of this many delivery days after the day of ordering."""
    window_share: Share = 0.0
    """The share of customers who take deliveries only in one of `windows`."""
    windows: Annotated[tuple[tuple[TimeOfDay, TimeOfDay], ...], Field(min_length=1)] = (
        (8 * HOUR, 12 * HOUR),
        (12 * HOUR, 17 * HOUR),
    )
    """Pairs of start and end."""
    priority_share: Share = 0.0
    """The share of orders with priority 2."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first_order > self.last_order or any(start == end for start, end in self.windows):
            raise ValueError("first_order is after last_order, or a window ends when it starts. Check the times.")
        return self


class Service(Value):
    """What happens at a customer's door."""

    stop_time: Duration = 4 * MINUTE
    """The mean time per stop, whatever is delivered; a failed attempt takes just this."""
    piece_time: Duration = 20
    """The mean time per piece delivered."""
    spread: Spread = 0.3
    """The standard deviation of a stop's time, as a share of its mean."""
    approach_share: Share = 0.0
    """The share of a stop's time, such as parking and finding the door, that passes before it counts as arrived."""
    lift_time: Duration = 20
    """The time to lift one piece that stays aboard, and to stow it again."""
    lift_time_per_100_kg: Duration = MINUTE
    """The further time for its weight."""
    failure_rate: Share = 0.0
    """The chance that a delivery is refused or nobody is in. The pieces stay aboard and go back to the hub."""
    attempts: PositiveCount = 2
    """After this many failed attempts, each on another day, an order is given up."""
    grace: Duration = 30 * MINUTE
    """How long after its window a customer still takes a delivery."""


class Reach(Value):
    """How far the crew can reach into a load."""

    height_cm: NonNegative = 200
    """How far up."""
    length_cm: NonNegative = 60
    """How far in."""
    lane_only: bool = True
    """Whether they can step beside a piece, so that only pieces in line with it keep them from it."""


class GivenPlan(Value):
    """Trips that are driven as they stand. `twin plan` writes these tables."""

    stops: TableSource
    """The vehicle, trip and stop of each order. On its day, an order that it lacks stays behind."""
    stowage: TableSource | None = None
    """Where the pieces stand. A trip whose stops have been changed is loaded anew."""


class LastMile(Value):
    """Deliveries from the hub and any further depots to customers, and pickups from them."""

    hub: Site
    """Where the trucks are loaded."""
    depots: tuple[Depot, ...] = ()
    """Further sites, each with its own docks, crews, stock and vehicles. The hub is the depot called `hub`."""
    fleet: Rows[Fleet]
    """The delivery vehicles."""
    orders: Rows[PlainRow] = ()
    """A table with one row per order line."""
    resample: Resample | None = None
    """Draw each replication's orders from that table, by the day of `placed` or else `due`, instead of replaying it."""
    customers: Rows[PlainRow] = ()
    """A table of what holds for all of a customer's orders: position, opening hours, needs and limits."""
    load_unit: Name | None = None
    """What the lines of `orders` are built into, such as `eur-pallet`, where they name nothing else."""
    empties: dict[Name, Name] = Field(default_factory=dict)
    """By product, the product of which one piece comes back for each one delivered, as in `{keg: empty-keg}`."""
    demand: Demand | None = None
    """Random orders, beside or instead of `orders`."""
    waves: Annotated[tuple[TimeOfDay, ...], Field(min_length=1)] = (7 * HOUR,)
    """When routes are planned and loading starts, for the vehicles that stand at a depot."""
    weekdays: Annotated[Weekdays, Field(min_length=1)] = WEEK
    """The delivery days."""
    roads: Roads = Roads()
    """Distances, speeds and breakdowns."""
    service: Service = Service()
    """Times and failures at the stops."""
    pace: Pace = Pace()
    """How drivers, trips and days differ, the way to the first stop, and pauses."""
    overtime: Duration = 2 * HOUR
    """This long after the end of the shift, a driver turns back with whatever is still aboard."""
    whole_orders: bool = False
    """Whether an order travels whole or not at all. If not, one that is due goes with the pieces that the hub has."""
    planning_fill: Annotated[float, Field(gt=0, le=1)] | None = None
    """If set, routes are made to this share of each hold's volume and then loaded, instead of both together."""
    max_stops: PositiveCount | None = None
    """The most stops on a trip."""
    max_trip_time: Annotated[Duration, Field(gt=0)] | None = None
    """The longest that a trip is planned to take, from leaving to coming back."""
    even_workloads: NonNegative = 0.0
    """A price for plans only, times the square of each vehicle's hours in a wave. At 1, two days of 5 h are worth 18
    more than one of 8 h and one of 2 h."""
    pins: dict[Name, Name] = Field(default_factory=dict)
    """By order, the vehicle that must take it."""
    route_order: Literal["given", "planned"] = "given"
    """How the orders of a `route` are sequenced: as `sequence` or else the rows say, or by the planner."""
    plan: GivenPlan | None = None
    """A day's plan to drive, in place of planning it."""
    min_support: Share = 0.75
    """The share of a piece's base that must rest on others."""
    reach: Reach = Reach()
    """How far the crew can reach."""
