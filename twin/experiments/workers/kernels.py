"""The tasks that compile the search kernels, so that every later process finds them in the cache."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import redirect_stderr
from importlib import import_module
from io import StringIO
from typing import TYPE_CHECKING, Any

from twin.optimise.kernel_cache import awaits_compiling

if TYPE_CHECKING:
    from twin.scenario.scenario import Scenario

_HOLD = {"length_cm": 100, "width_cm": 100, "height_cm": 100}
_BOX = {"id": "a", "length_cm": 50, "width_cm": 50, "height_cm": 50, "weight_kg": 1}
_PLACED = {"box": "a", "piece": 1, "x": 0, "y": 0, "z": 0, "dx": 50, "dy": 50, "dz": 50}
SMALLEST_PROBLEMS: dict[str, dict[str, Any]] = {
    "loading": {"vehicle": _HOLD, "boxes": [_BOX]},
    "dispatch": {"distance_km": [[0]], "duration_s": [[0]], "stops": [], "vehicles": []},
    "balance": {"vehicle": _HOLD, "boxes": [_BOX], "placements": [_PLACED]},
    "consolidation": {"ulds": [], "shipments": []},
    "assignment": {"item_types": [], "bases": [], "vehicles": []},
}
"""The slowest to compile first."""


def compile_kernels(optimiser: str) -> None:
    """In silence, since whoever hands out these tasks announces them."""
    package = import_module(f"twin.optimise.{optimiser}")
    with redirect_stderr(StringIO()):
        package.solve(package.Problem.from_dict(SMALLEST_PROBLEMS[optimiser]))


def uncompiled(scenarios: Iterable[Scenario]) -> list[str]:
    needed = {name for scenario in scenarios for name in _optimisers_of(scenario)}
    return [name for name in SMALLEST_PROBLEMS if name in needed and awaits_compiling(name)]


def _optimisers_of(scenario: Scenario) -> list[str]:
    config = scenario._config
    needs = {
        "consolidation": config.air,
        "assignment": config.linehaul,
        "loading": config.last_mile or (config.air and config.air.build_3d),
        "balance": config.last_mile,
        "dispatch": config.last_mile and not config.last_mile.planning_fill,
    }
    return [name for name, needed in needs.items() if needed]
