"""Air-freight consolidation: which shipments fly in which ULD, under pivot-weight tariffs."""

from twin.optimise.consolidation.check import check
from twin.optimise.consolidation.plan import Plan, UldLoad
from twin.optimise.consolidation.problem import Problem, Shipment, Uld
from twin.optimise.consolidation.settings import Settings
from twin.optimise.consolidation.solve import METHODS, solve

__all__ = ["METHODS", "Plan", "Problem", "Settings", "Shipment", "Uld", "UldLoad", "check", "solve"]
