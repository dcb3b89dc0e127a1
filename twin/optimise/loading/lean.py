"""Kernels without reference counts."""

from __future__ import annotations

from typing import Any, cast

import numba

from twin.optimise.jit import Function


def lean_kernel(function: Function) -> Function:
    """An inner kernel that allocates nothing. It skips reference counting, which can cost more than its work."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
    dispatcher = numba.njit(function, **options)
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        return numba.int64 if isinstance(plain, numba.types.Integer) else plain

    # Otherwise Numba compiles the kernel again for each integer width and each constant that it is called with.
    dispatcher.get_call_template = lambda kinds, named: template_for(tuple(map(widened, kinds)), named)
    return cast(Function, dispatcher)
