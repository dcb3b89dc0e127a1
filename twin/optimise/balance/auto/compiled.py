"""How the search's inner kernels are compiled, and the random numbers that they draw."""

from __future__ import annotations

from typing import cast

import numba

from twin.optimise.balance.auto.state import Record
from twin.optimise.jit import Function


def lean_kernel(function: Function) -> Function:
    """An inner kernel that allocates nothing, so it counts no references to the many arrays that it is passed."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(function, _nrt=False, **options))


@lean_kernel
def chance(search: Record) -> float:
    """Uniform in [0, 1), from the high bits of Knuth's 64-bit linear congruential generator."""
    search.random = search.random * 6364136223846793005 + 1442695040888963407
    return float((search.random >> 11) & (2**53 - 1)) / 2**53


@lean_kernel
def pick(search: Record, count: int) -> int:
    return int(chance(search) * count)
