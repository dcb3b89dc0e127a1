"""One search with its tables, as Python steers it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.optimise.dispatch.auto.anneal import ADOPT, ANNEAL, FILL, STOW, run
from twin.optimise.dispatch.auto.consulting import Consultant
from twin.optimise.dispatch.auto.freight import stored_size
from twin.optimise.dispatch.auto.memory import HEAD, MOST_TRIES, ROW, SPREAD
from twin.optimise.dispatch.auto.model import Model
from twin.optimise.dispatch.auto.tables import COLUMN, ITEM, NONE, OFFER, SLOT, STATE, Array, Bay, Desk, Fleet

Routes = dict[int, list[int]]
"""The stops of each trip that has any, by its place in the table of trips."""
WORK_PER_EFFORT = 1e6
_EFFORT_PER_PIECE, _MOST_FIRST_EFFORT, _MOST_EFFORT, _ASKING_EFFORT = 0.1, 2.5, 30.0, 0.03
"""For a question to the thorough packer."""
FARTHEST_FIRST, DEAREST_FIRST = 7, 11
USUAL_RUIN_SIZE = 10
_MOST_SLOTS, _MOST_CELLS, _COLUMNS = 1 << 20, 1 << 24, 1 << 16


class Load(NamedTuple):
    """A trip's entry in the store, and its penalty."""

    cells: Array
    penalty: float


