"""Loading: which boxes go into a hold, and where, when later stops' boxes may be in the way at a price."""

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.loading.check import check
from twin.optimise.loading.plan import Left, Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.settings import Settings
from twin.optimise.loading.solve import METHODS, solve
from twin.optimise.stowage.rules import Penalty, Reach, Rules

__all__ = [
    "METHODS",
    "Box",
    "Left",
    "Penalty",
    "Placement",
    "Plan",
    "Problem",
    "Reach",
    "Rules",
    "Settings",
    "Vehicle",
    "check",
    "solve",
]
