"""Scoring by a small network, and keeping the best few."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.tables import UNITS, Array

_MIX = 0x2545F4914F6CDD1D


@inline_kernel
def judge(net: Array, features: Array, units: Array) -> float:
    """One hidden layer. `net` has a row of weights for each feature, then the biases, then the output weights."""
    count = len(net) - 2
    for unit in range(UNITS):
        units[unit] = net[count, unit]
    for row in range(0, count, 4):
        a, b, c, d = features[row], features[row + 1], features[row + 2], features[row + 3]
        for unit in range(len(units)):
            units[unit] += (a * net[row, unit] + b * net[row + 1, unit]) + (
                c * net[row + 2, unit] + d * net[row + 3, unit]
            )
    for unit in range(len(units)):
        units[unit] = max(units[unit], np.float32(0)) * net[count + 1, unit]
    total = 0.0
    for unit in range(0, UNITS, 4):
        total += (units[unit] + units[unit + 1]) + (units[unit + 2] + units[unit + 3])
    return total


@inline_kernel
def mixed(key: int, number: int) -> int:
    key = (key ^ number) * _MIX
    return key ^ (key >> 29)


@inline_kernel
def chance(key: int) -> float:
    """From -0.5 to 0.5."""
    return ((key >> 20) & 0xFFFF) / 0x10000 - 0.5


@inline_kernel
def clear(heap: Array) -> None:
    """A heap lists the rows kept, the worst first; then the free rows; and last, how many are kept."""
    for row in range(len(heap)):
        heap[row] = row
    heap[-1] = 0


@inline_kernel
def would_keep(heap: Array, scores: Array, score: float) -> bool:
    return bool(heap[-1] < len(heap) - 2 or score > scores[heap[0]])


@inline_kernel
def free_row(heap: Array) -> int:
    return int(heap[heap[-1]])


@inline_kernel
def keep(heap: Array, scores: Array, score: float) -> None:
    """Keep the free row. If the heap is full, its worst row becomes the free one."""
    size = place = heap[-1]
    row = heap[size]
    scores[row] = score
    if size < len(heap) - 2:
        heap[-1] += 1
        while place and scores[heap[(place - 1) >> 1]] > score:
            heap[place] = heap[(place - 1) >> 1]
            place = (place - 1) >> 1
    else:
        heap[size], place = heap[0], 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            child += child + 1 < size and scores[heap[child + 1]] < scores[heap[child]]
            if scores[heap[child]] >= score:
                break
            heap[place], place = heap[child], child
    heap[place] = row
