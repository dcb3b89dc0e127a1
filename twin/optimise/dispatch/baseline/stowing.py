"""The second step: load a route, and find which of its stops go aboard whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from twin.domain.cargo import Box, Placement
from twin.optimise import loading
from twin.optimise.dispatch.baseline.goods import Goods
from twin.optimise.dispatch.cargo import load_faults, unloading

Load = Callable[[loading.Problem], loading.Plan]
Places = tuple[int, ...]
MOST_BLOCKED = 10
"""A piece is worth loading even if it is in the way of this many others."""


class Stowage(NamedTuple):
    placements: tuple[Placement, ...]
    penalty: float
    lifts: dict[int, int]


class Stower:
    """It remembers each load by vehicle type and by the places that get boxes, so that none is asked for twice."""

    def __init__(self, goods: Goods, load: Load) -> None:
        self.goods, self.problem, self.load = goods, goods.problem, load
        self._whole = {(kind, Places()): Stowage((), 0.0, {}) for kind in range(len(self.problem.vehicles))}
        self._tried: dict[tuple[int, Places], tuple[Placement, ...]] = {}

    def known(self, kind: int, places: Places) -> Stowage | None:
        return self._whole.get((kind, self._with_boxes(places)))

    def loads_whole(self, kind: int, places: Places) -> bool:
        places = self._with_boxes(places)
        if (kind, places) not in self._whole and (kind, places) not in self._tried:
            hold, boxes = self.problem.vehicles[kind].hold, tuple(self._offered(kind, places))
            plan = self.load(loading.Problem(vehicle=hold, boxes=boxes, rules=self.problem.rules))
            self._tried[kind, places] = plan.placements
            self._keep_if_valid(kind, places, plan.placements)
        return (kind, places) in self._whole

    def loadable(self, kind: int, places: Places) -> Places:
        """The places that remain when stops have been taken off until the rest loads whole."""
        while not self.loads_whole(kind, places):
            placements = self._tried[kind, self._with_boxes(places)]
            off = self._to_take_off(self._with_boxes(places), placements)
            places = tuple(place for place in places if place not in off)
            self.inherit(kind, places, placements)
        return places

    def inherit(self, kind: int, places: Places, placements: tuple[Placement, ...]) -> None:
        """A load for more stops often stands without the others' pieces."""
        if self.known(kind, places) is None:
            names = {box.id for place in places for box in self.problem.stops[place - 1].boxes}
            self._keep_if_valid(kind, self._with_boxes(places), tuple(p for p in placements if p.box in names))

    def _keep_if_valid(self, kind: int, places: Places, placements: tuple[Placement, ...]) -> None:
        hold = self.problem.vehicles[kind].hold
        if not load_faults(self.problem, hold, places, placements):
            self._whole[kind, places] = Stowage(placements, *unloading(self.problem, hold, places, placements))

    def _with_boxes(self, places: Places) -> Places:
        return tuple(place for place in places if self.problem.stops[place - 1].boxes)

    def _to_take_off(self, places: Places, placements: tuple[Placement, ...]) -> set[int]:
        """The stops that are least aboard, until they free as much room as was lacking."""
        placed, m3 = Counter(each.box for each in placements), self.goods.off[:, 1]
        lacking = {
            place: sum(
                max(0, box.count - placed[box.id]) * box.volume_m3 for box in self.problem.stops[place - 1].boxes
            )
            for place in places
        }
        off, needed = set(), sum(lacking.values()) * (1 - 1e-9)
        for place in sorted(places, key=lambda p: (-lacking[p] / m3[p], self.goods.worth[p])):
            off.add(place)
            if (needed := needed - m3[place]) <= 0:
                break
        return off

    def _offered(self, kind: int, places: Places) -> Iterator[Box]:
        """Half of a stop's worth is shared out by piece and half by volume, since any piece left loses the stop."""
        rules, length_cm = self.problem.rules, self.problem.vehicles[kind].hold.length_cm
        prices = [own or rules.penalty for own in (rules.penalty_above, rules.penalty_visibility, rules.penalty_reach)]
        for turn, place in enumerate(places, start=1):
            boxes, worth = self.problem.stops[place - 1].boxes, max(float(self.goods.worth[place]), 1e-3)
            pieces, m3 = sum(box.count for box in boxes), float(self.goods.off[place, 1])
            for box in boxes:
                in_the_way = max(
                    (1 + p.per_cm * length_cm) * (p.per_kg * box.weight_kg + p.per_m3 * box.volume_m3 + p.per_box)
                    for p in prices
                )
                value = worth * (1 / pieces + box.volume_m3 / m3) / 2 + MOST_BLOCKED * in_the_way
                yield box.model_copy(update={"stop": turn, "value": value, "must_go": False})
