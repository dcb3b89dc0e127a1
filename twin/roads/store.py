"""The ways that have been found for one size of vehicle."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from twin.roads.router import Floats, Point

Leg = tuple[Point, Point]
Pairs = NDArray[np.float32]
"""Whole metres at [0] and whole seconds at [1], by origin and destination: infinite for no way, NaN if unknown."""


@dataclass(eq=False)
class Block:
    """Every pair of some points."""

    index: dict[Point, int]
    pairs: Pairs


@dataclass
class Store:
    blocks: list[Block] = field(default_factory=list)
    legs: dict[Leg, tuple[float, float]] = field(default_factory=dict)
    walks_m: dict[Point, float] = field(default_factory=dict)
    lines: dict[Leg, Floats] = field(default_factory=dict)
    _blocks_of: dict[Point, list[Block]] = field(default_factory=dict)

    def add(self, points: Sequence[Point], pairs: Pairs) -> None:
        block = Block({point: number for number, point in enumerate(points)}, pairs)
        self.blocks.append(block)
        for point in points:
            self._blocks_of.setdefault(point, []).append(block)

    @property
    def paired(self) -> list[Point]:
        return list(self._blocks_of)

    def keep_to(self, most_pairs: int) -> None:
        """Forget all but the latest block, once there are too many pairs."""
        if len(self.blocks) > 1 and sum(len(block.index) ** 2 for block in self.blocks) > most_pairs:
            latest, self.blocks, self._blocks_of = self.blocks[-1], [], {}
            self.add(list(latest.index), latest.pairs)

    def leg(self, origin: Point, destination: Point) -> tuple[float, float] | None:
        for block in self._blocks_of.get(origin, ()):
            if (column := block.index.get(destination)) is not None:
                row = block.index[origin]
                return block.pairs.item(0, row, column), block.pairs.item(1, row, column)
        return self.legs.get((origin, destination))

    def between(self, points: Sequence[Point]) -> Pairs:
        pairs = np.full((2, len(points), len(points)), np.nan, np.float32)
        shared = Counter(block for point in points for block in self._blocks_of.get(point, ()))
        for block, count in shared.most_common():
            ours = np.array([number for number, point in enumerate(points) if point in block.index])
            theirs = np.array([block.index[points[number]] for number in ours])
            pairs[:, ours[:, None], ours] = block.pairs[:, theirs[:, None], theirs]
            if count == len(points):
                break
        return pairs
