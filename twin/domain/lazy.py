"""Names that a package offers at once and imports on first use."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import Any


def imported(package: str, name: str, names_by_module: Mapping[str, tuple[str, ...]]) -> Any:
    for module, names in names_by_module.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module {package!r} has no attribute {name!r}")
