"""The `auto` method: build a plan, anneal it in rounds, and see that every trip has a load."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np

from twin.domain.cargo import Box
from twin.domain.vehicle import Vehicle
from twin.optimise.budget import Budget, Meter
from twin.optimise.dispatch.auto.consulting import Consultant
from twin.optimise.dispatch.auto.drafting import insisting, without_packer
from twin.optimise.dispatch.auto.halves import joined, split
from twin.optimise.dispatch.auto.model import Model
from twin.optimise.dispatch.auto.search import DEAREST_FIRST, FARTHEST_FIRST, Routes, Search
from twin.optimise.dispatch.auto.stowing import Stower
from twin.optimise.dispatch.cargo import boxes_in_turn
from twin.optimise.dispatch.plan import Plan, Trip
from twin.optimise.dispatch.problem import Problem, Stop, VehicleType
from twin.optimise.dispatch.settings import Settings
from twin.optimise.loading.start import in_loading_order
from twin.optimise.loading.steadying import steadiest

_EFFORT_FOR_TWO = 3000
"""Below this there is one search, and no thread."""
_MOST_STOPS_SHARED = 250
_SLICE = 15.0
_EVERY_TRIP = 2**30
_LEAST_EFFORT_TO_STEADY = 1000
_HOT, _HOT_WHEN_FULL, _COLD = 0.5, 0.3, 0.02
"""In the cost of a mean leg."""
_EFFORT_PER_STOP_AND_CYCLE, _MOST_COLUMNS = 50, 1500
_LEAST_EFFORT_TO_CONSULT, _FULL, _PROBED_TRIPS = 2000, 0.25, 2
_LEAST_STOPS_DRAFTED, _MOST_TRIES_FOR_DRAFT, _OPTIMISM_AFTER_DRAFT = 40, 100, -0.04


def auto(problem: Problem, meter: Meter, seed: int, settings: Settings) -> Plan:
    """The trips of the cheapest plan found."""
    plan = _Run(Model(problem), meter, seed).plan()
    trips = _tidied(problem, plan.trips, steady=meter.effort >= _LEAST_EFFORT_TO_STEADY)
    return plan.model_copy(update={"trips": tuple(trips)})


def _tidied(problem: Problem, trips: Iterable[Trip], steady: bool) -> Iterator[Trip]:
    holds = {kind.id: kind.hold for kind in problem.vehicles}
    places = {stop.id: place for place, stop in enumerate(problem.stops, 1)}
    for trip in trips:
        hold, placements = holds[trip.vehicle], trip.placements
        if steady:
            boxes = boxes_in_turn(problem, [places[stop] for stop in trip.stops])
            placements = steadiest(hold, boxes, problem.rules, placements)
        yield trip.model_copy(update={"placements": in_loading_order(hold, placements)})


@cache
def compile_kernels() -> None:
    stop = Stop(id="stop", boxes=(Box(id="cube", length_cm=1, width_cm=1, height_cm=1, weight_kg=1),))
    van = VehicleType(id="van", hold=Vehicle(length_cm=1, width_cm=1, height_cm=1))
    Search(Model(Problem(distance_km=np.eye(2), duration_s=np.eye(2), stops=(stop,), vehicles=(van,))), [0], 1, False)


def compile_for(problem: Problem, budget: Budget) -> None:
    """The first timed call compiles the thorough packer however short it is, so that no later one has to wait."""
    if _consults(problem, math.inf if budget.seconds else Meter(budget).effort):
        from twin.optimise.loading.whole.packer import compile_kernels as compile_packer

        compile_packer()


def _consults(problem: Problem, effort: float) -> bool:
    """The thorough packer takes a while to compile, so only a long search of a small problem gets it."""
    return (
        effort >= _LEAST_EFFORT_TO_CONSULT
        and len(problem.stops) <= _MOST_STOPS_SHARED
        and any(s.boxes for s in problem.stops)
    )


class _Run:
    """Progress runs from 0 to 1: by the clock under a time limit, and otherwise by each search's own counted work."""

    def __init__(self, model: Model, meter: Meter, seed: int) -> None:
        self.model, self.meter = model, meter
        lanes = min(2, meter.budget.cores) if meter.timed else 2
        lanes = lanes if meter.effort >= (_EFFORT_FOR_TWO / 10 if meter.timed else _EFFORT_FOR_TWO) else 1
        self.effort = min(meter.effort if meter.timed else meter.effort / lanes, 2.0 * 2.5 ** min(model.stops, 40))
        self.timed = meter.timed and self.effort == meter.effort
        self.per_stop = self.effort / model.stops
        self.pooling = model.stops <= _MOST_STOPS_SHARED and self.per_stop >= 20 and self.effort >= 1000
        consultant = Consultant(model.freight) if _consults(model.problem, meter.effort) and self.pooling else None
        self.searches = [
            Search(model, [seed % 2**63, lane], self.effort, self.pooling, consultant) for lane in range(lanes)
        ]
        self.first = self.searches[0]
        has_shelves = any(hold.shelves for hold in model.freight.holds)  # which only the loading optimiser fills
        self.most_checked = 0 if has_shelves else max(40, round(18 * math.sqrt(self.per_stop)))
        self.stower = Stower(seed, 0.1 * self.effort / max(1, len(model.freight.box_of_piece)))
        self.kept: tuple[float, Plan] = (math.inf, Plan(status="feasible"))
        for search in self.searches:
            search.state["most_checked"] = self.most_checked
        self.hottest = _HOT

    def plan(self) -> Plan:
        self._build()
        is_full = self._suit_the_cargo()
        self._cool(0.0, 0.15, 0.0, 0.15)
        self._probe()
        end = 0.97 - self._stowing_share()
        if self.pooling:
            self._cycles(0.15, end)
        elif is_full and self.model.stops >= _LEAST_STOPS_DRAFTED:
            self._draft(0.15, 0.3)
            self._cool(0.3, end, 0.55, 1.0)
        else:
            self._cool(0.15, end, 0.15, 1.0)
        self._finish()
        self.meter.spend(sum(search.effort for search in self.searches))
        return self.kept[1]

    def _progress(self, search: Search) -> float:
        if not self.meter.seconds_left:
            return 1.0
        return 1 - self.meter.share_left if self.timed else search.effort / self.effort

    def _build(self) -> None:
        first = self.first
        first.fill(FARTHEST_FIRST, math.inf, bold=True)
        if first.state["unserved"] and len(set(self.model.nodes["prize"][: self.model.stops])) > 1:
            farthest = first.best, first.routes()
            first.adopt({})
            first.fill(DEAREST_FIRST, math.inf, bold=True)
            if farthest[0] < first.best:
                first.adopt(farthest[1])
        trips, kinds = first.fleet.trips, first.fleet.kinds[first.fleet.trips["kind"]]
        driving = (trips["km"] * kinds["per_km"] + trips["driving_s"] * kinds["per_s"]).sum()
        legs = (trips["stops"] + (trips["stops"] > 0)).sum()
        self.leg_cost = float(driving / max(legs, 1)) or 0.01 * float(self.model.nodes["remoteness"].max()) or 1e-3
        self._share(first.routes())

    def _suit_the_cargo(self) -> bool:
        """Where room limits the trips, a smaller change is likelier to load, and the packer is worth more tries."""
        trips, holds = self.first.fleet.trips, self.first.fleet.holds
        used = trips[trips["stops"] > 0]
        pieces = max(1.0, float(used["pieces"].mean())) if len(used) else 1.0
        is_full = len(used) and (used["m3"] / holds["m3"][used["hold"]]).mean() > _FULL and pieces <= self.most_checked
        self.hottest = _HOT_WHEN_FULL if is_full else _HOT
        for search in self.searches if is_full else ():
            most_tries = min(50.0, 2 * self.per_stop) * min(1.0, 10 / pieces) ** 1.5
            search.state["tries"], search.state["ruin_size"] = max(4, round(most_tries)), 6
            search.state["optimism"] = (0.08 if search.consultant else 0.03) * min(1.0, 10 / pieces)
        return bool(is_full)

    def _draft(self, start: float, end: float) -> None:
        """A large plan needs more moves than the packer can be asked about. So it is routed on the room that each stop
        was found to take, and only then loaded. If that serves less, the plan stays as it was."""
        self._gather()
        first = self.first
        routes, lost = first.routes(), float(first.state["lost"])
        with without_packer(self.searches):
            first.adopt({})
            first.fill(FARTHEST_FIRST, math.inf, bold=True)
            self._share(first.routes())
            self._cool(start, end, 0.0, 1.0)
            self._gather()
        with insisting(first, round(min(_MOST_TRIES_FOR_DRAFT, 2 * self.per_stop))):
            asked = np.flatnonzero(first.fleet.trips["pieces"] <= self.most_checked)
            self.stower.stow_all(first, thorough=False, only=set(asked.tolist()))
        first.fill(DEAREST_FIRST, math.inf, bold=True)
        for search in self.searches:
            search.state["optimism"] = _OPTIMISM_AFTER_DRAFT
        self._share(first.routes() if first.state["lost"] <= lost + 1e-6 else routes)

    def _share(self, routes: Routes) -> None:
        for search in self.searches:
            search.adopt(routes, self.searches)

    def _gather(self) -> None:
        self.first.adopt(min(self.searches, key=lambda search: search.best).routes(), self.searches)

    def _each(self, job: Callable[[Search], None]) -> None:
        if len(self.searches) > 1 and self.meter.budget.cores > 1:
            with ThreadPoolExecutor(1) as threads:
                other = threads.submit(job, self.searches[1])
                job(self.first)
                other.result()
        else:
            for search in self.searches:
                job(search)

    def _heat(self, cooled: float) -> float:
        hottest = self.hottest * min(1.0, (self.per_stop / 20) ** 0.3)
        return float(self.leg_cost * hottest * (_COLD / hottest) ** cooled)

    def _anneal(self, end: float, cooled_from: float, cooled_to: float, search: Search) -> None:
        start = self._progress(search)
        piece = min(_SLICE, max(0.2, (end - start) * self.effort / 20))
        while (now := self._progress(search)) < end and search.state["active"]:
            search.anneal(piece, self._heat(cooled_from + (cooled_to - cooled_from) * (now - start) / (end - start)))

    def _cool(self, start: float, end: float, cooled_from: float, cooled_to: float) -> None:
        """Two searches of a large problem each take half of the vehicles, and the halves change from round to round."""
        if len(self.searches) == 1 or self.model.stops <= _MOST_STOPS_SHARED or self.first.state["used_trips"] < 8:
            self._each(partial(self._anneal, end, cooled_from, cooled_to))
            return
        rounds = max(2, round((end - start) * min(40, self.effort / 300)))
        ends, cooled = np.linspace(start, end, rounds + 1)[1:], np.linspace(cooled_from, cooled_to, rounds + 1)
        for number in range(rounds):
            split(self.searches, number)
            self._each(partial(self._anneal, ends[number], cooled[number], cooled[number + 1]))
            self._share(joined(self.searches))

    def _cycles(self, start: float, end: float) -> None:
        from twin.optimise.dispatch.auto.partition import best_partition

        cycles = int(np.clip(self.per_stop / _EFFORT_PER_STOP_AND_CYCLE, 1, 12))
        for number, until in enumerate(np.linspace(start, end, cycles + 1)[1:]):
            cooled = 0.2 if number else 0.15
            self._each(partial(self._anneal, until - (0.02 if number + 1 == cycles else 0.0), cooled, 1.0))
            self._gather()
            seconds = (
                min(0.25 * self.effort / 1000 / cycles, self.meter.seconds_left)
                if self.timed
                else self.meter.seconds_left
            )
            routes, before = self.first.routes(), self.first.best
            if better := best_partition(self.searches, before, _MOST_COLUMNS, seconds):
                self.first.adopt(better, self.searches)
                routes = better if self.first.best < before else routes
            self._share(routes)
        self._each(partial(self._anneal, end, 1.0, 1.0))

    def _trusting(self) -> bool:
        return bool((self.first.fleet.trips["pieces"] > self.most_checked).any())

    def _stowing_share(self) -> float:
        """What is kept for loading at the end."""
        return 0.12 if self._trusting() else 0.0

    def _probe(self) -> None:
        """Load the fullest trips with many pieces early on, to learn how full they can be and how long lifts take."""
        if not self._trusting():
            return
        self._gather()
        first, holds = self.first, self.first.fleet.holds
        trips = first.fleet.trips
        large = np.flatnonzero(trips["pieces"] > self.most_checked)
        by_hold = (large[trips["hold"][large] == number] for number in range(len(holds)))
        fullest = np.concatenate([own[np.argsort(-trips["m3"][own], kind="stable")[:_PROBED_TRIPS]] for own in by_hold])
        self.stower.stow_all(first, thorough=False, only=set(fullest.tolist()))
        trips, nodes = first.fleet.trips, first.fleet.nodes[: self.model.stops]
        for number in range(len(holds)):
            own = fullest[trips["hold"][fullest] == number]
            lifts = nodes["lifts"][np.isin(nodes["trip"], own)]
            holds["lift_allowance_s"][number] = first.state["lift_s"] * lifts.mean() if len(lifts) else 0.0
        routes = first.routes()
        for search in self.searches:
            search.fleet.holds[:], search.desk.allowed[:] = holds, first.desk.allowed
            search.state["recalls"] = 0
        self._share(routes)

    def _finish(self) -> None:
        self._gather()
        first = self.first
        first.state["recalls"] = 1
        if not self.stower.stow_all(first, thorough=True):
            first.state["most_checked"], first.fleet.holds["trusted"] = _EVERY_TRIP, 0.0
            first.fleet.holds["edge"] = np.maximum(first.fleet.holds["edge"], first.fleet.holds["fill"])
            first.fill(DEAREST_FIRST, 0.1 * self.effort + 50, bold=False)
            self._anneal(0.99, 1.0, 1.0, first)
        first.state["timed"] = 2
        first.adopt()
        self.kept = first.best, Plan(status="feasible", trips=tuple(self._trips()))

    def _trips(self) -> list[Trip]:
        problem, fleet, trips, numbers = self.model.problem, self.first.fleet, [], dict[int, dict[int, int]]()
        for at, route in self.first.routes().items():
            row = fleet.trips[at]
            units = numbers.setdefault(int(row["kind"]), {})
            trips.append(
                Trip(
                    vehicle=problem.vehicles[row["kind"]].id,
                    unit=units.setdefault(int(row["unit"]), len(units) + 1),
                    start_s=float(row["start_s"]),
                    stops=tuple(problem.stops[stop].id for stop in route),
                    placements=self.stower.placements(self.first, at),
                )
            )
        return trips
