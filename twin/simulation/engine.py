"""One run: set the actors going in a world, let time pass, and gather the records."""

from __future__ import annotations

import platform
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from itertools import pairwise

from twin.domain.calendar import HOUR
from twin.domain.errors import InputError
from twin.domain.places import Place
from twin.planning.carrying import Drive, carried_roads
from twin.planning.ledger import store
from twin.planning.policies import Policies
from twin.planning.stock import stock_forwarder
from twin.planning.world import AT_DOCKS, Haul, Trip, World
from twin.results.frames import frame_of
from twin.results.records import TABLES, LedgerRecord
from twin.results.run import About, Run
from twin.scenario.scenario import Scenario
from twin.simulation import records, settlement
from twin.simulation.air.flight import fly, timetable
from twin.simulation.air.ulds import record_booked_ulds
from twin.simulation.day_end import day_ends
from twin.simulation.demand import orders_arrive, shipments_arrive
from twin.simulation.draws import Draws
from twin.simulation.last_mile.trip import deliver, open_load
from twin.simulation.last_mile.wave import waves
from twin.simulation.linehaul.call import calls
from twin.simulation.linehaul.haul import fetch
from twin.simulation.operation import Operation
from twin.simulation.replenishment import reviews
from twin.simulation.shipments import clear_customs, hand_over

PACKAGES = ("multidrop-twin", "simpy", "numpy", "numba", "pandas", "highspy", "pulp", "pyvrp")
Progress = Callable[[float], None]


def simulate(scenario: Scenario, seed: int | None, replication: int, policies: Policies | None = None) -> Run:
    """All the scenario's days, from its opening stock, for the figures: the run carries no roads."""
    simulation = Simulation(scenario, opening_world(scenario), seed, replication, policies)
    simulation.advance(scenario._midnight(scenario._config.days))
    simulation.settle()
    return simulation.finish(with_roads=False)


def opening_world(scenario: Scenario) -> World:
    start = scenario._midnight(0)
    world = World(start, dict(scenario._inputs.products), bookings_since=start)
    for (place, product), level in scenario._inputs.levels.items():
        world.ledger.move({product: level.opening} if level.opening else {}, None, store(place))
    return world


class Simulation:
    """It changes the world that it is given. Between calls of `advance`, that world is a state to copy or save."""

    def __init__(
        self,
        scenario: Scenario,
        world: World,
        seed: int | None = None,
        replication: int = 0,
        policies: Policies | None = None,
        keep_decisions: bool = False,
        keep_loads: bool = True,
    ) -> None:
        draws = Draws(scenario._config.seed if seed is None else seed, replication)
        if min(draws.seed, replication) < 0:
            raise InputError(f"The seed is {draws.seed} and the replication {replication}. Both must be 0 or more.")
        self.scenario, self.world, self.start = scenario, world, world.now
        self.sim = Operation(scenario, world, draws, policies or Policies(), keep_decisions)
        self.sim.log.keeps_loads = keep_loads
        self.started = time.perf_counter()
        _note_opening(self.sim)
        _resume_things(self.sim)
        _begin_actors(self.sim)
        if warm_up_days := scenario._config.warm_up_days:
            self.sim.begin(settlement.warm_up_ends(self.sim, scenario._midnight(warm_up_days)))

    def advance(self, until: int, progress: Progress | None = None) -> None:
        """Let all that is due before `until` happen."""
        since = self.world.now
        for moment in [*range(since + HOUR, until, HOUR), until] if until > since else []:
            self.sim.clock.run_before(moment)
            self.world.now = moment
            if progress:
                progress((moment - since) / (until - since))

    def settle(self) -> None:
        """Charge the work left undone. A run that is stopped to go on later has left none."""
        settlement.settle(self.sim, self.world.now)

    def finish(self, with_roads: bool = True) -> Run:
        sim, config, air = self.sim, self.sim.config, self.sim.config.air
        _record_unfinished(sim)
        sim.log.close()
        tables = {table: frame_of(table, sim.log.records[table], config.timezone) for table in TABLES}
        for table, keys in (
            ("orders", ["placed", "order"]),
            ("trips", ["planned", "trip"]),
            ("flights", ["scheduled"]),
        ):
            tables[table] = tables[table].sort_values(keys, ignore_index=True, kind="stable")
        about = About(
            name=config.name,
            seed=sim.draws.seed,
            replication=sim.draws.replication,
            currency=config.currency,
            timezone=config.timezone,
            stages=config.stages,
            start=sim.calendar.local(self.start),
            counted_from=sim.calendar.local(max(self.start, self.scenario._midnight(config.warm_up_days))),
            end=sim.calendar.local(self.world.now),
            seconds=round(time.perf_counter() - self.started, 3),
            versions=_versions(),
            forwarders=_forwarders(sim),
            lanes=tuple(air.lanes) if air else (),
        )
        as_run = self.scenario._files_with_seed(sim.draws.seed, carried_roads(sim, _drives(sim)) if with_roads else {})
        return Run(about, tables, sim.log.loads, as_run | sim.log.files)


