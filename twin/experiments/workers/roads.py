"""A cluster's workers have no map, so each task carries the ways that have been found."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twin.roads.atlas import Atlas
    from twin.scenario.scenario import Scenario

MOST_POINTS_ALL_PAIRED = 1500


def pack(scenarios: Iterable[Scenario]) -> list[Atlas]:
    """Find every pair beforehand, unless they are too many. A task that lacks a way is then done at home."""
    from twin.planning.carrying import places_of
    from twin.planning.known import Known
    from twin.planning.world import World

    atlases = []
    for scenario in scenarios:
        for stage, reach in scenario._inputs.reaches.items():
            listed = places_of(Known(scenario, World(0, {}, 0)), stage)
            points = {*listed, *(point for store in reach.atlas.found.stores.values() for point in store.paired)}
            for size in reach.fleet if len(points) <= MOST_POINTS_ALL_PAIRED else ():
                reach.atlas.ways(size).can_find(points)
            reach.atlas.is_travelling = True
            atlases.append(reach.atlas)
    return atlases
