"""What is measured of a plan."""

from benchmarks.loading import instances
from twin.optimise.loading import solve


def percent(problem, amount):
    """Of the value on offer."""
    return 100 * amount / sum(box.piece_value * box.count for box in problem.boxes)


def fill(problem, plan):
    return sum(placed.dx * placed.dy * placed.dz for placed in plan.placements) / 1e4 / problem.vehicle.volume_m3


def solve_large(size):
    """Here and not in __main__, so that a fresh process can import it."""
    problem = instances.large(*size)
    plan = solve(problem)
    return fill(problem, plan), percent(problem, plan.objective), plan.seconds
