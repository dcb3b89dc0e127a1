"""The `policies` and `costs` sections."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from twin.domain.value import NonNegative, PositiveCount, Value
from twin.optimise.stowage.rules import Unloading
from twin.scenario.schema.air import BookingPolicy


class ConsolidationPolicy(Value):
    """How shipments are put into ULDs."""

    method: Literal["auto", "milp", "lagheur", "lagheur0", "2knap", "bestfit"] = "auto"
    """The method of `twin consolidate`."""
    effort: PositiveCount = 40
    """The work per cut-off. A booking decision spends a fifth of it on each case that it tries."""


class AssignmentPolicy(Value):
    """How linehaul vehicles are sent to bases."""

    method: Literal["auto", "milp", "h1", "h2", "h-poly", "m-exp"] = "auto"
    """The method of `twin assign`."""
    effort: PositiveCount = 15
    """The work per call for stock."""


class RoutingPolicy(Value):
    """How a wave's routes and loads are chosen, for orders without a given route."""

    effort: PositiveCount = 200
    """The work per 100 stops."""


class LoadingPolicy(Value):
    """How trucks, and ULDs that are built in 3D, are packed."""

    method: Literal["auto", "milp", "extreme-point"] = "auto"
    """The method of `twin load`."""
    effort: PositiveCount = 40
    """The work per load."""
    unloading: Unloading = "soft"
    """`hard` lets nothing block a delivery, `soft` trades blocking against space, `sequential` ignores it."""


class BalancePolicy(Value):
    """How trucks are kept legal along their routes."""

    method: Literal["auto", "mdlbra", "recovery"] = "auto"
    """The method of `twin balance`. After a failed delivery, `auto` plans again whichever is chosen."""
    effort: PositiveCount = 12
    """The work per trip."""


class PolicyChoices(Value):
    """How decisions are taken."""

    booking: BookingPolicy = "known"
    """At a release, `allotment` keeps what is held, `known` books and hands back for the cargo known by then, and
    `forecast` also weighs samples of the cargo still to be booked."""
    forecast_samples: Annotated[int, Field(ge=1, le=14)] = 5
    """How many past days the `forecast` policy samples."""
    consolidation: ConsolidationPolicy = ConsolidationPolicy()
    """Cut-off and booking."""
    assignment: AssignmentPolicy = AssignmentPolicy()
    """Linehaul dispatch."""
    routing: RoutingPolicy = RoutingPolicy()
    """Delivery routes."""
    loading: LoadingPolicy = LoadingPolicy()
    """3D packing."""
    balance: BalancePolicy = BalancePolicy()
    """Re-stowing at the stops."""


class Costs(Value):
    """Prices that are not a vehicle's or a ULD's own. The defaults are typical values to replace."""

    labour_per_hour: NonNegative = 25
    """A dock crew."""
    fuel_per_l: NonNegative = 1.6
    """Fuel."""
    electricity_per_kwh: NonNegative = 0.25
    """What electric vehicles are charged with."""
    late_order_per_day: NonNegative = 30
    """For each started day that an order is late, times its priority."""
    lost_order: NonNegative = 150
    """For an order that is given up, times its priority."""
    roll_per_kg: NonNegative = 0.4
    """Each time that air cargo misses a flight for which it was ready."""
    stock_per_m3_day: NonNegative = 0.5
    """For what the bases and the hub hold overnight."""
