"""Every key that a history can say something about."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import date

import numpy as np

from twin.live.calls import Call
from twin.live.fitting.drives import Explained, fit_drives
from twin.live.fitting.fit import LEAST, Findings
from twin.live.fitting.flights import fit_flight
from twin.live.fitting.rounds import Rounds
from twin.live.fitting.visits import fit_failures, fit_orders, fit_service
from twin.live.history import History
from twin.results.records import LAST_MILE, LINEHAUL
from twin.scenario.schema.last_mile import LastMile

APPROACH = "last_mile.service.approach_share"


def fit_all(history: History, before: date, applied: Callable[[Findings], LastMile]) -> Findings:
    """From what happened before that day. `applied` gives the last mile with what has been found so far."""
    sim, found, calls = history.sim, Findings(), [call for call in history.calls if call.day < before]
    if sim.config.linehaul:
        fit_drives(found, history, LINEHAUL, calls, Explained())
    if sim.config.last_mile:
        rounds = Rounds(history, [trip for trip in history.trips if trip.day < before])
        _last_mile(found, rounds, [call for call in calls if call.stage == LAST_MILE], applied)
        if sim.last_mile.demand:
            found.add([fit_orders(sim, {day: n for day, n in history.orders_by_day().items() if day < before})])
    departures = [(name, delay_s) for name, day, delay_s in history.flight_delays() if day < before]
    for service in sim.air.flights if sim.config.air else ():
        fit_flight(found, service, np.array([delay_s for name, delay_s in departures if name == service.name], float))
    return found


def _last_mile(found: Findings, rounds: Rounds, calls: list[Call], applied: Callable[[Findings], LastMile]) -> None:
    history, service, visits = rounds.history, rounds.before.service, [call for call in calls if call.ended]
    explained = rounds.fit_gaps(found)
    fit_drives(found, history, LAST_MILE, [call for call in calls if not call.opens_trip], explained)
    found.add(fit_service(service, visits, explained))
    first, later = (sum(bool(c.left and c.arrived and c.opens_trip == opens) for c in calls) for opens in (True, False))
    are_all_first = later < LEAST["drives"] <= first and not rounds.before.pace.first_stop
    if are_all_first or not rounds.fit_first_ways(found, applied(found)):
        fit_drives(found, history, LAST_MILE, calls, explained)
    found.add([fit_failures(service, visits)])
    if found.fits["last_mile.service.stop_time"].of == "gaps":
        _remark_on_scans(found, rounds)
    elif sum(bool(call.service_s) for call in visits) >= LEAST["visits"]:
        found.reset(APPROACH, service.approach_share)
    if unplaced := sum(call.usual_s is None or math.isinf(call.usual_s) for call in visits):
        found.remarks.append(
            f"The way to {unplaced:,} of {len(visits):,} visits is unknown, so its time is not fitted. Give lat and "
            "lon in the history, or list the orders in the scenario."
        )


def _remark_on_scans(found: Findings, rounds: Rounds) -> None:
    found.settings[APPROACH] = 1
    vague = ["when in a visit its scan is made, so arrivals count from the scan (approach_share is 1)", *rounds.vague]
    if (speed := found.fits.get("last_mile.roads.speed_kmh")) and not speed.note:
        vague += ["the speed from the detour, which stays"]
    if "last_mile.pace.first_stop.time" in found.fits:
        vague += ["a late start after the departure scan from a slow way to the first stop"]
    found.remarks += [f"Scans alone do not tell {each}." for each in vague]
