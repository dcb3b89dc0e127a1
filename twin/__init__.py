"""A digital twin of a multi-drop delivery operation.

import twin
run = twin.run(twin.load_scenario("full-chain"))
run.orders
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twin.domain.errors import InputError, InputWarning
    from twin.results.folder import open_run
    from twin.results.run import Run
    from twin.scenario.scenario import Scenario, load_scenario
    from twin.simulation.engine import run
    from twin.simulation.policies import Booking, Policies, Release

__all__ = [
    "Booking",
    "InputError",
    "InputWarning",
    "Policies",
    "Release",
    "Run",
    "Scenario",
    "load_scenario",
    "open_run",
    "run",
]

# Each is imported on first use, so that `twin --help` and a single optimiser start at once.
_MODULES = {
    "twin.domain.errors": ("InputError", "InputWarning"),
    "twin.results.folder": ("open_run",),
    "twin.results.run": ("Run",),
    "twin.scenario.scenario": ("Scenario", "load_scenario"),
    "twin.simulation.engine": ("run",),
    "twin.simulation.policies": ("Booking", "Policies", "Release"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'twin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
