"""Loads for the trips that the search took on trust. What does not load loses stops."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from twin.domain.cargo import Placement
from twin.optimise import loading
from twin.optimise.budget import Budget
from twin.optimise.dispatch.auto.memory import HEAD, STOPS
from twin.optimise.dispatch.auto.search import WORK_PER_EFFORT, Load, Search
from twin.optimise.dispatch.auto.tables import NONE
from twin.optimise.dispatch.cargo import boxes_in_turn, unloading

_MANY_PIECES = 24
"""From here on the loading optimiser, which builds blocks and towers, gets a say where the packer did badly."""
_MOST_BLOCKED, _LEAST_EFFORT = 10, 10
_ROOMY = 0.25
"""The share of a hold up to which the quick packer is tried first, however many the pieces."""


class Stower:
    """A load from the loading optimiser is in a search's memory with its lifts and penalty; its placements are here."""

    def __init__(self, seed: int, effort_per_piece: float) -> None:
        self.seed, self.effort_per_piece = seed, effort_per_piece
        self._placements: dict[int, tuple[Placement, ...]] = {}
        self._asked: set[int] = set()

    def placements(self, search: Search, trip: int) -> tuple[Placement, ...]:
        row = search.fleet.trips[trip]
        load = search.recall(int(row["key"]))
        if load is None:
            return ()
        if len(load.cells) == HEAD + load.cells[STOPS]:
            return self._placements[int(row["key"])]
        return search.model.freight.placements(row["hold"], load.cells)

    def stow_all(self, search: Search, thorough: bool, only: Container[int] | None = None) -> bool:
        """Give each trip of the best plan, or only these, a load, and mend its day. Whether all stops stayed aboard."""
        search.adopt()
        whole = True
        while True:
            routes, trips = search.routes(), search.fleet.trips
            asked = (trip for trip in routes if only is None or trip in only)
            failed = [trip for trip in asked if not self._stow(search, trip, routes[trip], thorough)]
            for trip in failed:
                _learn_from(search, trip, routes[trip])
                routes[trip] = _lightened(search, trip, routes[trip])
            search.adopt(routes)
            if not failed:
                broken = np.flatnonzero(~np.isfinite(search.fleet.units["cost"]))
                if not len(broken):
                    return whole
                for unit in broken:  # the lifts made it late
                    trip = max(trip for trip in routes if trips["unit"][trip] == unit)
                    routes[trip].remove(_most_pressed(search, routes[trip]))
                search.adopt(routes)
            whole = False

    def _stow(self, search: Search, trip: int, route: Sequence[int], thorough: bool) -> bool:
        row = search.fleet.trips[trip]
        key = int(row["key"])
        if not row["pieces"]:
            return True
        hold = search.model.freight.holds[row["hold"]]
        is_roomy = row["m3"] < _ROOMY * hold.volume_m3 and not hold.shelves  # the quick packer leaves shelves empty
        if row["load"] == NONE and (is_roomy or row["pieces"] <= search.state["most_checked"]):
            search.stow(trip)
        load = search.recall(key)
        if key not in self._asked and (
            load is None or load.penalty or load.cells[HEAD : HEAD + load.cells[STOPS]].any()
        ):
            if load is not None and len(hold.doors) > 1:
                self._offer(search, trip, route, self.placements(search, trip), None)
            is_large = row["pieces"] > min(_MANY_PIECES, search.state["most_checked"])
            if (is_large and (thorough or load is None)) or (load is None and len(route) == 1):
                self._asked.add(key)
                self._offer(search, trip, route, self._by_loader(search, trip, route), search.recall(key))
        return search.recall(key) is not None

    def _offer(
        self,
        search: Search,
        trip: int,
        route: Sequence[int],
        placements: tuple[Placement, ...] | None,
        rival: Load | None,
    ) -> None:
        if placements is None:
            return
        problem, row = search.model.problem, search.fleet.trips[trip]
        places = [stop + 1 for stop in route if problem.stops[stop].boxes]
        penalty, lifts = unloading(problem, search.model.freight.holds[row["hold"]], places, placements)
        load = Load(np.array([len(places), 0, 0, 0, *(lifts.get(place, 0) for place in places)], np.int32), penalty)
        per_lift = problem.lift_s * search.fleet.kinds[row["kind"]]["per_s"] + 1e-9
        if rival is None or penalty + per_lift * _lifts(load) < rival.penalty + per_lift * _lifts(rival):
            self._placements[int(row["key"])] = placements
            search.remember(int(row["key"]), load)

    def _by_loader(self, search: Search, trip: int, route: Sequence[int]) -> tuple[Placement, ...] | None:
        """Each piece is worth more than its being in the way of several others costs."""
        problem, row, freight = search.model.problem, search.fleet.trips[trip], search.model.freight
        hold, places = freight.holds[row["hold"]], [stop + 1 for stop in route]
        boxes, tariff = boxes_in_turn(problem, places), freight.tariff
        efforts = tariff.efforts(np.array([box.weight_kg for box in boxes]), np.array([box.volume_m3 for box in boxes]))
        dearest = float((efforts * (1 + tariff.per_cm * hold.length_cm)).max()) * _MOST_BLOCKED * len(route) or 1.0
        mean_m3 = row["m3"] / row["pieces"]
        offered = tuple(
            box.model_copy(update={"value": dearest * (1 + box.volume_m3 / mean_m3), "must_go": False}) for box in boxes
        )
        effort = max(_LEAST_EFFORT, round(self.effort_per_piece * row["pieces"]))
        search.state["work"] += effort * WORK_PER_EFFORT
        plan = loading.solve(
            loading.Problem(vehicle=hold, boxes=offered, rules=problem.rules), "auto", Budget(effort=effort), self.seed
        )
        return None if plan.left or not plan.found else plan.placements


def _lifts(load: Load) -> int:
    return int(load.cells[HEAD : HEAD + load.cells[STOPS]].sum())


def _learn_from(search: Search, trip: int, route: Sequence[int]) -> None:
    """Trust less from now on. A stop that does not load even alone stays away from this hold."""
    row, fleet = search.fleet.trips[trip], search.fleet
    hold = fleet.holds[row["hold"]]
    share = row["m3"] / hold["m3"]
    if row["pieces"] <= search.state["most_checked"]:
        hold["trusted"] = 0.0
    elif len(route) > 1:
        hold["fill"] = min(hold["fill"], 0.97 * share)
    if len(route) == 1:
        search.desk.allowed[fleet.kinds["hold"] == row["hold"], route[0]] = False


def _lightened(search: Search, trip: int, route: list[int]) -> list[int]:
    """Without the stops that are worth least for their room, up to a twentieth of the cargo."""
    nodes = search.fleet.nodes[route]
    order = np.lexsort((-nodes["m3"], nodes["prize"] / np.maximum(nodes["m3"], 1e-12)))
    order = order[nodes["pieces"][order] > 0]
    off = order[: 1 + np.searchsorted(nodes["m3"][order].cumsum(), 0.05 * search.fleet.trips[trip]["m3"])]
    return [stop for turn, stop in enumerate(route) if turn not in off]


def _most_pressed(search: Search, route: list[int]) -> int:
    """The stop that saves most time for its prize."""
    nodes = search.fleet.nodes[route]
    saved_s = nodes["service_s"] + nodes["leg_s"] + search.state["lift_s"] * nodes["lifts"] + 1
    return route[int((saved_s / np.maximum(nodes["prize"], 1e-9)).argmax())]
