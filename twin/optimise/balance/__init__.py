"""Balance at every stop: keep a truck inside its load distribution diagrams while lifting as few boxes as possible."""

from twin.optimise.balance.check import check
from twin.optimise.balance.plan import Leg, Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.balance.solve import METHODS, solve

__all__ = ["METHODS", "Leg", "Plan", "Problem", "Settings", "check", "solve"]
