"""A scenario's files for a run or plan folder, with the roads that were used in place of the map."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from twin.domain.places import Place
from twin.planning.known import Known
from twin.results.records import LAST_MILE
from twin.roads.access import point_of
from twin.roads.carried import Carried
from twin.roads.router import Point, Size

Drive = tuple[str, Place, Place]
"""A vehicle's name, and where one of its legs starts and ends."""


def carried_roads(known: Known, drives: Iterable[Drive]) -> dict[str, Carried]:
    """By stage: the ways that `known` was asked for, the lines of these drives, and the streets around them.

    `Scenario._files_with_seed` takes it, and gives files that run and are drawn with neither map nor extra.
    """
    drives = list(drives) if known.inputs.reaches else []
    vehicles = known.inputs.vehicles
    return {
        stage: _carried(known, stage, [drive for drive in drives if vehicles[drive[0]].stage == stage])
        for stage in known.inputs.reaches
    }


def _carried(known: Known, stage: str, drives: list[Drive]) -> Carried:
    atlas, points = known.inputs.reaches[stage].atlas, set(places_of(known, stage))
    vehicles = [each for each in known.inputs.vehicles.values() if each.stage == stage]
    carried = Carried(atlas.found.source, sizes={each.name: Size.of(each.type) for each in vehicles})
    for size, vehicle in sorted({carried.sizes[each.name]: each for each in vehicles}.items()):
        access = known.roads_for(vehicle).access
        assert access
        ends = ((point_of(start), point_of(end)) for name, start, end in drives if carried.sizes[name] == size)
        legs = sorted({(start, end) for start, end in ends if start and end and start != end})
        store = carried.stores[size] = access.used(points, atlas.checked.get(size, ()))
        store.lines = {leg: line for leg in legs if (line := access.ways.line(*leg)) is not None}
    passed = (tuple(at) for store in carried.stores.values() for line in store.lines.values() for at in line.tolist())
    carried.streets = atlas.streets([*points, *passed])
    return carried


def places_of(known: Known, stage: str) -> Iterator[Point]:
    """All that a stage's vehicles are known to start from or go to."""
    places = [known.place(site) for site in known.sites if stage != LAST_MILE or site not in known.config.base_names]
    if stage == LAST_MILE:
        places += [order.customer for order in known.inputs.orders]
        places += [state.order.customer for state in known.world.orders.values()]
        yield from known.inputs.random_customers.values()
    yield from filter(None, map(point_of, places))
