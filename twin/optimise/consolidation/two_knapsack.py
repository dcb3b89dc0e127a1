"""`2knap` (Alzaeem 2018, section 3.2.3): fill the ULDs to their pivots, and only then beyond."""

from __future__ import annotations

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.greedy import Rule, greedy, in_steps
from twin.optimise.consolidation.instance import Answer, Instance
from twin.optimise.consolidation.settings import Settings


def two_knapsack(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return greedy(rule(instance), instance, meter, seed, settings)


def rule(instance: Instance) -> Rule:
    """The cost density is f_j / U_j + c_j. A ULD with a pivot of 0 comes last."""
    never = np.full(instance.uld_count, np.inf)
    density = np.divide(instance.fixed_cost, instance.pivot_kg, out=never, where=instance.pivot_kg > 0) + instance.rate
    return Rule("2knap", density, (in_steps(instance.pivot_kg), instance.max_kg_steps))
