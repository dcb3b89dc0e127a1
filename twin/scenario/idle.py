"""Changes that can do nothing. Each is named before a run, so that "no difference" is not taken for a finding."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from twin.domain.errors import InputWarning
from twin.scenario.schema.air import Air
from twin.scenario.schema.config import Config
from twin.scenario.schema.disruptions import Disruption
from twin.scenario.schema.types import weekday_numbers

Rule = tuple[object, str, str]
"""Whether it applies, the keys that then go unread, and why."""
UNBUDGETED = {"assignment": ("h1", "h2"), "balance": ("recovery",)}
FOR_FLIGHTS = ("flight_cancelled", "flight_delayed", "extra_uld")


def name_idle_changes(before: Config, after: Config, place: str) -> None:
    for key, reason in idle_changes(before, after).items():
        warnings.warn(f"{place}: {key} changes nothing, since {reason}.", InputWarning, stacklevel=1)


def idle_changes(before: Config, after: Config) -> dict[str, str]:
    """The keys that differ and that nothing will read, each with the reason."""
    unread = unread_keys(after)
    changed = list(_changed_keys(_keys_of(before), _keys_of(after), ""))
    return {key.rstrip("."): reason for idle, reason in unread.items() for key in changed if key.startswith(f"{idle}.")}


def unread_keys(config: Config) -> dict[str, str]:
    return {key: reason for applies, keys, reason in _rules(config) if applies for key in keys.split()}


def why_idle(config: Config, disruption: Disruption) -> str | None:
    """A date after the last day is not judged, since a run from a state may reach it."""
    if disruption.date + timedelta(days=min(disruption.days, 100_000)) <= config.start:
        return f"it is over before the start, {config.start}. Check its date"
    if disruption.kind == "demand_peak" and not has_drawn_demand(config):
        return "it scales random and resampled demand, and there is none. Add `demand`, or `resample` for a table"
    if disruption.kind in FOR_FLIGHTS:
        flights = [each for each in config.air.flights if disruption.flight in (None, each.name)] if config.air else []
        days = {(disruption.date.weekday() + day) % 7 for day in range(min(7, disruption.days))}
        if not any(days.intersection(weekday_numbers(flight.weekdays)) for flight in flights):
            return "no flight that it names leaves on those days. Check its date, and the flights' weekdays"
    return None


def has_drawn_demand(config: Config) -> bool:
    air, last_mile = config.air, config.last_mile
    cargo = air and (air.resample or any(each.demand for each in air.forwarders))
    return bool(cargo or (last_mile and (last_mile.resample or last_mile.demand)))


def _rules(config: Config) -> Iterator[Rule]:
    air, last_mile = config.air, config.last_mile
    booking = "policies.booking policies.forecast_samples policies.consolidation costs.roll_per_kg ulds"
    yield not air, booking, "there is no air stage"
    yield not config.linehaul, "policies.assignment", "there is no linehaul"
    delivery = "policies.routing policies.balance policies.loading.unloading costs.late_order_per_day costs.lost_order"
    yield not last_mile, delivery, "there is no last mile"
    yield not (last_mile or (air and air.build_3d)), "policies.loading", "nothing is packed in 3D"
    road = "costs.labour_per_hour costs.fuel_per_l costs.stock_per_m3_day driving vehicles"
    yield not config.hub, road, "there is no road stage"
    for policy, methods in UNBUDGETED.items():
        method = getattr(config.policies, policy).method
        is_mended = policy == "balance" and last_mile and last_mile.service.failure_rate  # `auto` plans those again
        yield method in methods and not is_mended, f"policies.{policy}.effort", f"the method {method} does not search"
    for stage in ("linehaul", "last_mile"):
        if section := getattr(config, stage):
            yield not section.roads.breakdowns_per_1000_km, f"{stage}.roads.repair_time", "nothing breaks down"
    for number, disruption in enumerate(config.disruptions):
        is_late = disruption.date >= config.start + timedelta(days=config.days)
        yield is_late, f"disruptions.{number}", f"its {disruption.kind} comes after the last day"
    if air:
        yield from _air_rules(config, air)


def _air_rules(config: Config, air: Air) -> Iterator[Rule]:
    policies = {each.booking or config.policies.booking for each in air.forwarders}
    has_soft = any(each.kind == "soft" for flight in air.flights for each in flight.allotments)
    yield "forecast" not in policies, "policies.forecast_samples", "no forwarder books by `forecast`"
    yield all(each.booking for each in air.forwarders), "policies.booking", "each forwarder has its own `booking`"
    has_choice = has_soft or any(flight.spot for flight in air.flights)
    yield not has_choice, "policies.booking", "there is no spot space to book, and no soft allotment to hand back"
    yield not has_soft, "air.return_fees", "no allotment is soft"
    yield not air.build_3d, "air.min_support", "air.build_3d is off"
    yield not air.late_rate, "air.late_by", "air.late_rate is 0"
    yield not air.shipments, "air.notice", "there is no table of shipments"
    yield True, "air.origin", "it only marks the map"
    yield not air.onward, "air.destination", "it only marks the map without air.onward"
    yield not config.hub, "air.onward", "there is no base or hub for cargo to go on to"
    for number, flight in enumerate(air.flights):
        yield not flight.delay, f"air.flights.{number}.delay_spread", "the flight's delay is 0"
        yield policies == {"allotment"}, f"air.flights.{number}.spot", "the `allotment` policy books no spot space"


def _keys_of(config: Config) -> dict[str, Any]:
    """Rows written in the scenario can be many, and no rule looks into them."""
    return config.model_dump(exclude={"variants": True, "air": {"shipments"}, "last_mile": {"orders"}})


def _changed_keys(before: Any, after: Any, key: str) -> Iterator[str]:
    """Each ends in a dot."""
    before, after = (dict(enumerate(each)) if isinstance(each, list | tuple) else each for each in (before, after))
    if isinstance(before, dict) and isinstance(after, dict):
        for part in after:
            yield from _changed_keys(before.get(part), after[part], f"{key}{part}.")
    elif before != after:
        yield key
