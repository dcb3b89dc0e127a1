"""Two searches of one large problem, each with half of the vehicles and their stops."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from twin.optimise.dispatch.auto.search import Routes, Search


def split(searches: Sequence[Search], number: int) -> None:
    """By how much nearer a vehicle's stops are to a random stop than to the depot. `number` is the round."""
    first = searches[0]
    model, routes = first.model, first.routes()
    rng = np.random.default_rng([int(first.state["seed"]), number])
    pole = 1 + int(rng.integers(model.stops))
    away = model.km[0, pole, 1 : model.stops + 1] - model.km[0, 0, 1 : model.stops + 1]
    unit_of = np.full(model.stops, -1)
    for trip, route in routes.items():
        unit_of[route] = model.trips["unit"][trip]
    counts = np.bincount(unit_of + 1, minlength=len(model.units) + 1)[1:]
    mean_away = np.bincount(unit_of + 1, away, len(model.units) + 1)[1:] / np.maximum(counts, 1)
    border = np.median(mean_away[unit_of[unit_of >= 0]])
    unit_side = np.where(counts > 0, mean_away > border, (np.arange(len(counts)) + number) % 2 > 0)
    stop_side = np.where(unit_of >= 0, unit_side[unit_of], away > border)
    for side, search in reversed(list(enumerate(searches))):
        search.fleet.units["away"] = unit_side != side
        search.fleet.nodes["servable"][: model.stops] = model.nodes["servable"][: model.stops] * (stop_side == side)
        search.adopt({t: route for t, route in routes.items() if stop_side[route[0]] == side}, searches)


def joined(searches: Sequence[Search]) -> Routes:
    """Their present plans as one. Each has the whole problem again."""
    routes = {trip: route for search in searches for trip, route in search.present().items()}
    for search in searches:
        search.fleet.units["away"], search.fleet.nodes["servable"] = 0, search.model.nodes["servable"]
    return routes
