"""A dispatch plan's trips, each with its timetable and its load: what is printed and drawn."""

from __future__ import annotations

from dataclasses import dataclass

from twin.optimise.dispatch import Plan, Problem
from twin.optimise.dispatch.cargo import Bulk, boxes_in_turn
from twin.optimise.dispatch.pricing import price
from twin.optimise.dispatch.timing import Drive
from twin.optimise.routing.network import home_row
from twin.results.loads import Load


@dataclass(frozen=True)
class Round:
    """`home` is the depot's row in the problem's matrices."""

    vehicle: str
    home: int
    stops: tuple[str, ...]
    drive: Drive
    load: Load
    penalty: float

    @property
    def name(self) -> str:
        return self.load.id

    @property
    def kg(self) -> float:
        return Bulk.of(self.load.boxes).kg

    @property
    def fill(self) -> float:
        return Bulk.of(self.load.boxes).m3 / self.load.vehicle.volume_m3


def rounds_of(problem: Problem, plan: Plan) -> list[Round]:
    """Vehicle by vehicle. Those of a type that has several are called TYPE-1, TYPE-2 and so on."""
    account, rounds, numbers = price(problem, plan), [], dict[str, int]()
    for kind, trips in account.days:
        numbers[kind.id] = numbers.get(kind.id, 0) + 1
        vehicle = f"{kind.id}-{plan.trips[trips[0]].unit or numbers[kind.id]}" if kind.count > 1 else kind.id
        for turn, at in enumerate(trips, start=1):
            trip, drive = plan.trips[at], account.drives[at]
            load = Load(
                id=f"{vehicle} trip {turn}" if len(trips) > 1 else vehicle,
                vehicle=kind.hold,
                boxes=boxes_in_turn(problem, drive.places),
                placements=trip.placements,
                stop_names=dict(enumerate(trip.stops, start=1)),
            )
            rounds.append(Round(vehicle, home_row(problem, kind.depot), trip.stops, drive, load, account.penalties[at]))
    return rounds


def summary(problem: Problem, rounds: list[Round]) -> str:
    served, vehicles = sum(len(trip.stops) for trip in rounds), len({trip.vehicle for trip in rounds})
    km, hours = sum(trip.drive.km for trip in rounds), sum(trip.drive.paid_s for trip in rounds) / 3600
    trips = f"{len(rounds):,} trip{'s' * (len(rounds) != 1)} of {vehicles:,} vehicle{'s' * (vehicles != 1)}"
    return f"{served:,} of {len(problem.stops):,} stops on {trips}: {km:,.1f} km in {hours:,.1f} h."
