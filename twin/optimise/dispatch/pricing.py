"""The one price of a plan, and the timetable behind it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from twin.optimise.dispatch.cargo import unloading
from twin.optimise.dispatch.plan import Plan
from twin.optimise.dispatch.problem import Problem, VehicleType
from twin.optimise.dispatch.timing import Drive, day_cost, drive


class Day(NamedTuple):
    """One vehicle's trips, by their indices in the plan."""

    vehicle: VehicleType
    trips: list[int]


@dataclass(frozen=True)
class Account:
    """`drives` and `penalties` have an entry for each of the plan's trips."""

    days: list[Day]
    drives: list[Drive]
    penalties: list[float]
    lost_prizes: float

    @property
    def total(self) -> float:
        driving = sum(day_cost(vehicle, [self.drives[at] for at in trips]) for vehicle, trips in self.days)
        return driving + sum(self.penalties) + self.lost_prizes


def price(problem: Problem, plan: Plan) -> Account:
    """For a plan that names only the problem's vehicles and stops, and carries only its stops' boxes."""
    row = {stop.id: place for place, stop in enumerate(problem.stops, start=1)}
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    days: dict[tuple[str, int], Day] = {}
    drives: list[Drive] = []
    penalties = []
    for at, trip in enumerate(plan.trips):
        vehicle, places = vehicles[trip.vehicle], [row[name] for name in trip.stops]
        day = days.setdefault((trip.vehicle, trip.unit or -at), Day(vehicle, []))
        penalty, lifts = unloading(problem, vehicle.hold, places, trip.placements)
        drives.append(
            drive(problem, vehicle, places, trip.start_s, drives[day.trips[-1]] if day.trips else None, lifts)
        )
        penalties.append(penalty)
        day.trips.append(at)
    lost = sum(problem.stops[row[name] - 1].prize or 0.0 for name in plan.unserved)
    return Account(list(days.values()), drives, penalties, lost)