class Search:
    """Its memory is sized for the effort that it will get."""

    def __init__(
        self, model: Model, seed: Sequence[int], effort: float, pooling: bool, consultant: Consultant | None = None
    ) -> None:
        self.consultant = consultant
        self.model, freight, stops = model, model.freight, model.stops
        holds, pieces = freight.hold_table.copy(), len(freight.box_of_piece)
        holds["edge"], holds["fill"], holds["trusted"] = 0.7, 0.85, 0.2
        room = model.nodes["m3"][:stops] / holds["m3"][:, None]
        nodes, trips, units, kinds = (table.copy() for table in (model.nodes, model.trips, model.units, model.kinds))
        self.fleet = Fleet(nodes, trips, units, kinds, holds, model.windows, model.km, model.seconds, room)
        slots = 1 << int(8 * stops + min(60 * effort, _MOST_SLOTS - 1)).bit_length()
        cells = int(min(2000 * effort, _MOST_CELLS)) + 8 * (HEAD * stops + (ROW + 1) * pieces)
        self.desk = Desk(
            model.near,
            model.allowed.copy(),
            np.zeros(len(model.units), np.int32),
            np.zeros(stops, np.int32),
            np.zeros(len(model.nodes) + 200, OFFER),
            np.zeros(slots, SLOT),
            np.zeros(cells, np.int32),
            np.zeros(_COLUMNS if pooling else 1, COLUMN),
        )
        items = pieces + len(freight.shapes) + 2
        scratch = np.zeros(2 * items + stops, np.int64)
        self.bay = Bay(freight.box_table, freight.shapes, np.zeros(items, ITEM), np.zeros(items, ITEM), scratch)
        self._states, self._packers = np.zeros(1, STATE), freight.packer()
        self.state = state = self._states[0]
        state["seed"], self._packers["seed"] = np.random.SeedSequence(seed).generate_state(2, np.uint64)
        state["stops"], state["lift_s"], state["timed"] = stops, model.problem.lift_s, model.timed
        state["pooling"], state["recalls"], state["tries"] = pooling, 1, 4
        state["consults"], state["asking"] = bool(consultant), NONE
        state["ruin_size"], state["doubt"] = USUAL_RUIN_SIZE, SPREAD
        self.adopt({})

    @property
    def best(self) -> float:
        return float(self.state["best"])

    @property
    def effort(self) -> float:
        return float(self.state["work"]) / WORK_PER_EFFORT

    def anneal(self, effort: float, heat: float) -> None:
        self.state["until"], self.state["heat"] = self.state["work"] + effort * WORK_PER_EFFORT, heat
        self._run(ANNEAL)
        while self.state["asking"] != NONE:
            self._consult(int(self.state["asking"]))
            self._run(ANNEAL)
        if self.state["full"]:
            self._forget()

    def fill(self, rule: int, effort: float, bold: bool) -> None:
        """Offer each unserved stop once. If `bold`, it is taken even where it costs more than its prize."""
        self.state["until"], self.state["stretch"] = self.state["work"] + effort * WORK_PER_EFFORT, 0.0
        self.state["boldness"], self.state["heat"] = math.inf if bold else 0.0, 0.0
        self._run(FILL, rule)

    def stow(self, trip: int) -> bool:
        """Whether the packer loads a trip of the present plan."""
        if self.state["full"] or self.state["stored"] > 0.8 * len(self.desk.store):
            self._forget()
        return self._run(STOW, trip)

    def routes(self) -> Routes:
        """The best plan's."""
        return self._routes(self.fleet.nodes["best_next"])

    def present(self) -> Routes:
        return self._routes(self.fleet.nodes["next"])

    def _routes(self, rings: Array) -> Routes:
        following, stops, routes = rings.tolist(), self.model.stops, Routes()
        for trip in np.flatnonzero(rings[stops:] < stops).tolist():
            route, stop = routes.setdefault(trip, []), following[stops + trip]
            while stop < stops:
                route.append(stop)
                stop = following[stop]
        return routes

    def adopt(self, routes: Routes | None = None, others: Sequence[Search] = ()) -> None:
        """Go on from these routes, or else from the best plan, with the loads that this search or the others know."""
        if routes is not None:
            following = self.fleet.nodes["best_next"]
            following[:] = np.arange(len(following))
            for trip, route in routes.items():
                following[[self.model.stops + trip, *route]] = [*route, self.model.stops + trip]
        self._run(ADOPT)
        if others:
            trips = self.fleet.trips
            for key in trips["key"][(trips["load"] == NONE) & (trips["pieces"] > 0)].tolist():
                if load := next(filter(None, (other.recall(key) for other in others)), None):
                    self.remember(key, load)
            self._run(ADOPT)

    def recall(self, key: int) -> Load | None:
        slot = self._slot(key)
        if not slot["key"] or slot["at"] == NONE:
            return None
        cells = self.desk.store[slot["at"] :]
        return Load(cells[: stored_size(cells)].copy(), float(slot["figure"]))

    def remember(self, key: int, load: Load) -> None:
        state, store = self.state, self.desk.store
        if state["stored"] + len(load.cells) > len(store):
            store = np.concatenate([store, np.zeros(len(store) // 4 + len(load.cells), np.int32)])
            self.desk = self.desk._replace(store=store)
        slot = self._slot(key)
        state["slots_used"] += not slot["key"]
        slot["key"], slot["at"], slot["figure"] = key, state["stored"], load.penalty
        store[state["stored"] : state["stored"] + len(load.cells)] = load.cells
        state["stored"] += len(load.cells)

    def _consult(self, trip: int) -> None:
        """Each time that a trip is wanted again, it gets twice the effort."""
        assert self.consultant
        row, following, route = self.fleet.trips[trip], self.fleet.nodes["next"], []
        stop, slot = following.item(self.model.stops + trip), self._slot(key := int(row["key"]))
        while stop < self.model.stops:
            route.append(stop)
            stop = following.item(stop)
        tries = int(slot["tries"])
        first_effort = min(_EFFORT_PER_PIECE * int(row["pieces"]), _MOST_FIRST_EFFORT)
        effort = min(_MOST_EFFORT, first_effort * tries / self.state["tries"])
        fit, cells = self.consultant.ask(int(row["hold"]), route, effort, tries)
        self.state["work"] += (fit.effort + _ASKING_EFFORT) * WORK_PER_EFFORT
        slot["tries"] = MOST_TRIES if fit.hopeless else min(MOST_TRIES, 2 * tries)
        if cells is not None:
            self.remember(key, Load(cells, 0.0))

    def _slot(self, key: int) -> Array:
        slots = self.desk.slots
        at = (key >> 1) % len(slots)
        while slots[at]["key"] not in (0, key):
            at = (at + 1) % len(slots)
        return slots[at]

    def _forget(self) -> None:
        """Make room in the memory, and go on from the best plan."""
        self.adopt()
        kept = {key: load for key in self.fleet.trips["key"].tolist() if (load := self.recall(key))}
        self.desk.slots[:], self.desk.pool[:] = 0, 0
        self.state["stored"] = self.state["slots_used"] = self.state["full"] = 0
        for key, load in kept.items():
            self.remember(key, load)
        self.adopt()

    def _run(self, job: int, number: int = 0) -> bool:
        return run(self.fleet, self.desk, self.bay, self._states, self._packers, job, number)
