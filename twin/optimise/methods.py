"""What every `solve` shares: finding the method and the solver, and refusing an invalid plan."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, TypeVar

from twin.domain.errors import InputError, suggest
from twin.optimise.outcome import SolverSettings

Method = TypeVar("Method")


def pick_method(name: str, methods: Mapping[str, Method]) -> Method:
    if name not in methods:
        raise InputError(f'There is no method "{name}". {suggest(name, methods)}')
    return methods[name]


def import_method(package: str, home: tuple[str, str]) -> Any:
    """The function at a (module, name). It is imported only now, because PuLP and Numba each take a while."""
    module, function = home
    return getattr(import_module(f"{package}.{module}"), function)


def compiled_method(package: str, name: str, homes: Mapping[str, tuple[str, str]], kernels: Mapping[str, str]) -> Any:
    """The method with its kernels compiled, so that no budget pays for that. `kernels` names their module."""
    search = import_method(package, pick_method(name, homes))
    if name in kernels:
        import_method(package, (kernels[name], "compile_kernels"))()
    return search


def require_chosen_solver(settings: SolverSettings) -> None:
    """The default solver is always there, so PuLP is imported only for another."""
    if settings.solver != SolverSettings().solver:
        from twin.optimise.milp import require_solver

        require_solver(settings.solver)


def require_valid(method: str, faults: Iterable[str]) -> None:
    """A plan that fails its own checker is a bug, never an answer."""
    if found := list(faults):
        raise AssertionError(f"{method} made an invalid plan: {'; '.join(found[:5])}")
