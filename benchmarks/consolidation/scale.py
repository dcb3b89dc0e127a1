"""One large solve, in a module of its own so that a fresh process can import it."""

from benchmarks.consolidation import instances
from twin.optimise import Budget
from twin.optimise.consolidation import solve


def solve_one(kind, ulds, shipments, seconds):
    return solve(getattr(instances, kind)(ulds, shipments, seed=1), budget=Budget(seconds=seconds))