def _forwarders(sim: Operation) -> tuple[str, ...]:
    names = [stock_forwarder(sim), *(each.name for each in sim.air.forwarders)] if sim.config.air else []
    return tuple(dict.fromkeys(names))


def _drives(sim: Operation) -> Iterator[Drive]:
    """Those that were driven, and those that trips under way have before them."""
    places = {each.place: Place(each.place, each.lat, each.lon) for each in sim.log.records["places"]}
    last: dict[str, Place] = {}
    for event in sim.log.records["events"]:
        if event.event in ("departed", "arrived") and event.vehicle and (place := places.get(event.place)):
            yield event.vehicle, last.get(event.vehicle, place), place
            last[event.vehicle] = place
    for trip in sim.world.trips.values():
        ahead = [trip.at, *(stop.place for stop in trip.stops), sim.place(sim.inputs.vehicles[trip.vehicle].home)]
        yield from ((trip.vehicle, *leg) for leg in pairwise(ahead))


def _begin_actors(sim: Operation) -> None:
    config = sim.config
    if config.air:
        sim.begin(shipments_arrive(sim))
        sim.begin(timetable(sim))
    if config.stock:
        sim.begin(reviews(sim, config.stock))
    if config.linehaul:
        sim.begin(calls(sim))
    if config.last_mile:
        sim.begin(orders_arrive(sim))
        sim.begin(waves(sim))
    sim.begin(day_ends(sim))


def _resume_things(sim: Operation) -> None:
    """Vehicles that hold a crew or a dock start first, so that they get it back."""
    world = sim.world
    for shipment in world.shipments.values():
        if shipment.phase in ("booked", "customs"):
            sim.begin((hand_over if shipment.phase == "booked" else clear_customs)(sim, shipment))
    for flight in world.flights.values():
        sim.begin(fly(sim, flight))
    journeys: list[Haul | Trip] = [*world.hauls.values(), *world.trips.values()]
    for journey in sorted(
        journeys, key=lambda each: ((*AT_DOCKS, each.phase).index(each.phase), each.since, each.turn, each.id)
    ):
        if isinstance(journey, Haul):
            sim.begin(fetch(sim, journey))
        elif journey.phase == "planned":
            open_load(sim, journey)
        else:
            sim.begin(deliver(sim, journey))


def _note_opening(sim: Operation) -> None:
    for site in sim.sites:
        sim.log.note_place(sim.place(site), sim.kind_of(site))
        sim.log.note_stock(sim.now, site, sim.world.ledger.totals[store(site)])
    for airport in (sim.air.origin, sim.air.destination) if sim.config.air else ():
        if airport:
            sim.log.note_place(Place(airport.name, airport.lat, airport.lon), "airport")
    for _, state in sorted(sim.world.orders.items()):
        sim.log.note_place(state.order.customer, "customer")


def _record_unfinished(sim: Operation) -> None:
    world = sim.world
    for _, order in sorted(world.orders.items()):
        records.record_order(sim, order)
    for _, shipment in sorted(world.shipments.items()):
        records.record_shipment(sim, shipment)
    for _, flight in sorted(world.flights.items()):
        records.record_flight(sim, flight, flight.phase)
        record_booked_ulds(sim, flight)
    for journeys in (world.hauls, world.trips):
        for journey in journeys.values():
            records.record_journey(sim, journey, None)
    pieces = Counter[str]()
    for holder, count in world.ledger.totals.items():
        pieces[sim.kind_of(holder.name) if holder.kind == "base" else holder.kind] += count
    for row in [("created", world.ledger.created), *sorted(pieces.items())]:
        sim.log.add(LedgerRecord(*row))


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {package: version(package) for package in PACKAGES}
