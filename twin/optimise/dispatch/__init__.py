"""Routes, stop order and placements, chosen together."""

from twin.optimise.dispatch.check import check
from twin.optimise.dispatch.plan import Plan, Trip
from twin.optimise.dispatch.problem import Breaks, Problem, Roads, Stop, VehicleType
from twin.optimise.dispatch.route_then_load import route_then_load
from twin.optimise.dispatch.settings import Settings
from twin.optimise.dispatch.solve import METHODS, solve

__all__ = [
    "METHODS",
    "Breaks",
    "Plan",
    "Problem",
    "Roads",
    "Settings",
    "Stop",
    "Trip",
    "VehicleType",
    "check",
    "route_then_load",
    "solve",
]
