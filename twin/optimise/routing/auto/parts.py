"""Cut a large plan into parts of neighbouring routes. A search step costs time in proportion to its part."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from twin.optimise.routing.instance import Instance, Ints, Tour
from twin.optimise.routing.network import LARGEST

PART_STOPS = 200


@dataclass
class Part:
    """Some routes, the unserved stops near them, and by type the idle vehicles that they may add."""

    tours: list[Tour]
    unserved: list[int]
    idle: Ints

    @property
    def places(self) -> list[int]:
        return sorted([*self.unserved, *(place for tour in self.tours for place in tour.stops)])


def split(instance: Instance, tours: list[Tour], rng: np.random.Generator) -> list[Part]:
    waiting = instance.possible.copy()
    wanted = max(1, min(round(waiting.sum() / PART_STOPS), len(tours) // 3))
    waiting[[place for tour in tours for place in tour.places]] = False
    unserved = np.flatnonzero(waiting)
    idle = instance.count - np.bincount([tour.kind for tour in tours], minlength=len(instance.count))
    if wanted == 1:
        return [Part(tours, unserved.tolist(), idle)]
    km = instance.problem.distance_km
    centres = np.array([own[km[np.ix_(own, own)].sum(axis=1).argmin()] for own in (tour.stops for tour in tours)])
    group = _groups(km[np.ix_(centres, centres)], wanted, rng)
    cannot = ~instance.servable[np.ix_(np.array([tour.kind for tour in tours]), unserved)]
    home = group[(km[np.ix_(centres, unserved)] + LARGEST * cannot).argmin(axis=0)]
    # The parts with the most at stake get the odd idle vehicles.
    rank = np.argsort(np.argsort(-np.bincount(home, instance.prize[unserved], wanted), kind="stable"))
    return [
        Part(
            [tours[index] for index in np.flatnonzero(group == number)],
            unserved[home == number].tolist(),
            idle // wanted + (rank[number] < idle % wanted),
        )
        for number in range(wanted)
    ]


def _groups(km: np.ndarray, wanted: int, rng: np.random.Generator) -> Ints:
    """Each group gathers round the free route farthest from a random one, so that none is left scattered."""
    group = np.full(len(km), -1)
    for number in range(wanted):
        free = np.flatnonzero(group < 0)
        centre = free[km[rng.choice(free), free].argmax()]
        group[free[np.argsort(km[centre, free], kind="stable")[: len(free) // (wanted - number)]]] = number
    return group
