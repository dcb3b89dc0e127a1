"""Balance at every stop: keep a truck inside its load distribution diagrams while lifting as few boxes as possible."""

from twin.domain.diagram import Diagram, Mass
from twin.optimise.balance.check import check
from twin.optimise.balance.plan import Leg, Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.balance.solve import METHODS, solve
from twin.optimise.balance.stop_orders import StopOrder, compare_stop_orders

__all__ = [
    "METHODS",
    "Diagram",
    "Leg",
    "Mass",
    "Plan",
    "Problem",
    "Settings",
    "StopOrder",
    "check",
    "compare_stop_orders",
    "solve",
]
