"""What a run took for granted, in words, from the scenario that its folder holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ruamel.yaml import YAML

from twin.results.run import Run
from viz import words
from viz.pages.page import Page
from viz.words import count, listed, number

MOST_NAMED, MOST_LINES = 6, 2000
Settings = dict[str, Any]
Facts = Iterator[tuple[str, str]]
BOOKING = {
    "allotment": "Forwarders keep their allotments and book no more.",
    "known": "Forwarders book and hand back ULDs for the cargo that they know of.",
    "forecast": "Forwarders book and hand back ULDs for known cargo and a forecast of the rest.",
}
UNLOADING = {
    "hard": "No piece may block a delivery.",
    "soft": "A piece may block a delivery where the space is worth the lifting.",
    "sequential": "Trucks are packed for space alone, whatever it blocks.",
}


def settings_of(run: Run) -> Settings:
    settings: Settings = YAML(typ="safe", pure=True).load(run.scenario_yaml)
    return settings


def add_assumptions(page: Page, run: Run, settings: Settings) -> None:
    page.section("Assumptions", "Where the scenario gives no price or time of its own, a typical value stands in.")
    describers = {"air": _air, "linehaul": _linehaul, "last_mile": _last_mile}
    facts = [fact for stage in run.about.stages for fact in describers[stage](settings[stage], settings["policies"])]
    page.facts([*facts, *_general(settings)])
    lines = run.scenario_yaml.splitlines()
    more = ["# It goes on in the run folder's scenario.yaml."] if len(lines) > MOST_LINES else []
    page.listing("The whole scenario, with defaults filled in", "\n".join(lines[:MOST_LINES] + more))


def _air(air: Settings, policies: Settings) -> Facts:
    yield "Flights", _each(air["flights"], _flight) + f". Customs takes {air['customs']} on average."
    forwarders = _each(air["forwarders"], lambda forwarder: forwarder["name"])
    own = any(forwarder.get("booking") not in (None, policies["booking"]) for forwarder in air["forwarders"])
    yield "Booking", f"{forwarders}. {BOOKING[policies['booking']]}" + " Some have a policy of their own." * own
    by_size = "filled by weight and volume, without packing the pieces in 3D."
    yield "ULDs", "They are " + ("packed piece by piece inside their contours." if air["build_3d"] else by_size)


def _flight(flight: Settings) -> str:
    allotted = count(sum(allotment["count"] for allotment in flight["allotments"]), "ULD")
    return f"{flight['name']} leaves {_days(flight['weekdays'])} at {flight['departs']}, with {allotted} allotted"


def _linehaul(linehaul: Settings, _: Settings) -> Facts:
    bases = _each(linehaul["bases"], lambda base: base["name"])
    yield "Bases", f"{bases}. The hub calls for stock at {listed(linehaul['calls'])}."
    yield "Linehaul fleet", f"{_each(linehaul['fleet'], _fleet)}. {_roads(linehaul['roads'])}"


def _last_mile(last_mile: Settings, policies: Settings) -> Facts:
    sources = ["from a table"] if last_mile.get("orders") else []
    if demand := last_mile.get("demand"):
        sources.append(
            f"{number(demand['orders_per_day'])} a day at random, from {count(demand['customers'], 'customer')}"
        )
    whole = "An order travels whole or not at all." if last_mile["whole_orders"] else "An order may travel in parts."
    yield "Orders", f"{words.heading(listed(sources) or 'none')}. {whole}"
    yield "Delivery fleet", f"{_each(last_mile['fleet'], _fleet)}. {_roads(last_mile['roads'])}"
    waves = f"Routes are planned {_days(last_mile['weekdays'])} at {listed(last_mile['waves'])}."
    yield "Loading", f"{waves} {UNLOADING[policies['loading']['unloading']]}"
    service = last_mile["service"]
    times = (
        f"A stop takes {service['stop_time']}, plus {service['piece_time']} a piece and {service['lift_time']} a lift."
    )
    failures = (
        f"{number(100 * service['failure_rate'])}% of deliveries fail"
        if service["failure_rate"]
        else "No delivery fails"
    )
    yield "Stops", f"{times} {failures}."


def _general(settings: Settings) -> Facts:
    costs = settings["costs"]
    prices = (
        {"dock labour": "labour_per_hour", "fuel": "fuel_per_l"}
        if settings.get("linehaul") or settings.get("last_mile")
        else {}
    )
    prices |= {"lateness": "late_order_per_day"} if settings.get("last_mile") else {}
    prices |= {"rolling": "roll_per_kg"} if settings.get("air") else {}
    per = {"dock labour": "an hour", "fuel": "a litre", "lateness": "an order and day", "rolling": "a kg"}
    yield (
        "Prices",
        f"In {settings['currency']}: "
        + listed([f"{name} {number(costs[key])} {per[name]}" for name, key in prices.items()])
        + ".",
    )
    yield "Disruptions", (_each(settings["disruptions"], _disruption) if settings.get("disruptions") else "None") + "."


def _disruption(disruption: Settings) -> str:
    whom = next((f" ({disruption[key]})" for key in ("flight", "base", "fleet") if disruption.get(key)), "")
    return f"{words.heading(disruption['kind'])}{whom} from {disruption['date']} for {count(disruption['days'], 'day')}"


def _fleet(fleet: Settings) -> str:
    return f"{fleet['count']} × {fleet['vehicle']} ({fleet['shift_start']} to {fleet['shift_end']})"


def _roads(roads: Settings) -> str:
    distances = (
        "come from a matrix" if roads.get("distances") else f"are {number(roads['detour'])} times the straight line"
    )
    return f"Distances {distances}, " + (
        "with times from a matrix." if roads.get("durations") else f"at {number(roads['speed_kmh'])} km/h."
    )


def _days(weekdays: list[str]) -> str:
    return "daily" if len(set(weekdays)) == 7 else f"on {listed([day.capitalize() for day in weekdays]) or 'no day'}"


def _each(rows: Any, describe: Callable[[Settings], str]) -> str:
    if not isinstance(rows, list):
        return "As its table says"
    more = [f"{len(rows) - MOST_NAMED} more"] if len(rows) > MOST_NAMED else []
    return "; ".join([*map(describe, rows[:MOST_NAMED]), *more]) or "None"
