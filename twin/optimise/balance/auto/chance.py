"""The search's random numbers."""

from __future__ import annotations

from twin.optimise.balance.auto.state import Record
from twin.optimise.jit import lean_kernel


@lean_kernel
def chance(search: Record) -> float:
    """Uniform in [0, 1), from the high bits of Knuth's 64-bit linear congruential generator."""
    search.random = search.random * 6364136223846793005 + 1442695040888963407
    return float((search.random >> 11) & (2**53 - 1)) / 2**53


@lean_kernel
def pick(search: Record, count: int) -> int:
    return int(chance(search) * count)
