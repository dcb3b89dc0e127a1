"""Distance and duration matrices, and whether their labels are the scenario's places."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping

import numpy as np

from twin.domain.errors import InputWarning, suggest
from twin.domain.places import HUB
from twin.scenario.inputs.fleet import ROAD_STAGES
from twin.scenario.inputs.sources import Sources
from twin.tables.matrix import Matrix

Matrices = Mapping[tuple[str, str], Matrix]


def read_matrices(sources: Sources) -> dict[tuple[str, str], Matrix]:
    """By stage, and `distance` or `duration`."""
    matrices = {}
    for stage in ROAD_STAGES:
        for kind in ("distance", "duration"):
            with sources.collecting():
                if matrix := sources.matrix(f"{stage}.roads.{kind}s", kind):
                    origins, destinations = (
                        [HUB if name.lower() == HUB else name for name in ends] for ends in matrix[:2]
                    )
                    matrices[stage, kind] = origins, destinations, matrix[2]
    return matrices


def linked_to_hub(matrices: Matrices) -> set[str]:
    """The customers that a matrix links to the hub both ways."""
    linked = set()
    for (stage, _), (origins, destinations, cells) in matrices.items():
        if stage == "last_mile" and HUB in origins and HUB in destinations:
            outward = {destinations[at] for at in np.flatnonzero(np.isfinite(cells[origins.index(HUB)]))}
            linked |= outward & {origins[at] for at in np.flatnonzero(np.isfinite(cells[:, destinations.index(HUB)]))}
    return linked


def doubt_labels(sources: Sources, matrices: Matrices, customers: Collection[str]) -> None:
    """A matrix may lack places, or hold more. Both at once is what a misspelt label looks like."""
    depots = sources.config.depot_names
    places = {"last_mile": [*depots, *customers], "linehaul": [*depots, *sources.config.base_names]}
    known = {name for names in places.values() for name in names}
    for (stage, kind), matrix in matrices.items():
        for labels in map(dict.fromkeys, matrix[:2]):
            spare = [label for label in labels if label not in known]
            if spare and (lacking := [name for name in places[stage] if name not in labels]):
                more = f" and {len(lacking) - 1:,} more places" if len(lacking) > 1 else ""
                warnings.warn(
                    f'{sources.readings[f"{stage}.roads.{kind}s"].source.file}: no label is "{lacking[0]}"{more}, so '
                    f"coordinates are used instead. Check the labels. {suggest(lacking[0], spare)}",
                    InputWarning,
                    stacklevel=2,
                )
                break
