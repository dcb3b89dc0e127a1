"""Compiled kernels: cached on disk, announced when they compile, and working from a read-only install."""

from __future__ import annotations

import gc
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler

from twin.optimise.kernel_cache import OPTIMISERS, announce_compiling, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_NEWEST_KNOWN_NUMBA = (0, 68)
"""Linking alone relies on Numba's internals, so a newer one compiles in the ordinary, slower way."""
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def kernel(function: Function) -> Function:
    """Compile on first call. A kernel may call only kernels of its own optimiser's package."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. It has no Python wrapper, which shortens the first compile."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy"))


def lean_kernel(function: Function) -> Function:
    """An inner kernel that allocates nothing, so that it need not count references to the arrays it is passed.

    Numba optimises every function together with all that it calls, so a deep tree of small kernels is compiled many
    times over. A lean kernel is only linked: the outermost kernel is optimised, once.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
    dispatcher = numba.njit(function, pipeline_class=_LinkOnly, **options)
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        plain = numba.types.unliteral(kind)
        return numba.int64 if isinstance(plain, numba.types.Integer) else plain

    # Otherwise Numba compiles the kernel again for each integer width and each constant that it is called with.
    dispatcher.get_call_template = lambda kinds, named: template_for(tuple(map(widened, kinds)), named)
    return cast(Function, dispatcher)


class _LinkOnly(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if numba.version_info.short <= _NEWEST_KNOWN_NUMBA:
            library = self.state.library = self.state.targetctx.codegen().create_library(function.__qualname__)
            library._optimize_final_module = library._finalize_specific = _skip
            library._codegen = _WithoutMachineCode(library.codegen)
        return super().compile_extra(function)


class _WithoutMachineCode:
    def __init__(self, codegen: Any) -> None:
        self._real = codegen
        self._add_module = self.set_env = _skip

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _skip(*_: Any) -> None:
    """Stands in for a step that the outermost kernel takes for all."""


def _compiled(function: Function) -> Function:
    package = Path(function.__code__.co_filename).relative_to(OPTIMISERS).parts[0]
    folder = cache_folder(package)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        options = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
        return cast(Function, numba.njit(function, cache=folder is not None, **options))
    finally:
        numba.config.CACHE_DIR = users_folder


class _Watcher(event.Listener):  # type: ignore[misc]
    """Announces the first compile, and holds back the garbage collector, which would take a quarter of its time."""

    def __init__(self) -> None:
        self._depth, self._thresholds = 0, gc.get_threshold()

    def on_start(self, started: Any) -> None:
        if not _is_ours(started):
            return
        announce_compiling()
        if not self._depth:
            self._thresholds = gc.get_threshold()
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            self._depth -= 1
            if not self._depth:
                gc.set_threshold(*self._thresholds)


def _is_ours(compiling: Any) -> bool:
    return str(compiling.data["dispatcher"].py_func.__module__).startswith("twin.")


event.register("numba:compile", _Watcher())
