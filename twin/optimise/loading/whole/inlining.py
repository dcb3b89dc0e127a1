"""Kernels that are always inlined: a call would copy every field of every array in its arguments."""

from __future__ import annotations

from typing import Any, cast

from twin.optimise.jit import Function, lean_kernel


def inline_kernel(function: Function) -> Function:
    kernel = lean_kernel(function)
    cast(Any, kernel).targetoptions["forceinline"] = True
    return kernel
