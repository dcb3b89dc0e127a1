"""The optimisers' problems, from JSON or from users' tables."""

from twin.scenario.problem_files.boxes import balance_problem, balance_with_names, loading_problem, loading_with_names
from twin.scenario.problem_files.shipments import consolidation_problem
from twin.scenario.problem_files.stock import assignment_problem

__all__ = [
    "assignment_problem",
    "balance_problem",
    "balance_with_names",
    "consolidation_problem",
    "loading_problem",
    "loading_with_names",
]
