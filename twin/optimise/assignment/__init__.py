"""Assignment and loading: which vehicle fetches what from which base."""

from twin.optimise.assignment.check import check
from twin.optimise.assignment.plan import Plan, Trip
from twin.optimise.assignment.problem import Base, ItemType, Problem, Vehicle
from twin.optimise.assignment.settings import Settings
from twin.optimise.assignment.solve import METHODS, solve

__all__ = ["METHODS", "Base", "ItemType", "Plan", "Problem", "Settings", "Trip", "Vehicle", "check", "solve"]
