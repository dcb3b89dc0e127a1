"""Vehicle routing from depots: which vehicle serves which stops, in which order."""

from twin.optimise.routing.check import check
from twin.optimise.routing.network import Roads
from twin.optimise.routing.plan import Plan, Route
from twin.optimise.routing.problem import Problem, Stop, VehicleType
from twin.optimise.routing.settings import Settings
from twin.optimise.routing.solve import METHODS, solve

__all__ = ["METHODS", "Plan", "Problem", "Roads", "Route", "Settings", "Stop", "VehicleType", "check", "solve"]
