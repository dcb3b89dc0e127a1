"""What routing services put in a matrix where they found no way: a zero, a null or a huge value."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.domain.errors import InputWarning, refuse
from twin.domain.places import HUB, Place, great_circle_km
from twin.scenario.inputs.matrices import Matrices, linked_to_hub
from twin.scenario.inputs.sources import Sources
from twin.tables.matrix import Matrix

Cells = NDArray[np.float64]
Pairs = tuple[NDArray[np.intp], ...]

NEAR_KM = 0.5
NEAR = {"distance": NEAR_KM, "duration": 300}
HUGE = {"distance": (500, 10), "duration": (10 * 3600, 720)}
"""So much, and so much more for each km as the crow flies: ten times as far, or a walking pace."""
HUGE_ANYWHERE = {"distance": 9_999, "duration": 99_999}
NINES = {"distance": (99.999, 999, 999.999), "duration": (9_999, 999 * 60)}
MOST_DETOURS = 20_000
MOST_NAMED = 5


def without_false_legs(
    sources: Sources, matrices: Matrices, customers: Iterable[Place]
) -> dict[tuple[str, str], Matrix]:
    """Refuses a customer who is then left with no way at all."""
    hub, linehaul = sources.config.hub, sources.config.linehaul
    sites = [Place(HUB, hub.lat, hub.lon)] if hub else []
    sites += [Place(base.name, base.lat, base.lon) for base in (linehaul.bases if linehaul else ())]
    places = {place.name: place for place in (*customers, *sites)}
    mended, faults = dict(matrices), list[str]()
    for (stage, kind), matrix in matrices.items():
        file, linked = sources.readings[f"{stage}.roads.{kind}s"].source.file, linked_to_hub(mended)
        mended[stage, kind] = with_true_legs(matrix, kind, places, file)
        faults += [
            f'{file}: a zero or a huge value stands for the way between the hub and "{name}", which has no position. '
            "Write the real figures, or give its lat and lon."
            for name in sorted(linked - linked_to_hub(mended))
            if name in places and places[name].lat is None
        ]
    refuse(faults)
    return mended


def with_true_legs(matrix: Matrix, kind: str, places: dict[str, Place], file: str) -> Matrix:
    """A false zero becomes a gap. A huge value becomes the way round by another place, or else a gap."""
    legs = _Legs(matrix, kind, places)
    for doubt in legs.mend():
        warnings.warn(f"{file}: {doubt}", InputWarning, stacklevel=2)
    return matrix[0], matrix[1], legs.cells


class _Legs:
    def __init__(self, matrix: Matrix, kind: str, places: dict[str, Place]) -> None:
        self.origins, self.destinations, self.cells = matrix[0], matrix[1], matrix[2].copy()
        self.kind, self.places = kind, places
        self.column = {name: at for at, name in enumerate(self.destinations)}
        self.own_columns = np.array([self.column.get(name, -1) for name in self.origins])
        self.is_leg = self.own_columns[:, None] != np.arange(len(self.destinations))
        self.is_used = np.outer([name in places for name in matrix[0]], [name in places for name in matrix[1]])
        self.starts, self.ends = (
            np.array([places[name][1:3] if name in places else (None, None) for name in ends], float).reshape(-1, 2)
            for ends in matrix[:2]
        )

    def mend(self) -> Iterator[str]:
        """Yields what was found between the scenario's places."""
        gaps, huge = self._apart(np.isnan(self.cells)), self._huge()
        self.cells[huge] = np.nan
        self.cells[np.isinf(self.cells)] = np.nan
        zeros = self._apart(self.cells == 0)
        self.cells[zeros] = np.nan
        self.cells[huge] = (
            [self._way_round(*pair) for pair in zip(*huge, strict=True)] if len(huge[0]) <= MOST_DETOURS else np.nan
        )
        estimated = "estimated from the other figures and the coordinates"
        for pairs, what in (
            (zeros, f"0 stands for places that lie apart, so it is a gap, and is {estimated}"),
            (gaps, f"there is no figure, so it is {estimated}"),
            (huge, f"a huge value means no way, so the drive goes round by another place, or else is {estimated}"),
        ):
            if where := self._where(pairs):
                yield f"{where}, {what}. Write the real figures, or take out what cannot be reached."

    def _crow_km(self, pairs: Pairs) -> Any:
        return great_circle_km(*self.starts[pairs[0]].T, *self.ends[pairs[1]].T)

    def _apart(self, mask: NDArray[np.bool_]) -> Pairs:
        pairs = np.nonzero(mask & self.is_leg)
        km = self._crow_km(pairs)
        is_apart = np.where(np.isnan(km), self._seem_apart(pairs), km > NEAR_KM)
        return tuple(ends[is_apart] for ends in pairs)

    def _seem_apart(self, pairs: Pairs) -> Any:
        """Without coordinates: neighbours are about as far from the hub, and a place that is next to all is not."""
        with np.errstate(invalid="ignore"):
            is_far: Any = self.cells > NEAR[self.kind]
            is_lost = (~is_far.any(axis=1))[pairs[0]] | (~is_far.any(axis=0))[pairs[1]] if is_far.any() else False
            if HUB not in self.origins:
                return is_lost
            from_hub = np.append(self.cells[self.origins.index(HUB)], np.nan)
            return is_lost | (abs(from_hub[self.own_columns[pairs[0]]] - from_hub[pairs[1]]) > NEAR[self.kind])

    def _huge(self) -> Pairs:
        least, per_km = HUGE[self.kind]
        is_nines = np.isin(self.cells, NINES[self.kind])
        pairs = np.nonzero(((self.cells > least) | is_nines) & self.is_leg)
        km = self._crow_km(pairs)
        most = np.where(np.isnan(km), HUGE_ANYWHERE[self.kind] - 1, least * ~is_nines[pairs] + per_km * km)
        return tuple(ends[self.cells[pairs] > most] for ends in pairs)

    def _way_round(self, row: int, column: int) -> float:
        via = np.where(self.own_columns < 0, np.nan, self.cells[row, self.own_columns] + self.cells[:, column])
        return float(np.fmin.reduce(via))

    def _where(self, pairs: Pairs) -> str:
        """Names the few places that account for these legs."""
        used = self.is_used[pairs]
        rows, columns = (ends[used][:100_000] for ends in pairs)
        legs = [(self.origins[row], self.destinations[column]) for row, column in zip(rows, columns, strict=True)]
        if len(legs) < 2:
            return "".join(f'from "{origin}" to "{destination}"' for origin, destination in legs)
        names: list[str] = []
        while legs and len(names) < MOST_NAMED:
            [(name, _)] = Counter(name for leg in legs for name in leg if name != HUB).most_common(1)
            names.append(f'"{name}"')
            legs = [leg for leg in legs if name not in leg]
        return f"on {used.sum():,} legs to or from {', '.join(names)}{' and others' * bool(legs)}"
