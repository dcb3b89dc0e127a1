"""Which code a result came from."""

from __future__ import annotations

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

DECIDING_PACKAGES = ("multidrop-twin", "simpy", "numpy", "numba", "highspy", "pulp", "pyvrp")
DECIDING_LAYERS = (
    "domain",
    "optimise",
    "tables",
    "roads",
    "scenario",
    "results",
    "planning",
    "simulation",
    "experiments",
)


@cache
def package_versions() -> dict[str, str]:
    return {package: version(package) for package in DECIDING_PACKAGES}


@cache
def source_digest() -> str:
    """In a checkout, the code changes while its version stays."""
    root = Path(__file__).parents[1]
    sources = (path.read_bytes() for layer in DECIDING_LAYERS for path in sorted((root / layer).rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()
