"""Our method: a feasible start, improved part by part with PyVRP's local search."""

from twin.optimise.routing.auto.method import auto

__all__ = ["auto"]
