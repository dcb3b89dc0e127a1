"""Random numbers and hashes for the kernels. Each search has a stream of its own, so threads cannot disturb it."""

from __future__ import annotations

import numpy as np

from twin.optimise.dispatch.auto.tables import Record
from twin.optimise.jit import lean_kernel

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_ODD = np.uint64(0x9E3779B97F4A7C15)


@lean_kernel
def uniform(owner: Record) -> float:
    owner.seed = owner.seed * _MULTIPLIER + _INCREMENT
    return float(np.int64(owner.seed >> np.uint64(11))) / 2.0**53


@lean_kernel
def below(owner: Record, count: int) -> int:
    return int(uniform(owner) * count)


@lean_kernel
def mixed(one: int, other: int) -> int:
    """A hash of an ordered pair, from 0 to 2^62."""
    bits = (np.uint64(one) * _MULTIPLIER + np.uint64(other) + _INCREMENT) * _ODD
    bits = (bits ^ (bits >> np.uint64(29))) * _MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(32))) * _ODD
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(2)))
