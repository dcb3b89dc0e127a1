"""The optimisers. Each package offers a Problem, a Plan, Settings, `solve` and `check`."""

from twin.optimise.budget import Budget

__all__ = ["Budget"]
